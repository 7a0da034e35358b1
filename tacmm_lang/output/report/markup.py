"""HTML is built as a tree, so that text can only ever be text."""

from xml.etree.ElementTree import Element, tostring

from tacmm_lang.escapes import printable

Child = Element | str | None


def tag(name: str, *children: Child, **attributes: str | float) -> Element:
    """`tag("p.note", ...)` has the class `note`. In an attribute's name, `_` stands for `-`."""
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
    """Keeps line ends. The text of a script or a style is not escaped, so it must be ours."""
    element = tag(name, **attributes)
    element.text = text
    return element


def prose(sentences: str) -> list[Child]:
    return [tag("code", part) if index % 2 else part for index, part in enumerate(sentences.split("`"))]


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def html(element: Element) -> str:
    return tostring(element, encoding="unicode", method="html")
