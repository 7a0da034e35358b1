"""The `tacmm` command. This module imports next to nothing, so that Ctrl-C is handled from the first moment."""

import sys

_INTERRUPTED = 130


def main(arguments: "list[str] | tuple[str, ...] | None" = None) -> None:
    """Runs the command and exits. Without `arguments` it takes the command line, and the process is its own."""
    try:
        if arguments is None:
            from tacmm_lang.cli.process import run_as_process

            status = run_as_process(sys.argv[1:])
        else:
            from tacmm_lang.cli.app import exit_status

            status = exit_status(list(arguments))
    except KeyboardInterrupt:
        if sys.stderr:
            print("\nInterrupted.", file=sys.stderr)
        status = _INTERRUPTED
    sys.exit(status)
