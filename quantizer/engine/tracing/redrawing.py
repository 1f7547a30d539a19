"""Traced shapes as pixels again, at any size."""

import math
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Places
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.shapes import CURVE, MOVE, Outline, Shapes

_STRIP_PIXELS = 1 << 18
_FLATNESS = 0.03
"""Pixels by which the chords that stand in for a curve may miss it."""


@dataclass(frozen=True, eq=False)
class Redrawn:
    """Each is (height, width)."""

    indices: Bytes
    """The entry that covers most of each pixel. Alone, these are the picture without anti-aliasing."""
    others: Bytes
    """The entry that covers the next most; inside a shape, the same one."""
    shares: Bytes
    """Of `others` in a mix of the two, in 255ths."""


def redraw(shapes: Shapes, width: int, height: int, clear: int | None, job: Job) -> Redrawn:
    """The shapes must be cut out, not stacked. What none covers goes to the entry `clear`, if there is one."""
    inks = [(outline.entry, _chords(outline)) for outline in shapes.resized(width, height).outlines]
    tops_and_bottoms = [np.sort(chords.imag, axis=1).T for _, chords in inks]
    entries, shares = np.zeros((2, height, width), np.uint8), np.empty((height, width), np.uint8)

    def work(span: tuple[int, int]) -> None:
        top, bottom = span
        changes, covers = np.zeros((bottom - top, width + 2)), np.zeros((3, bottom - top, width), np.float32)
        first, second = entries[:, top:bottom]
        for (entry, chords), (tops, bottoms) in zip(inks, tops_and_bottoms, strict=True):
            if len(crossing := chords[(tops < bottom) & (bottoms > top)]):
                _cover(crossing - 1j * top, entry, changes, covers, first, second)
        if clear is not None:
            _cover(np.empty((0, 2), complex), clear, changes, covers, first, second)
        shares[top:bottom] = np.rint(255 * covers[1] / np.maximum(covers[0] + covers[1], 1e-6))
        np.copyto(second, first, where=shares[top:bottom] == 0)

    map_chunks(work, spans(height, 1 + _STRIP_PIXELS // width), job)
    return Redrawn(entries[0], entries[1], shares)


def _chords(outline: Outline) -> Places:
    """(n, 2): the ends of straight lines that follow the outline."""
    drawn = outline.verbs != MOVE
    curves = np.column_stack([np.roll(outline.points[:, 2], 1), outline.points])[drawn]
    bends = abs(np.diff(curves, 2)).max(axis=1) * (outline.verbs[drawn] == CURVE)
    counts = 1 + np.sqrt(0.75 * bends / _FLATNESS).astype(int)
    owners = np.repeat(np.arange(len(curves)), counts)
    numbers = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    t = (numbers[:, None] + [0, 1]) / counts[owners, None]
    start, first, second, end = curves[owners].T[..., None]
    return (1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end


@helper
def _add_chord(start: complex, end: complex, changes: Floats) -> None:
    """Summed along a row, `changes` gives the area of each pixel that lies inside."""
    top, bottom = min(start.imag, end.imag), max(start.imag, end.imag)
    if bottom - top < 1e-9:
        return
    slope, sign = (end.real - start.real) / (end.imag - start.imag), 1 if end.imag > start.imag else -1
    for row in range(max(math.floor(top), 0), min(math.ceil(bottom), len(changes))):
        upper, lower = max(top, row), min(bottom, row + 1)
        # No round factor, or at 45° rounding would cut a chord otherwise for the inks on its two sides.
        pieces = 1 + int(3.913 * abs(slope) * (lower - upper))
        tall = (lower - upper) / pieces
        for piece in range(pieces):
            x = min(max(start.real + slope * (upper + tall * (piece + 0.5) - start.imag), 0), changes.shape[1] - 2)
            changes[row, int(x)] += sign * tall * (1 - x % 1)
            changes[row, int(x) + 1] += sign * tall * (x % 1)


@kernel
def _cover(chords: Places, entry: int, changes: Floats, covers: Floats, first: Bytes, second: Bytes) -> None:
    """Enters one ink in `covers`: the largest, the next and the sum of all. With no chords, it takes what is left."""
    for chord in chords:
        _add_chord(chord[0], chord[1], changes)
    for y in range(first.shape[0]):
        inside = 0.0
        for x in range(first.shape[1]):
            inside, changes[y, x] = inside + changes[y, x], 0
            cover = inside if len(chords) else 1 - covers[2, y, x]
            if cover < 1e-4:
                continue
            covers[2, y, x] += cover
            if cover > covers[0, y, x]:
                covers[1, y, x], second[y, x] = covers[0, y, x], first[y, x]
                covers[0, y, x], first[y, x] = cover, entry
            elif cover > covers[1, y, x]:
                covers[1, y, x], second[y, x] = cover, entry
