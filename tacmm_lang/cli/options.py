"""Options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def executor_options(command: Command) -> Command:
    command = click.option(
        "--scheduler", metavar="ADDRESS", help="Run sweeps and experiments on the Dask cluster at this address."
    )(command)
    return click.option(
        "--jobs", type=click.IntRange(min=1), default=1, metavar="N", help="Run sweeps and experiments in N processes."
    )(command)
