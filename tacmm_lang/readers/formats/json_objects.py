"""JSON whose objects can be traced to their line, for the formats that are built on it."""

import json
import re
from collections.abc import Mapping
from functools import cache, partial
from itertools import count
from typing import Any

from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.limits import require_memory
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.formats.collector import Collector

_BYTES_PER_OBJECT = 900
_STRING_OR_BRACE = re.compile(rb'"(?:[^"\\]++|\\.)*+"|[{}]', re.DOTALL)


class JsonObject(dict[str, Any]):
    __slots__ = ("number",)
    number: int
    """Counted from 1, in the order in which the objects close. The collector turns it into a line."""


def parsed(reading: Reading) -> tuple[Any, Collector]:
    """Parses the file. Numbers stay text, so that ids such as `1.10` keep their spelling."""
    utf8, numbers = reading.document.utf8, count(1)
    require_memory(utf8.count(b"{") * _BYTES_PER_OBJECT, "This file", reading.whole_file)

    def numbered(pairs: list[tuple[str, Any]]) -> JsonObject:
        made = JsonObject(pairs)
        made.number = next(numbers)
        return made

    try:
        value = json.loads(utf8, object_pairs_hook=numbered, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as problem:
        raise damaged("JSON file", problem.msg.removesuffix(" at"), reading.document.span(problem.lineno)) from None
    except RecursionError:
        raise damaged("JSON file", "it is nested too deeply", reading.whole_file) from None
    lines = cache(partial(_lines_of_objects, utf8))
    return value, Collector(reading, lambda number: lines()[number - 1])


def objects(collector: Collector, owner: JsonObject, key: str) -> list[JsonObject]:
    """Returns the list of objects under a key, which is empty if the key is absent."""
    found = owner.get(key) or []
    if not isinstance(found, list) or not all(isinstance(each, JsonObject) for each in found):
        hint = f'Write `"{key}": [{{...}}, {{...}}]`, or export the network as GraphML.'
        raise collector.fault(owner.number, f"`{key}` is not a list of objects.", hint)
    return found


def plain_values(values: Mapping[str, Any]) -> dict[str, str]:
    """Returns the values that can be attributes, as text. Lists and objects are left out."""
    return {key: as_text(value) for key, value in values.items() if not isinstance(value, list | dict)}


def as_text(value: object) -> str:
    """Spells a value as a cell. A list is how networkx writes a node that is a tuple."""
    if isinstance(value, list):
        is_flat = all(isinstance(each, str) for each in value)
        return f"({', '.join(value)})" if is_flat else json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else ""


def _lines_of_objects(utf8: bytes) -> list[int]:
    """Lists the line on which each object starts, in the order in which they end."""
    open_lines: list[int] = []
    lines, line, offset = [], 1, 0
    for token in _STRING_OR_BRACE.finditer(utf8):
        if token[0] == b"{":
            line, offset = line + utf8.count(b"\n", offset, token.start()), token.start()
            open_lines.append(line)
        elif token[0] == b"}":
            lines.append(open_lines.pop())
    return lines
