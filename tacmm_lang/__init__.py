"""Rank the nodes of a multiplex network with rings of rankings that depend on each other.

The names in `__all__` are the whole public API. Every submodule is private, and may change in any release.
"""

# Nothing is imported here, not even `typing`, so that the command can catch a Ctrl-C from its first moment.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from tacmm_lang.api import Result, Session, Table, run, run_source
    from tacmm_lang.diagnostics import Diagnostic, Span, TacmmError

__version__ = "0.2.0"
__all__ = ["Diagnostic", "Result", "Session", "Span", "Table", "TacmmError", "run", "run_source"]


def __getattr__(name: str) -> "Any":
    """Imports a public name on first use. The API loads numpy and scipy, which `check` and `fmt` do without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in ("Diagnostic", "Span", "TacmmError"):
        from tacmm_lang import diagnostics

        return getattr(diagnostics, name)
    from tacmm_lang import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: "Any") -> None:
    """What `%load_ext tacmm_lang` calls."""
    from tacmm_lang.api.magic import register

    register(shell)
