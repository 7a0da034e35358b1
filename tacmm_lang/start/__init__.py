"""Writes a first scenario for some data files: the options that they need, `describe`, and a ranking."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tacmm_lang.assist.paths import seen_from
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.results import Results
from tacmm_lang.start.attempts import Attempts
from tacmm_lang.start.candidates import candidates
from tacmm_lang.start.declaration import Ask, Choice, Declaration, comment
from tacmm_lang.start.first_ranking import first_ranking
from tacmm_lang.start.networks import ask_about_stray_dates, drop_loops
from tacmm_lang.start.survey import LeftOut, Surveyor
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.source import Source


@dataclass(frozen=True)
class FirstScenario:
    text: str
    loaded: Results
    """What its data statements gave."""
    left_out: Sequence[LeftOut]

    @property
    def doubts(self) -> int:
        """How many comments ask the user to check something."""
        return sum(line.startswith("# CHECK") for line in self.text.splitlines())


def first_scenario(paths: Sequence[Path], folder: Path, ask: Ask | None = None) -> FirstScenario:
    """Drafts a scenario to be saved in `folder`, and runs it once. Without `ask`, open questions become comments.

    Raises TacmmError if the files give no scenario that runs.
    """
    attempts = Attempts(folder)
    survey = Surveyor(attempts).survey(candidates(paths))
    declarations = [*(each.declaration for each in survey.networks), *survey.node_files]
    if ask:
        _ask_each_once(declarations, ask)
    loaded = _run(attempts, "\n".join(each.code(folder) for each in declarations))
    drops_loops = [drop_loops(each, loaded) for each in survey.networks]
    if any(drops_loops):
        loaded = _run(attempts, "\n".join(each.code(folder) for each in declarations))
    for network in survey.networks:
        ask_about_stray_dates(network, loaded)
    data = ["\n".join([*each.comments(), each.code(folder)]) for each in declarations]
    parts = [
        "# Who is central in this network?",
        *data,
        *_left_out(survey.left_out, folder),
        "# What was read, and how. Look at this first.\ndescribe",
        first_ranking(loaded, lambda ring: attempts.run("\n".join([*data, ring]))),
    ]
    text = formatted(Source("<draft>", "\n\n".join(parts), folder))
    _run(attempts, text)
    return FirstScenario(text, loaded, survey.left_out)


def _ask_each_once(declarations: Sequence[Declaration], ask: Ask) -> None:
    """Asks the open questions. One that several files share is asked once, for them all."""
    alike: dict[str, list[tuple[Path, Choice]]] = {}
    for declaration in declarations:
        for choice in declaration.choices:
            alike.setdefault(repr(choice), []).append((declaration.path, choice))
    for group in alike.values():
        answer = ask([path for path, _ in group], group[0][1])
        for _, choice in group if answer is not None else ():
            choice.chosen, choice.is_confirmed = answer, True


def _run(attempts: Attempts, text: str) -> Results:
    results = attempts.run(text)
    if results.failed:
        raise TacmmError(*(each for each in results.diagnostics if each.severity == "error"))
    return results


def _left_out(files: Sequence[LeftOut], folder: Path) -> Iterator[str]:
    for file in files:
        lines = [comment(f"Left out: {seen_from(folder, file.path)}. {file.reason}")]
        code = file.declaration.code(folder).split("\n") if file.declaration else []
        yield "\n".join([*lines, *(f"# {line}" for line in code)])
