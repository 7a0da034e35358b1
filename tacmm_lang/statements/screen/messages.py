"""Lists each candidate's messages, with whether each went out and how long before it a secret came."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.network.texts import Integers, Mask
from tacmm_lang.network.times import DAY
from tacmm_lang.runtime.gaps import Events, with_threads

Numbers = NDArray[np.int64]

BLOCK = 28 * DAY
"""Mail out is compared with other mail of the same block, as people and their duties change. Blocks start in 1970."""
NEVER = np.iinfo(np.int64).max
"""The gap of a message that follows no secret."""


class Edges(NamedTuple):
    """A layer's edges that have a time and are no loops, each seen from one end: its sender, or who heard it."""

    nodes: Integers
    times: Numbers
    threads: Integers | None = None
    """With `same`, a number for each edge's thread, or -1."""

    def chosen(self, which: Mask | Integers) -> "Edges":
        return Edges(self.nodes[which], self.times[which], None if self.threads is None else self.threads[which])


class Blocks(NamedTuple):
    """For each sender and block: the first message, how many there are, and how many of them are out."""

    firsts: Numbers
    sizes: Numbers
    outs: Numbers


@dataclass(frozen=True, eq=False)
class Messages:
    """The distinct times at which some senders wrote, sender by sender and in order of time."""

    senders: Numbers
    starts: Numbers
    """Each sender's first message, and the end of the last one's."""
    times: Numbers
    is_out: Mask
    gaps: Numbers
    """The microseconds since each message's secret, or NEVER."""

    @cached_property
    def owners(self) -> Numbers:
        """For each message, its sender's place among `senders`."""
        return np.repeat(np.arange(len(self.senders)), np.diff(self.starts))

    @cached_property
    def blocks(self) -> Blocks:
        firsts = np.flatnonzero(starts_of_runs(self.owners, self.times // BLOCK))
        return Blocks(firsts, np.diff(firsts, append=len(self.times)), np.add.reduceat(self.is_out, firsts))

    def of_senders(self, places: slice) -> "Messages":
        starts = self.starts[places.start : places.stop + 1]
        part = slice(starts[0], starts[-1])
        return Messages(self.senders[places], starts - starts[0], self.times[part], self.is_out[part], self.gaps[part])


def messages_of(secrets: Edges, outbound: Edges, against: Edges, wanted: Mask) -> tuple[Messages, Numbers]:
    """The messages of the wanted nodes who got a secret, wrote out and sent other mail; and those who lack the last."""
    for edges in (secrets, outbound):
        wanted = wanted & (np.bincount(edges.nodes, minlength=len(wanted)) > 0)
    secrets = secrets.chosen(wanted[secrets.nodes])
    edges, is_out = _in_order(outbound.chosen(wanted[outbound.nodes]), against.chosen(wanted[against.nodes]))

    is_first = starts_of_runs(edges.nodes, edges.times)
    firsts = np.flatnonzero(is_first)
    goes_out = np.logical_or.reduceat(is_out, firsts)
    nodes, times = edges.nodes[firsts], edges.times[firsts]
    if edges.threads is None:
        gaps = gaps_since(secrets, Edges(nodes, times), len(wanted))
    else:
        gaps = gaps_since(secrets, edges, len(wanted))
        # Of several threads that were sent at one time, only one that went out can have passed a secret on.
        gaps[goes_out[np.cumsum(is_first) - 1] & ~is_out] = NEVER
        gaps = np.minimum.reduceat(gaps, firsts)

    has_other_mail = np.bincount(nodes[~goes_out], minlength=len(wanted)) > 0
    senders, kept = np.flatnonzero(has_other_mail), has_other_mail[nodes]
    starts = np.append(0, np.cumsum(np.bincount(nodes, minlength=len(wanted))[senders]))
    return Messages(senders, starts, times[kept], goes_out[kept], gaps[kept]), np.flatnonzero(wanted & ~has_other_mail)


def gaps_since(secrets: Edges, sent: Edges, node_count: int) -> Numbers:
    """For each sent edge, the microseconds since the latest secret of its thread reached its sender, or NEVER."""
    hearers, senders, heard = secrets.nodes, sent.nodes, secrets.times
    if secrets.threads is not None and sent.threads is not None:
        threads = [sent.threads, secrets.threads]
        thread_count = 1 + max(int(each.max(initial=0)) for each in threads)
        senders, hearers, node_count = with_threads(senders, hearers, threads, thread_count)
    events = Events(hearers, heard, node_count, is_loop=np.zeros(len(heard), dtype=np.bool_))
    found, _ = events.time_since_last(senders, sent.times)
    gaps = np.full(len(found), NEVER)
    np.copyto(gaps, found, casting="unsafe", where=np.isfinite(found))
    return gaps


def starts_of_runs(*columns: Integers) -> Mask:
    """Which rows differ from the one before in some column. The first does."""
    is_start = np.zeros(len(columns[0]), dtype=np.bool_)
    is_start[:1] = True
    for column in columns:
        is_start[1:] |= column[1:] != column[:-1]
    return is_start


def _in_order(outbound: Edges, against: Edges) -> tuple[Edges, Mask]:
    """The edges of both by node and time, and which of them are out."""
    out_count = len(outbound.nodes)
    threads = (
        None if outbound.threads is None or against.threads is None else np.append(outbound.threads, against.threads)
    )
    edges = Edges(np.append(outbound.nodes, against.nodes), np.append(outbound.times, against.times), threads)
    del against
    order = _by_node_and_time(edges.nodes, edges.times)
    return edges.chosen(order), order < out_count


def _by_node_and_time(nodes: Integers, times: Numbers) -> Numbers:
    """Orders some edges. Where node and time fit in one number, sorting that is several times faster."""
    if not len(nodes):
        return np.zeros(0, dtype=np.int64)
    ticks = times - times.min()
    ticks //= next(unit for unit in (10**6, 10**3, 1) if not (ticks % unit).any())
    span = int(ticks.max()) + 1
    if span * (int(nodes.max()) + 1) > NEVER:
        return np.lexsort((ticks, nodes))
    ticks += nodes * np.int64(span)
    return np.argsort(ticks)
