"""Finds the subcommand, runs it, and turns its outcome into an exit status."""

import importlib
import io
import os
import sys
from pathlib import Path

import click

from tacmm_lang import __version__
from tacmm_lang.cli.faults import diagnostics_of, drop_unwritten, say
from tacmm_lang.cli.progress_display import ProgressDisplay
from tacmm_lang.common import progress
from tacmm_lang.common.wording import nearest

COMMANDS = ("start", "run", "check", "repl", "fmt", "example", "generate", "experiment", "lsp")
"""Each is the click command of that name in the module of that name, imported only when it is used."""

_PIPE_CLOSED = 141


class _Commands(click.Group):
    """The subcommands. With no argument the REPL opens, and a first argument that is no command is a file to run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = getattr(importlib.import_module(f"tacmm_lang.cli.{cmd_name}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args:
            args = ["repl"]
        elif args[0] not in (*COMMANDS, "--help", "-h", "--version"):
            if args[0].isalpha() and not Path(args[0]).exists():
                meant = nearest(args[0], COMMANDS)
                ctx.fail(f"There is no command or file {args[0]!r}." + (f" Did you mean {meant!r}?" if meant else ""))
            args = ["run", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="tacmm %(version)s")
def tacmm() -> None:
    """Rank the nodes of a multiplex network.

    `tacmm FILE` runs a scenario, and `tacmm` alone opens the REPL. To begin, try `tacmm start` on your data
    files, or `tacmm example`.
    """


def exit_status(arguments: list[str]) -> int:
    """Runs the command. Any failure but Ctrl-C is reported here."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding_for(stream), errors="backslashreplace")
    try:
        try:
            with progress.listening(ProgressDisplay().task), tacmm.make_context("tacmm", arguments) as context:
                tacmm.invoke(context)
        finally:
            if not sys.stdout.closed:
                sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as misuse:
        misuse.show()
        return misuse.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except BrokenPipeError:
        drop_unwritten(sys.stdout)
        return _PIPE_CLOSED
    except Exception as problem:
        if isinstance(problem, OSError):
            drop_unwritten(sys.stdout)
        say(diagnostics_of(problem))
        return 1
    return 0


def _encoding_for(stream: io.TextIOWrapper) -> str:
    """UTF-8 for a file or a pipe, unless the user chose otherwise. On Windows the default lacks many letters."""
    return stream.encoding if stream.isatty() or os.environ.get("PYTHONIOENCODING") else "utf-8"
