"""Where each swatch goes, so that all of them fit: the inks first, and their blends small beneath them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRect, QSize

_LEAST_HEIGHT_OVER = {2: 32, 1: 22}
"""What a color must keep of its cell, over two lines of labels and over one."""
_LARGEST_BLEND, _LEAST_FOLDED_BLEND = 18, 12


@dataclass(frozen=True)
class Arrangement:
    cells: dict[int, QRect]
    """For each entry, in reading order. An ink's cell includes its labels."""
    label_lines: int = 0


def _cell(count: int, room: QSize, least_width: int = 1, labels: int = 0) -> tuple[int, float, float]:
    """Columns, width and height of the grid whose colors come out largest. A height of 0 means that none fits."""
    best, best_side = (count, 0.0, 0.0), 0.0
    for rows in range(1, min(count, room.height()) + 1):
        columns = math.ceil(count / rows)
        width, height = room.width() / columns, room.height() / rows
        side = min(width, height - labels)
        if width >= least_width and side > best_side:
            best, best_side = (columns, width, height), side
    return best


def _placed(rows: Sequence[int], room: QRect, columns: int, width: float, height: float) -> dict[int, QRect]:
    cells = {}
    for number, row in enumerate(rows):
        down, across = divmod(number, columns)
        left, top = round(across * width), round(down * height)
        size = QSize(round((across + 1) * width) - left, round((down + 1) * height) - top)
        cells[row] = QRect(room.left() + left, room.top() + top, size.width(), size.height())
    return cells


def _inks(rows: Sequence[int], room: QRect, label: QSize) -> Arrangement:
    for lines, least in _LEAST_HEIGHT_OVER.items():
        columns, width, height = _cell(len(rows), room.size(), label.width(), lines * label.height())
        if height - lines * label.height() >= least:
            return Arrangement(_placed(rows, room, columns, width, height), lines)
    return Arrangement(_placed(rows, room, *_cell(len(rows), room.size())))


def _blend_side(groups: Sequence[int], width: int, height: int) -> int:
    """The largest at which each group of blends fits a room of this size."""
    sides = range(_LARGEST_BLEND, 0, -1)
    return next((side for side in sides if max(groups) <= (width // side) * (height // side)), 1)


def arrange(inks_of: Sequence[int | None], room: QRect, label: QSize) -> Arrangement:
    """`inks_of` has None for each ink, and for each blend its ink. `label` is the size of one line under an ink."""
    inks = [row for row, ink in enumerate(inks_of) if ink is None]
    folded = {ink: [row for row, own in enumerate(inks_of) if own == ink] for ink in inks}
    blends = [row for rows in folded.values() for row in rows]
    if not blends:
        return _inks(inks, room, label)
    most = round(room.height() * min(max(len(blends) / len(inks_of), 0.25), 0.5))
    ink_width = room.width() // len(inks)
    groups = [len(rows) for rows in folded.values()]
    side = _blend_side(groups, ink_width, most)
    is_folded = side >= _LEAST_FOLDED_BLEND and ink_width >= label.width()
    if not is_folded:
        # Too many for the room under each ink, so they share one band, still in their inks' order.
        groups, side = [len(blends)], _blend_side([len(blends)], room.width(), most)
    columns = max((ink_width if is_folded else room.width()) // side, 1)
    band = math.ceil(max(groups) / columns) * side
    above = _inks(inks, room.adjusted(0, 0, 0, -band), label)
    cells, below = dict(above.cells), QRect(room.left(), room.bottom() + 1 - band, room.width(), band)
    if not is_folded or len({cell.top() for cell in cells.values()}) > 1:
        columns = max(room.width() // side, 1)
        return Arrangement(cells | _placed(blends, below, columns, side, side), above.label_lines)
    for ink, rows in folded.items():
        under = QRect(cells[ink].left() + 2, below.top(), cells[ink].width() - 4, band)
        across = max(math.ceil(len(rows) / (band // side)), 1)
        cells |= _placed(rows, under, across, under.width() / across, side)
    return Arrangement(cells, above.label_lines)
