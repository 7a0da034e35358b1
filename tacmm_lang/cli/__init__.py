"""The `tacmm` command."""

from tacmm_lang.cli.app import main

__all__ = ["main"]
