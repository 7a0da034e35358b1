"""The user's own folders for what tacmm keeps between runs. Nothing is created here."""

import os
from pathlib import Path
from typing import Literal


def cache_folder() -> Path | None:
    """The folder for what can be made again. None for a user with no home folder."""
    return _folder("TACMM_CACHE_DIR", "cache")


def state_folder() -> Path | None:
    """The folder for the REPL's history. None for a user with no home folder."""
    return _folder("TACMM_STATE_DIR", "state")


def _folder(variable: str, kind: Literal["cache", "state"]) -> Path | None:
    if chosen := os.environ.get(variable):
        return Path(chosen)
    import platformdirs

    find = platformdirs.user_cache_path if kind == "cache" else platformdirs.user_state_path
    try:
        folder = find("tacmm", appauthor=False)
    except (RuntimeError, KeyError, OSError):
        return None
    # Some versions of platformdirs leave the `~` in place, which would make a folder of that name here.
    return folder if folder.is_absolute() else None
