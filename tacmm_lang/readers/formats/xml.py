"""An XML tree whose elements know their line. Entities are never expanded, and nothing is fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.readers.files.contents import damaged
from tacmm_lang.readers.files.limits import require_memory
from tacmm_lang.readers.files.reading import Reading

_BYTES_PER_TAG = 600


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace."""
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def get(self, name: str, default: str = "") -> str:
        return self.attributes.get(name, default)

    def named(self, tag: str) -> list["Element"]:
        """Lists the children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def within(self, tag: str) -> Iterator["Element"]:
        """Yields the elements with this tag at any depth, in the order of the file."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            if element.tag == tag:
                yield element
            waiting += element.children[::-1]


def tree(reading: Reading) -> Element:
    """Parses the file, and returns a nameless element that holds its root."""
    document = reading.document
    require_memory(document.utf8.count(b"<") * _BYTES_PER_TAG, "This file", reading.whole_file)
    parser = expat.ParserCreate("UTF-8")
    parser.buffer_text = True
    open_elements = [Element("", 1, {})]
    open_texts: list[list[str]] = [[]]  # A long text comes in many parts, which are joined once.

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2], parser.CurrentLineNumber, attributes)
        open_elements[-1].children.append(element)
        open_elements.append(element)
        open_texts.append([])

    def end(_tag: str) -> None:
        open_elements.pop().text = "".join(open_texts.pop())

    def add_text(text: str) -> None:
        if open_texts[-1] or not text.isspace():
            open_texts[-1].append(text)

    def refuse_entity(*_details: object) -> None:
        message = "This file uses XML entities of its own, which are not read: they could name other files."
        hint = "Export it again without them."
        raise TacmmError(error("xml-entities", message, hint, document.span(parser.CurrentLineNumber)))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(re.sub(rb"\A(\s*)<\?xml\s[^>\n]*>", rb"\1", document.utf8, count=1), True)
    except expat.ExpatError as problem:
        raise damaged("XML file", expat.ErrorString(problem.code), document.span(problem.lineno)) from None
    return open_elements[0]
