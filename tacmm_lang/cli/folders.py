"""Prepares the folder that `example`, `generate` and `experiment` fill."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import TacmmError, error


@contextmanager
def filling(folder: Path, names: Iterable[str], force: bool) -> Iterator[None]:
    """Makes the folder, and refuses before any work is done if files of these names would be lost."""
    try:
        taken = [f"`{name}`" for name in names if os.path.lexists(folder / name)]
        if taken and not force:
            message = f"`{folder}` already holds {listed(taken, most=3)}."
            raise TacmmError(error("would-overwrite", message, "Name another folder, or add `--force` to overwrite."))
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as problem:
        message = f"Could not write in `{folder}`: {problem.strerror or problem}."
        hint = "Check that it is a folder you may write in, and that the disk has room."
        raise TacmmError(error("cannot-write", message, hint)) from problem
