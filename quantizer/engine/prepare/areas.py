"""Areas of a picture: finding those that hang together, and unmixing the soft edge around one."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, read_only
from quantizer.base.colors import Color
from quantizer.base.jit import helper, kernel

_OFFSETS = sorted(((down, across) for down in range(-2, 3) for across in range(-2, 3)), key=lambda way: np.hypot(*way))
_NOISE_BESIDE, _NOISE_BEYOND = 0.05, 0.2
"""A share this near to none or all is taken for noise: in a pixel at the border, and in the next one."""
_OFF_LINE, _RISE = 24.0, 6.0
"""Levels. A neighbor is a purer form of a pixel if the pixel lies this near its mixes, and it is this much stronger."""


@dataclass(frozen=True, eq=False)
class Inked:
    """Flat art, as the one ink that each pixel has most of."""

    colors: Bytes
    """(inks, 4)."""
    labels: Bytes

    def frame(self, number: int) -> "Inked":
        return Inked(self.colors, self.labels[number])


@helper
def _root(parents: Integers, run: int) -> int:
    while parents[run] != run:
        parents[run] = parents[parents[run]]
        run = parents[run]
    return run


@kernel
def _join(labels: Bytes, width: int, starts: Integers, parents: Integers) -> None:
    above = 0
    for run in range(len(parents)):
        start, stop = starts[run] - width, starts[run + 1] - width
        while starts[above + 1] <= start:
            above += 1
        other = above
        while starts[other] < stop:
            if labels[starts[other]] == labels[starts[run]]:
                first, second = _root(parents, run), _root(parents, other)
                parents[max(first, second)] = min(first, second)
            other += 1
    for run in range(len(parents)):
        parents[run] = parents[parents[run]]


class Regions:
    """Pixels of one label that touch by their sides. They are held as runs, so flat art costs little memory."""

    def __init__(self, labels: Bytes | Flags) -> None:
        self.shape = labels.shape
        flat = read_only(np.ascontiguousarray(labels).view(np.uint8)).reshape(-1)
        begins = np.ones(len(flat) + 1, bool)
        np.not_equal(flat[1:], flat[:-1], out=begins[1:-1])
        begins[:: self.shape[1]] = True
        self._starts = np.flatnonzero(begins)
        self.limit = len(self._starts) - 1
        """Every region's number is below this."""
        self._numbers = np.arange(self.limit)
        _join(flat, self.shape[1], self._starts, self._numbers)

    def at(self, rows: Integers, columns: Integers) -> Integers:
        return np.asarray(self._numbers[np.searchsorted(self._starts, rows * self.shape[1] + columns, "right") - 1])

    def sizes(self, within: Flags | None = None) -> Floats:
        if within is None:
            return np.bincount(self._numbers, np.diff(self._starts), self.limit)
        counts = np.add.reduceat(within.reshape(-1).view(np.uint8), self._starts[:-1], dtype=np.uint32)
        return np.bincount(self._numbers, counts, self.limit)

    def around(self, row: int, column: int) -> Flags:
        return self.mask(self.at(np.array([row]), np.array([column])))

    def mask(self, numbers: Integers) -> Flags:
        is_chosen = np.zeros(self.limit, bool)
        is_chosen[numbers] = True
        return np.repeat(is_chosen[self._numbers], np.diff(self._starts)).reshape(self.shape)


def border(height: int, width: int) -> tuple[Integers, Integers]:
    """The rows and columns of the outermost pixels: top, bottom, left, right."""
    down, across = np.arange(height), np.arange(width)
    rows = np.concatenate([0 * across, 0 * across + height - 1, down, down])
    return rows, np.concatenate([across, across, 0 * down, 0 * down + width - 1])


def bounds(area: Flags) -> tuple[slice, slice] | None:
    rows, columns = np.flatnonzero(area.any(axis=1)), np.flatnonzero(area.any(axis=0))
    return (slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)) if len(rows) else None


def grown(area: Flags) -> Flags:
    """By one pixel all round."""
    tall = area.copy()
    tall[1:] |= area[:-1]
    tall[:-1] |= area[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide


def premultiplied(colors: Bytes | Color) -> Floats:
    """(n, 4) levels, in which edges mix, from rows of 3 or 4."""
    rows = np.atleast_2d(np.asarray(colors, np.float32))
    if rows.shape[1] == 3:
        return np.column_stack([rows, np.full(len(rows), 255, np.float32)])
    return np.column_stack([rows[:, :3] * rows[:, 3:] / 255, rows[:, 3]])


def straight(mixes: Floats) -> Bytes:
    colors = np.column_stack([mixes[:, :3] * 255 / np.maximum(mixes[:, 3:], 1e-3), mixes[:, 3]])
    return np.rint(colors).clip(0, 255).astype(np.uint8)


def projected(mixes: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """How far along from start to end each mix lies, from 0 to 1, and how many levels off that line."""
    ways, offsets = ends - starts, mixes - starts
    shares = ((offsets * ways).sum(axis=-1) / np.maximum((ways * ways).sum(axis=-1), 1e-3)).clip(0, 1)
    return shares, np.linalg.norm(offsets - shares[..., None] * ways, axis=-1)


@dataclass(frozen=True, eq=False)
class Rim:
    """The pixels within two of an area's border, each as a mix of the area's color and one outside it."""

    places: tuple[Integers, Integers]
    partners: tuple[Integers, Integers]
    """The pixel outside that tells the other color."""
    others: Floats
    """That color, premultiplied."""
    shares: Floats
    """Of the area's color."""

    def mixed_with(self, color: Color) -> Bytes:
        return straight(self.others + self.shares[:, None] * (premultiplied(color) - self.others))


def rim_of(pixels: Bytes, area: Flags, color: Color, inked: Inked | None, outside: Flags | None = None) -> Rim:
    """Of one frame. The other color is an ink, or without inks the purest nearby. Only `outside` pixels may tell it."""
    beside = grown(area) & grown(~area)
    rows, columns = np.nonzero(grown(beside))
    outside = ~area if outside is None else outside
    partners, waiting = np.full((2, len(rows)), -1), np.arange(len(rows))
    for offset in _OFFSETS:
        places = _moved((rows[waiting], columns[waiting]), offset, area.shape)
        found = outside[places]
        partners[:, waiting[found]], waiting = (places[0][found], places[1][found]), waiting[~found]
    has_partner = partners[0] >= 0
    rows, columns, partners = rows[has_partner], columns[has_partner], partners[:, has_partner]
    own, near = premultiplied(color), (partners[0], partners[1])
    others = premultiplied(inked.colors)[inked.labels[near]] if inked else _purest(pixels, near, own)
    shares = projected(premultiplied(pixels[rows, columns]), others, own)[0]
    is_beside = beside[rows, columns]
    noise = np.where(is_beside, _NOISE_BESIDE, _NOISE_BEYOND)
    shares = np.where(shares < noise, 0, np.where(shares > 1 - noise, 1, shares)).astype(np.float32)
    kept = is_beside | ((shares > 0) & (shares < 1))
    return Rim((rows[kept], columns[kept]), (near[0][kept], near[1][kept]), others[kept], shares[kept])


def _moved(
    places: tuple[Integers, Integers], offset: tuple[int, int], shape: tuple[int, ...]
) -> tuple[Integers, Integers]:
    return (places[0] + offset[0]).clip(0, shape[0] - 1), (places[1] + offset[1]).clip(0, shape[1] - 1)


def _purest(pixels: Bytes, places: tuple[Integers, Integers], color: Floats) -> Floats:
    """For each place, the neighbor farthest from `color` of those that the place is a paler form of."""
    own = premultiplied(pixels[places])
    best, reach = own.copy(), np.linalg.norm(own - color, axis=1) + _RISE
    for offset in _OFFSETS[1:]:
        tried = premultiplied(pixels[_moved(places, offset, pixels.shape)])
        distances = np.linalg.norm(tried - color, axis=1)
        better = (distances > reach) & (projected(own, color, tried)[1] < _OFF_LINE)
        best[better], reach[better] = tried[better], distances[better]
    return best
