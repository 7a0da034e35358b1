"""Checks that all the processes of a cluster can read what the others pack, and would compute the same numbers."""

from importlib import metadata
from typing import Any

from tacmm_lang import __version__
from tacmm_lang.diagnostics import TacmmError, error

_MATCHING_PARTS = {"tacmm_lang": 3, "dask": 3, "distributed": 3, "numpy": 1, "scipy": 1, "pandas": 1, "pyarrow": 0}
"""How many leading parts of each package's version must be the same everywhere."""


def check_versions(client: Any) -> None:
    """Raises TacmmError if the scheduler or a worker lacks a package, or has another version of it."""
    found = {f"worker at `{name}`": theirs for name, theirs in client.run(_versions, on_error="return").items()}
    try:
        found["scheduler"] = client.run_on_scheduler(_versions)
    except ImportError as problem:
        found["scheduler"] = problem
    ours = _versions()
    for process, theirs in found.items():
        if isinstance(theirs, ImportError):
            theirs = {}
        elif isinstance(theirs, Exception):
            continue  # It died meanwhile.
        for package, parts in _MATCHING_PARTS.items():
            here, there = ours[package], theirs.get(package)
            if not there or there.split(".")[:parts] != here.split(".")[:parts]:
                has = f"has version {there}" if there else "does not have it"
                message = f"Version {here} of `{package}` is installed here, and the {process} {has}."
                hint = "Install the same tacmm_lang, with its `cluster` extra, on the scheduler and on every worker."
                raise TacmmError(error("worker-version", message, hint))


def _versions() -> dict[str, str]:
    """Empty for a package that is not installed."""
    found = {"tacmm_lang": __version__}
    for package in _MATCHING_PARTS.keys() - found.keys():
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = ""
    return found
