"""The exactly nearest opaque entry for opaque colors that come in no order, as a dither's do.

A grid covers the palette's part of the space. Each cell lists the few entries that can be nearest anywhere in it, and
is filled when a color first falls there; a crowded one is cut into 4×4×4 parts. Threads share the grid without a lock:
two that meet the same new cell at worst fill it twice. The cells' size changes the time, never the answer.
"""

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.intrinsics import take_next, trailing_zeros
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    as_bits,
    converted,
    highest,
    larger,
    load,
    look_up_rows,
    multiply_add,
    repeated,
    smaller,
    store,
    where,
)
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, SHORTLIST, SPARE, W, X, Y, Z, nearest_to, shortlist
from quantizer.engine.color.spaces import load_axes

Grid = tuple[Integers, Floats, Floats, Floats]
"""The cells, the layout, (4, k) coordinates in which only opaque entries are near, and rows of x, y, z and label."""
_NO_GRID: Grid = (
    np.zeros(0, np.uint64),
    np.zeros(0, np.float32),
    np.zeros((4, 0), np.float32),
    np.zeros((0, 4), np.float32),
)

_FEWEST_ENTRIES = 20
_SEARCHES_PER_CELL, _FEWEST_CELLS, _MOST_CELLS = 32, 1 << 11, 1 << 18
"""Smaller cells have shorter lists, but there are more to fill, and to keep in the CPU's cache."""
_MARGIN, _LEAST_SIDE = 0.08, 0.1
"""Around the entries, as a part of their longest extent; and the least that this counts as, in ranges of alpha."""
_CROWDED = 5
"""A cell with more entries is cut. Lanes are searched together, so the longest list sets the pace."""
_REMOTE = 1e3
_OVERLAP = 1.01
"""Far above the rounding error in where a cell's walls are."""

# The layout: a corner, the number of cells along each axis, and a cell's side.
_CORNER, _COUNTS, _SIDE = 0, 3, 6
# A cell's lowest byte counts its entries, and the others hold them. With a count of zero it has not been filled, or
# every entry must be tried, or its upper half tells where its parts are.
_MOST_LISTED, _UNLISTED, _CUT = 7, 0x100, 0x200
_PARTS = 4
_ROOM_FOR_PARTS = 1 << 16
"""After the cells. The very last number counts how much of it has been taken."""


def new_grid(coordinates: Floats, is_opaque: Flags, searches: int) -> Grid:
    """For (4, k) entries and about that many colors; one without cells if trying every entry would be as quick."""
    cells = min(searches // _SEARCHES_PER_CELL, _MOST_CELLS)
    if len(is_opaque) < _FEWEST_ENTRIES or cells < _FEWEST_CELLS or not is_opaque.any():
        return _NO_GRID
    opaque = coordinates[:, is_opaque].astype(np.float64)
    low, extents = opaque[:3].min(axis=1), np.ptp(opaque[:3], axis=1)
    longest = max(extents.max(), _LEAST_SIDE * opaque[3, 0])
    side = ((extents + 2 * _MARGIN * longest).prod() / cells) ** (1 / 3)
    # One more cell at each end stands for all that lies outside.
    counts = np.ceil((extents + 2 * _MARGIN * longest) / side) + 2
    layout = np.array([*(low - _MARGIN * longest - side), *counts, side], np.float32)
    entries = np.ascontiguousarray(np.where(is_opaque, coordinates, np.float32(_REMOTE * opaque[3, 0])))
    rows = np.column_stack([*entries[:3], np.arange(len(is_opaque), dtype=np.float32)])
    return np.zeros(int(counts.prod()) + _ROOM_FOR_PARTS + 1, np.uint64), layout, entries, rows


@inlined
def _places(values: Vector, layout: Floats, axis: int) -> Vector:
    """Counted in parts of cells."""
    places = (values - layout[_CORNER + axis]) * (np.float32(_PARTS) / layout[_SIDE])
    return converted(smaller(larger(places, 0), _PARTS * layout[_COUNTS + axis] - 1), np.uint32)


@helper
def _middle(value: float, layout: Floats, axis: int, parts: int) -> float:
    """Of the so many parts around a value, with the very rounding of `_places`. NaN in the outermost cells."""
    place = (value - layout[_CORNER + axis]) * (np.float32(_PARTS) / layout[_SIDE])
    if not _PARTS <= place < _PARTS * (layout[_COUNTS + axis] - 1):
        return np.float32(np.nan)  # type: ignore[return-value]
    return np.float32(layout[_CORNER + axis] + (int(place) // parts + 0.5) * parts / _PARTS * layout[_SIDE])  # type: ignore[return-value]


@helper
def _list_around(lane: int, parts: int, layout: Floats, entries: Floats, tile: Floats) -> int:
    """For the cell that holds a lane's color, which is `_PARTS` parts wide, or for its one part."""
    x, y, z = (
        _middle(tile[X + lane], layout, np.int64(0), parts),
        _middle(tile[Y + lane], layout, np.int64(1), parts),
        _middle(tile[Z + lane], layout, np.int64(2), parts),
    )
    if np.isnan(x + y + z):
        return _UNLISTED
    width = np.float32(layout[_SIDE] * parts / _PARTS * _OVERLAP)
    count = shortlist((x, y, z, tile[W + lane]), (width, width, width, np.float32(0)), entries, tile)
    if count > (_MOST_LISTED if parts == 1 else _CROWDED):
        return _UNLISTED if parts == 1 else _CUT
    listed = count
    for place in range(_MOST_LISTED):
        listed |= np.int64(tile[SHORTLIST + min(place, count - 1)]) << 8 * (place + 1)
    return listed  # type: ignore[no-any-return]


@helper
def _list_for(lane: int, key: int, tile: Floats, grid: Grid) -> int:
    """The slow way, which fills cells. `key` is the cell's number, then six bits for the part."""
    cells, layout, entries, _ = grid
    cell, part = key // _PARTS**3, key % _PARTS**3
    listed: int = np.int64(cells[cell])  # type: ignore[assignment]
    if not listed:
        listed = _list_around(lane, np.int64(_PARTS), layout, entries, tile)
        if listed == _CUT:
            taken = take_next(cells, len(cells) - 1) * _PARTS**3
            listed = _CUT | len(cells) - 1 - _ROOM_FOR_PARTS + taken << 32 if taken < _ROOM_FOR_PARTS else _UNLISTED
        cells[cell] = listed
    if listed & 0xFFFF == _CUT:
        cell = (listed >> 32) + part
        listed = np.int64(cells[cell])  # type: ignore[assignment]
        if not listed:
            cells[cell] = listed = _list_around(lane, np.int64(1), layout, entries, tile)
    if listed == _UNLISTED:
        point = tile[X + lane], tile[Y + lane], tile[Z + lane], tile[W + lane]
        listed = 1 | nearest_to(point, entries, tile) * 0x01010101010101 << 8
    return listed  # type: ignore[return-value]


@helper
def find_in_grid(tile: Floats, grid: Grid) -> None:
    """As `find_nearest`, for opaque colors."""
    cells, layout, _, rows = grid
    # Each part of the answer's rows is free until it is known.
    keys, places = tile[DISTANCE:LABEL].view(np.uint32), tile[LABEL:SPARE].view(np.uint32)
    lists = tile[SPARE:SHORTLIST].view(np.uint64)
    for at in range(0, LANES, WIDTH):
        x, y, z = load_axes(tile, at)
        i, j, k = _places(x, layout, np.int64(0)), _places(y, layout, np.int64(1)), _places(z, layout, np.int64(2))
        cell = ((i >> 2) * layout[_COUNTS + 1] + (j >> 2)) * layout[_COUNTS + 2] + (k >> 2)
        store(places, at, cell)
        store(keys, at, cell << 6 | (i & 3) << 4 | (j & 3) << 2 | k & 3)
    for lane in range(LANES):
        lists[lane] = cells[places[lane]]
    any_cut = 0
    for at in range(0, LANES, WIDTH):
        is_cut = converted(load(lists, at), np.uint32) == _CUT
        part = converted(load(lists, at) >> 32, np.uint32) + (load(keys, at) & 63)
        store(places, at, where(is_cut, part, load(places, at)))
        any_cut |= as_bits(is_cut)
    for lane in range(LANES if any_cut else 0):
        lists[lane] = cells[places[lane]]
    for at in range(0, LANES, WIDTH):
        counts = converted(load(lists, at), np.uint32) & 255
        longest, unknown = np.int64(highest(counts)), as_bits(counts == 0)
        while unknown:
            lane, unknown = at + trailing_zeros(unknown), unknown & unknown - 1
            lists[lane] = listed = _list_for(lane, np.int64(keys[lane]), tile, grid)
            longest = max(longest, listed & 255)
        x, y, z = load_axes(tile, at)
        least, labels = repeated(np.float32(np.inf)), repeated(np.float32(0))
        for place in range(longest):
            a, b, c, label = look_up_rows(rows, lists, 8 * at + place + 1, 8)
            a, b, c = x - a, y - b, z - c
            distances = multiply_add(a, a, multiply_add(b, b, c * c))
            least, labels = smaller(distances, least), where(distances < least, label, labels)
        store(tile, DISTANCE + at, least)
        store(tile, LABEL + at, labels)
