"""Measures that rest on shortest paths."""
