"""Tests whether any sender's mail out is timed unlike the rest of their mail.

A draw keeps each sender's times, and how many of them are out in each block of 28 days, and picks anew which. For each
wait it counts the messages out within that wait of their secret, and the different hours in which those secrets came.
Each count gives a z over the draws and the data together, and the lower z stands: neither a burst of mail after one
secret nor one lively conversation is a pattern. A sender's score is their highest z over the waits. Holding it against
the highest score of anyone in each draw (Westfall and Young's max-T) allows for having looked at everyone.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tacmm_lang.common import progress
from tacmm_lang.network.texts import Mask
from tacmm_lang.network.times import HOUR
from tacmm_lang.solver import Vector
from tacmm_lang.statements.screen.messages import BLOCK, Messages, Numbers, starts_of_runs
from tacmm_lang.workers.threads import in_order

Hashes = NDArray[np.uint64]

_BATCH_ROWS = 50_000
"""Senders times draws in a batch, so that its counts stay in the processor's cache."""
_BATCH_MESSAGES = 20_000
_PICKS_AT_ONCE = 65_000
_MOST_MARKS = 1 << 22
"""Messages times draws that are picked from at once."""
_DECIMALS = 9
"""Of a score. Rounding keeps equal scores equal, in whatever order their sums were taken."""


class Standings(NamedTuple):
    """A row for each sender."""

    scores: Vector
    chance: Vector
    waits: Numbers
    """The shortest wait that gave the score."""
    relays: Numbers
    """How many secrets were followed within it."""
    expected: Vector
    """How many are in the average draw."""
    can_move: Mask
    """Whether any block holds both mail out and other mail. If not, every draw is the data."""


class Tested(NamedTuple):
    standings: Standings
    highest: Vector
    """The highest score of any sender in the data and in each draw, in rising order."""


def tested(messages: Messages, waits: Sequence[int], draws: int, sender_keys: Hashes) -> Tested:
    """Makes the draws. `waits` are rising microseconds, and `sender_keys` seed the draws."""
    if not len(messages.senders):
        return Tested(Standings._make([*[np.zeros(0)] * 5, np.zeros(0, dtype=np.bool_)]), np.zeros(draws + 1))
    work = partial(_test_batch, messages, np.array(waits), draws, sender_keys)
    parts, highest = [], np.full(draws + 1, -np.inf)
    with progress.task("Screening", len(messages.times)) as advance:
        for standings, highest_in_batch, size in in_order(work, _batches(messages.starts, draws)):
            parts.append(standings)
            np.maximum(highest, highest_in_batch, out=highest)
            advance(size)
    return Tested(Standings(*map(np.concatenate, zip(*parts, strict=True))), np.sort(highest))


def _batches(starts: Numbers, draws: int) -> Iterator[slice]:
    first = 0
    while first < len(starts) - 1:
        by_messages = int(np.searchsorted(starts, starts[first] + _BATCH_MESSAGES, side="right")) - 1
        end = max(min(by_messages, first + _BATCH_ROWS // draws), first + 1)
        yield slice(first, end)
        first = end


def _test_batch(
    every: Messages, waits: Numbers, draws: int, sender_keys: Hashes, senders: slice
) -> tuple[Standings, Vector, int]:
    """Some senders' standings, their highest score in the data and in each draw, and how many messages they sent."""
    messages = every.of_senders(senders)
    picker = _Picker(messages, messages.gaps <= waits[-1], sender_keys[senders])
    # Those who follow no secret in any draw share one row of counts.
    distinct, rows = np.unique(np.where(picker.has_picks, np.arange(len(messages.senders)), -1), return_inverse=True)
    counter = _RelayCounter(messages, waits, rows)
    counts = np.zeros((2, len(waits), len(distinct), draws + 1), dtype=np.int32)
    counts[..., :1] = counter.counts(np.flatnonzero(messages.is_out)[np.newaxis])
    step = max(min(_PICKS_AT_ONCE // max(picker.count, 1), _MOST_MARKS // len(messages.times)), 1)
    for first in range(1, draws + 1, step):
        counts[..., first : first + step] = counter.counts(picker.picks(range(first, min(first + step, draws + 1))))
    for place in range(1, len(waits)):
        counts[:, place] += counts[:, place - 1]

    z = counts - counts.mean(axis=-1, keepdims=True)
    z *= 1 / np.sqrt(np.einsum("...d,...d", z, z) / (draws + 1) + 1)[..., np.newaxis]
    by_wait = np.minimum(z[0], z[1])
    scores = by_wait.max(axis=0).round(_DECIMALS) + 0.0
    observed = scores[:, 0].copy()
    chance = (scores >= observed[:, np.newaxis]).mean(axis=1)
    best = waits[(by_wait[..., 0].round(_DECIMALS) >= observed).argmax(axis=0)][rows]
    standings = Standings(observed[rows], chance[rows], best, *_secrets_followed(messages, best), picker.can_move)
    return standings, scores.max(axis=0), len(messages.times)


def _secrets_followed(messages: Messages, waits: Numbers) -> tuple[Numbers, Vector]:
    """How many secrets each sender followed within a wait of their own, and its exact average over all draws."""
    near = np.flatnonzero(messages.gaps <= waits[messages.owners])
    heard = messages.times[near] - messages.gaps[near]
    order = np.lexsort((heard, messages.owners[near]))
    near, heard = near[order], heard[order]
    owners, blocks = messages.owners[near], np.searchsorted(messages.blocks.firsts, near, side="right") - 1
    secrets = np.flatnonzero(starts_of_runs(owners, heard))
    is_followed = np.logical_or.reduceat(messages.is_out[near], secrets)

    # A secret is not followed if, in each block, all of the picks miss the messages that are near it.
    parts = np.flatnonzero(starts_of_runs(owners, heard, blocks))
    sizes, outs = messages.blocks.sizes[blocks[parts]], messages.blocks.outs[blocks[parts]]
    far = sizes - np.diff(parts, append=len(near))
    log_factorials = np.append(0, np.cumsum(np.log(np.arange(1, sizes.max(initial=0) + 1))))
    among_far = np.where(far >= outs, log_factorials[far] - log_factorials[np.maximum(far - outs, 0)], -np.inf)
    all_miss = among_far - (log_factorials[sizes] - log_factorials[sizes - outs])
    shares = -np.expm1(np.add.reduceat(all_miss, np.searchsorted(parts, secrets)))
    count = len(messages.senders)
    expected = np.bincount(owners[secrets], shares, count).astype(np.float64).round(_DECIMALS)
    return np.bincount(owners[secrets[is_followed]], minlength=count), expected


class _Picker:
    """Picks which messages are out, by Floyd's way to draw k of a block's n messages in k turns.

    Each turn picks among one more message than the turn before, and falls back on that last one if its pick is taken.
    A pick's random number follows from its sender, its block, its turn there and the number of the draw. So neither
    the other senders nor the way in which the work is shared out changes it.
    """

    def __init__(self, messages: Messages, is_near: Mask, sender_keys: Hashes) -> None:
        owners, (firsts, sizes, outs) = messages.owners, messages.blocks
        self.can_move = np.bincount(owners[firsts[(outs > 0) & (outs < sizes)]], minlength=len(sender_keys)) > 0
        # A block with no message near a secret adds nothing to any count.
        outs = outs * np.logical_or.reduceat(is_near, firsts)
        self.has_picks = np.bincount(owners[firsts[outs > 0]], minlength=len(sender_keys)) > 0
        self.count = int(outs.sum())
        # Within a block the last turn is listed first.
        of_pick = np.repeat(np.arange(len(firsts)), outs)
        turns_left = np.arange(self.count) - (np.cumsum(outs) - outs)[of_pick]
        self._message_count = len(owners)
        self._firsts = firsts[of_pick]
        self._choices = sizes[of_pick] - turns_left
        self._lasts = self._firsts + self._choices - 1
        self._last_of_first_turn = (firsts + sizes - outs)[of_pick]
        block_keys = _mixed(sender_keys[owners[firsts]] + (messages.times[firsts] // BLOCK).view(np.uint64))
        self._keys = _mixed(block_keys[of_pick] + turns_left.view(np.uint64))

    def picks(self, draws: range) -> Numbers:
        """The messages that are out, with a row for each draw."""
        bits = _mixed(np.array(draws, dtype=np.uint64)[:, np.newaxis] * np.uint64(0x9E3779B97F4A7C15) + self._keys)
        bits >>= np.uint64(32)
        bits *= self._choices.view(np.uint64)
        bits >>= np.uint64(32)
        wanted: Numbers = bits.view(np.int64)
        wanted += self._firsts
        np.copyto(wanted, self._lasts, where=self._are_taken(wanted))
        return wanted

    def _are_taken(self, wanted: Numbers) -> Mask:
        """Which picks want a message that an earlier turn has taken, for all turns at once."""
        places = (wanted + np.arange(len(wanted))[:, np.newaxis] * self._message_count).ravel()
        numbers = np.arange(len(places), dtype=np.min_scalar_type(len(places)))
        first_to_want = np.empty(len(wanted) * self._message_count, dtype=numbers.dtype)
        first_to_want.put(places, numbers)
        is_taken = first_to_want.take(places) != numbers
        # A message is also taken if it is the last choice of an earlier turn, and that turn fell back on it.
        waiting = np.flatnonzero((wanted >= self._last_of_first_turn).ravel() & ~is_taken)
        earlier = waiting + self._lasts[waiting % max(self.count, 1)] - wanted.ravel()[waiting]
        while (fell_back := is_taken[earlier]).any():
            is_taken[waiting[fell_back]] = True
            waiting, earlier = waiting[~fell_back], earlier[~fell_back]
        taken: Mask = is_taken.reshape(wanted.shape)
        return taken


class _RelayCounter:
    """Counts, among some of the messages, those within each wait of their secret, and the hours of those secrets."""

    def __init__(self, messages: Messages, waits: Numbers, row_of_sender: Numbers) -> None:
        shortest_waits = np.searchsorted(waits, messages.gaps)
        near = np.flatnonzero(shortest_waits < len(waits))
        owners, hours = messages.owners[near], (messages.times[near] - messages.gaps[near]) // HOUR
        # The near messages are numbered by the hour of their secret, and for each hour the quickest first.
        order = np.lexsort((shortest_waits[near], hours, owners))
        self._numbers = np.full(len(shortest_waits), len(near), dtype=np.int32)
        self._numbers[near[order]] = np.arange(len(near))
        self._hours = np.append(np.cumsum(starts_of_runs(owners[order], hours[order]), dtype=np.int32), np.int32(0))
        self._shape = len(waits), int(row_of_sender.max()) + 1
        cells = shortest_waits[near] * self._shape[1] + row_of_sender[owners]
        self._cells = np.append(cells[order], np.prod(self._shape))

    def counts(self, picks: Numbers) -> Numbers:
        """For messages and then hours, by wait, sender and row of `picks`: how many that wait is first to catch."""
        numbers = self._numbers.take(picks)
        numbers.sort(axis=1)
        width = self._cells[-1] + 1
        cells, hours = self._cells.take(numbers), self._hours.take(numbers)
        # A message that has the same hour as the one before is counted in a second half of the cells.
        cells[:, 1:] += (hours[:, 1:] == hours[:, :-1]) * width
        cells += np.arange(len(picks))[:, np.newaxis] * 2 * width
        halves = np.bincount(cells.ravel(), minlength=len(picks) * 2 * width).reshape(len(picks), 2, width)
        quickest, others = halves[..., :-1].transpose(1, 2, 0)
        return np.array([quickest + others, quickest]).reshape(2, *self._shape, len(picks))


def _mixed(bits: Hashes) -> Hashes:
    """Mixes some numbers in place, by SplitMix64's steps."""
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return bits
