"""Turns a scenario's text into a syntax tree, and formats it."""
