"""Recognises the exports of chat programs, which name who wrote each message but not to whom."""

import re
from collections.abc import Iterable

from tacmm_lang.diagnostics import Span, TacmmError, error

_TIME = r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\.?,? \d\d?[:.]\d\d([:.]\d\d)?(\s?[AaPp]\.?\s?[Mm]\.?)?"
_STARTS = {
    "WhatsApp": rf"\u200e?(\[{_TIME}\] [^:\n]+:|({_TIME} - [^\n]+\n){{0,5}}{_TIME} - [^:\t\n]+: )",
    "Slack": r'\[\s*\{(?=(?s:.*?)"ts"\s*:\s*"\d{10}\.\d+")(?=(?s:.*?)"type"\s*:\s*"message")',
}
_FILES = {"WhatsApp": r"_chat\.txt|WhatsApp Chat .*\.txt", "Slack": r"channels\.json"}


def refuse_chat_text(start: str, span: Span) -> None:
    _refuse((program for program, pattern in _STARTS.items() if re.match(pattern, start)), span)


def refuse_chat_files(names: Iterable[str], span: Span | None) -> None:
    """Refuses a folder or a zip by the names of the files in it."""
    _refuse((program for name in names for program, pattern in _FILES.items() if re.fullmatch(pattern, name)), span)


def _refuse(programs: Iterable[str], span: Span | None) -> None:
    for program in programs:
        message = f"This is a {program} export, which tacmm does not read: it names no recipients."
        hint = "Make a table of it, with a column each for the sender, the recipients and the time."
        raise TacmmError(error("unknown-format", message, hint, span))
