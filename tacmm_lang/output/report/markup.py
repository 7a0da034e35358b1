"""Builds HTML as a tree, so that a user's text can only ever be text."""

import json
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from tacmm_lang.common.escapes import printable

Child = Element | str | None


def tag(name: str, /, *children: Child, **attributes: str | float) -> Element:
    """Makes an element. `tag("p.note", ...)` has the class `note`. In an attribute's name, `_` stands for `-`."""
    name, *classes = name.split(".")
    element = Element(name, {"class": " ".join(classes)} if classes else {})
    for key, value in attributes.items():
        element.set(key.replace("_", "-"), printable(value) if isinstance(value, str) else f"{value:.5g}")
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + printable(child)
        elif child:
            element.text = (element.text or "") + printable(child)
    return element


def verbatim(name: str, text: str, **attributes: str) -> Element:
    """Makes an element whose text keeps its line ends. A script or a style is not escaped, so it must be ours."""
    element = tag(name, **attributes)
    element.text = text
    return element


def data_block(data: object, **attributes: str) -> Element:
    """Embeds data for the page's script. With every `<` escaped, no text in it can end the block."""
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return verbatim("script", text, type="application/json", **attributes)


def prose(sentences: str) -> list[Child]:
    """Sets what stands between backticks as code."""
    return [tag("code", part) if index % 2 else part for index, part in enumerate(sentences.split("`"))]


def asset(*names: str) -> str:
    """Reads style sheets or scripts of ours, as one text."""
    return "\n".join(files(__package__).joinpath("assets", name).read_text("utf-8") for name in names)


def html(element: Element) -> str:
    return tostring(element, encoding="unicode", method="html")
