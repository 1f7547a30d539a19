"""Carrying an ink's outline a little way under the inks that are drawn after it, as printers do.

Two shapes that only touch each cover part of the pixels along their seam, and the page shows through. The part that
is carried under is never seen, so a few straight lines do for it.
"""

import math

import numpy as np

from quantizer.base.arrays import Flags, Floats, Places
from quantizer.base.jit import helper, kernel
from quantizer.engine.tracing.fitting import dot, length, on_curve, unit
from quantizer.engine.tracing.grid import Cells, Grid, ink_at

_LEAST_ROOM, _DEEPEST, _DEEPEST_SHARE = 0.3, 5.0, 1 / 400
"""Pixels, and a share of the picture's longer side. An outline keeps between a third of its room and all of it."""
_STRIDE = 0.5
_STEEPEST = 1.0
"""How fast the room may grow along an outline, so that it swerves round what it must not cover."""


def trapped(segments: Places, is_loop: bool, grid: Grid, ink: int, covers: Flags) -> Places:
    """The corners that stand in for `segments`, which have `ink` on their left and covering inks on their right."""
    most = int(abs(np.diff(segments)).sum()) + 2 * len(segments) + 2
    points, deepest = np.empty((2, most), complex), max(_DEEPEST, _DEEPEST_SHARE * max(grid.size))
    corners = points[0, : _trap(segments, is_loop, grid.cells, grid.zoom, ink, covers, deepest, points, np.empty(most))]
    # Rounder numbers are shorter in a file.
    corners[1:-1] = corners[1:-1].round(1)
    return corners


@helper
def _ink_under(cells: Cells, zoom: int, x: float, y: float) -> int:
    return ink_at(cells, math.floor(x * zoom), math.floor(y * zoom))


@helper
def _room(start: complex, way: complex, cells: Cells, zoom: int, ink: int, covers: Flags, deepest: float) -> float:
    """How far the covering inks go on, keeping half a pixel from any that must stay in sight."""
    depth, is_under = 0.0, False
    while depth < deepest:
        place = start + way * (depth + _STRIDE)
        is_covered = covers[_ink_under(cells, zoom, place.real, place.imag)]
        if not is_covered and (is_under or depth > deepest / 3):
            break
        for across, down in ((-0.5, -0.5), (0.5, -0.5), (-0.5, 0.5), (0.5, 0.5)):
            label = _ink_under(cells, zoom, place.real + across, place.imag + down)
            if label != ink and not covers[label]:
                return max(depth, _LEAST_ROOM)
        depth, is_under = depth + _STRIDE, is_under or is_covered
    return max(depth, _LEAST_ROOM)


@helper
def _passes_near(points: Places, rooms: Floats) -> bool:
    """Whether a line from the first point to the last keeps within each one's leeway."""
    way, span = unit(points[-1] - points[0]), length(points[-1] - points[0])
    for i in range(1, len(points) - 1):
        offset = points[i] - points[0]
        if length(offset - way * min(max(dot(offset, way), 0.0), span)) > rooms[i] / 3:
            return False
    return True


@kernel
def _trap(
    segments: Places,
    is_loop: bool,
    cells: Cells,
    zoom: int,
    ink: int,
    covers: Flags,
    deepest: float,
    scratch: Places,
    rooms: Floats,
) -> int:
    """Leaves the corners in the first row of `scratch`, and gives their number."""
    points, outward, count = scratch[0], scratch[1], 0
    for segment in segments:
        start, first, second, end = segment[0], segment[1], segment[2], segment[3]
        parts = math.ceil(length(first - start) + length(second - first) + length(end - second))
        for part in range(max(parts, 1)):
            points[count], count = on_curve(start, first, second, end, part / max(parts, 1)), count + 1
    points[count] = segments[-1, 3]
    for i in range(count + 1):
        before, after = points[i - 1 if i else count - 1], points[i + 1 if i < count else 1]
        outward[i] = unit(unit(points[i] - before) + unit(after - points[i])) * 1j
        rooms[i] = _room(points[i], outward[i], cells, zoom, ink, covers, deepest) if is_loop or 0 < i < count else 0
    for _ in range(2):
        for i in range(1, count + 1):
            rooms[i] = min(rooms[i], rooms[i - 1] + _STEEPEST * length(points[i] - points[i - 1]))
        for i in range(count - 1, -1, -1):
            rooms[i] = min(rooms[i], rooms[i + 1] + _STEEPEST * length(points[i] - points[i + 1]))
        rooms[0] = rooms[count] = min(rooms[0], rooms[count])
    for i in range(count + 1):
        points[i] += outward[i] * (rooms[i] * 2 / 3)
    kept, at = 1, 0
    while at < count:
        good, bad = at + 1, count + 1
        while bad - good > 1:
            reach = min(2 * good - at, count) if bad > count else (good + bad) // 2
            good, bad = (reach, bad) if _passes_near(points[at : reach + 1], rooms[at:]) else (good, reach)
        points[kept], kept, at = points[good], kept + 1, good
    return kept
