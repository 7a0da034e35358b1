"""Lists the files that a folder, or a path with `*`, stands for. It loads no numerics, so `check` can use it."""

import glob
import os
from dataclasses import replace
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import TacmmError, error, note
from tacmm_lang.readers.files.chats import refuse_chat_files
from tacmm_lang.readers.files.reading import Reading

_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xls", ".ods", ".parquet", ".edges", ".edgelist")
_PLAIN_SUFFIXES = (".txt", ".log", ".dat")
"""These count as tables only in a folder that has no others, where they cannot be its notes."""
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")


def stands_for_many(path: Path) -> bool:
    """Whether a path is a folder or a pattern. A file that really has a `*` in its name is neither."""
    return os.path.isdir(path) or ("*" in str(path) and not os.path.lexists(path))  # noqa: PTH112


def files_named(path: Path) -> list[Path]:
    """Lists the tables in a folder at any depth, or the files that match a pattern, or else just the path itself."""
    if not stands_for_many(path):
        return [path]
    if not os.path.isdir(path):  # noqa: PTH112, as Path.is_dir raises for a name that is too long.
        return _matching(path)
    every = _matching(path / "**" / "*", literal=path)
    return _with_suffix(every, _TABLE_SUFFIXES) or _with_suffix(every, _PLAIN_SUFFIXES)


def part_readings(reading: Reading) -> list[Reading]:
    """Starts a reading of each file that a folder or a pattern stands for. It is an error if there is none."""
    path, shown = reading.request.path, Path(reading.name)
    files, top = files_named(path), _top_folder(path)
    if not files:
        refuse_chat_files(
            (each.name for each in _matching(top / "*", literal=top) if top == path), reading.request.span
        )
        raise _no_files(reading, top)
    if top == path and (others := sorted(set(_matching(path / "**" / "*", literal=path)) - set(files))):
        names = listed([f"`{each.relative_to(top)}`" for each in others[:3]], total=len(others))
        message = f"Left out, as {'no tables' if others[1:] else 'no table'}: {names}."
        hint = f'Or choose the files with a pattern, such as `"{shown / "*.csv"}"`.'
        reading.diagnostics.append(note("files-left-out", message, hint, reading.whole_file))
    shown_top = Path(*shown.parts[: len(shown.parts) - len(path.relative_to(top).parts)])
    requests = [
        replace(reading.request, path=file, shown_path=str(shown_top / file.relative_to(top))) for file in files
    ]
    return [Reading(request, files=reading.files) for request in requests]


def _top_folder(path: Path) -> Path:
    """The deepest folder of the path whose name is no pattern."""
    return next(each for each in (path, *path.parents) if "*" not in str(each) or os.path.isdir(each))  # noqa: PTH112


def _matching(path: Path, literal: Path | None = None) -> list[Path]:
    """Lists the files that match a pattern.

    Only `*` and `**` are special. Hidden files, and those that programs leave beside their own, are passed over.
    """
    top = literal or _top_folder(path)
    pattern = "*".join(map(glob.escape, str(path.relative_to(top)).split("*")))
    try:
        found = [top / name for name in glob.glob(pattern, root_dir=top, recursive=True)]  # noqa: PTH207
        return sorted({each for each in found if each.is_file() and not _is_left_beside(each)})
    except (OSError, ValueError):
        return []


def _is_left_beside(file: Path) -> bool:
    return file.name.startswith("~$") or file.name in ("_SUCCESS", "Thumbs.db") or file.suffix == ".tacmm"


def _with_suffix(files: list[Path], suffixes: tuple[str, ...]) -> list[Path]:
    endings = tuple(suffix + packed for suffix in suffixes for packed in ("", *_PACKED_SUFFIXES))
    return [file for file in files if file.name.lower().endswith(endings)]


def _no_files(reading: Reading, top: Path) -> TacmmError:
    if top == reading.request.path:
        message = f"The folder `{reading.name}` holds no tables and no mail."
        hint = f'Name a file in it, or write a pattern such as `"{Path(reading.name) / "*.csv"}"`.'
    else:
        message = f"No file matches `{reading.name}`."
        hint = f"They were looked for in `{top}`. A `*` stays within one folder, and `**` goes to any depth."
    return TacmmError(error("file-not-found", message, hint, reading.request.span))
