"""Reads inputs from a terminal, with history, colours and completion."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from tacmm_lang.assist.completion import Suggestion, paths, suggestions
from tacmm_lang.assist.topics import TOPICS
from tacmm_lang.escapes import printable
from tacmm_lang.folders import state_folder
from tacmm_lang.repl.help import COMMANDS
from tacmm_lang.repl.highlighting import Highlighter
from tacmm_lang.repl.inputs import is_command, is_unfinished
from tacmm_lang.runtime.session import Session


def typed(session: Session) -> Iterator[str]:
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
    """A full disk costs the history, never the session."""

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def _history() -> History:
    file = state_folder() / "history"
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        file.touch(mode=0o600)
    except OSError:
        return InMemoryHistory()
    return _ForgivingHistory(file)


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text, state = document.text_before_cursor, self._session.state
        labels = state.labels.starting_with if state.labels else None
        for each in (
            _for_command(text) if is_command(text) else suggestions(text, state.scenario, Path.cwd(), labels, True)
        ):
            yield Completion(each.text, each.start - len(text), printable(each.text), each.summary or each.kind)


def _for_command(text: str) -> list[Suggestion]:
    command, space, argument = text.lstrip().partition(" ")
    argument = argument.lstrip()
    start = len(text) - len(argument if space else command)
    if not space:
        named = {usage.split()[0]: summary for usage, summary in COMMANDS.items()}
        return [Suggestion(name, "keyword", named[name], start) for name in named if name.startswith(command)]
    if command == ":help":
        return [Suggestion(name, "keyword", "", start) for name in dict.fromkeys(TOPICS) if name.startswith(argument)]
    return [Suggestion(each.text, "path", "", start) for each in paths(argument.removeprefix('"'), Path.cwd())]
