"""Takes a scenario from its text to its results: analysis, loading, and running each statement."""
