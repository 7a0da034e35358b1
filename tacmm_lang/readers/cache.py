def cached(reading, read):
    return read(reading)
