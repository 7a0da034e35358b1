"""The Python API, as `tacmm_lang` exports it."""

from tacmm_lang.api.result import Result
from tacmm_lang.api.session import Session, run, run_source

__all__ = ["Result", "Session", "run", "run_source"]
