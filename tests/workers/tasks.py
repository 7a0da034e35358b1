"""Tasks that a worker process can import."""

import os
import uuid


class Parcel:
    """Takes a new mark each time it is unpacked."""

    def __init__(self):
        self.mark = uuid.uuid4()

    def __reduce__(self):
        return Parcel, ()


def unpacked_as(parcel, _item):
    return os.getpid(), parcel.mark


def die_once(marker, item):
    if item == 2 and not marker.exists():
        marker.touch()
        os._exit(1)
    return item
