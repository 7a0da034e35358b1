"""Small helpers that any package may use. None of them loads numerics."""
