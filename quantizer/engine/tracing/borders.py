"""The borders between inks, along the cells' sides, and the islands that they enclose.

A border runs from one junction of three or more inks to the next, or round in a ring. Cells of one ink that touch
at a corner are joined there, so a slanted hairline is one shape.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Integers
from quantizer.base.errors import TooManyShapes
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.engine.tracing.grid import TILE, Cells, Grid, ink_at, place_of
from quantizer.engine.tracing.inks import OUTSIDE

MOST_SHAPES, _MOST_STEPS = 30_000, 6_000_000
"""Drawing programs crawl long before this. The second bounds the memory that a few endless shapes can take."""
_MOST_BORDERS = 3 * MOST_SHAPES + 8
"""By Euler's formula, more borders than this enclose too many islands."""
ACROSS, DOWN = (1, 0, -1, 0), (0, 1, 0, -1)
"""The four headings, clockwise from east."""
_CHUNK = 1024


@dataclass(frozen=True, eq=False)
class Borders:
    size: tuple[int, int]
    """In pixels."""
    zoom: int
    """Cells along a pixel's side."""
    steps: Integers
    """(n, 3): the x, y and heading of each cell side."""
    firsts: Integers
    """Where each border's steps begin, and lastly where they all end."""
    inks: Integers
    """(borders, 2): on the left and on the right."""
    ends: Integers
    """(borders, 2): the corners where each starts and stops, as y × (width + 1) + x in cells."""
    is_ring: Flags
    islands: Integers
    """(borders, 2): a number for the island on each side."""

    @property
    def is_frame(self) -> Flags:
        """Whether each border is a stretch of the picture's own side."""
        return np.asarray((self.inks == OUTSIDE).any(axis=1))


def find_borders(grid: Grid, job: Job) -> Borders:
    marks = np.empty((len(grid.origins), TILE), np.int64)
    count = _mark_steps(grid.cells, grid.origins, marks)
    if count > _MOST_STEPS:
        raise _too_many(f"over {_MOST_STEPS:,} pixels of outline")
    steps, found = np.empty((count, 3), np.int32), np.zeros((_MOST_BORDERS + 1, 6), np.int64)
    walked, total = np.zeros(grid.leads.shape, np.uint8), 0
    width, height = (side * grid.zoom for side in grid.size)
    for rings in (False, True):
        for span in spans(len(grid.origins), _CHUNK):
            job.check()
            tiles = grid.origins[slice(*span)], marks[slice(*span)]
            total = _walk(grid.cells, *tiles, width, height, rings, walked, steps, found, total)
            if total == _MOST_BORDERS:
                raise _too_many()
    firsts, inks, ends = found[: total + 1, 0].copy(), found[:total, 1:3].copy(), found[:total, 3:5]
    is_ring = found[:total, 5] > 0
    islands = _islands(steps, firsts, inks, ends, is_ring)
    if len(np.unique(islands[inks != OUTSIDE])) > MOST_SHAPES:
        raise _too_many()
    return Borders(grid.size, grid.zoom, steps, firsts, inks, ends, is_ring, islands)


def _too_many(what: str = f"over {MOST_SHAPES:,} shapes") -> TooManyShapes:
    return TooManyShapes(f"As an SVG this result would have {what}. Raise Simplify (--simplify), or use fewer colors.")


@helper
def beside(x: int, y: int, heading: int) -> tuple[int, int]:
    """The x and y of the cell to the left of a step."""
    heading &= 3
    return x - (heading >= 2), y - (heading == 0 or heading == 3)


@helper
def _around(cells: Cells, x: int, y: int, heading: int) -> tuple[int, int, int, int]:
    """The inks at a corner, clockwise from the one ahead on the left."""
    return (
        ink_at(cells, *beside(x, y, heading)),
        ink_at(cells, *beside(x, y, heading + 1)),
        ink_at(cells, *beside(x, y, heading + 2)),
        ink_at(cells, *beside(x, y, heading + 3)),
    )


@helper
def _is_junction(cells: Cells, x: int, y: int, width: int, height: int) -> bool:
    if (x == 0 or x == width) and (y == 0 or y == height):
        return True
    a, b, c, d = _around(cells, x, y, 0)
    return a != c and b != d and (a != b) + (b != c) + (c != d) + (d != a) > 2


@helper
def _turn(cells: Cells, x: int, y: int, heading: int) -> int:
    """Where a border goes on from a corner that is no junction."""
    ahead_left, ahead_right, right, left = _around(cells, x, y, heading)
    joins_left, joins_right = left == ahead_right, right == ahead_left
    if joins_left and joins_right:
        # Two inks cross. The rarer one is the line, and the other its ground.
        lead = 0
        for row in range(y - 2, y + 2):
            for column in range(x - 2, x + 2):
                ink = ink_at(cells, column, row)
                lead += 1 if ink == left else -1 if ink == right else 0
        joins_left = lead < 0 or (lead == 0 and left < right)
    return heading + (1 if joins_left else 3 if joins_right else 0) & 3


@kernel
def _mark_steps(cells: Cells, origins: Integers, marks: Integers) -> int:
    """For each row of each tile, a bit for the cells whose upper or left side is on a border. Counts those sides."""
    count = 0
    for number in range(len(origins)):
        tile, top, left = cells[1][number], origins[number, 0], origins[number, 1]
        for row in range(TILE):
            before, bits = ink_at(cells, left - 1, top + row), 0
            for column in range(TILE):
                ink, above = tile[row, column], tile[row - 1, column] if row else ink_at(cells, left + column, top - 1)
                if ink != above or ink != before:
                    count, bits = count + 1 + (ink != above and ink != before), bits | 1 << column
                before = ink
            marks[number, row] = bits
    return count


@kernel
def _walk(
    cells: Cells,
    origins: Integers,
    marks: Integers,
    width: int,
    height: int,
    rings: bool,
    walked: Bytes,
    steps: Integers,
    found: Integers,
    total: int,
) -> int:
    """Adds the borders that start in these tiles: first step, two inks, two ends, and whether it is a ring."""
    for row in range(marks.size):
        start_y, bits = origins[row // TILE, 0] + row % TILE, marks[row // TILE, row % TILE]
        for column in range(TILE if bits else 0):
            if not bits >> column & 1:
                continue
            start_x = origins[row // TILE, 1] + column
            if not rings and not _is_junction(cells, start_x, start_y, width, height):
                continue
            for first_heading in range(1 if rings else 4):
                x, y, heading, at = start_x, start_y, first_heading, found[total, 0]
                left, right = ink_at(cells, *beside(x, y, heading)), ink_at(cells, *beside(x, y, heading + 1))
                if left == right or walked[place_of(cells, x, y)] >> heading & 1:
                    continue
                while not walked[place_of(cells, x, y)] >> heading & 1:
                    steps[at, 0], steps[at, 1], steps[at, 2] = x, y, heading
                    walked[place_of(cells, x, y)] |= 1 << heading
                    x, y, at = x + ACROSS[heading], y + DOWN[heading], at + 1
                    walked[place_of(cells, x, y)] |= 1 << (heading ^ 2)
                    if _is_junction(cells, x, y, width, height):
                        break
                    heading = _turn(cells, x, y, heading)
                border = found[total]
                border[1], border[2], border[5] = left, right, rings
                border[3], border[4] = start_y * (width + 1) + start_x, y * (width + 1) + x
                total += 1
                found[total, 0] = at
                if total == len(found) - 1:
                    return total
    return total


def _islands(steps: Integers, firsts: Integers, inks: Integers, ends: Integers, is_ring: Flags) -> Integers:
    """Two sides are one island's if they face each other along a row, or have one ink and meet at a junction."""
    upright = np.flatnonzero(steps[:, 2] & 1)
    goes_up = steps[upright, 2] == 3
    order = np.argsort((steps[upright, 1] - goes_up).astype(np.int64) << 32 | steps[upright, 0])
    east_sides = (2 * (np.searchsorted(firsts, upright, "right") - 1) + goes_up)[order]

    sides = np.flatnonzero(np.repeat(~is_ring, 2))
    keys = (ends[sides // 2] * (OUTSIDE + 1) + inks.reshape(-1)[sides, None]).ravel()
    meeting = sides[np.argsort(keys, kind="stable") // 2]
    pairs = np.concatenate([east_sides[:-1], meeting[::2]]), np.concatenate([east_sides[1:] ^ 1, meeting[1::2]])
    return groups(inks.size, *pairs).reshape(-1, 2)


def groups(count: int, some: Integers, others: Integers) -> Integers:
    """For each of `count` things, the first of those that it is linked to, directly or not."""
    parents = np.arange(count, dtype=np.int64)
    _link(parents, some.astype(np.int64), others.astype(np.int64))
    return parents


@helper
def _root(parents: Integers, member: int) -> int:
    while parents[member] != member:
        parents[member] = parents[parents[member]]
        member = parents[member]
    return member


@kernel
def _link(parents: Integers, some: Integers, others: Integers) -> None:
    for i in range(len(some)):
        one, other = _root(parents, some[i]), _root(parents, others[i])
        parents[max(one, other)] = min(one, other)
    for member in range(len(parents)):
        parents[member] = parents[parents[member]]
