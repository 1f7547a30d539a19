"""Counting what lies around some pixels of a picture, in their cell of 8×8 and the eight cells beside it."""

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers
from quantizer.base.jit import kernel

CELL = 8


@kernel
def _number(places: Integers, width: int, numbers: Integers) -> None:
    for i, place in enumerate(places):
        y, x = divmod(np.uint32(place), np.uint32(width))
        numbers[i] = y // CELL * -(-width // CELL) + x // CELL


@kernel
def _tally(numbers: Integers, labels: Bytes, counts: Integers) -> None:
    for i, number in enumerate(numbers):
        counts[number, labels[i]] += 1


def _with_neighbors(counts: Integers) -> Integers:
    for _ in range(2):
        sums = counts.copy(order="K")
        sums[1:] += counts[:-1]
        sums[:-1] += counts[1:]
        counts = sums.swapaxes(0, 1)
    return counts.reshape(-1, counts.shape[2])


class Cells:
    def __init__(self, places: Integers, height: int, width: int) -> None:
        self.numbers = np.empty(len(places), np.int64)
        _number(places, width, self.numbers)
        self._sides = [np.minimum(side - np.arange(0, side, CELL), CELL).astype(np.int16) for side in (height, width)]

    def around(self, labels: Bytes, count: int) -> Integers:
        """(cells, count): the pixels of each label."""
        counts = np.zeros((*map(len, self._sides), count), np.int16)
        _tally(self.numbers, labels, counts.reshape(-1, count))
        return _with_neighbors(counts)

    def crowding(self, flags: Flags) -> Floats:
        """For each pixel, the part of the area around it that the flagged ones fill."""
        areas = _with_neighbors(np.outer(*self._sides)[..., None])
        return (self.around(flags.view(np.uint8), 2)[:, 1] / areas[:, 0]).take(self.numbers)
