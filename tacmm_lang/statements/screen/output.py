"""What a `screen` found, and how it is said, shown and exported."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tacmm_lang import views
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.network.texts import Integers
from tacmm_lang.network.times import SECOND
from tacmm_lang.runtime.table_columns import Columns, TextColumn
from tacmm_lang.semantics.trial_limits import LEVEL
from tacmm_lang.solver import Vector
from tacmm_lang.statements.base import Json, Output
from tacmm_lang.statements.record_grid import ChainList, RecordGrid, duration_text
from tacmm_lang.statements.records import LayerEdges
from tacmm_lang.statements.screen import Screen
from tacmm_lang.statements.screen.draws import Standings
from tacmm_lang.statements.screen.relays import Route, Side, relays_of, routes_of
from tacmm_lang.syntax.tokens import quoted, spelled
from tacmm_lang.views import GridColumn

_NAMED = 3
_MOST_WITH_ROUTES = 20
_ROUTES_IN_A_TERMINAL = 3
_ROWS_DRAWN = 10
_CHAINS_DRAWN = 500
_NO_POWER = "Every draw scored as the data did, so with this little mail near a secret no one could have stood out."
_ROUTINE = "A routine duty, such as passing on orders, looks the same."


@dataclass(frozen=True, eq=False)
class ScreenOutput(Output):
    statement: Screen
    senders: TextColumn
    """Every candidate, from the highest score down."""
    standings: Standings
    highest: Vector
    """The highest score of anyone in the data and in each draw, in rising order."""
    secrets: Side
    outbound: Side
    against: LayerEdges

    @property
    def candidates(self) -> int:
        return len(self.standings.scores)

    @cached_property
    def chances_any(self) -> Vector:
        """For each candidate, the share of the draws and the data in which anyone scores as high."""
        return (len(self.highest) - np.searchsorted(self.highest, self.standings.scores)) / len(self.highest)

    @property
    def chance_any(self) -> float:
        return float(self.chances_any.min(initial=1))

    @cached_property
    def standing_out(self) -> int:
        """How many of the first rows stand out."""
        return int(np.count_nonzero(self.chances_any <= LEVEL))

    @property
    def verdict(self) -> str:
        among = f"among the {counted(self.candidates, 'sender')} tested"
        if not self.candidates:
            return "No one stands out, as no sender could be tested. This clears no one."
        if not self.standing_out:
            return f"No one stands out for their timing {among}. This clears no one."
        names = self._labels(min(self.standing_out, _NAMED))
        verb = "stands" if self.standing_out == 1 else "stand"
        return (
            f"{listed(names, total=self.standing_out)} {verb} out for their timing {among}. "
            f"{names[0]} wrote out within {self._wait(0)} of {counted(self.standings.relays[0], 'secret')}, "
            f"against {self.standings.expected[0]:,.1f} expected by chance."
        )

    @property
    def rows_used(self) -> list[Integers]:
        """For each layer, the rows that the test rests on: the secrets that reached a candidate, and what they sent."""
        is_candidate = np.zeros(len(self.against.labels), dtype=np.bool_)
        is_candidate[self.senders.codes] = True
        sent = self.against.rows
        assert sent.times
        others = is_candidate[sent.sources] & (sent.sources != sent.targets) & ~sent.times.missing
        return [
            *(side.rows[is_candidate[side.edges.nodes]] for side in (self.secrets, self.outbound)),
            np.flatnonzero(others),
        ]

    def table(self) -> Columns:
        return self._table(self.statement.top or self.candidates)

    def entry(self) -> Json:
        return {
            "candidates": self.candidates,
            "chance_any": self.chance_any,
            "verdict": self.verdict,
            "draws": self.statement.draws,
            **super().entry(),
            "routes": [route._asdict() for routes in self._routes for route in routes],
        }

    def view(self, room: views.Room) -> Iterator[views.Shape]:
        statement, shown = self.statement, min(room.rows(self.statement.top), self.candidates)
        is_page = room.usual == room.most
        where = f", for senders where {statement.where.text}" if statement.where else ""
        yield views.Title(f"Timing of {statement.outbound.text} after {statement.secrets.text}{where}")
        if not is_page:  # A page states the finding itself.
            yield views.Line([views.Phrase(self.verdict, "strong" if self.standing_out else "plain")])
        if not self.candidates:
            yield views.Note(self._who_is_a_candidate())
            return
        yield self._grid(shown)
        if shown < self.candidates:
            more = counted(self.candidates - shown, "more sender")
            yield views.Note(f"{more}.{self.advice_for_more(room, statement.top)}", tells_of_cut=True)
        yield views.Note(
            "`relays` counts the secrets that mail out followed within the wait. `chance_any` is the share of "
            f"{counted(statement.draws, 'draw')} in which anyone looks as odd. Up to {LEVEL}, a sender stands out."
        )
        if not self.highest.any():
            yield views.Note(_NO_POWER)
        if is_page:
            yield views.Note(self._who_is_a_candidate())
        yield self._picture(min(max(shown, _NAMED), _ROWS_DRAWN, self.candidates))
        if self.standing_out and room.records:
            yield from self._routes_view(room.most if is_page else _ROUTES_IN_A_TERMINAL)
            if is_page:
                chains = self._relays(0)
                drawn = chains.chosen(slice(_CHAINS_DRAWN))
                yield views.Chains(
                    [each.layer for each in chains.layers], drawn.nodes(), drawn.iso_times(), len(chains)
                )
            yield views.Note(_ROUTINE if is_page else f"{_ROUTINE} Read the mail with `{self._trace()}`.")

    def findings(self) -> Iterator[views.Finding]:
        names = self._labels(min(self.standing_out, _NAMED))
        yield views.Finding(
            self.verdict,
            self._certainty() if self.candidates else self._who_is_a_candidate(),
            names,
            question="Does anyone write out soon after hearing a secret?",
            example=self._whose_to_whom() if names else "",
            tests_everyone=True,
        )

    def _certainty(self) -> str:
        if not self.highest.any():
            return _NO_POWER
        matched = round(self.chance_any * len(self.highest)) - 1
        oddest = self._labels(1)[0] if self.standing_out else "the oddest one here"
        how_often = f"In {matched:,} of them someone looked" if matched else "In none of them did anyone look"
        counted_draws = (
            f"In {counted(self.statement.draws, 'random draw')}, each sender's mail out was timed like their other "
            f"mail. {how_often} as odd as {oddest}."
        )
        if not self.standing_out:
            return f"{counted_draws} Timing mostly misses someone who is patient, or who writes a great deal."
        return (
            f"{counted_draws} That is about timing alone. {_ROUTINE} On one firm's real mail with no leak in it, "
            "this test named someone in about 1 try in 10."
        )

    def _labels(self, count: int) -> list[str]:
        return list(map(str, self.senders.spelt(slice(count))))

    def _wait(self, row: int) -> str:
        return duration_text(float(self.standings.waits[row]) / SECOND)

    def _table(self, count: int) -> dict[str, Any]:
        found, first = self.standings, slice(count)
        seconds, rest = np.divmod(found.waits[first], SECOND)
        return {
            "rank": np.searchsorted(-found.scores, -found.scores[first]) + 1,
            "node": self._labels(count),
            "score": found.scores[first],
            "wait": found.waits[first] / SECOND if rest.any() else seconds,
            "relays": found.relays[first],
            "expected": found.expected[first],
            "chance": found.chance[first],
            "chance_any": self.chances_any[first],
        }

    def _grid(self, count: int) -> views.Grid:
        table = {name: list(cells) if name == "node" else cells.tolist() for name, cells in self._table(count).items()}
        decimals = len(str(self.statement.draws))

        def fixed(name: str, places: int) -> GridColumn:
            return GridColumn(name, [f"{value:z,.{places}f}" for value in table[name]], table[name])

        columns = [
            GridColumn.of_numbers("rank", table["rank"]),
            GridColumn("sender", table["node"], holds_nodes=True),
            fixed("score", 1),
            GridColumn("wait", list(map(self._wait, range(len(table["wait"])))), table["wait"]),
            GridColumn.of_numbers("relays", table["relays"]),
            fixed("expected", 1),
            fixed("chance", decimals),
            fixed("chance_any", decimals),
        ]
        ranking, uncut = views.Ranking("score", self.candidates), self._grid if count < self.candidates else None
        return views.Grid(columns, keys=2, ranking=ranking, evidence=self._evidence, uncut=uncut)

    def _picture(self, count: int) -> views.Ranges:
        low, high = np.percentile(self.highest, [5, 95]).tolist()
        allowed = math.floor(LEVEL * len(self.highest) + 1e-9)
        scores = self.standings.scores[:count].tolist()
        return views.Ranges(
            title="The oddest senders, against luck",
            caption=(
                f"Among {counted(self.candidates, 'sender')}, someone always looks odd by luck. "
                "Only a dot beyond the line stands out."
            ),
            axis="number",
            nodes=self._labels(count),
            values=scores,
            lows=[low] * count,
            highs=[high] * count,
            readings=[
                f"{score:z.1f}, {'stands out' if row < self.standing_out else 'may be luck'}"
                for row, score in enumerate(scores)
            ],
            legend=("score", "the highest score of anyone, in 9 draws of 10"),
            threshold=(float(self.highest[-allowed - 1]) if allowed else math.inf, "passed in at most 1 draw of 20"),
        )

    def _relays(self, row: int) -> ChainList:
        return relays_of(self.secrets, self.outbound, int(self.senders.codes[row]), int(self.standings.waits[row]))

    def _evidence(self, row: int, most: int) -> views.Evidence | None:
        if not self.standings.relays[row]:
            return None
        chains = self._relays(row)
        title = f"{counted(self.standings.relays[row], 'secret')}, and the mail out within {self._wait(row)} of each"
        grid = RecordGrid(chains.first_entries(most), with_all_columns=True).grid()
        return views.Evidence(title, grid, len(chains.entries))

    @cached_property
    def _routes(self) -> list[Sequence[Route]]:
        """For each of the first senders who stand out."""
        count = min(self.standing_out, self.statement.top or _MOST_WITH_ROUTES, _MOST_WITH_ROUTES)
        return [routes_of(self._relays(row)) for row in range(count)]

    def _routes_view(self, most_of_each: int) -> Iterator[views.Shape]:
        senders = self._routes if most_of_each > _ROUTES_IN_A_TERMINAL else self._routes[:_NAMED]
        shown = [route for routes in senders for route in routes[:most_of_each]]
        ends = {"secrets from": "source", "through": "node", "to": "target"}
        columns = [
            GridColumn(title, [getattr(route, end) for route in shown], holds_nodes=True) for title, end in ends.items()
        ]
        yield views.Gap()
        yield views.Title("Whose secrets were followed by mail to whom")
        yield views.Grid([*columns, GridColumn.of_numbers("relays", [route.relays for route in shown])], keys=3)
        if left_out := sum(map(len, self._routes)) - len(shown):
            yield views.Note(f"{counted(left_out, 'more route')}.")

    def _whose_to_whom(self) -> str:
        routes = self._routes[0]
        if not routes:
            return ""
        sources = _most_used((route.source, route.relays) for route in routes)
        targets = _most_used((route.target, route.relays) for route in routes)
        return f"Those secrets came from {sources}, and the mail went to {targets}."

    def _trace(self) -> str:
        """A statement that lists the first sender's relays, among others."""
        statement = self.statement
        same = f" with same = {spelled(statement.same)}" if statement.same else ""
        wait = statement.within.text if statement.within else self._wait(0)
        layers = f"{statement.secrets.text}, {statement.outbound.text}"
        return f"trace {layers} within {wait} for {quoted(self._labels(1)[0])}{same}"

    def _who_is_a_candidate(self) -> str:
        secrets, outbound, against = (layer.text for layer in self.statement.layers)
        return f"The test takes those who heard in `{secrets}`, wrote in `{outbound}`, and sent more in `{against}`."


def _most_used(counts: Iterable[tuple[str, int]]) -> str:
    totals: Counter[str] = Counter()
    for label, count in counts:
        totals[label] += count
    return listed([label for label, _ in totals.most_common()], most=_NAMED)
