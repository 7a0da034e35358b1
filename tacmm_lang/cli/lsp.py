"""`tacmm lsp`: starts the language server."""

import click

from tacmm_lang.common.extras import require_extra


@click.command()
@click.option("--stdio", is_flag=True, expose_value=False, help="Accepted because editors pass it; it is the default.")
def lsp() -> None:
    """Serve an editor, over standard input and output."""
    require_extra("pygls", "lsp", "The language server")
    from tacmm_lang.lsp.server import server

    server.start_io()
