"""Reads inputs from a terminal, with history, colours and completion."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import Lexer

from tacmm_lang.assist.completion import MOST_SUGGESTIONS, suggestions
from tacmm_lang.assist.keywords import keyword_starts
from tacmm_lang.assist.names import Suggestion
from tacmm_lang.assist.paths import paths_starting_with
from tacmm_lang.assist.topics import TOPICS
from tacmm_lang.assist.values import Vocabulary
from tacmm_lang.common.escapes import printable
from tacmm_lang.common.folders import state_folder
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.interpreter.vocabulary import SessionVocabulary
from tacmm_lang.repl.help import command_names
from tacmm_lang.repl.input_ends import is_command, is_unfinished
from tacmm_lang.syntax.tokens import scan

_KEYWORD = "ansimagenta bold"
_STYLES = {
    "COMMENT": "ansibrightblack italic",
    "STRING": "ansigreen",
    "PATH": "ansigreen",
    "NUMBER": "ansiyellow",
    "PARAMETER": "ansiyellow",
    "FUNCTION": "ansicyan",
    "TRANSPOSE": "ansicyan bold",
    "ARROW": "bold",
    "LINK": "bold",
}


def typed(session: Interpreter) -> Iterator[str]:
    """Yields each input that the user enters, until Ctrl-D. Ctrl-C drops the input being typed."""
    prompt: PromptSession[str] = PromptSession(
        [("ansiblue bold", "tacmm> ")],
        prompt_continuation=[("ansiblue", "   ... ")],
        multiline=True,
        key_bindings=_keys(),
        history=_history(),
        lexer=Highlighter(),
        completer=_Completer(session),
        complete_while_typing=False,
    )
    while True:
        try:
            yield prompt.prompt()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _keys() -> KeyBindings:
    """Makes Enter accept a completion, start a new line of an unfinished input, or else run the input."""
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def _enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif buffer.document.current_line.strip() and is_unfinished(buffer.text):
            buffer.cursor_position += buffer.document.get_end_of_line_position()
            buffer.insert_text("\n  ")
        else:
            buffer.validate_and_handle()

    return keys


class _ForgivingHistory(FileHistory):
    """A history that ignores errors in writing, so that a full disk does not end the session."""

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    folder = state_folder()
    if folder is None:
        return InMemoryHistory()
    file = folder / "history"
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.touch(mode=0o600)
    except OSError:
        return InMemoryHistory()
    return _ForgivingHistory(file)


class _Completer(Completer):
    def __init__(self, session: Interpreter) -> None:
        self._session = session
        self._vocabulary = SessionVocabulary(session)

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text, scenario = document.text_before_cursor, self._session.state.scenario
        if is_command(text):
            found = command_suggestions(text, scenario, self._vocabulary)
        else:
            found = suggestions(text, scenario, Path.cwd(), self._vocabulary, bare_expressions=True)
        for each in found:
            yield Completion(each.text, each.start - len(text), printable(each.text), each.summary or each.kind)


def command_suggestions(text: str, scenario: Scenario | None, vocabulary: Vocabulary) -> list[Suggestion]:
    """Completes a `:command`, or its argument."""
    command, space, argument = text.lstrip().partition(" ")
    if not space:
        start = len(text) - len(command)
        known = command_names().items()
        return [Suggestion(name, "keyword", summary, start) for name, summary in known if name.startswith(command)]
    argument = argument.lstrip()
    found = _arguments(command.lower(), argument.removeprefix('"'), scenario, vocabulary)
    return [replace(each, start=len(text) - len(argument)) for each in found]


def _arguments(command: str, prefix: str, scenario: Scenario | None, vocabulary: Vocabulary) -> list[Suggestion]:
    if command == ":help":
        return [Suggestion(name, "keyword") for name in dict.fromkeys(TOPICS) if name.startswith(prefix)]
    if command in (":load", ":save", ":save!", ":report"):
        return [Suggestion(path, "path") for path in paths_starting_with(prefix, Path.cwd())]
    if command != ":show" or scenario is None:
        return []
    declared = [
        *(Suggestion(layer.name, "layer") for layer in scenario.layers),
        *(Suggestion(name, "attribute") for name in scenario.attributes),
        *(Suggestion(ring.name, "score", "a ring") for ring in scenario.rings),
    ]
    nodes = [Suggestion(label, "label") for label in vocabulary.labels(prefix, MOST_SUGGESTIONS)]
    return [*(each for each in declared if each.text.casefold().startswith(prefix.casefold())), *nodes]


class Highlighter(Lexer):
    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        lines = list(split_lines(_fragments(document.text)))
        return lambda number: lines[number] if number < len(lines) else []


def _fragments(text: str) -> StyleAndTextTuples:
    if is_command(text):
        command, space, rest = text.partition(" ")
        return [(_KEYWORD, command), ("", space + rest)]
    fragments: StyleAndTextTuples = []
    keywords = keyword_starts(text)
    done = 0
    for token in scan(text):
        style = _KEYWORD if token.start in keywords else _STYLES.get(token.kind, "")
        fragments += [("", text[done : token.start]), (style, text[token.start : token.end])]
        done = token.end
    return [*fragments, ("", text[done:])]
