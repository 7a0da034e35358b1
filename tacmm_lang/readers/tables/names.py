"""The header names that are understood without an option."""

import re
from collections.abc import Iterable

END_PAIRS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("sender", "recipient"),
    ("node1", "node2"),
    ("sender", "receiver"),
    ("source", "destination"),
    ("origin", "destination"),
    ("src", "dest"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("fromnodeid", "tonodeid"),
    ("nodeid1", "nodeid2"),
    ("vertex1", "vertex2"),
)
WEIGHTS = ("weight", "weights", "count", "value")
LAYERS = ("layer", "layerid")
IDS = ("id", "nodeid", "node", "vertex", "actor")
NAMES = ("name", "label", "nodelabel")


def key(name: str) -> str:
    """`Node 1`, `node_1` and `NODE1` are the same name."""
    return re.sub(r"[\s_.:-]", "", name.casefold())


def names_ends(cells: Iterable[str]) -> tuple[str, str] | None:
    """The keys of the source and the target, if these cells name both."""
    keys = set(map(key, cells))
    mixed = [(source, target) for source, _ in END_PAIRS if source in keys for _, target in END_PAIRS]
    return next((pair for pair in (*END_PAIRS, *mixed) if keys.issuperset(pair)), None)
