"""Draws names and prose as HTML, in the reader's words. A report links each name to a page, and a notebook does not."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element

from tacmm_lang.common.escapes import printable
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.views import Nouns, Room

_SIGNS = {"==": "is", "!=": "is not", ">=": "≥", "<=": "≤"}
_TEXT_OR_SIGN = re.compile(r'"[^"]*"| ?([=!<>]=) ?')

# Messages, measures and rings speak of any network. Where the nodes are people, these phrases take their place.
_NOUNS = {
    "node file": "node file", "nodes": "people", "node": "person", "node's": "person's", "an edge": "a link",
    "An edge": "A link", "edges": "links", "edge": "link",
}  # fmt: skip
_PRONOUNS = {
    "point to it": "write to them", "points to it": "writes to them", "point to few": "write to few",
    "it points to": "they write to", "it scores": "they score", "it gains": "they gain", "it meets": "they meet",
    "it has": "they have", "it is itself": "they are themselves", "it is high": "they are high",
    "it is in": "they are in", "it is linked": "they are linked", "and meets the": "and meet the", "to it": "to them",
    "through it": "through them", "reach it": "reach them", "reaches it": "reaches them", "leaves it": "leaves them",
    "link it": "link them", "gives it": "gives them", "joins it": "joins them",
    "its nodes": "its people", "its": "their",
}  # fmt: skip
_PRONOUNS |= {old.capitalize(): new.capitalize() for old, new in _PRONOUNS.items()}
_NEUTRAL_PRONOUNS = {old: new.replace("write", "link") for old, new in _PRONOUNS.items()}


def in_words(formula: str) -> str:
    """Spells the comparisons in a formula for someone who is no programmer."""
    return _TEXT_OR_SIGN.sub(lambda match: f" {_SIGNS[match[1]]} " if match[1] else match[0], formula)


def _reworded(text: str, phrases: dict[str, str], names: Iterable[str]) -> str:
    """Replaces whole phrases, but nothing that is quoted and none of the scenario's own names."""
    wanted = sorted(phrases.keys() - set(names), key=len, reverse=True)
    pattern = rf'`[^`]*`|"[^"]*"|(?<!\S)({"|".join(wanted)})(?=[.,;:]?(?:\s|$))'
    return re.sub(pattern, lambda match: phrases[match[1]] if match[1] else match[0], text)


class Medium:
    """A place where results are drawn as HTML."""

    def __init__(
        self,
        room: Room,
        *,
        is_report: bool,
        folders: Iterable[Path] = (),
        nouns: Nouns | None = None,
        names: Iterable[str] = (),
        links_are_sent: bool = True,
    ) -> None:
        """`folders` are the ways in which messages spell the scenario's folder, and `names` are those that it declares.

        Without `links_are_sent`, some layer has links that do not run from a sender to a recipient.
        """
        starts = [re.escape(f"{folder}{os.sep}") for folder in folders if folder != folder.parent]
        self._folder = re.compile(rf"(?<![^\s`])(?:{'|'.join(starts)})") if starts else None
        self._names = set(names)
        self._pronouns = _PRONOUNS if links_are_sent else _NEUTRAL_PRONOUNS
        self.room = room
        self.nouns = nouns or Nouns()
        self.is_report = is_report
        self.linked: dict[str, None] = {}
        """The labels that were drawn as links, in order. Each needs a page."""
        self.table_nodes: list[Sequence[str]] = []
        """The labels in each column of a table, which the script links as it shows them."""
        self.further_nodes: list[Sequence[str]] = []
        """The same, for the tables that open on request."""
        self.record_columns: dict[str, None] = {}
        """The titles of the columns in tables of single records."""
        self.omissions: dict[str, None] = {}
        """A sentence for each limit that was met."""

    def node(self, label: str) -> Element:
        """Draws a node's label, which in the report links to its page."""
        if not self.is_report:
            return tag("bdi", label)
        self.linked[label] = None
        return tag("a.node", label, href=f"#node={quote(printable(label), safe='')}")

    def file(self, text: str) -> str:
        """Takes the scenario's folder off the files that a text names. A report does not tell where it was made."""
        return self._folder.sub("", text) if self._folder else text

    def message(self, text: str) -> str:
        """A notice or a note, in the reader's words."""
        return self.file(_reworded(text, _NOUNS, self._names) if self.nouns.are_people else text)

    def about_node(self, text: str) -> str:
        """A sentence whose "it" is a node, in the reader's words."""
        return _reworded(text, _NOUNS | self._pronouns, self._names) if self.nouns.are_people else text

    def sentences(self, text: str, labels: Sequence[str]) -> list[Child]:
        """Draws prose. The first mention of each label is a node, and what stands between backticks is a term."""
        longest_first = sorted(filter(None, labels), key=len, reverse=True)
        patterns = [*(rf"(?<!\w){re.escape(label)}(?!\w)" for label in longest_first), "`[^`]+`"]
        unmentioned = set(labels)
        drawn: list[Child] = []
        for index, found in enumerate(re.split(f"({'|'.join(patterns)})", text)):
            part = found[1:-1] if index % 2 and found not in labels and found[1:-1] in labels else found
            if index % 2 and part in unmentioned:
                unmentioned.remove(part)
                drawn.append(self.node(part))
            elif index % 2 and part not in labels:
                drawn.append(tag("i", in_words(part[1:-1])))
            else:
                drawn.append(part if index % 2 else self.message(part))
        return drawn
