"""Prints the pages of `:help`."""

from collections.abc import Iterable

from rich.console import Console

from tacmm_lang.assist.topics import OVERVIEWS, STATEMENT_HELP, TOPICS, Entry, topic
from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.output.console import plain, print_indented

_COMMANDS = (
    (":help [TOPIC]", "This page, or help on one topic."),
    (":list", "Everything that is declared."),
    (":show NAME", "A node, a layer, an attribute or a ring, up close."),
    (":check", "Read the rings aloud."),
    (":messages", "The last input's warnings and notes, in full."),
    (":load FILE", "Run a scenario, and keep what it declares."),
    (":save FILE", "Write this session as a scenario. :save! replaces a file."),
    (":report FILE", "Write all that you asked for as a web page to hand on."),
    (":undo", "Take back the last declaration, :load or :reset."),
    (":redo", "Bring back what :undo took."),
    (":reset", "Forget all declarations."),
    (":quit", "Leave. So does Ctrl-D."),
)
_WELCOME = (
    ("", "Type a statement, or an expression to see its table. Try these:"),
    ("layer toy = { ann -> bob, bob -> cy, cy -> ann, ann -> cy }", ""),
    ("ring listens <- A(toy)^T tells, tells <- A(toy) listens", ""),
    ("pagerank(toy)", ""),
    ("", "A name can be defined again. An open ring waits for more steps; an empty line ends it.\n"),
)
_CODE_WIDTH = 18


def command_names() -> dict[str, str]:
    """Returns each command, with its colon, and what it does."""
    return {usage.split()[0]: summary for usage, summary in _COMMANDS}


def show_help(console: Console, name: str) -> None:
    """Prints help on a topic or a command, or the first page if `name` is empty."""
    if not name:
        topics = f"\nTopics: {', '.join([*STATEMENT_HELP, *OVERVIEWS])}, or the name of a clause, function or option."
        _show(console, [*_WELCOME, *_COMMANDS, ("", topics)])
        return
    commands = [(usage, summary) for usage, summary in _COMMANDS if usage.split()[0] == f":{name.lstrip(':')}"]
    entries = topic(name.removesuffix("()")) or commands
    if not entries:
        raise TacmmError(error("unknown-topic", f"There is no help on `{name}`.", did_you_mean(name, TOPICS, "topics")))
    _show(console, entries)


def _show(console: Console, entries: Iterable[Entry]) -> None:
    """Prints each meaning beside its code if the code is short, and else below it."""
    for code, meaning in entries:
        if not code:
            for line in meaning.split("\n"):
                print_indented(console, plain(line))
        elif meaning and len(code) < _CODE_WIDTH:
            both = plain(code.ljust(_CODE_WIDTH), "cyan") + plain(meaning, "default")
            print_indented(console, both, indent=2, hanging=_CODE_WIDTH)
        else:
            print_indented(console, plain(code, "cyan"), indent=2, hanging=4)
            if meaning:
                print_indented(console, plain(meaning), indent=2 + _CODE_WIDTH)
