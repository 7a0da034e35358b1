"""The Python API, as `tacmm_lang` exports it."""

from tacmm_lang.api.result import Result, Table
from tacmm_lang.api.session import Session, run, run_source

__all__ = ["Result", "Session", "Table", "run", "run_source"]
