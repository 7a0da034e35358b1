"""What several commands share: their options, and the folder that they fill."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from tacmm_lang.common.wording import listed
from tacmm_lang.diagnostics import TacmmError, error
from tacmm_lang.interpreter.sources import read_source
from tacmm_lang.syntax.source import Source

Command = TypeVar("Command", bound=Callable[..., Any])


def executor_options(command: Command) -> Command:
    """Adds `--jobs` and `--scheduler` to a command."""
    command = click.option(
        "--scheduler", metavar="ADDRESS", help="Run repeated work and distributed layers on this Dask cluster."
    )(command)
    return click.option(
        "--jobs",
        type=click.IntRange(min=1),
        default=1,
        metavar="N",
        help="Run sweeps, resamples and draws in N processes.",
    )(command)


def scenario_options(command: Command) -> Command:
    """Adds FILE, `-e` and `--set` to a command, which gets them as `file`, `text` and `parameters`."""
    command = click.option(
        "--set",
        "parameters",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_pairs,
        help="Give a `param` another value.",
    )(command)
    command = click.option("-e", "text", metavar="TEXT", help="The scenario itself, in place of a file.")(command)
    path = click.Path(allow_dash=True, readable=False, path_type=Path)
    return click.argument("file", required=False, type=path)(command)


def source_reader(file: Path | None, text: str | None) -> Callable[[], Source]:
    """Returns a function that reads the scenario, anew each time. Exactly one of `file` and `text` must be given."""
    if text is not None and file is None:
        return lambda: Source("<text>", _as_typed(text))
    if text is not None or file is None:
        raise click.UsageError("Give one scenario: a FILE, `-` for standard input, or `-e TEXT`.")
    return lambda: read_source(file)


def _pairs(_context: click.Context, _option: click.Parameter, settings: tuple[str, ...]) -> dict[str, str]:
    pairs = [_as_typed(setting).partition("=") for setting in settings]
    if not all(name and equals for name, equals, _ in pairs):
        raise click.BadParameter("Write it as NAME=VALUE, such as `--set cutoff=8`.")
    return {name.strip().removeprefix("$"): value for name, _, value in pairs}


def _as_typed(argument: str) -> str:
    """Reads as UTF-8 an argument that the locale could not decode, as where a container sets it to ASCII."""
    try:
        argument.encode()
    except UnicodeEncodeError:
        return os.fsencode(argument).decode(errors="surrogateescape")
    return argument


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
