"""How a function of ours runs as a Dask task. The scheduler imports this, so it loads no numerics."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any


class Held:
    """A task's result, with the size that Dask needs to know in order to place it and to spill it."""

    def __init__(self, value: object) -> None:
        self.value = value
        arrays: list[pickle.PickleBuffer] = []
        rest = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
        self._size = len(rest) + sum(array.raw().nbytes for array in arrays)

    def __sizeof__(self) -> int:
        return self._size


@dataclass(frozen=True)
class _Awaited:
    """Marks an argument that is the result of another task."""


def packed(function: Callable[..., Any], arguments: Sequence[object], is_task: Callable[[object], bool]) -> bytes:
    """A call as bytes, which Dask does not search for keys. Arguments that are tasks must be passed beside it."""
    return pickle.dumps((function, [_Awaited() if is_task(each) else each for each in arguments]), protocol=5)


def same(value: object) -> object:
    return value


def run(call: bytes, *awaited: Held) -> Held:
    return Held(_called(call, awaited))


def run_sender(call: bytes, sender: int, *awaited: Held) -> Any:
    """Runs a function that yields a parcel for each of some receivers, and gives a row to shuffle for each."""
    return parcel_frame(sender, _called(call, awaited))


def run_receiver(call: bytes, frame: Any, *awaited: Held) -> Held:
    """Runs a function whose first argument is the parcels that it was sent, by sender and in their order."""
    parcels = sorted(zip(frame["sender"].tolist(), frame["parcel"], strict=True))
    return Held(_called(call, awaited, {sender: pickle.loads(parcel) for sender, parcel in parcels}))


def parcel_frame(sender: int, parcels: Iterable[tuple[int, object]]) -> Any:
    import pandas as pd
    import pyarrow as pa

    pickled = {receiver: pickle.dumps(parcel, protocol=5) for receiver, parcel in parcels}
    return pd.DataFrame(
        {
            "receiver": pd.array(list(pickled), "int64"),
            "sender": pd.array([sender] * len(pickled), "int64"),
            "parcel": pd.arrays.ArrowExtensionArray(pa.array(list(pickled.values()), pa.large_binary())),
        }
    )


def _called(call: bytes, awaited: Iterable[Held], *first: object) -> Any:
    function, arguments = pickle.loads(call)
    results = iter(awaited)
    return function(*first, *(next(results).value if isinstance(each, _Awaited) else each for each in arguments))
