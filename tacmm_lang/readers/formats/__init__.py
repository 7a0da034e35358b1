"""One module for each format. Each has a TITLE and a function `read(reading) -> Listing`."""
