"""Finds the files that a statement names, and gives their bytes and their text."""
