"""Reads a scenario's own text."""

import sys
from pathlib import Path

from tacmm_lang.common.wording import nearest
from tacmm_lang.diagnostics import Span, TacmmError, error
from tacmm_lang.syntax.source import MOST_BYTES, Source, decode


def read_source(path: Path) -> Source:
    """Reads the text of a scenario. `-` is standard input."""
    if path == Path("-"):
        return Source("<stdin>", decode("<stdin>", sys.stdin.buffer.read(MOST_BYTES + 1)))
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as problem:
        message = f"The scenario `{path}` cannot be read: {problem.strerror}."
        raise TacmmError(error("scenario-unreadable", message, _hint(path))) from None
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".parquet", ".edges"):
        hint = f"Name it in a scenario: `tacmm -e 'layer x from \"{path}\"; rank pagerank(x)'`."
        raise TacmmError(error("scenario-not-text", "This is a data file, not a scenario.", hint, Span(str(path))))
    folder = path.absolute().parent if path.is_file() else Path.cwd()
    return Source(str(path), decode(str(path), content), folder, path.absolute())


def _hint(path: Path) -> str:
    try:
        if path.is_dir():
            beside = next(iter(sorted(path.glob("*.tacmm"))), None)
        else:
            match = nearest(path.name, (each.name for each in path.parent.glob("*.tacmm") if each != path))
            beside = path.with_name(match) if match else None
    except OSError:
        beside = None
    return f"Did you mean `{beside}`?" if beside else "Check its name and its folder."
