"""Rank the nodes of a multiplex network with rings of rankings that depend on each other.

The names in `__all__` are the whole public API. Every submodule is private, and may change in any release.
"""

from typing import TYPE_CHECKING, Any

from tacmm_lang.diagnostics import TacmmError

if TYPE_CHECKING:
    from tacmm_lang.api import Result, Session, run, run_source

__version__ = "0.1.0"
__all__ = ["Result", "Session", "TacmmError", "run", "run_source"]


def __getattr__(name: str) -> Any:
    """The API loads numpy and scipy, which `tacmm check` and `tacmm fmt` do without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tacmm_lang import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext tacmm_lang` calls."""
    from tacmm_lang.api.magic import register

    register(shell)
