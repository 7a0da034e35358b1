"""Files are written whole or not at all."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tacmm_lang.diagnostics import Span, TacmmError, error

_HINTS = {
    errno.ENOSPC: "Free some disk space, or write to another disk.",
    errno.ENOENT: "Its folder does not exist. Create the folder first.",
    errno.EISDIR: "That is a folder. Give the name of a file.",
}


@contextmanager
def replacing(path: Path, span: Span | None = None) -> Iterator[Path]:
    """Gives a draft to write to, which takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.draft{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only")
        draft.touch(exist_ok=False)
        if target.is_file():
            shutil.copymode(target, draft)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as problem:
        cause = os.strerror(problem.errno) if problem.errno else str(problem)
        hint = _HINTS.get(problem.errno or 0, "Check that you may write there, and that no program holds it open.")
        message = f"Could not write `{path}`: {cause}. Nothing was changed."
        raise TacmmError(error("cannot-write", message, hint, span)) from problem
    finally:
        with suppress(OSError):
            draft.unlink()
