"""`:help`"""

from collections.abc import Iterable

from rich.console import Console

from tacmm_lang.assist.topics import OVERVIEWS, STATEMENTS, TOPICS, Entry, topic
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.output.console import plain, print_indented
from tacmm_lang.wording import did_you_mean

COMMANDS = {
    ":help [TOPIC]": "This page, or help on one topic.",
    ":list": "Everything that is declared.",
    ":load FILE": "Run a scenario, and keep what it declares.",
    ":save FILE": "Write this session as a scenario. :save! replaces a file.",
    ":undo": "Take back the last declaration, :load or :reset.",
    ":reset": "Forget all declarations.",
    ":quit": "Leave. So does Ctrl-D.",
}
_WELCOME = (
    ("", "Type a statement, or an expression to see its table. Try these:"),
    ("layer toy = { ann -> bob, bob -> cy, cy -> ann, ann -> cy }", ""),
    ("ring listens <- A(toy)^T tells, tells <- A(toy) listens", ""),
    ("pagerank(toy)", ""),
    ("", "A name can be defined again. An open ring waits for more steps; an empty line ends it.\n"),
)
_CODE_WIDTH = 18


def show_help(console: Console, name: str) -> None:
    if not name:
        topics = ("", f"\nTopics: {', '.join([*STATEMENTS, *OVERVIEWS])}, or the name of a function or an option.")
        _show(console, [*_WELCOME, *COMMANDS.items(), topics])
        return
    commands = [entry for entry in COMMANDS.items() if entry[0].split()[0] == f":{name.lstrip(':')}"]
    if not (entries := topic(name.removesuffix("()")) or commands):
        raise TacmmError(error("unknown-topic", f"There is no help on `{name}`.", did_you_mean(name, TOPICS, "topics")))
    _show(console, entries)


def _show(console: Console, entries: Iterable[Entry]) -> None:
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
