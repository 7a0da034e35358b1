"""One data statement of the scenario being drafted, with the comments that explain it."""

import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tacmm_lang.assist.paths import seen_from
from tacmm_lang.common.escapes import printable
from tacmm_lang.data_requests import Purpose
from tacmm_lang.diagnostics import Fix, OptionValue
from tacmm_lang.syntax.tokens import is_name, spelled_path

LINE_WIDTH = 100

Options = Mapping[str, OptionValue]


@dataclass(frozen=True)
class Answer:
    meaning: str
    options: Options = field(default_factory=dict)

    @staticmethod
    def of(fix: Fix) -> "Answer":
        return Answer(options_text(dict(fix.options)), dict(fix.options))


@dataclass
class Choice:
    """Something that the data cannot settle."""

    question: str
    answers: Sequence[Answer]
    chosen: int | None = 0
    """The answer in force. None where any guess could mislead, and the scenario runs without one."""
    is_confirmed: bool = False
    """Whether the user gave that answer."""


Ask = Callable[[Sequence[Path], Choice], int | None]
"""Puts a question about some files to the user. Returns the index of the answer, or None if they do not know."""


@dataclass
class Declaration:
    purpose: Purpose
    path: Path
    name: str = ""
    options: dict[str, OptionValue] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)

    def options_in_force(self) -> dict[str, OptionValue]:
        options = dict(self.options)
        for choice in self.choices:
            if choice.chosen is not None:
                options.update(choice.answers[choice.chosen].options)
        return options

    def code(self, folder: Path, more_options: Options | None = None) -> str:
        """Spells the statement for a scenario in `folder`. A long one goes on after a comma."""
        head = f"layer {self.name}" if self.purpose == "layer" else self.purpose
        lines = [f"{head} from {spelled_path(seen_from(folder, self.path))}"]
        for place, option in enumerate(_spelled({**self.options_in_force(), **(more_options or {})})):
            if not place:
                lines[-1] += f" with {option}"
            elif len(lines[-1]) + len(option) + len(", ,") <= LINE_WIDTH:
                lines[-1] += f", {option}"
            else:
                lines[-1] += ","
                lines.append(f"  {option}")
        return "\n".join(lines)

    def comments(self) -> Iterator[str]:
        """Yields the remarks, and each open question with all its answers."""
        yield from map(comment, self.remarks)
        for choice in self.choices:
            if choice.is_confirmed and choice.chosen is not None:
                yield comment(f"{choice.question} You chose: {choice.answers[choice.chosen].meaning}.")
                continue
            yield comment(f"CHECK: {choice.question}")
            yield from (comment(_offer(choice, index), indent="  - ") for index in range(len(choice.answers)))


def comment(text: str, indent: str = "") -> str:
    """Wraps a text as comment lines. No character in it can end the comment or act on a terminal."""
    first, later = f"# {indent}", "# " + " " * len(indent)
    # Code in backticks stays on one line, so that it can be copied.
    joined = re.sub(r"`[^`]*`", lambda code: code[0].replace(" ", "\0"), printable(text))
    lines = textwrap.wrap(
        joined,
        LINE_WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines).replace("\0", " ")


def options_text(options: Options) -> str:
    return ", ".join(_spelled(options))


def layer_name(text: str) -> str:
    """Makes a name that needs no quotes, such as `email_headers` from a file's name."""
    name = "_".join(re.findall(r"[^\W_]+", text.lower())) or "data"
    return next(each for each in (name, f"{name}_data", f"data_{name}", "data") if is_name(each))


def _spelled(options: Options) -> list[str]:
    return Fix.of(**options).spellings()


def _offer(choice: Choice, index: int) -> str:
    """Says what an answer means, and how to change the statement to get it."""
    answer = choice.answers[index]
    wanted = f"`{options_text(answer.options)}`"
    if answer.meaning == options_text(answer.options):
        is_addition = choice.chosen is None or not choice.answers[choice.chosen].options
        return f"{wanted}, as below" if index == choice.chosen else f"or {'add ' * is_addition}{wanted}"
    if index == choice.chosen:
        return f"{answer.meaning}: {f'{wanted}, ' if answer.options else ''}as below"
    in_force = choice.answers[choice.chosen].options if choice.chosen is not None else {}
    if not answer.options:
        return f"{answer.meaning}: remove `{options_text(in_force)}`"
    return f"{answer.meaning}: write {wanted} instead" if in_force else f"{answer.meaning}: add the option {wanted}"
