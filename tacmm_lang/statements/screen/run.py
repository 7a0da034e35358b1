"""Gathers the edges that a `screen` statement names, has them tested, and puts the senders in order."""

import hashlib
from collections.abc import Iterator

import numpy as np

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import Diagnostic, TacmmError, note, warning
from tacmm_lang.network import Labels
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import DAY, HOUR, MINUTE, SECOND
from tacmm_lang.runtime.date_tests import are_whole_days
from tacmm_lang.runtime.evaluation import Evaluator
from tacmm_lang.runtime.mail_texts import thread_codes
from tacmm_lang.runtime.table_columns import TextColumn
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.edge_names import no_time
from tacmm_lang.semantics.trial_limits import count_trials
from tacmm_lang.statements.records import LayerEdges
from tacmm_lang.statements.screen import Screen
from tacmm_lang.statements.screen.draws import Hashes, Standings, tested
from tacmm_lang.statements.screen.messages import NEVER, Edges, messages_of
from tacmm_lang.statements.screen.output import ScreenOutput
from tacmm_lang.statements.screen.relays import Side

WAITS = (15 * MINUTE, HOUR, 4 * HOUR, DAY, 3 * DAY)
_NAMED_IN_A_NOTE = 3


def screen(statement: Screen, evaluator: Evaluator) -> ScreenOutput:
    count_trials(statement.draws, "draws", statement.span)
    labels = evaluator.labels
    secrets, outbound, against = _sides(statement, evaluator)
    wanted = evaluator.nodes.holds(statement.where) if statement.where else np.ones(len(labels), dtype=np.bool_)
    messages, untested = messages_of(secrets.edges, outbound.edges, against.edges, wanted)
    waits = [round(min(float(statement.within.value) * SECOND, NEVER // 2))] if statement.within else WAITS
    found = tested(messages, waits, statement.draws, _keys(labels, messages.senders, statement.seed))
    _note_too_little_mail(evaluator, statement, np.union1d(untested, messages.senders[~found.standings.can_move]))

    order = np.argsort(-found.standings.scores, kind="stable")
    return ScreenOutput(
        statement,
        TextColumn(messages.senders[order], labels),
        Standings._make(column[order] for column in found.standings),
        found.highest,
        secrets,
        outbound,
        against.records,
    )


def _sides(statement: Screen, evaluator: Evaluator) -> Iterator[Side]:
    """The edges of the secrets, of the mail out and of the other mail that have a time and are no loops."""
    records = [LayerEdges.of(evaluator, layer) for layer in statement.layers]
    _check_layers(statement, evaluator)
    threads = thread_codes(statement.same, [each.rows for each in records])[0] if statement.same else None
    for place, each in enumerate(records):
        rows = each.rows
        assert rows.times
        edges = Edges(rows.sources if place else rows.targets, rows.times.instants, threads[place] if threads else None)
        kept = np.flatnonzero((rows.sources != rows.targets) & ~rows.times.missing).astype(np.int32)
        yield Side(each, edges if len(kept) == len(edges.nodes) else edges.chosen(kept), kept)


def _check_layers(statement: Screen, evaluator: Evaluator) -> None:
    """Refuses a layer with no times. Of each other shortcoming, names the first layer that has it."""
    remarks: dict[str, Diagnostic] = {}
    for planned in statement.layers:
        layer, span = evaluator.layer(planned), statement.span
        if not layer.times:
            raise TacmmError(no_time(planned, "screen", span))
        found = []
        if count := int(np.count_nonzero(layer.times.missing)):
            message = f"`screen` skips {counted(count, 'edge')} of `{planned.name}` with no time."
            hint = f"To see them, write `trace {plan.factor_text(planned)} where missing(time)`."
            found.append(warning("missing-values", message, hint, span))
        if not layer.directed:
            message = f"`{planned.name}` is undirected, so `screen` takes each of its edges as sent by both ends."
            found.append(warning("screen-undirected", message, "Read the layer `with directed`.", span))
        # A workbook writes days as midnights. A few secrets may truly have come then, but not all of the other mail.
        is_all_days = planned is statement.against and are_whole_days(layer.times)
        if days := np.count_nonzero(~layer.times.missing if is_all_days else layer.times.is_day):
            message = f"`screen` puts {counted(int(days), 'edge')} of `{planned.name}` with no time of day at midnight."
            hint = "Waits under a day mean nothing there, and a sender's mail of one day counts as one message."
            found.append(warning("days-only", message, hint, span))
        remarks = {each.code: each for each in found} | remarks
    for remark in remarks.values():
        evaluator.report(remark)


def _keys(labels: Labels, senders: Integers, seed: int) -> Hashes:
    """Seeds each sender's draws from their label, so that who else is in the data makes no difference."""
    names = (f"{seed} {label}".encode(errors="backslashreplace") for label in labels.take(senders))
    return np.frombuffer(b"".join(hashlib.blake2b(name, digest_size=8).digest() for name in names), dtype="<u8")


def _note_too_little_mail(evaluator: Evaluator, statement: Screen, senders: Integers) -> None:
    if len(senders):
        names = listed([f"`{each}`" for each in evaluator.labels.take(senders[:_NAMED_IN_A_NOTE])], total=len(senders))
        message = (
            f"{counted(len(senders), 'sender')} wrote out, with too little other mail to compare that with: {names}."
        )
        hint = f"They are not cleared. Read their mail: `trace {statement.secrets.text}, {statement.outbound.text}`."
        evaluator.report(note("too-little-other-mail", message, hint, statement.span))
