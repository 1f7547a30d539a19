"""Removes the specks that placing subpixels leaves where the picture is noisy."""

import numpy as np

from quantizer.base.arrays import Integers
from quantizer.base.jit import kernel
from quantizer.engine.tracing.borders import Borders, beside
from quantizer.engine.tracing.grid import Cells, Grid, ink_at, place_of
from quantizer.engine.tracing.inks import OUTSIDE

_LEAST_AREA, _LEAST_NEW_AREA = 0.3, 12
"""Pixels: of any island, and of one that the labels do not have."""


def remove_crumbs(grid: Grid, borders: Borders, labels: Integers) -> bool:
    """Each goes to the ink that it has the longest border with. Tells whether there were any."""
    areas, labeled = np.zeros((2, borders.islands.size), np.int64)
    _measure(labels, grid.zoom, borders.steps, borders.firsts, borders.inks, borders.islands, areas, labeled)
    is_crumb = areas < np.where(labeled, _LEAST_AREA, _LEAST_NEW_AREA) * grid.zoom**2
    islands, neighbors = borders.islands.ravel(), borders.inks[:, ::-1].ravel()
    is_crumb = is_crumb[borders.islands]
    sides = np.flatnonzero(is_crumb & ~is_crumb[:, ::-1] & ~borders.is_frame[:, None])
    sides = sides[np.argsort(np.diff(borders.firsts)[sides // 2], kind="stable")]
    heirs = np.full(len(areas), OUTSIDE)
    heirs[islands[sides]] = neighbors[sides]
    _repaint(grid.cells, borders.steps, borders.firsts, borders.inks, heirs[borders.islands])
    return len(sides) > 0


@kernel
def _measure(
    labels: Integers,
    zoom: int,
    steps: Integers,
    firsts: Integers,
    inks: Integers,
    islands: Integers,
    areas: Integers,
    labeled: Integers,
) -> None:
    """For each island, its cells, and how much of its rim lies in pixels that have its ink."""
    for border in range(len(inks)):
        for x, y, heading in steps[firsts[border] : firsts[border + 1]]:
            for side in range(2):
                across, down = beside(x, y, heading + side)
                labeled[islands[border, side]] += labels[down // zoom + 1, across // zoom + 1] == inks[border, side]
                areas[islands[border, side]] += x * (heading & 1) * (heading - 2) * (1 - 2 * side)


@kernel
def _repaint(cells: Cells, steps: Integers, firsts: Integers, inks: Integers, heirs: Integers) -> None:
    """Row by row, from each island's western rim."""
    for border in range(len(inks)):
        for x, y, heading in steps[firsts[border] : firsts[border + 1]]:
            side = heading // 2
            if heading & 1 and heirs[border, side] != OUTSIDE:
                across, down = beside(x, y, heading + side)
                while ink_at(cells, across, down) == inks[border, side] and place_of(cells, across, down)[0] >= 0:
                    cells[1][place_of(cells, across, down)] = heirs[border, side]
                    across += 1
