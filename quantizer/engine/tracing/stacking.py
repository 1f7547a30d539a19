"""From borders to each ink's closed outlines: cut out, or stacked so that no seam lets the page through."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from quantizer.base.arrays import Flags, Integers, Places
from quantizer.base.job import Job
from quantizer.base.shapes import CURVE, LINE, MOVE, Outline
from quantizer.engine.tracing.borders import Borders, groups
from quantizer.engine.tracing.curves import Curves
from quantizer.engine.tracing.grid import Grid
from quantizer.engine.tracing.inks import OUTSIDE, Inks
from quantizer.engine.tracing.trapping import trapped


def cut_out(inks: Inks, borders: Borders, curves: Curves, job: Job) -> Iterator[Outline]:
    for ink in np.unique(borders.inks).tolist():
        job.check()
        if inks.alphas[ink]:
            yield _outline(ink, borders.inks == ink, borders, curves)


def stack(inks: Inks, grid: Grid, borders: Borders, curves: Curves, traps: bool, job: Job) -> Iterator[Outline]:
    """An ink runs on whole under later ones that only it surrounds. With `traps`, it runs a little way under others."""
    order = _bottom_up(inks, borders)
    covers = inks.alphas == 255
    for number, ink in enumerate(order):
        job.report(number / len(order))
        covers[ink] = False
        covering = covers[borders.inks]
        patches = groups(borders.islands.size, *borders.islands[covering.all(axis=1)].T)[borders.islands]
        in_sight = ~covering & (borders.inks != ink) & (borders.inks != OUTSIDE)
        inside = (borders.inks == ink) | covering & ~np.isin(patches, patches[in_sight[:, ::-1]])
        hidden = covering.any(axis=1) & ~borders.is_frame & traps

        def hide(segments: Places, is_loop: bool, ink: int = ink) -> Places:
            return trapped(segments, is_loop, grid, ink, covers)

        yield _outline(ink, inside, borders, curves, (hidden, hide))


def _bottom_up(inks: Inks, borders: Borders) -> list[int]:
    """The palette's order, except that an ink which is always inside others comes after them."""
    reached, order = inks.alphas == 0, list[int]()
    while len(level := np.unique(borders.inks[reached[borders.inks[:, ::-1]] & ~reached[borders.inks]])):
        reached[level] = True
        order += level.tolist()
    return order


def _loops(inside: Flags, borders: Borders) -> Iterator[list[tuple[int, int]]]:
    """Borders, each with 1 if it must be followed backward to keep the inside on the left."""
    chosen, backward = np.nonzero(inside & ~inside[:, ::-1])
    starts = np.where(borders.is_ring[chosen], -1 - chosen, borders.ends[chosen, backward])
    stops = np.where(borders.is_ring[chosen], starts, borders.ends[chosen, 1 - backward])
    leaving: dict[int, list[tuple[int, int, int]]] = {}
    for start, *way in zip(starts.tolist(), chosen.tolist(), backward.tolist(), stops.tolist(), strict=True):
        leaving.setdefault(start, []).append((way[0], way[1], way[2]))
    for at in leaving:
        loop = []
        while leaving[at]:
            border, is_backward, at = leaving[at].pop()
            loop.append((border, is_backward))
        if loop:
            yield loop


def _outline(
    ink: int,
    inside: Flags,
    borders: Borders,
    curves: Curves,
    hiding: tuple[Flags, Callable[[Places, bool], Places]] | None = None,
) -> Outline:
    """`inside` tells for both sides of each border whether the shapes are there."""
    firsts, kinds = curves.firsts, np.where(curves.is_line, LINE, CURVE).astype(np.uint8)
    hidden = hiding[0] if hiding else np.zeros(len(inside), bool)
    verbs, points = [], []

    def followed(values: np.ndarray, run: list[tuple[int, int]]) -> np.ndarray:
        parts = ((values[firsts[border] : firsts[border + 1]], backward) for border, backward in run)
        return np.concatenate([np.flip(part) if backward else part for part, backward in parts])

    for loop in _loops(inside, borders):
        # From a border in sight, so that no hidden run is cut in two.
        start = next((place for place, (border, _) in enumerate(loop) if not hidden[border]), 0)
        runs = itertools.groupby(loop[start:] + loop[:start], lambda way: hidden[way[0]])
        for number, (is_hidden, ways) in enumerate(runs):
            run = list(ways)
            segments, steps = followed(curves.segments, run), followed(kinds, run)
            if hiding and is_hidden:
                corners = hiding[1](segments, len(run) == len(loop))
                segments = np.column_stack([corners[:-1], corners[:-1], corners[1:], corners[1:]])
                steps = np.full(len(segments), LINE, np.uint8)
            if not number:
                verbs.append(np.array([MOVE], np.uint8))
                points.append(segments[:1, [0, 0, 0]])
            verbs.append(steps)
            points.append(segments[:, 1:])
    return Outline(ink, *_without_needless_corners(np.concatenate(verbs), np.concatenate(points)))


def _without_needless_corners(verbs: Integers, points: Places) -> tuple[Integers, Places]:
    """A line that goes straight on past a junction is one line."""
    ways = np.diff(points[:, 2], prepend=0)
    turns = ways[1:] * ways[:-1].conj()
    goes_on = (verbs[:-1] == LINE) & (verbs[1:] == LINE) & (abs(turns.imag) < 1e-4 * turns.real)
    kept = np.append(~goes_on, True)
    return verbs[kept], points[kept]
