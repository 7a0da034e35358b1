"""Measures that pass scores along edges, in one layer or across several."""
