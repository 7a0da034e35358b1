"""Completes paths, and spells them as a scenario writes them."""

import os
from collections.abc import Iterator
from pathlib import Path

from tacmm_lang.syntax.tokens import quoted, spelled_path


def paths_starting_with(prefix: str, folder: Path, always_quoted: bool = False) -> Iterator[str]:
    """Completes a path that starts at `folder`. A folder's name keeps its quote open, since more is to come."""
    parent, slash, stem = prefix.replace("\\", "/").rpartition("/")
    try:
        entries = sorted(os.scandir(folder / Path(parent + slash).expanduser()), key=lambda each: each.name)
    except (OSError, ValueError, RuntimeError):
        return
    for entry in entries:
        is_hidden = entry.name.startswith(".") and not stem
        if is_hidden or not entry.name.casefold().startswith(stem.casefold()):
            continue
        path = parent + slash + entry.name + ("/" if entry.is_dir() else "")
        if spelled_path(path) == path and not always_quoted:
            yield path
        else:
            yield quoted(path)[:-1] if entry.is_dir() else quoted(path)


def seen_from(folder: Path, path: Path) -> str:
    """Spells a path relative to a folder.

    Links are followed first, because `..` from a linked folder leads to the parent of its target.
    """
    real, start = path.parent.resolve() / path.name, folder.resolve()
    return Path(os.path.relpath(real, start) if real.anchor == start.anchor else real).as_posix()
