"""Turns the paths that the user gave into the files that may hold data."""

import glob
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from tacmm_lang.common.escapes import printable
from tacmm_lang.common.wording import nearest
from tacmm_lang.data_requests import DataRequest
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.readers.files.reading import Reading
from tacmm_lang.readers.mail.finding import is_mail

_PROSE = re.compile(r"(readme|licen[cs]e|copying|changelog)(?![a-z]).*|.*\.(md|tacmm|html?|pdf|docx?|png|jpe?g|py|r)")
_DEEPEST = 3


def candidates(paths: Sequence[Path]) -> list[Path]:
    """Returns each file once. A folder stands for its files, unless it is a mailbox. Documents are passed over."""
    found: list[Path] = []
    for given in paths:
        for path in _expanded(given):
            found += _in_folder(path, _DEEPEST) if path.is_dir() else [path]
    data = [path for path in found if not _is_prose(path)] or [path for path in found if path in paths]
    if not data:
        hint = "Name a table of edges, a mailbox or a network file, such as `tacmm start mail.csv`."
        raise TacmmError(error("no-data-found", "There is no data file here.", hint))
    return list({path.resolve(): path.absolute() for path in data}.values())


def _expanded(path: Path) -> list[Path]:
    """Checks that a path exists, and expands a `*` that the shell has left."""
    if printable(str(path)) != str(path):
        message = f"A scenario cannot name `{path}`, which holds a control character."
        raise TacmmError(error("bad-path", message, "Rename the file."))
    if path.is_file() or path.is_dir():
        return [path]
    if path.exists() or path == Path("-"):
        message = f"`{path}` is a pipe, which a saved scenario could not read again."
        raise TacmmError(error("cannot-save", message, "Save that data in a file, and name the file."))
    if matches := sorted(glob.glob(glob.escape(str(path)).replace("[*]", "*"))):  # noqa: PTH207 (may be absolute)
        return [expanded for each in matches for expanded in _expanded(Path(each))]
    meant = nearest(path.name, (each.name for each in path.parent.glob("*")))
    hint = f"Did you mean `{path.with_name(meant)}`?" if meant else "Check its name and its folder."
    raise TacmmError(error("no-data-found", f"There is no file `{path}`.", hint))


def _in_folder(folder: Path, depth: int) -> Iterator[Path]:
    """Yields a folder's own files. Only if it has none are the folders inside it searched."""
    entries = sorted(each for each in folder.iterdir() if _is_plain_name(each.name))
    files = [each for each in entries if each.is_file() and not _is_prose(each)]
    if is_mail(Reading(DataRequest("layer", folder.absolute()))):
        yield folder
    elif files:
        yield from files
    elif depth:
        yield from (file for each in entries if each.is_dir() for file in _in_folder(each, depth - 1))


def _is_plain_name(name: str) -> bool:
    """Leaves out hidden files, the lock files of Office, and names that a scenario could not spell."""
    return not name.startswith((".", "~$")) and printable(name) == name


def _is_prose(path: Path) -> bool:
    return path.is_file() and bool(_PROSE.fullmatch(path.name.lower()))
