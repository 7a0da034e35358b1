"""Counts a message once, however many copies of it a mailbox holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, Span, note, warning
from tacmm_lang.readers.mail.fields import Message, instant_of

_BRACKETED = re.compile(r"<([^<>]*)>")


class Copy(NamedTuple):
    """A message, and where a person finds it."""

    message: Message
    file: str
    line: int

    @property
    def span(self) -> Span:
        return Span(self.file, self.line)


def without_repeats(copies: Sequence[Copy]) -> tuple[list[Copy], list[Diagnostic]]:
    """Keeps one copy for each Message-ID, and says what was left out."""
    by_id: dict[str | int, list[Copy]] = {}
    for number, copy in enumerate(copies):
        by_id.setdefault(_identity(copy.message.message_id) or number, []).append(copy)
    repeated = [group for group in by_id.values() if len(group) > 1]
    for group in repeated:
        group.sort(key=_fullest_first)
    kept = [group[0] for group in by_id.values()]
    return kept, [*_about_repeats(repeated), *_about_lookalikes(kept)]


def _identity(message_id: str) -> str:
    bracketed = _BRACKETED.search(message_id)
    return (bracketed[1] if bracketed else message_id).replace(" ", "")


def _fullest_first(copy: Copy) -> tuple[int, bool, Copy]:
    """Orders copies by what they hold, and not by where they were found. Only the sender's copy has the Bcc."""
    message = copy.message
    return -(message.to + message.cc + message.bcc).count("@"), not message.time, copy


def _about_repeats(groups: list[list[Copy]]) -> list[Diagnostic]:
    if not groups:
        return []
    left_out = counted(sum(map(len, groups)) - len(groups), "further copy", "further copies")
    message = f"Each Message-ID counts once, which left out {left_out}."
    hint = "Of each message, the copy with the most recipients was kept."
    said = [note("messages-repeated", message, hint, groups[0][1].span)]
    if clashes := [(group[0], other) for group in groups for other in group[1:] if _differ_in_time(group[0], other)]:
        kept, other = clashes[0]
        message = (
            f"This message was left out as a copy of the one at {kept.file}:{kept.line}, though its date differs."
            + (f" So {'was' if len(clashes) == 2 else 'were'} {len(clashes) - 1:,} more." if clashes[1:] else "")
        )
        hint = "If they are different messages, give each its own Message-ID, or delete that line from its header."
        said.append(warning("message-id-reused", message, hint, other.span))
    return said


def _differ_in_time(one: Copy, other: Copy) -> bool:
    first, second = one.message.time, other.message.time
    return bool(first and second) and first != second and instant_of(first) != instant_of(second)


def _about_lookalikes(kept: list[Copy]) -> list[Diagnostic]:
    """Warns of messages that differ only in Message-ID. Some exports give each copy a new one."""
    firsts: dict[Message, Copy] = {}
    alike = [
        copy
        for copy in kept
        if copy.message.time and firsts.setdefault(copy.message._replace(message_id=""), copy) is not copy
    ]
    if not alike:
        return []
    message = (
        f"{counted(len(alike), 'message')} matched an earlier one in sender, recipients, date and subject, "
        "but not in Message-ID, and counted again."
    )
    hint = "If they are copies of one message, read just one folder for each person, such as the sent mail."
    return [warning("messages-alike", message, hint, alike[0].span)]
