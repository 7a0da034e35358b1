"""The `%%tacmm` cell magic. The cells of a notebook share one session."""

import shlex
import warnings
from typing import Any

import click

from tacmm_lang.api.result import Result
from tacmm_lang.api.session import Session
from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.diagnostics import TacmmError, error

_ARGUMENTS = click.Command(
    "%%tacmm",
    add_help_option=False,
    params=[
        click.Option(["--layer"], multiple=True),
        click.Option(["--nodes"], multiple=True),
        click.Option(["--set"], multiple=True),
        click.Option(["--out"]),
        click.Option(["--reset"], is_flag=True),
    ],
)
_USAGE = "It takes `--layer NAME=VARIABLE`, `--nodes VARIABLE`, `--set NAME=VALUE`, `--out VARIABLE` and `--reset`."


def register(shell: Any) -> None:
    session = Session()

    def variable(name: str) -> object:
        if name not in shell.user_ns:
            hint = did_you_mean(name, [each for each in shell.user_ns if not each.startswith("_")], "variables")
            raise TacmmError(error("unknown-name", f"There is no Python variable `{name}`.", hint))
        return shell.user_ns[name]

    def tacmm(line: str, cell: str) -> Result | None:
        nonlocal session
        given = _parsed(line)
        current = Session() if given["reset"] else session
        with current._session.all_or_nothing():
            for layer in given["layer"]:
                current.add_layer(layer.partition("=")[0], variable(layer.rpartition("=")[2]))
            for name in given["nodes"]:
                current.add_nodes(variable(name))
            # The result shows the cell's warnings itself.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                result = current.run(cell, parameters=dict(each.partition("=")[::2] for each in given["set"]))
        session = current
        if given["out"]:
            shell.user_ns[given["out"]] = result
        return result if result.tables or result.diagnostics else None

    tacmm.__doc__ = f"Runs the cell as tacmm statements. {_USAGE}"
    shell.register_magic_function(tacmm, "cell")


def _parsed(line: str) -> dict[str, Any]:
    try:
        return _ARGUMENTS.make_context("%%tacmm", shlex.split(line)).params
    except (click.UsageError, ValueError) as misuse:
        raise TacmmError(error("wrong-arguments", f"`%%tacmm {line}`: {misuse}", _USAGE)) from None
