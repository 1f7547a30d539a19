"""Shrinking flat art in its own inks, as a font's rasterizer shrinks letters.

Each new pixel, a cell, takes the ink that covers most of it. Then the lines through the cells' centers are scanned, and
a stroke that crosses one claims the nearest cell, however thin it is (dropout control). So outlines stay closed.
"""

import math

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job

_MOST_SAMPLES = 8
"""Along each side of a cell."""
_THIN, _STROKE = 1.45, 2.5
"""Cells. A stroke up to the first width becomes one cell wide; up to the second, it holds its middle against others."""
_ALONG = 1.5
"""A run that is this many times as long as it is tall follows a stroke, and does not cross it."""
_WIDENING = 1.15
"""If a shape is this many times as wide further in, a run near its end only grazes it."""
_FAINTEST_STROKE, _FAINTEST_DOT = 0.09, 0.04
"""Contrast, where black on white is 1: times the root of a stroke's width, and times a dot's area, in cells."""
_SPECK = 0.3
"""Cells. A dark dot that is wider holds its cell as a stroke does: it may be a pupil."""
_OUTLINE, _SILHOUETTE = 2.0, 6.0
"""What a stroke counts between two inks, and between an ink and the ground, against a stroke within one ink."""
_FILL_RANK = 0.25
"""What the claims of an ink with no strokes count, against those of an ink that has nothing else."""


def shrink_inks(inks: Bytes, ink_map: Bytes, width: int, height: int, job: Job) -> Bytes:
    """(frames, height, width, channels), from (n, channels) inks and each pixel's ink in (frames, rows, columns)."""
    lights = (inks[:, :3] * np.array([0.3, 0.59, 0.11])).sum(axis=1) / 255
    contrasts = _contrasts(inks, lights)
    clear = int(inks[:, 3].argmin()) if inks.shape[1] == 4 and not inks[:, 3].all() else -1
    shrunk = np.empty((len(ink_map), height, width), np.uint8)
    ranks = _ranks(read_only(ink_map), len(inks), _STROKE * ink_map.shape[2] / width)
    for frame, cells in zip(read_only(ink_map), shrunk, strict=True):
        job.check()
        _shrink_frame(frame, contrasts, lights, ranks, clear, cells)
    return inks[shrunk]


def _contrasts(inks: Bytes, light: Floats) -> Floats:
    """Between every two inks. Lightness counts most, and clear differs from all others."""
    colors = inks.astype(np.float64) / 255
    alpha = colors[:, 3] if inks.shape[1] == 4 else np.ones(len(inks))
    points = np.stack([light, 0.4 * (colors[:, 0] - light), 0.4 * (colors[:, 2] - light)], axis=1) * alpha[:, None]
    squares = ((points[:, None] - points) ** 2).sum(axis=-1) + (alpha[:, None] - alpha) ** 2
    return np.sqrt(np.minimum(squares, 1))


def _ranks(ink_map: Bytes, count: int, longest: float) -> Floats:
    """Higher for an ink that lies mostly in strokes. It tells a line from a gap, and is lowest for the ground."""
    in_strokes, in_all = np.zeros(count), np.ones(count)
    some = ink_map[:: math.ceil(len(ink_map) / 8)]
    for frames in (some, some.swapaxes(1, 2)):
        lines = frames[:, :: math.ceil(frames.shape[1] / 128)].reshape(-1, frames.shape[2])
        starts = np.flatnonzero(np.diff(lines, axis=1, prepend=~lines[:, :1]))
        lengths, owners = np.diff(starts, append=lines.size), lines.reshape(-1)[starts]
        in_strokes += np.bincount(owners, lengths * (lengths <= longest), count)
        in_all += np.bincount(owners, lengths, count)
    ranks = _FILL_RANK + (1 - _FILL_RANK) * in_strokes / in_all
    rim = np.concatenate([some[:, (0, -1)], some[:, :, (0, -1)]], axis=None)
    ranks[np.bincount(rim).argmax()] = 0.99 * _FILL_RANK
    return ranks


def _shrink_frame(frame: Bytes, contrasts: Floats, lights: Floats, ranks: Floats, clear: int, cells: Bytes) -> None:
    rows, columns = map(_samples, frame.shape, cells.shape)
    rivals, shares = np.empty_like(cells), np.empty(cells.shape, np.float32)
    _cover(frame, rows, columns, contrasts, clear, np.zeros(len(ranks)), cells, rivals, shares)
    claims, offsets = np.zeros((2, *cells.shape), np.float32)
    claimants = np.zeros_like(cells)
    for turn in (np.asarray, np.transpose):
        _scan(turn(frame), contrasts, lights, ranks, turn(cells), turn(claimants), turn(claims), turn(offsets))
    is_claimed = claims > 0
    cells[is_claimed] = claimants[is_claimed]
    _drop_doubles(cells, _ranked(offsets))
    _place_dots(cells, rivals, shares, claims, contrasts, _ranked(shares))


def _samples(old: int, new: int) -> Integers:
    """(cells, samples): the pixels that are read along one axis."""
    count = min(math.ceil(1.5 * old / new), _MOST_SAMPLES)
    return ((2 * np.arange(new * count, dtype=np.int64) + 1) * old // (2 * new * count)).reshape(new, count)


def _ranked(values: Floats) -> Integers:
    """The places of the positive values, from the largest."""
    places = np.flatnonzero(values > 0)
    return places[np.argsort(-values.reshape(-1)[places], kind="stable")]


@kernel
def _cover(
    frame: Bytes,
    rows: Integers,
    columns: Integers,
    contrasts: Floats,
    clear: int,
    areas: Floats,
    cells: Bytes,
    rivals: Bytes,
    shares: Floats,
) -> None:
    """For each cell, the ink that covers most of it, and the other that shows most in it, with its share."""
    sample = 1 / (rows.shape[1] * columns.shape[1])
    for row in range(len(rows)):
        for column in range(len(columns)):
            ys, xs = rows[row], columns[column]
            for y in ys:
                for x in xs:
                    areas[frame[y, x]] += sample
            main = rival = frame[ys[len(ys) // 2], xs[len(xs) // 2]]
            most = share = 0.0
            if areas[main] <= 0.5:
                for ink in range(len(areas)):
                    # A shape of several inks keeps its size on a clear ground.
                    if ink != clear and (areas[ink] > areas[main] or main == clear):
                        main = ink
                main = clear if clear >= 0 and areas[clear] > 0.5 else main
            if areas[main] < 1 - sample / 2:
                for ink in range(len(areas)):
                    if areas[ink] * contrasts[ink, main] > most:
                        rival, share, most = ink, areas[ink], areas[ink] * contrasts[ink, main]
                    areas[ink] = 0
            areas[main] = 0
            cells[row, column], rivals[row, column], shares[row, column] = main, rival, share


@helper
def _reach(line: Bytes, at: int, way: int, most: int) -> int:
    """How many more pixels of this ink follow."""
    count = 0
    while count < most and 0 <= at + way * (count + 1) < len(line) and line[at + way * (count + 1)] == line[at]:
        count += 1
    return count


@helper
def _beside(line: Bytes, end: int, way: int, size: float) -> int:
    """The ink past a run's end. It is read a little way off, since the very edge may be a sliver of another."""
    ink = line[min(max(end + way * (1 + int(size / 5)), 0), len(line) - 1)]
    return line[end + way] if ink == line[end] else ink


@helper
def _standing_out(ink: int, first: int, second: int, contrasts: Floats) -> float:
    """From two other inks. A shade between them does not."""
    detour = contrasts[ink, first] + contrasts[ink, second] - contrasts[first, second]
    return min(contrasts[ink, first], contrasts[ink, second], detour)


@helper
def _sides(line: Bytes, first: int, last: int, size: float, contrasts: Floats) -> tuple[int, int, float]:
    """The inks before and after a run, and how it stands out from them."""
    ink = line[first]
    before = _beside(line, first, -1, size) if first else ink
    after = _beside(line, last, 1, size) if last < len(line) - 1 else before
    before = before if first else after
    return before, after, _standing_out(ink, before, after, contrasts)


@helper
def _is_alone(frame: Bytes, y: int, x: int, size: float) -> bool:
    """Whether this pixel's ink is nowhere on the sides of a cell around it."""
    radius = int(size / 2) + 1
    for row in range(max(y - radius, 0), min(y + radius + 1, len(frame))):
        for column in range(x - radius, x + radius + 1, 1 if abs(row - y) == radius else 2 * radius):
            if 0 <= column < frame.shape[1] and frame[row, column] == frame[y, x]:
                return False
    return True


@helper
def _extent(line: Bytes, at: int, most: int) -> int:
    return _reach(line, at, -1, most) + 1 + _reach(line, at, 1, most)


@kernel
def _scan(
    frame: Bytes,
    contrasts: Floats,
    lights: Floats,
    ranks: Floats,
    cells: Bytes,
    claimants: Bytes,
    claims: Floats,
    offsets: Floats,
) -> None:
    """Along the middle of each row of cells. `offsets` tells how far a thin stroke passes from its cell's center."""
    size, last, ground = frame.shape[1] / cells.shape[1], frame.shape[1] - 1, ranks.argmin()
    for row in range(len(cells)):
        y = (2 * row + 1) * len(frame) // (2 * len(cells))
        start = 0
        for x in range(last + 1):
            ink = frame[y, x]
            if x < last and frame[y, x + 1] == ink:
                continue
            first, length, start = start, x + 1 - start, x + 1
            if length > last:
                continue
            middle, far = first + length / 2, int(_STROKE * size) + 1
            up, down = _reach(frame[:, int(middle)], y, -1, far), _reach(frame[:, int(middle)], y, 1, far)
            tall = up + down + 1
            width = length * tall / math.hypot(length, tall) / size
            if length > max(_ALONG * tall, size):
                # This stroke is left to the scans that cross it. But where it ends on another, it hides that one.
                for end in (first, x):
                    column = int((end + (tall / 2 if end == first else 1 - tall / 2)) / size)
                    if tall < size < _extent(frame[:, end], y, far) and not claims[row, column]:
                        claims[row, column], claimants[row, column] = _FAINTEST_STROKE * ranks[ink], ink
                continue
            breadth = _extent(frame[y + (down - up) // 2], int(middle), far)
            is_graze = min(up, down) < size / 2 and min(tall, breadth) > size and breadth > _WIDENING * length
            if width > _STROKE or is_graze:
                continue
            before, after, contrast = _sides(frame[y], first, x, size, contrasts)
            if tall < size:
                contrast = min(contrast, _sides(frame[:, int(middle)], y - up, y + down, size, contrasts)[2])
            strength = contrast * math.sqrt(min(width, 1))
            may_wait = width < _SPECK or lights[ink] > lights[before]
            if strength < _FAINTEST_STROKE or (may_wait and _is_alone(frame, y, int(middle), size)):
                continue
            column = int(middle / size)
            claim = strength * ranks[ink]
            if before != after and ink != ground:
                claim *= _SILHOUETTE if ground in (before, after) else _OUTLINE
            if claim > claims[row, column]:
                claims[row, column], claimants[row, column] = claim, ink
                offsets[row, column] = (abs(middle / size - column - 0.5) + 0.01) * (width <= _THIN)
            if width <= _THIN:
                for other in (column - 1, column + 1):
                    center = int((other + 0.5) * size)
                    is_drawn = 0 <= other < cells.shape[1] and cells[row, other] == ink
                    if is_drawn and (first <= center <= x or frame[y, center] != ink):
                        cells[row, other] = before if other < column else after


@kernel
def _drop_doubles(cells: Bytes, order: Integers) -> None:
    """A thin line steps from corner to corner, as a pixel artist draws it. Square corners stay, and so do dots."""
    height, width = cells.shape
    for place in order:
        y, x = divmod(place, width)
        if not (0 < y < height - 1 and 0 < x < width - 1):
            continue
        ink = cells[y, x]
        down, across = 1 if cells[y + 1, x] == ink else -1, 1 if cells[y, x + 1] == ink else -1
        is_bend = cells[y + down, x] == ink and cells[y, x + across] == ink and cells[y + down, x + across] != ink
        if not is_bend or ink in (cells[y - down, x], cells[y, x - across], cells[y - down, x - across]):
            continue
        far_y, far_x = min(max(y + 2 * down, 0), height - 1), min(max(x + 2 * across, 0), width - 1)
        around = 0
        for near in cells[max(y - 2, 0) : y + 3, max(x - 2, 0) : x + 3].flat:
            around += near == ink
        if around >= 5 and (cells[far_y, x] != ink or cells[y, far_x] != ink):
            cells[y, x] = cells[y - down, x]


@kernel
def _place_dots(
    cells: Bytes, rivals: Bytes, shares: Floats, claims: Floats, contrasts: Floats, order: Integers
) -> None:
    """A dot that lies between the scans, such as an eye, takes the cell that holds most of it."""
    height, width = cells.shape
    for place in order:
        row, column = divmod(place, width)
        ink, under, area = rivals[row, column], cells[row, column], 0.0
        contrast = contrasts[ink, under]
        for y in range(max(row - 1, 0), min(row + 2, height)):
            for x in range(max(column - 1, 0), min(column + 2, width)):
                area += shares[y, x] * (rivals[y, x] == ink)
                # Nothing is left if this ink shows nearby already, or is only a shade between two that do.
                contrast = min(contrast, _standing_out(ink, under, cells[y, x], contrasts))
        if not claims[row, column] and area * contrast >= _FAINTEST_DOT:
            cells[row, column] = ink
