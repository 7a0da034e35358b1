"""The user's own folders for what tacmm keeps between runs. Nothing is created here."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """The folder for what can be made again."""
    if chosen := os.environ.get("TACMM_CACHE_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("tacmm", appauthor=False)


def state_folder() -> Path:
    """The folder for the REPL's history."""
    if chosen := os.environ.get("TACMM_STATE_DIR"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_state_path("tacmm", appauthor=False)
