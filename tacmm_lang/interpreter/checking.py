"""Validation from the names in the data files alone. Importing this loads no numerics."""

from collections.abc import Mapping

from tacmm_lang import readers
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.interpreter.analysis import analyse
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.semantics.context import Constant
from tacmm_lang.semantics.layer_names import Contents, Origin
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source


def check(source: Source, parameters: Mapping[str, Constant] | None = None) -> Scenario:
    """Validates without reading edges or solving."""
    return analyse(parse(source), outline_catalog, parameters)


def outline_catalog(origin: Origin) -> Contents | None:
    outline = readers.outline(origin) if isinstance(origin, DataRequest) else None
    return Contents(outline) if outline else None
