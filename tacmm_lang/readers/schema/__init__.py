"""Decides once what the columns of a table mean, for a load, `check`, `start`, many files and Dask alike.

It looks only at the options and at the table's layout, which holds a sample of the rows, and loads no numerics.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tacmm_lang.common.wording import listed
from tacmm_lang.data_requests import ColumnName, ColumnNames, Options, Purpose, as_tuple
from tacmm_lang.diagnostics import Diagnostic, Fix, TacmmError, error, note, warning
from tacmm_lang.readers.schema.ends import ENDS, Roles, by_name, ends_by_name, naming, unnamed_ends
from tacmm_lang.readers.schema.positions import ends_by_position, weight_by_position
from tacmm_lang.readers.tables import looks, names
from tacmm_lang.readers.tables.guesses import Certain, Decision, Guess, either, settled
from tacmm_lang.readers.tables.layout import Layout
from tacmm_lang.values.numbers import looks_like_quantity

_ID_ENDING = re.compile(r"(id|mail|code|key|username|login)$")
_NO_AMOUNT = re.compile(
    r"(id|ip|port|socket|code|zip|key|index|number|phone|account|year|month|hour|type|status|flags?|protocol|version"
    r"|tower|cell|imei|imsi|latitude|longitude)\d?$|^(no|nr|lat|lon|lng|pid|vlan|asn?)$|port(src|dst|dest|source)"
)
"""Names of numbers that only identify or locate something."""
_SENDER = re.compile("from|sender|caller|calling|origin|payer|author|^von$")
_COPY = re.compile(r"(cc|bcc)(.*)|(to|recipient)[2-9]")


@dataclass(frozen=True)
class Schema:
    """The part that each column plays. Columns count from 0. A table of nodes has an `id`, and no ends."""

    layout: Layout
    attributes: tuple[int, ...]
    """The columns that conditions can use: all but the ends, the weight, the layer and the id."""
    source: int | None = None
    """None in the log of one `owner`."""
    targets: tuple[int, ...] = ()
    weight: int | None = None
    layer: int | None = None
    time: tuple[int, ...] = ()
    """The columns that the `time` option names."""
    record: int | None = None
    direction: int | None = None
    id: int | None = None
    label: tuple[int, ...] = ()
    merge: tuple[int, ...] = ()
    copies: tuple[int, ...] = ()
    """Further columns of recipients, such as `Cc`, that are no targets."""
    ends_are_guessed: bool = False
    doubts: tuple[Diagnostic, ...] = ()
    """What was guessed or passed over, each with its fixes."""

    @property
    def ends(self) -> tuple[int, ...]:
        return (*as_tuple(self.source), *self.targets)

    @property
    def used(self) -> set[int]:
        """The columns that have a part."""
        single = (self.weight, self.layer, self.record, self.direction, self.id)
        return {*self.ends, *self.time, *self.label, *self.merge, *(each for each in single if each is not None)}

    def kind(self, column: int) -> looks.Kind:
        return looks.kind_of(self.layout.sample_of(column))

    @property
    def is_sent(self) -> bool:
        """Whether each row is something that its source sent, and so plainly goes one way."""
        if self.source is None or self.direction is not None:
            return True
        return bool(_SENDER.search(names.key(self.layout.names[self.source])))

    @property
    def says_who_sent(self) -> bool:
        """Whether the headers of the ends tell the sender from the receiver, as `node1` and `node2` do not."""
        if self.source is None:
            return False
        source, target = (self.layout.names[each] for each in self.ends[:2])
        pairs = names.end_names([source, target])
        return any(each.is_ordered and not each.source.endswith("1") for each in pairs)

    def detected(self) -> dict[str, str]:
        """The parts in words, for `describe`."""
        parts = {
            "source": as_tuple(self.source),
            "target": self.targets,
            "weight": as_tuple(self.weight),
            "layer": as_tuple(self.layer),
            "record": as_tuple(self.record),
            "direction": as_tuple(self.direction),
            "id": as_tuple(self.id),
            "label": self.label,
            "merge": self.merge,
        }
        found = {"columns": ", ".join(f"{role} = {self._names(each)}" for role, each in parts.items() if each)}
        return found | ({"attributes": self._names(self.attributes)} if self.attributes else {})

    def _names(self, columns: Sequence[int]) -> str:
        return listed([self.layout.names[column] for column in columns], most=12)


def infer(layout: Layout, options: Options, purpose: Purpose) -> Schema:
    """Gives each column of a list of edges or of nodes its part. Raises TacmmError if the options do not fit."""
    inference = _Inference(layout, options)
    return inference.of_nodes() if purpose == "nodes" else inference.of_edges(purpose == "layers" or "name" in options)


@dataclass
class _Inference:
    layout: Layout
    options: Options
    diagnostics: list[Diagnostic] = field(default_factory=list)
    roles: dict[str, int] = field(default_factory=dict)
    """The first column of each part that is settled so far."""
    taken: set[int] = field(default_factory=set)
    """All the columns that options name."""

    def of_edges(self, wants_layers: bool) -> Schema:
        layout, options, roles = self.layout, self.options, self.roles
        needed = self._needed_ends()
        targets, time = self._asked("target", options.get("target")), self._asked("time", options.get("time"))
        for role in ("source", "weight", "layer", "record", "direction"):
            self._asked(role, options.get(role))  # type: ignore[arg-type]
        if roles.get("source") in targets:
            message = f"The column `{layout.names[roles['source']]}` cannot be both the source and the target."
            raise TacmmError(error("ambiguous-column", message, "Name two different columns."))
        if layout.header is not None:
            roles |= settled(self, ends_by_name(layout, roles, self._free(), needed))
        are_ends_guessed = bool(self.diagnostics) or not roles.keys() >= set(needed)
        if layout.header is not None:
            roles |= settled(self, self._weight_by_name())
            if "layer" not in roles and wants_layers:
                roles |= by_name(layout, "layer", names.LAYERS, self._free())
        guess_ends = ends_by_position if layout.header is None else unnamed_ends
        roles |= settled(self, guess_ends(layout, roles, self._free(), needed))
        copies = self._copies() if layout.header is not None and not targets else ()
        if layout.header is not None:
            self._point_out_unused(copies)
        elif "weight" not in roles:
            roles |= settled(self, weight_by_position(layout, options, roles, self._free()))
        kept = (*time, *(roles[role] for role in ("record", "direction") if role in roles))
        return Schema(
            layout,
            tuple(sorted({*self._free(), *kept})),
            roles.get("source"),
            targets or (roles["target"],),
            roles.get("weight"),
            roles.get("layer"),
            time,
            roles.get("record"),
            roles.get("direction"),
            copies=copies,
            ends_are_guessed=are_ends_guessed,
            doubts=tuple(self.diagnostics),
        )

    def of_nodes(self) -> Schema:
        asked = self._asked("id", self.options.get("id"))
        label, merge = self._asked("label", self.options.get("label")), self._asked("merge", self.options.get("merge"))
        ids = asked[0] if asked else settled(self, self._id_column())
        attributes = tuple(column for column in self._usable() if column != ids)
        return Schema(self.layout, attributes, id=ids, label=label, merge=merge, doubts=tuple(self.diagnostics))

    def _needed_ends(self) -> tuple[str, ...]:
        if "owner" not in self.options:
            if len(self.layout.names) < 2:
                raise _only_one_column(self.layout)
            return ENDS
        if "source" in self.options:
            message = "With `owner`, no column is the `source`: the owner is."
            raise TacmmError(error("conflicting-options", message, "Keep one. `target` names the other party."))
        return ("target",)

    def _asked(self, role: str, written: ColumnNames | None) -> tuple[int, ...]:
        """Finds the columns that an option names, and sets them aside."""
        each_written: tuple[ColumnName, ...] = () if written is False else as_tuple(written)
        columns = tuple(dict.fromkeys(names.chosen_column(role, each, self.layout.names) for each in each_written))
        self.roles |= {role: columns[0]} if columns else {}
        self.taken.update(columns)
        return columns

    def _usable(self) -> list[int]:
        """Lists the columns, without empty ones and without the row numbers that pandas and R write first."""
        layout = self.layout
        header = layout.header or layout.names
        columns = [column for column, name in enumerate(header) if name or layout.sample_of(column)]
        is_numbered = header[0] in ("", "#", "Unnamed: 0") and all(map(str.isdecimal, layout.sample_of(0)))
        return [column for column in columns if column or not is_numbered] or [0]

    def _free(self) -> list[int]:
        return [column for column in self._usable() if column not in self.taken and column not in self.roles.values()]

    def _key(self, column: int) -> str:
        return names.key(self.layout.names[column])

    def _says(self, column: int, word: str) -> bool:
        """Whether a header has a word. `count` is in `call_count`, but not in `country` or `discount`."""
        return bool({word, f"{word}s"} & set(names.words(self.layout.names[column])))

    def _weight_by_name(self) -> Decision[Roles]:
        """Finds the column called `weight`, or else a `count` or `value` that holds numbers."""
        layout, free = self.layout, self._free()
        if "weight" in self.roles:
            return Certain({})
        if self.options.get("unweighted"):
            # A weight of 0 is still no edge. Nothing else about the weights matters, not even which column has them.
            named = [column for column in free if self._key(column) == "weight"]
            return Certain({"weight": named[0]} if named else {})
        with_numbers = [column for column in free if self._holds_quantities(column)]
        found = by_name(layout, "weight", names.WEIGHTS[:2], free) or by_name(
            layout, "weight", names.WEIGHTS, with_numbers
        )
        cells = layout.sample_of(found["weight"]) if found else []
        if looks.like_timestamps(cells) and not looks.like_years(cells):
            message = f"The column `{layout.names[found['weight']]}` is the weight, but it looks like times."
            as_time, as_weight = naming(layout, {"time": found["weight"]}), naming(layout, found)
            hint = f"If it holds times, add {as_time}. If it holds weights, {as_weight}."
            doubt = warning("weights-look-like-times", message, hint, layout.span)
            return Guess(found, doubt.offering(as_time, as_weight))
        return Certain(found)

    def _holds_quantities(self, column: int) -> bool:
        cells = self.layout.sample_of(column)
        return not cells or any(map(looks_like_quantity, cells))

    def _copies(self) -> tuple[int, ...]:
        """Finds `Cc`, `Bcc` and `To 2`. Beside `To: (Address)` it takes `CC: (Address)`, and not `CC: (Name)`."""
        target = self._key(self.roles["target"])
        found = ((column, _COPY.fullmatch(self._key(column))) for column in self._free())
        return tuple(column for column, match in found if match and target.endswith(match[2] or ""))

    def _point_out_unused(self, copies: Sequence[int]) -> None:
        """Notes the attributes that the user may have expected to be the weight, the layer or more targets."""
        layout, free, say = self.layout, self._free(), self.diagnostics.append
        numeric = [column for column in free if self._could_be_weights(column)]
        if numeric and "weight" not in self.roles and "unweighted" not in self.options:
            amounts = [(column, word) for word in names.AMOUNT_WORDS for column in numeric if self._says(column, word)]
            likeliest, word = amounts[0] if amounts else (numeric[0], "")
            message = f"Each row counts 1. The column `{layout.names[likeliest]}` is an attribute, not the weight."
            fix = naming(layout, {"weight": likeliest})
            remark = note("no-weight-column", message, f"To weigh by it, add {fix}.", layout.span)
            say(replace(remark, fixes=(fix,), quiet=word not in names.WEIGHT_WORDS))
        layers = [column for column in free if self._key(column) in names.LAYERS and layout.sample_of(column)]
        if layers and "layer" not in self.roles:
            say(names.layers_merged(layout.names[layers[0]], layout.sample_of(layers[0])[0], layout.span))
        if filled := [column for column in copies if layout.sample_of(column)]:
            message = f"The recipients in {listed([f'`{layout.names[column]}`' for column in filled])} got no edge."
            fix = Fix.of(target=tuple(map(layout.reference, [self.roles["target"], *filled])))
            say(note("copies-left-out", message, f"To count them, add {fix}.", layout.span).offering(fix))

    def _could_be_weights(self, column: int) -> bool:
        cells, key = self.layout.sample_of(column), self._key(column)
        is_something_else = looks.like_timestamps(cells) or _NO_AMOUNT.search(key) or key in names.TIMES
        return bool(cells) and all(map(looks_like_quantity, cells)) and not is_something_else

    def _id_column(self) -> Decision[int]:
        """Finds the ids of a table of nodes: by the usual names, or else in the first free column."""
        layout, free = self.layout, self._free()
        first = next(iter(free), 0)
        first_key, keys = self._key(first), set(map(names.key, layout.names))
        is_netzschleuder = layout.commented_header and first_key == "index"
        is_nodexl = first_key == "vertex" and "visibility" in keys
        if is_netzschleuder or is_nodexl:
            return Certain(first)  # Their edges refer to this column, even if there is also an `id`.
        usual = names.IDS if _ID_ENDING.search(first_key) else names.IDS + names.NAMES
        column = next((found["id"] for name in usual if (found := by_name(layout, "id", [name], free))), first)
        if column == first or first_key not in names.IDS:
            return Certain(column)
        message = f"The ids were taken from the column `{layout.names[column]}`, and not `{layout.names[first]}`."
        fixes = [naming(layout, {"id": each}) for each in (column, first)]
        doubt = warning("columns-guessed", message, f"Say which the edges use: {either(*fixes)}.", layout.span)
        return Guess(column, doubt.offering(*fixes))


def _only_one_column(layout: Layout) -> TacmmError:
    """Makes the error for a table with one column, offering as the separator a mark that every row has."""
    cells, hint = layout.sample_of(0), "An edge needs a source and a target."
    marks = [mark for mark in ",;\t|:/~>= " if cells and all(mark in cell for cell in cells)]
    fixes = [Fix.of(separator={"\t": "tab", " ": "space"}.get(mark, mark)) for mark in marks[:1]]
    if fixes:
        hint += f" If both are there, say what parts them: {fixes[0]}."
    if "," in marks or ";" in marks:
        hint += " If a spreadsheet put each whole row into one cell, split it there with Text to Columns."
    return TacmmError(error("too-few-columns", "This table has only one column.", hint, layout.span).offering(*fixes))
