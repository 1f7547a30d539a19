"""The borders between inks, along the pixels' sides, and the islands that they enclose.

A border runs from one junction of three or more inks to the next, or round in a ring. Pixels of one ink that touch
at a corner are joined there, so a slanted hairline is one shape.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Integers
from quantizer.base.errors import TooManyShapes
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.engine.tracing.inks import OUTSIDE

MOST_SHAPES, _MOST_STEPS = 30_000, 6_000_000
"""Drawing programs crawl long before this. The second bounds the memory that a few endless shapes can take."""
_MOST_BORDERS = 3 * MOST_SHAPES + 8
"""By Euler's formula, more borders than this enclose too many islands."""
ACROSS, DOWN = (1, 0, -1, 0), (0, 1, 0, -1)
"""The four headings, clockwise from east."""
_STRIP_PIXELS = 1 << 20


@dataclass(frozen=True, eq=False)
class Borders:
    size: tuple[int, int]
    steps: Integers
    """(n, 3): the x, y and heading of each pixel side."""
    firsts: Integers
    """Where each border's steps begin, and lastly where they all end."""
    inks: Integers
    """(borders, 2): on the left and on the right."""
    ends: Integers
    """(borders, 2): the corners where each starts and stops, as y × (width + 1) + x."""
    is_ring: Flags
    islands: Integers
    """(borders, 2): a number for the island on each side."""

    @property
    def is_frame(self) -> Flags:
        """Whether each border is a stretch of the picture's own side."""
        return np.asarray((self.inks == OUTSIDE).any(axis=1))


def find_borders(labels: Integers, job: Job) -> Borders:
    height, width = labels.shape[0] - 2, labels.shape[1] - 2
    count = np.count_nonzero(labels[1:] != labels[:-1]) + np.count_nonzero(labels[:, 1:] != labels[:, :-1])
    if count > _MOST_STEPS:
        raise _too_many(f"over {_MOST_STEPS:,} pixels of outline")
    steps, found = np.empty((count, 3), np.int32), np.zeros((_MOST_BORDERS + 1, 6), np.int64)
    walked, total = np.zeros((height + 1, width + 1), np.uint8), 0
    for rings in (False, True):
        for top, bottom in spans(height + 1, 1 + _STRIP_PIXELS // width):
            job.check()
            total = _walk(labels, top, bottom, rings, walked, steps, found, total)
            if total == _MOST_BORDERS:
                raise _too_many()
    firsts, inks, ends = found[: total + 1, 0].copy(), found[:total, 1:3], found[:total, 3:5]
    is_ring = found[:total, 5] > 0
    islands = _islands(steps, firsts, inks, ends, is_ring)
    if len(np.unique(islands[inks != OUTSIDE])) > MOST_SHAPES:
        raise _too_many()
    return Borders((width, height), steps, firsts, inks, ends, is_ring, islands)


def _too_many(what: str = f"over {MOST_SHAPES:,} shapes") -> TooManyShapes:
    return TooManyShapes(f"As an SVG this result would have {what}. Raise Simplify (--simplify), or use fewer colors.")


@helper
def beside(x: int, y: int, heading: int) -> tuple[int, int]:
    """The row and column in the labels of the pixel to the left of a step."""
    heading &= 3
    return y + (heading == 1 or heading == 2), x + (heading < 2)


@helper
def _is_junction(labels: Integers, x: int, y: int) -> bool:
    a, b, c, d = labels[y, x], labels[y, x + 1], labels[y + 1, x + 1], labels[y + 1, x]
    if (x == 0 or x == labels.shape[1] - 2) and (y == 0 or y == labels.shape[0] - 2):
        return True
    return a != c and b != d and (a != b) + (b != c) + (c != d) + (d != a) > 2


@helper
def _turn(labels: Integers, x: int, y: int, heading: int) -> int:
    """Where a border goes on from a corner that is no junction."""
    ahead_left, ahead_right = labels[beside(x, y, heading)], labels[beside(x, y, heading + 1)]
    right, left = labels[beside(x, y, heading + 2)], labels[beside(x, y, heading + 3)]
    joins_left, joins_right = left == ahead_right, right == ahead_left
    if joins_left and joins_right:
        # Two inks cross. The rarer one is the line, and the other its ground.
        lead = 0
        for row in range(max(y - 1, 0), min(y + 3, labels.shape[0])):
            for column in range(max(x - 1, 0), min(x + 3, labels.shape[1])):
                lead += np.int8(labels[row, column] == left) - np.int8(labels[row, column] == right)  # type: ignore[assignment]
        joins_left = lead < 0 or (lead == 0 and left < right)
    return heading + (1 if joins_left else 3 if joins_right else 0) & 3


@kernel
def _walk(
    labels: Integers, top: int, bottom: int, rings: bool, walked: Bytes, steps: Integers, found: Integers, total: int
) -> int:
    """Adds the borders that start in these rows: first step, two inks, two ends, and whether it is a ring."""
    corners = walked.shape[1]
    for start_y in range(top, bottom):
        above, below = labels[start_y], labels[start_y + 1]
        for start_x in range(corners):
            if above[start_x] == above[start_x + 1] == below[start_x] == below[start_x + 1]:
                continue
            if not rings and not _is_junction(labels, start_x, start_y):
                continue
            for first_heading in range(1 if rings else 4):
                x, y, heading, at = start_x, start_y, first_heading, found[total, 0]
                left, right = labels[beside(x, y, heading)], labels[beside(x, y, heading + 1)]
                if left == right or walked[y, x] >> heading & 1:
                    continue
                while not walked[y, x] >> heading & 1:
                    steps[at, 0], steps[at, 1], steps[at, 2] = x, y, heading
                    walked[y, x] |= 1 << heading
                    x, y, at = x + ACROSS[heading], y + DOWN[heading], at + 1
                    walked[y, x] |= 1 << (heading ^ 2)
                    if _is_junction(labels, x, y):
                        break
                    heading = _turn(labels, x, y, heading)
                border = found[total]
                border[1], border[2], border[5] = left, right, rings
                border[3], border[4] = start_y * corners + start_x, y * corners + x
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
