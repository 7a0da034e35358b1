"""Where the report and a notebook differ: only the report has a script, and a page for each node."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element

from tacmm_lang.common.escapes import printable
from tacmm_lang.output.report.markup import Child, tag
from tacmm_lang.views import Room

_SIGNS = {"==": "is", "!=": "is not", ">=": "≥", "<=": "≤"}
_TEXT_OR_SIGN = re.compile(r'"[^"]*"| ?([=!<>]=) ?')


def in_words(formula: str) -> str:
    """Spells the comparisons in a formula for someone who is no programmer."""
    return _TEXT_OR_SIGN.sub(lambda match: f" {_SIGNS[match[1]]} " if match[1] else match[0], formula)


class Medium:
    """A place where results are drawn as HTML."""

    def __init__(self, room: Room, *, is_report: bool, folders: Iterable[Path] = ()) -> None:
        """`folders` are the ways in which messages spell the scenario's folder."""
        starts = [re.escape(f"{folder}{os.sep}") for folder in folders if folder != folder.parent]
        self._folder = re.compile(rf"(?<![^\s`])(?:{'|'.join(starts)})") if starts else None
        self.room = room
        self.is_report = is_report
        self.linked: dict[str, None] = {}
        """The labels that were drawn as links, in order. Each needs a page."""
        self.table_nodes: list[Sequence[str]] = []
        """The labels in each table's columns of nodes, which the script links as it shows them."""

    def node(self, label: str) -> Element:
        """Draws a node's label, which in the report links to its page."""
        if not self.is_report:
            return tag("bdi", label)
        self.linked[label] = None
        return tag("a.node", label, href=f"#node={quote(printable(label), safe='')}")

    def file(self, text: str) -> str:
        """Takes the scenario's folder off the files that a text names. A report does not tell where it was made."""
        return self._folder.sub("", text) if self._folder else text

    def sentences(self, text: str, labels: Sequence[str]) -> list[Child]:
        """Draws prose. The first mention of each label is a node, and what stands between backticks is a term."""
        longest_first = sorted(filter(None, labels), key=len, reverse=True)
        patterns = [*(rf"(?<!\w){re.escape(label)}(?!\w)" for label in longest_first), "`[^`]+`"]
        unmentioned = set(labels)
        drawn: list[Child] = []
        for index, part in enumerate(re.split(f"({'|'.join(patterns)})", text)):
            if index % 2 and part in unmentioned:
                unmentioned.remove(part)
                drawn.append(self.node(part))
            elif index % 2 and part not in labels:
                drawn.append(tag("i", in_words(part[1:-1])))
            else:
                drawn.append(part)
        return drawn
