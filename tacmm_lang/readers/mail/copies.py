"""Counts a message once, however many copies of it a mailbox holds."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from tacmm_lang.common.wording import counted
from tacmm_lang.diagnostics import Diagnostic, note, warning
from tacmm_lang.network.columns import Column, distinct_column
from tacmm_lang.network.numbering import word_order
from tacmm_lang.network.texts import Integers, Mask, Texts
from tacmm_lang.network.zones import NO_TIME, Microseconds
from tacmm_lang.readers.mail.fields import RECIPIENTS, joined_lists
from tacmm_lang.readers.mail.gathering import Messages

_BRACKETED = re.compile(r"<([^<>]*)>")
_CONTENT = ("from", *RECIPIENTS, "date", "subject", "message-id", "in-reply-to", "folder")


def identities(message_ids: Column) -> Column:
    """Each Message-ID as `<id>`, with no spaces or remarks. Blank if there is none."""
    texts = message_ids.texts
    plain = texts.rewritten(~texts.matching("(<[^<> ]+>)?"), lambda text: "".join(ids_in(text)[:1]))
    return message_ids if plain is texts else distinct_column(plain).rows(message_ids.codes)


def ids_in(field: str) -> list[str]:
    """The ids that a field names, each as `<id>`."""
    bare = (each.replace(" ", "") for each in _BRACKETED.findall(field) or [field])
    return [f"<{each}>" for each in bare if each]


def without_copies(messages: Messages, times: Microseconds, mark: str) -> tuple[Messages, list[Diagnostic]]:
    """Makes one record of the copies of a Message-ID from one sender, and says what is in doubt.

    `messages` must have the columns `sender` and `identity`. If any copy is no draft, only such copies count.
    """
    columns = messages.columns
    # Each sending-on of a message is told from the message, and from the others, by its date.
    resent_on = np.where(messages.is_resent, columns["date"].codes + 1, 0)
    alone = np.where(columns["identity"].empty(), np.arange(len(messages)) + 1, 0)
    order, is_new = _grouped([_pair(columns["identity"].codes, columns["sender"].codes), _pair(resent_on, alone)])
    said: list[Diagnostic] = []
    if not is_new.all():
        is_kept, changes, clashes = _united(messages, times, order, is_new, mark)
        said += _about_copies(messages, is_kept, clashes)
        messages = messages.having({name: _changed(columns[name], new) for name, new in changes.items() if new})
        messages, times = messages.rows(is_kept), times[is_kept]
    return messages, [*said, *_about_shared_ids(messages), *_about_lookalikes(messages, times)]


def _pair(first: Integers, second: Integers) -> Integers:
    return (first.astype(np.int64) << 32) | second


def _grouped(keys: Sequence[Integers]) -> tuple[Integers, Mask]:
    """Sorts the rows so that those with equal keys stand together, and tells which starts a group."""
    if not len(keys[0]):
        return np.zeros(0, dtype=np.intp), np.zeros(0, dtype=np.bool_)
    return word_order(each.astype(np.uint64) for each in keys)


def _united(
    messages: Messages, times: Microseconds, order: Integers, is_new: Mask, mark: str
) -> tuple[Mask, dict[str, dict[int, str]], list[tuple[int, int]]]:
    """Chooses a row for each group. Returns which are chosen, their new cells, and pairs whose dates differ."""
    groups = np.cumsum(is_new) - 1
    order = order[np.lexsort((order, messages.is_draft[order], groups))]
    firsts = order[is_new]
    is_kept = np.zeros(len(messages), dtype=np.bool_)
    is_kept[firsts] = True
    counts = ~is_new & (messages.is_draft[order] == messages.is_draft[firsts[groups]])
    differs = np.zeros(len(order), dtype=np.bool_)
    for name in _CONTENT:
        codes = messages.columns[name].codes
        differs |= counts & (codes[order] != codes[firsts[groups]])
    is_unsettled = np.isin(groups, groups[differs]) & (is_new | counts)
    rows, starts = order[is_unsettled], np.flatnonzero(is_new[is_unsettled]).tolist()
    cells = zip(
        *(messages.columns[name].texts.take(messages.columns[name].codes[rows]) for name in _CONTENT), strict=True
    )
    every = list(zip(cells, times[rows].tolist(), rows.tolist(), strict=True))
    changes: dict[str, dict[int, str]] = {name: {} for name in (*RECIPIENTS, "folder")}
    clashes = []
    for start, end in zip(starts, [*starts[1:], len(every)], strict=False):
        is_kept[every[start][2]] = False
        # By what they hold, and not by where they were found.
        copies = sorted(
            every[start:end], key=lambda copy: (-"".join(copy[0][1:4]).count("@"), copy[1] == NO_TIME, copy)
        )
        (own, time, kept), *others = copies
        is_kept[kept] = True
        for index, name in enumerate(RECIPIENTS, 1):
            if any(each[index] not in ("", own[index]) for each, _, _ in others):
                changes[name][kept] = joined_lists((each[index] for each, _, _ in copies), mark)
        changes["folder"][kept] = ",".join(sorted({each[-1] for each, _, _ in copies}))
        clashes += [(kept, row) for _, other, row in others if other != time and NO_TIME not in (time, other)]
    return is_kept, changes, sorted(clashes)


def _changed(column: Column, cells: Mapping[int, str]) -> Column:
    codes = column.codes.copy()
    codes[list(cells)] = len(column.texts) + np.arange(len(cells))
    return distinct_column(Texts.joined([column.texts, Texts.of(cells.values())])).rows(codes)


def _about_copies(messages: Messages, is_kept: Mask, clashes: list[tuple[int, int]]) -> list[Diagnostic]:
    left_out = counted(int(np.count_nonzero(~is_kept)), "further copy", "further copies")
    message = f"Each Message-ID counts once, which left out {left_out}."
    hint = "Each message has the recipients of all its copies."
    said = [note("messages-repeated", message, hint, messages.place(int(is_kept.argmin())))]
    if clashes:
        kept, other = map(messages.place, clashes[0])
        message = f"This message counts as a copy of the one at {kept.file}:{kept.line}, though its date differs."
        message += f" So {'does' if len(clashes) == 2 else 'do'} {len(clashes) - 1:,} more." if clashes[1:] else ""
        hint = "If they are different messages, give each its own Message-ID, or delete that line from its header."
        said.append(warning("message-id-reused", message, hint, other))
    return said


def _repeats(rows: Integers, keys: Sequence[Integers]) -> Integers:
    """Those of some rows that have the same keys as an earlier one."""
    order, is_new = _grouped([each[rows] for each in keys])
    if is_new.all():
        return rows[:0]
    return np.setdiff1d(rows, np.minimum.reduceat(rows[order], np.flatnonzero(is_new)))


def _about_shared_ids(messages: Messages) -> list[Diagnostic]:
    ids = messages.columns["identity"]
    others = _repeats(np.flatnonzero(~ids.empty() & ~messages.is_resent & ~messages.is_draft), [ids.codes])
    if not len(others):
        return []
    first = messages.place(int(((ids.codes == ids.codes[others[0]]) & ~messages.is_resent).argmax()))
    message = f"This message has the Message-ID of the one at {first.file}:{first.line}, but another sender."
    message += (
        f" Both count, as do {counted(len(others) - 1, 'more such message')}." if len(others) > 2 else " Each counts."
    )
    hint = "If they are one message, delete the copy that was altered."
    return [warning("message-id-reused", message, hint, messages.place(int(others[0])))]


def _about_lookalikes(messages: Messages, times: Microseconds) -> list[Diagnostic]:
    """Warns of messages that differ only in Message-ID. Some exports give each copy a new one."""
    sender, to, cc, bcc, date, subject = (messages.columns[name].codes for name in _CONTENT[:6])
    rows = np.flatnonzero((times != NO_TIME) & ~messages.is_draft)
    alike = _repeats(rows, [_pair(date, sender), _pair(subject, to), _pair(cc, bcc)])
    if not len(alike):
        return []
    message = (
        f"{counted(len(alike), 'message')} matched an earlier one in sender, recipients, date and subject, "
        "but not in Message-ID, and counted again."
    )
    hint = (
        'If they are copies of one message, keep one folder for each person, such as `where contains(folder, "sent")`.'
    )
    return [warning("messages-alike", message, hint, messages.place(int(alike[0])))]
