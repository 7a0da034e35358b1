"""Reads one cell: a word for no value, a number or amount, a date, a zone, an address or a telephone number.

Each kind has one parser, which tables, mailboxes, node files and scenarios share. Nothing here loads numerics, so
`check` can use it. Code that reads whole columns takes its patterns from here.
"""
