"""Takes one input at a time, a statement or a `:command`, and shows what comes of it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.diagnostics import Diagnostic, TacmmError, error, has_errors
from tacmm_lang.output.atomic import replacing
from tacmm_lang.output.console import make_console, plain, print_indented
from tacmm_lang.output.exports import refuse_input, write_exports
from tacmm_lang.output.messages import show_diagnostics
from tacmm_lang.output.terminal import show_results
from tacmm_lang.repl.help import COMMANDS, show_help
from tacmm_lang.repl.inputs import is_command
from tacmm_lang.repl.saving import declarations_text, scenario_text
from tacmm_lang.runtime.results import Results
from tacmm_lang.runtime.session import Session
from tacmm_lang.runtime.sources import read_source
from tacmm_lang.statements.base import rings_behind
from tacmm_lang.syntax.source import Source
from tacmm_lang.syntax.tokens import scan, unquoted
from tacmm_lang.wording import counted, did_you_mean, listed

_ALIASES = {"h": "help", "?": "help", "q": "quit", "exit": "quit"}


class Workbench:
    def __init__(self, session: Session, diagnose: Callable[[Exception], Sequence[Diagnostic]]) -> None:
        self._session = session
        self._diagnose = diagnose
        self._saved: set[Path] = set()
        self._out, self._err = make_console(), make_console(stderr=True)
        self.finished = False
        self.had_mistakes = False

    def greet(self) -> None:
        self._tell(f"tacmm {__version__}. Type :help for help, Tab to complete, and :quit to leave.")

    def take(self, text: str) -> None:
        before = self._session.state
        try:
            if is_command(text) or self._is_bare_command(text.strip()):
                self._command(text.strip().removeprefix(":"))
            elif any(token.kind not in ("END", "COMMENT") for token in scan(text)):
                self._run(Source("<input>", text.rstrip()), typed=True)
        except KeyboardInterrupt:
            self._tell("\nInterrupted." + " Nothing has changed." * (self._session.state is before))
            self.had_mistakes = True
        except BrokenPipeError:
            raise
        except Exception as problem:
            self._say(self._diagnose(problem))

    def _is_bare_command(self, word: str) -> bool:
        """People who want out type `quit`, and those who are lost type `help`."""
        scenario = self._session.state.scenario
        if word not in ("help", "quit", "exit") or not scenario:
            return word in ("help", "quit", "exit")
        rankings = [name for ring in scenario.rings for name in ring.rankings]
        return word not in (*rankings, *scenario.attributes, *(score.text for score in scenario.scores))

    def _say(self, diagnostics: Sequence[Diagnostic]) -> None:
        self.had_mistakes |= has_errors(diagnostics)
        show_diagnostics(self._err, diagnostics)

    def _tell(self, news: str) -> None:
        for line in news.split("\n"):
            print_indented(self._out, plain(line, "dim"), hanging=2)

    def _run(self, source: Source, typed: bool) -> None:
        earlier = self._session.state.scenario
        results = self._session.run(source, deliver=write_exports, bare_expressions=typed)
        self._say(results.diagnostics)
        if not results.failed:
            known = {(layer.name, layer.key) for layer in earlier.layers} if earlier else set()
            self._tell_what_is_new(results, known, earlier.attributes if earlier else ())
        before = {(ring.name, ring.cycle.key, ring.shift) for ring in earlier.rings} if earlier else set()
        rings = (each.ring for each in results.rings)
        show_results(
            self._out, results, [ring.name for ring in rings if (ring.name, ring.cycle.key, ring.shift) in before]
        )
        if results.outputs:
            self._out.print()

    def _tell_what_is_new(self, results: Results, layers: set[tuple[str, str]], attributes: Sequence[str]) -> None:
        scenario = self._session.state.scenario
        assert scenario
        for planned in scenario.layers:
            if (planned.name, planned.key) not in layers:
                layer = results.layers[planned.name]
                edges = counted(layer.edge_count, "directed edge" if layer.directed else "undirected edge")
                self._tell(f"Layer {planned.text}: {counted(int(layer.present.sum()), 'node')}, {edges}.")
        if added := [name for name in scenario.attributes if name not in attributes]:
            self._tell(f"Attributes: {listed(added, most=20)}.")
        shown = {name for output in results.outputs for name in rings_behind(output.scores.values())}
        if solved := [each.ring.name for each in results.rings if each.solved_now and each.ring.name not in shown]:
            self._tell(f"Solved {listed(solved)}.")

    def _command(self, line: str) -> None:
        word, argument = [*line.split(maxsplit=1), "", ""][:2]
        match _ALIASES.get(word.lower(), word.lower()):
            case "help":
                show_help(self._out, argument)
            case "quit":
                self.finished = True
            case "list":
                text = declarations_text(self._session, Path.cwd())
                for each in (text.rstrip() or "Nothing is declared yet.").split("\n"):
                    self._out.print(plain(each), soft_wrap=True)
            case "load":
                self._run(read_source(_path(word, argument).absolute()), typed=False)
            case "save" | "save!":
                self._save(_path(word, argument), overwrite=word.endswith("!"))
            case "undo":
                self._tell("Undone." if self._session.undo() else "There is nothing to undo.")
            case "reset":
                self._session.reset()
                self._tell("Everything is forgotten. :undo brings it back.")
            case _:
                hint = did_you_mean(f":{word}", [each.split()[0] for each in COMMANDS], "commands")
                raise TacmmError(error("unknown-command", f"There is no command `:{word}`.", hint))

    def _save(self, path: Path, overwrite: bool) -> None:
        path = path if path.suffix else path.with_name(f"{path.name}.tacmm")
        refuse_input(path, self._session.state.files)
        if path.is_file() and not overwrite and path.resolve() not in self._saved:
            hint = f"Choose another name, or replace it with `:save! {path}`."
            raise TacmmError(error("would-overwrite", f"`{path}` already exists.", hint))
        text = scenario_text(self._session, path.absolute().parent)
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
        self._saved.add(path.resolve())
        self._tell(f"Saved {path}.")


def _path(command: str, written: str) -> Path:
    tokens = list(scan(written))
    name = unquoted(written) if [token.kind for token in tokens] == ["STRING"] else written
    if not Path(name).name or "\0" in name:
        raise TacmmError(error("bad-path", f"`:{command}` needs a file.", f"For example: `:{command} leak.tacmm`."))
    return Path(name.replace("\\", "/")).expanduser()
