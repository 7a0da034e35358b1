"""The route for tied, nilpotent and nearly tied rings: the lifted graph, with exact weights and τ as a symbol."""
