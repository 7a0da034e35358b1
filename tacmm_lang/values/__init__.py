"""Reads single values as people write them: missing words, numbers, dates, zones and addresses."""
