"""Rank the nodes of a multiplex network with rings of rankings that depend on each other."""

__version__ = "0.1.0"
