"""Lists the messages of a mailbox as the records of a log, and accounts for those that are left out."""

import re
from collections.abc import Sequence

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Fix, TacmmError, error, note, warning
from tacmm_lang.network.columns import Codes, Column, distinct_column
from tacmm_lang.network.date_columns import read_in_chunks
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.network.texts import Texts
from tacmm_lang.network.zones import NO_TIME, Microseconds
from tacmm_lang.readers.building.recipients import edges_of_records
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.listing import EdgeList, Listing
from tacmm_lang.readers.mail.copies import identities, ids_in, without_copies
from tacmm_lang.readers.mail.fields import RECIPIENTS, spelt
from tacmm_lang.readers.mail.finding import ATTRIBUTES
from tacmm_lang.readers.mail.gathering import Fault, Messages, gathered
from tacmm_lang.readers.tables.places import RowPlaces
from tacmm_lang.values.addresses import people_in
from tacmm_lang.values.dates import plain_mail_date

TITLE = "mail"

_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])
_DRAFTS, _REPLIES = Fix.of(drafts=True), Fix.of(replies=True)


def mail_listing(reading: Reading, parts: Sequence[Reading] = ()) -> Listing:
    """Gives an edge from each sender to each recipient. `parts` are the files that a path with `*` stands for."""
    reading.options["addresses"] = True
    if reading.options.get("split") not in (",", ";"):
        reading.options.pop("split", None)
    messages = read_mail(reading, parts)
    columns = messages.columns
    if reading.options.get("replies"):
        targets = {"In-Reply-To": _answered(reading, messages)}
    else:
        targets = {name.capitalize(): columns[name].compact() for name in RECIPIENTS}
        _offer_replies(reading, messages)
    files = messages.files
    place = RowPlaces(messages.place, lambda: RecordPlaces.of(files.texts, files.codes, messages.lines))
    attributes = {name: columns[name.replace("_", "-")] for name in ATTRIBUTES}
    first_target = next(iter(targets.values()))
    records = EdgeList(columns["sender"].compact(), first_target, place, attributes=attributes, time=columns["time"])
    return edges_of_records(reading, records, targets, add_field=True)


def read_mail(reading: Reading, parts: Sequence[Reading] = ()) -> Messages:
    """Reads each message that was sent, once. Those that are left out are counted in `reading.left_out`.

    Beside its fields, each has a `sender` and a `time`: From and Date, in a spelling that is sure to be read.
    """
    mark = reading.options.get("split") or ","
    messages, faults = gathered(reading, parts, mark)
    senders, counts = _senders(messages.columns["from"])
    messages = messages.having({"sender": senders, "identity": identities(messages.columns["message-id"])})
    keeps_drafts = bool(reading.options.get("drafts"))
    messages = _without_damaged(reading, messages, counts, faults, keeps_drafts)
    cells, times = _times(reading, messages.columns["date"])
    found = len(messages)
    messages, said = without_copies(messages.having({"time": cells}), times, mark)
    reading.diagnostics += said
    reading.left_out["copies"] += found - len(messages)
    if not keeps_drafts and len(drafts := np.flatnonzero(messages.is_draft)):
        reading.left_out["drafts"] += len(drafts)
        message = f"{counted(len(drafts), 'draft')} gave no edge, as a draft was never sent."
        said_of_drafts = note(
            "drafts-left-out", message, f"To keep drafts, add {_DRAFTS}.", messages.place(int(drafts[0]))
        )
        reading.diagnostics.append(said_of_drafts.offering(_DRAFTS))
        messages = messages.rows(~messages.is_draft)
    _note_other_senders(reading, messages)
    _warn_of_missing_times(reading, messages)
    return messages


def _senders(cells: Column) -> tuple[Column, Codes]:
    """The one sender of each message, in one spelling, and how many its From names."""
    people = [people_in(text, "").names for text in cells.texts]
    senders = Column.of(spelt(names[0]) if len(names) == 1 else "" for names in people)
    return senders.rows(cells.codes), np.fromiter(map(len, people), np.int32, len(people))[cells.codes]


def _without_damaged(
    reading: Reading, messages: Messages, sender_counts: Codes, faults: list[Fault], keeps_drafts: bool
) -> Messages:
    columns = messages.columns
    has_controls = np.zeros(len(messages), dtype=np.bool_)
    for name in ("from", *RECIPIENTS):
        texts = columns[name].texts
        if len(texts.block.translate(None, _CONTROLS)) < len(texts.block):
            has_controls |= texts.holding(_CONTROLS)[columns[name].codes]
    # A draft often has no sender yet.
    is_damaged = ((sender_counts != 1) | has_controls) & (keeps_drafts | ~messages.is_draft)
    for row in np.flatnonzero(is_damaged).tolist():
        has_fields = any(columns[name][row] for name in ("from", *RECIPIENTS, "date", "subject", "message-id"))
        fault = "has bytes that are not text among its addresses" if has_controls[row] else "has two senders"
        fault = fault if sender_counts[row] else "has no sender" if has_fields else "has no header"
        faults.append((messages.place(row), f"was sent on, and then {fault}" if messages.is_resent[row] else fault))
    if not faults:
        return messages
    (span, fault), *others = sorted(faults, key=lambda each: (each[0].file, each[0].line or 0))
    if is_damaged.all() and not (sender_counts > 1).any():
        hint = f"If this is not mail, name its format, such as {Fix.of(format='csv')}."
        raise TacmmError(error("damaged-mail", f"No message could be read. This one {fault}.", hint, span))
    message = f"{counted(len(faults), 'damaged message')} gave no edge. This one {fault}."
    if others:
        places = [f"{each.file}:{each.line}" if each.line else each.file for each, _ in others]
        message += f" The {'others are' if others[1:] else 'other is'} at {listed(places, most=10)}."
    hint = "All other messages were read. Mend the header, or export the mail again."
    reading.diagnostics.append(warning("damaged-mail", message, hint, span))
    reading.left_out["damaged"] += len(faults)
    return messages.rows(~is_damaged)


def _times(reading: Reading, dates: Column) -> tuple[Column, Microseconds]:
    """Each Date as a table's cell, blank if it cannot be read for sure, and its time for comparing copies."""
    texts = dates.texts
    # No mail is from the year 1: some programs wrote 2001 as 0001.
    texts = texts.rewritten(texts.matching(r".*[a-z] 0\d\d\d .*"), plain_mail_date)
    read = read_in_chunks(texts)
    fits_month, fits_day = read.month_first != NO_TIME, read.day_first != NO_TIME
    needs_day, needs_month = (fits_day & ~fits_month).any(), (fits_month & ~fits_day).any()
    if needs_day != needs_month:
        # The date that settles it may be that of a draft or a copy, which the layer will not see.
        reading.options.setdefault("dates", "day-first" if needs_day else "month-first")
    order = reading.options.get("dates")
    times = read.day_first if order == "day-first" else read.month_first
    if order not in ("day-first", "month-first"):
        times = np.where(read.month_first == read.day_first, times, NO_TIME)
    texts = texts.rewritten((times == NO_TIME) & ~read.is_placeholder, lambda _text: "")
    return dates if texts is dates.texts else distinct_column(texts).rows(dates.codes), times[dates.codes]


def _note_other_senders(reading: Reading, messages: Messages) -> None:
    """Counts the records whose sender is not the one in From."""
    if len(rows := np.flatnonzero(messages.is_resent)):
        message = f"Messages that were sent on gave {counted(len(rows), 'further record')}, from `Resent-From`."
        reading.diagnostics.append(note("messages-resent", message, None, messages.place(int(rows[0]))))
    if len(rows := np.flatnonzero(messages.is_through_list)):
        message = (
            f"A list's own address is in the From of {counted(len(rows), 'message')}, so `X-Original-From` counts."
        )
        reading.diagnostics.append(note("sent-through-list", message, None, messages.place(int(rows[0]))))


def _warn_of_missing_times(reading: Reading, messages: Messages) -> None:
    if len(undated := np.flatnonzero(messages.columns["time"].empty())):
        date = messages.columns["date"][int(undated[0])]
        reason = f"The Date of this one, `{date[:80]}`, cannot be read." if date else "This one has no Date."
        message = f"The time of {counted(len(undated), 'message')} is missing. {reason}"
        hint = "Such a message still gives its edges, but passes no condition on the time."
        if re.match(r"\d\d?[-/.]\d\d?[-/.]\d", date):
            hint = f"If it is written like 3/4/2024, add {Fix.of(dates='day-first')} or {Fix.of(dates='month-first')}."
        reading.diagnostics.append(warning("mail-without-time", message, hint, messages.place(int(undated[0]))))


def _answered(reading: Reading, messages: Messages) -> Column:
    """The sender of the message that each one answers. Blank if that is not in the mail, or has two senders."""
    ids, senders, replies = (messages.columns[name] for name in ("identity", "sender", "in-reply-to"))
    own = np.flatnonzero(~messages.is_resent & ~ids.empty())
    nobody = len(senders.texts)
    sender_of: dict[str, int] = {}
    for identity, sender in zip(ids.texts.take(ids.codes[own]), senders.codes[own].tolist(), strict=True):
        sender_of[identity] = nobody if identity in sender_of else sender
    answered = (next((sender_of[each] for each in ids_in(text) if each in sender_of), nobody) for text in replies.texts)
    codes = np.fromiter(answered, np.int32, len(replies.texts))[replies.codes]
    if len(orphans := np.flatnonzero((codes == nobody) & ~replies.empty())):
        message = (
            f"{counted(len(orphans), 'reply', 'replies')} gave no edge, as the message answered is not in this mail."
        )
        hint = "Read the earlier mail as well, with a folder or a path with `*`."
        reading.diagnostics.append(note("reply-to-unknown", message, hint, messages.place(int(orphans[0]))))
    return distinct_column(Texts.joined([senders.texts, Texts.of([""])])).rows(codes).compact()


def _offer_replies(reading: Reading, messages: Messages) -> None:
    """Warns of an archive in which no message names a recipient, or only few do while some are replies."""
    columns = messages.columns
    lacks_recipients = np.logical_and.reduce([columns[name].empty() for name in RECIPIENTS])
    count = int(np.count_nonzero(lacks_recipients))
    has_replies = (lacks_recipients & ~columns["in-reply-to"].empty()).any()
    if count and (count == len(messages) or (2 * count > len(messages) and has_replies)):
        message = f"{count:,} of {counted(len(messages), 'message')} named no recipient, as in the archive of a list."
        hint = f"To link each reply to the sender of the message that it answers, add {_REPLIES}."
        reading.diagnostics.append(warning("no-recipients", message, hint, reading.whole_file).offering(_REPLIES))
