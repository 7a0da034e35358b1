"""Help while typing, shared by the REPL and the language server."""
