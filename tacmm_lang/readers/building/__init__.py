"""Builds the records of a table as its schema says, and layers from the records of any format."""
