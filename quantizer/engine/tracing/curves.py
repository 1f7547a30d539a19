"""All borders as lines and curves that meet at their junctions."""

import itertools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Integers, Places
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks
from quantizer.engine.tracing.borders import Borders
from quantizer.engine.tracing.placing import Placed
from quantizer.engine.tracing.segments import fit_borders, new_scratch

_CHUNK = 1 << 15
_ANCHOR = 0.03
"""How firmly a junction is held to its pixel corner, against a short border's pull of 1."""
_FARTHEST = 1.5


@dataclass(frozen=True, eq=False)
class Curves:
    segments: Places
    """(n, 4): a start, two handles and an end. A line's handles lie on it."""
    is_line: Flags
    firsts: Integers
    """Where each border's segments begin, and lastly where they all end."""


def _corner_places(corners: Integers, borders: Borders) -> Places:
    y, x = np.divmod(corners, borders.size[0] * borders.zoom + 1)
    return (x + 1j * y) / borders.zoom


def _lines(starts: Places, ends: Places) -> Places:
    return np.column_stack([starts, (2 * starts + ends) / 3, (starts + 2 * ends) / 3, ends])


def pixel_sides(borders: Borders) -> Curves:
    turns = np.diff(borders.steps[:, 2], prepend=-1) != 0
    turns[borders.firsts[:-1]] = True
    firsts = np.searchsorted(np.flatnonzero(turns), borders.firsts)
    starts = borders.steps[turns, 0] + 1j * borders.steps[turns, 1]
    ends = np.roll(starts, -1)
    ends[firsts[1:] - 1] = _corner_places(borders.ends[:, 1], borders)
    return Curves(_lines(starts, ends), np.ones(len(starts), bool), firsts)


def fit_curves(borders: Borders, placed: Placed, job: Job) -> Curves:
    """Each border is fitted in units of its own grain."""
    points = placed.points / np.repeat(placed.grains, np.diff(borders.firsts))
    facts = (
        borders.is_ring,
        placed.tolerances / placed.grains,
        placed.leeways / placed.grains,
        placed.is_vague,
        placed.grains * borders.zoom,
    )

    def work(span: tuple[int, int]) -> tuple[Places, Flags, Integers]:
        firsts = borders.firsts[span[0] : span[1] + 1]
        room = 2 * np.diff(firsts) + 9
        segments, is_line = np.empty((room.sum(), 4), complex), np.empty(room.sum(), bool)
        counts = np.empty(len(room), np.int64)
        given = points, firsts, *(fact[slice(*span)] for fact in facts)
        fit_borders(*given, new_scratch(room.max()), segments, is_line, counts)
        return segments[: counts.sum()].copy(), is_line[: counts.sum()].copy(), counts

    cuts = np.unique(np.searchsorted(borders.firsts, [*range(0, len(points), _CHUNK), len(points)]))
    parts = map_chunks(work, list(itertools.pairwise(cuts)), job)
    segments, is_line, counts = map(np.concatenate, zip(*parts, strict=True))
    segments *= np.repeat(placed.grains, counts)[:, None]
    curves = _capped(Curves(segments, is_line, np.concatenate([[0], np.cumsum(counts)])), borders.is_ring)
    _meet_at_junctions(curves, borders)
    return curves


def _capped(curves: Curves, is_ring: Flags) -> Curves:
    """With a line across each gap that fitting has left at a stroke's end."""
    following = np.arange(1, len(curves.segments) + 1)
    following[curves.firsts[1:] - 1] = np.where(is_ring, curves.firsts[:-1], -1)
    ends, starts = curves.segments[:, 3], curves.segments[following, 0]
    gaps = np.flatnonzero((following >= 0) & (abs(starts - ends) > 1e-6))
    segments = np.insert(curves.segments, gaps + 1, _lines(ends[gaps], starts[gaps]), axis=0)
    return Curves(
        segments, np.insert(curves.is_line, gaps + 1, True), curves.firsts + np.searchsorted(gaps, curves.firsts)
    )


def _meet_at_junctions(curves: Curves, borders: Borders) -> None:
    """A junction goes where its borders point. Long lines have the most say, so they stay straight and level."""
    chosen = np.flatnonzero(~borders.is_ring)
    heads, tails, segments = curves.firsts[chosen], curves.firsts[chosen + 1] - 1, curves.segments
    corners, junctions = np.unique(borders.ends[chosen].T.ravel(), return_inverse=True)
    anchors = _corner_places(corners, borders)
    tips = np.concatenate([segments[heads, 0], segments[tails, 3]])
    ways = np.concatenate([segments[heads, 1], segments[tails, 2]]) - tips
    weights = np.where(curves.is_line[np.concatenate([heads, tails])], abs(ways) ** 2, np.minimum(abs(ways), 1))
    normals = 1j * ways / np.maximum(abs(ways), 1e-9)
    pulls = weights * normals * ((tips - anchors[junctions]) * normals.conj()).real

    def total(values: Places) -> Places:
        return np.bincount(junctions, values.real) + 1j * np.bincount(junctions, values.imag)

    # The least squares of the distances to the borders' tangents, in complex form: a z + b z* = pull.
    a, b, pull = total(weights / 2).real + _ANCHOR, total(weights * normals**2 / 2), total(pulls)
    shifts = (a * pull - b * pull.conj()) / (a**2 - abs(b) ** 2)
    places = anchors + shifts * _FARTHEST / np.maximum(abs(shifts), _FARTHEST)
    for part, anchor, side in zip((places.real, places.imag), (anchors.real, anchors.imag), borders.size, strict=True):
        part[:] = np.where(anchor % side == 0, anchor, np.clip(part, 0, side))
    starts, stops = np.split(places[junctions], 2)
    segments[heads] = _started_at(segments[heads], starts)
    segments[tails] = _started_at(segments[tails, ::-1], stops)[:, ::-1]
    segments[curves.is_line] = _lines(segments[curves.is_line, 0], segments[curves.is_line, 3])


def _started_at(segments: Places, starts: Places) -> Places:
    """The same curves, continued or cut back to new starts. Just moving an end would flatten its whole curve."""
    a, b, c, end = segments.T
    speeds = 3 * (b - a)
    t = np.clip(((starts - a) * speeds.conj()).real / np.maximum(abs(speeds) ** 2, 1e-9), -0.2, 0.2)
    a, b, second = a + t * (b - a), b + t * (c - b), c + t * (end - c)
    a, first = a + t * (b - a), b + t * (second - b)
    return np.column_stack([starts, first + (starts - (a + t * (first - a))) / 2, second, end])
