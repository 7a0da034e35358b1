"""The paper's configurations: rings over the layers and their transposes, with no matrix used twice."""

from collections.abc import Iterator
from itertools import permutations
from math import perm

Configuration = tuple[tuple[int, bool], ...]
"""The least rotation of a ring's word, each matrix as (layer, transposed)."""

MOST_ROWS = 200_000
"""Enough for every length over four layers (109,600 rows), or for length 4 over eleven."""


def count_rows(layer_count: int, length: int | None) -> int:
    """Counts a sweep's rows. Each is a shift of a configuration, and so a sequence of distinct matrices."""
    return sum(perm(2 * layer_count, each) for each in _lengths(layer_count, length))


def configurations(layer_count: int, length: int | None) -> Iterator[Configuration]:
    """Lists the configurations of one length, or of every length, shortest first and then in canonical order."""
    matrices = [(layer, transposed) for layer in range(layer_count) for transposed in (False, True)]
    for each in _lengths(layer_count, length):
        for index, least in enumerate(matrices):
            for rest in permutations(matrices[index + 1 :], each - 1):
                yield (least, *rest)


def _lengths(layer_count: int, length: int | None) -> list[int]:
    return [each for each in range(1, 2 * layer_count + 1) if length in (None, each)]
