"""Takes one input at a time, a statement or a `:command`, and shows what comes of it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.common.wording import counted, did_you_mean, listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, has_errors
from tacmm_lang.interpreter.results import Results
from tacmm_lang.interpreter.session import Interpreter, State
from tacmm_lang.interpreter.sources import read_source
from tacmm_lang.output.atomic import replacing
from tacmm_lang.output.console import make_console, plain, print_indented
from tacmm_lang.output.exports import refuse_input, write_exports
from tacmm_lang.output.messages import BriefMessages, show_diagnostics
from tacmm_lang.output.ring_drawing import show_checked
from tacmm_lang.output.terminal import show_results
from tacmm_lang.repl import changes, saving
from tacmm_lang.repl.comments import Comments
from tacmm_lang.repl.help import command_names, show_help
from tacmm_lang.repl.input_ends import is_command
from tacmm_lang.repl.show import show
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import quoted, scan, unquoted

_ALIASES = {"h": "help", "?": "help", "q": "quit", "exit": "quit"}
_WITHOUT_ARGUMENT = ("list", "check", "messages", "undo", "redo", "reset")


class Workbench:
    def __init__(self, session: Interpreter, diagnose: Callable[[Exception], Sequence[Diagnostic]]) -> None:
        self._session = session
        self._diagnose = diagnose
        self._comments = Comments()
        self._saved: set[Path] = set()
        self._out, self._err = make_console(), make_console(stderr=True)
        self._last_messages: Sequence[Diagnostic] = ()
        self._is_opening = False
        self._mistakes = 0
        self._last_was_refused = False
        self.finished = False

    @property
    def had_mistakes(self) -> bool:
        return self._mistakes > 0

    def greet(self) -> None:
        self._tell(f"tacmm {__version__}. Type :help for help, Tab to complete, and :quit to leave.")

    def open(self, file: Path) -> None:
        """Loads the scenario that the session starts from, and leaves out the long output of `describe`."""
        self._is_opening = True
        try:
            self.take(f":load {quoted(str(file))}")
        finally:
            self._is_opening = False

    def take(self, text: str) -> None:
        """Runs one input, and prints its result or its mistakes."""
        before, mistakes_before = self._session.state, self._mistakes
        if all(token.kind in ("END", "COMMENT") for token in scan(text)):
            self._comments.keep_for_next(text)
            return
        try:
            if is_command(text) or self._is_bare_command(text.strip()):
                self._command(text.strip().removeprefix(":"))
            else:
                self._run(Source("<input>", text.rstrip()), typed=True)
        except KeyboardInterrupt:
            is_unchanged = self._session.state is before
            self._tell("\nInterrupted. Nothing has changed." if is_unchanged else "\nInterrupted.")
            self._mistakes += 1
        except BrokenPipeError:
            raise
        except Exception as problem:
            self._say(self._diagnose(problem))
        self._last_was_refused = self._mistakes > mistakes_before and self._session.state is before

    def _is_bare_command(self, word: str) -> bool:
        """Whether a word is `help`, `quit` or `exit` without the colon, and names no score."""
        if word not in ("help", "quit", "exit"):
            return False
        scenario = self._session.state.scenario
        if scenario is None:
            return True
        rankings = [name for ring in scenario.rings for name in ring.rankings]
        return word not in (*rankings, *scenario.attributes, *(score.text for score in scenario.scores))

    def _say(self, diagnostics: Sequence[Diagnostic]) -> None:
        self._mistakes += has_errors(diagnostics)
        show_diagnostics(self._err, diagnostics)

    def _tell(self, *news: str) -> None:
        for line in "\n".join(news).split("\n"):
            print_indented(self._out, plain(line, "dim"), hanging=2)

    def _run(self, source: Source, typed: bool) -> None:
        before = self._session.state
        results = self._session.run(source, deliver=write_exports, bare_expressions=typed)
        self._comments.record(source, before, self._session.state)
        self._mistakes += results.failed
        self._last_messages = results.diagnostics
        if not results.failed:
            self._tell_what_is_new(results, before)
        if self._is_opening and any(output.kind == "describe" for output in results.outputs):
            self._tell("Type describe to see how the files were read.")
            results = _without_descriptions(results)
        messages = BriefMessages(self._err, ":messages has the notes in full.")
        show_results(self._out, results, _unchanged_rings(results, before), messages.show)
        messages.finish()
        if results.outputs:
            self._out.print()

    def _tell_what_is_new(self, results: Results, before: State) -> None:
        scenario, earlier = self._session.state.scenario, before.scenario
        assert scenario
        known_layers = {(layer.name, layer.key) for layer in earlier.layers} if earlier else set()
        for planned in scenario.layers:
            if (planned.name, planned.key) not in known_layers:
                layer = results.layers[planned.name]
                edges = counted(layer.edge_count, "directed edge" if layer.directed else "undirected edge")
                self._tell(f"Layer {planned.text}: {counted(int(layer.present.sum()), 'node')}, {edges}.")
        if added := [name for name in scenario.attributes if not earlier or name not in earlier.attributes]:
            self._tell(f"Attributes: {listed(added, most=6)}.")
        shown = {name for output in results.outputs for name in rings_behind(output.scores.values())}
        if solved := [each.ring.name for each in results.rings if each.solved_now and each.ring.name not in shown]:
            self._tell(f"Solved {listed(solved)}.")

    def _command(self, line: str) -> None:
        word, argument = _command_and_argument(line)
        if word in _WITHOUT_ARGUMENT and argument and not argument.startswith("#"):
            message = f"`:{word}` takes nothing after it, so `{argument}` has no meaning here."
            raise TacmmError(error("unknown-command", message, f"Type `:{word}` alone."))
        match word:
            case "help":
                show_help(self._out, argument)
            case "quit":
                self.finished = True
            case "list":
                self._list()
            case "show":
                show(self._out, self._session, _unquoted(argument))
            case "check":
                show_checked(self._out, self._session.check(()))
            case "messages":
                show_diagnostics(self._err, self._last_messages)
                if not self._last_messages:
                    self._tell("The last input had no warning or note.")
            case "load":
                self._run(read_source(_path(word, argument, "leak.tacmm").absolute()), typed=False)
            case "save" | "save!":
                self._save(_path(word, argument, "leak.tacmm"), overwrite=word.endswith("!"))
            case "report":
                self._report(argument)
            case "undo":
                self._undo()
            case "redo":
                self._redo()
            case "reset":
                self._session.reset()
                self._tell("Everything is forgotten. :undo brings it back.")
            case _:
                hint = did_you_mean(f":{word}", command_names(), "commands")
                raise TacmmError(error("unknown-command", f"There is no command `:{word}`.", hint))

    def _list(self) -> None:
        text = saving.declarations_text(self._session, self._comments, Path.cwd())
        for line in (text.rstrip() or "Nothing is declared yet.").split("\n"):
            self._out.print(plain(line), soft_wrap=True)

    def _undo(self) -> None:
        before = self._session.state
        if not self._session.undo():
            self._tell("There is nothing to undo.")
            return
        if self._last_was_refused:
            self._tell("The last input failed and changed nothing, so this goes further back.")
        news = changes.differences(before, self._session.state)
        self._tell(f"Took back {changes.input_behind(before)}. :redo brings it back.", *news)

    def _redo(self) -> None:
        before = self._session.state
        if not self._session.redo():
            self._tell("There is nothing to redo.")
            return
        after = self._session.state
        self._tell(f"Brought back {changes.input_behind(after)}.", *changes.differences(before, after))

    def _save(self, path: Path, overwrite: bool) -> None:
        path = path if path.suffix else path.with_name(f"{path.name}.tacmm")
        refuse_input(path, self._session.state.files)
        saving.refuse_pipes(self._session)
        if path.is_file() and not overwrite and path.resolve() not in self._saved:
            hint = f"Choose another name, or replace it with `:save! {path}`."
            raise TacmmError(error("would-overwrite", f"`{path}` already exists.", hint))
        text = saving.scenario_text(self._session, self._comments, path.absolute().parent)
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
        self._saved.add(path.resolve())
        self._tell(f"Saved {path}.")

    def _report(self, argument: str) -> None:
        """Writes the report of the scenario that `:save` would write. Exports are not written again."""
        from tacmm_lang.output.report import write_report

        words = argument.split(" ")
        path = _path("report", " ".join(word for word in words if word != "--no-records").strip(), "leak.html")
        path = path if path.suffix else path.with_name(f"{path.name}.html")
        text = saving.scenario_text(self._session, self._comments, Path.cwd())
        results = self._session.run_apart(Source(path.stem, text))
        if results.failed and not results.outputs:
            raise TacmmError(*(each for each in results.diagnostics if each.severity == "error"))
        if not results.outputs:
            hint = "Ask for something first, such as `rank pagerank(LAYER)`. The report holds all that you asked for."
            raise TacmmError(error("nothing-to-report", "There is nothing to report yet.", hint))
        diagnostics = write_report(results, path, records="--no-records" not in words)
        self._say(diagnostics)
        if not has_errors(diagnostics):
            self._tell(f"Wrote {path}, with {counted(len(results.outputs), 'result')}.")


def _without_descriptions(results: Results) -> Results:
    assert results.scenario
    statements = tuple(each for each in results.scenario.statements if each.word != "describe")
    outputs = tuple(each for each in results.outputs if each.kind != "describe")
    return replace(results, outputs=outputs, scenario=replace(results.scenario, statements=statements))


def _unchanged_rings(results: Results, before: State) -> list[str]:
    """Returns the names of the rings that the user has already been shown in this form."""
    known = {(ring.name, ring.cycle.key, ring.shift) for ring in before.scenario.rings} if before.scenario else set()
    rings = [each.ring for each in results.rings]
    return [ring.name for ring in rings if (ring.name, ring.cycle.key, ring.shift) in known]


def _command_and_argument(line: str) -> tuple[str, str]:
    words = line.split(maxsplit=1)
    command = words[0].lower() if words else ""
    return _ALIASES.get(command, command), words[1] if len(words) > 1 else ""


def _unquoted(argument: str) -> str:
    """Removes the quotes around a command's argument, which are optional."""
    return unquoted(argument) if [token.kind for token in scan(argument)] == ["STRING"] else argument


def _path(command: str, argument: str, example: str) -> Path:
    name = _unquoted(argument)
    if not Path(name).name or "\0" in name:
        raise TacmmError(error("bad-path", f"`:{command}` needs a file.", f"For example: `:{command} {example}`."))
    return Path(name.replace("\\", "/")).expanduser()
