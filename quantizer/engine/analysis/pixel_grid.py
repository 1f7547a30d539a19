"""Finding the cells of pixel art that was enlarged, perhaps unevenly, and then blurred or compressed.

The edges along each axis are summed into a profile. For every likely cell size, dynamic programming picks the chain of
the profile's peaks that lie whole numbers of cells apart. The best chain is a grid if nearly all edges lie on it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.errors import SettingsError
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job

_LINES, _FRAMES = 512, 8
"""The most that are looked at, along each axis."""
_BINS = 4
"""Of the profile, in each pixel."""
_NOISE, _STRONG = 10, 100
"""Levels. An edge counts by how far it rises above the first, up to the second."""
_PLATEAU = 0.7
"""An edge lies in the middle of the steps that are at least this part of its steepest."""
_SAME_WAY = 0.9
"""The cosine between two steps of one edge, at least."""
_SIZE_STEP, _MOST_CELLS = 1.06, 1024
_UNEVENNESS, _JITTER = 0.08, 0.25
"""Standard deviations: of a cell's width, as a part of it, and of a peak's place, in pixels."""
_PEAK_GAIN = 3.0
"""Log likelihood: how much sooner a strong peak is a cut than a stray edge."""
_FAINT = 0.04
"""A peak of this part of the usual height counts half."""
_LOOK_BACK = 16
_MISCOUNT = 2
"""Cells. A typed width this near to the fitted one keeps the fitted cuts; any other gives even cells."""
_FEWEST_CELLS, _VISIBLE = 6, 16
"""Cells with an edge on both sides, and cuts each way with a corner of so many levels. A flag or a table has fewer."""
_LEAST_ALIGNMENT = 0.45
"""On a scale where edges that lie anywhere give 0, and edges that all lie on cuts give 1."""
_BY_CHANCE = 0.85
"""Divided by the cell size, the alignment that fitting the cuts gives to any picture."""
_BLURRED, _ALIKE, _NEAR = 0.25, 12, 36
"""Blur is a cell's drift, as a part of the step to the next, plus the misalignment. Blurred cells are blotches, not
art, unless most neighbors that are near in color are alike, in levels."""
_MOST_STRAYS = 1.5
"""Misalignment, times the square of the edges per corner. Generated art has 0.5; a drawing of rounded boxes, over 2."""
_MOST_SOFTNESS = 0.09
"""Pixel art has 0.01 of its contrast in ramps. A photo or an anti-aliased logo that was enlarged has 0.1 to 0.4."""


@dataclass(frozen=True, eq=False)
class PixelGrid:
    """The cuts between cells, in the picture's pixels, from the first cell's start to the last one's end."""

    columns: Floats
    rows: Floats

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in cells."""
        return len(self.columns) - 1, len(self.rows) - 1

    def sample(self, picture: Bytes, across: float = 0.5) -> Bytes:
        """From each cell, the pixel that lies halfway down it and this part of the way across."""
        rows, columns = (self.rows[1:] + self.rows[:-1]) / 2, self.columns[:-1] + across * np.diff(self.columns)
        return picture[np.ix_(rows.astype(np.intp), columns.astype(np.intp))]


class _Chain(NamedTuple):
    """Peaks that are taken for cuts."""

    score: float
    places: Floats
    counts: Integers
    """Cells from each peak to the next."""
    cell: float


def find_grid(frames: Bytes, job: Job, cells: int | None = None) -> PixelGrid | None:
    """One grid for all frames, or None. Given the width in `cells`, there always is one."""
    height, width = frames.shape[1:3]
    if cells and cells > width:
        raise SettingsError(f"The picture is {width:,} pixels wide, so it cannot be {cells:,} cells wide.")
    some = frames[:: math.ceil(len(frames) / _FRAMES)]
    # The grid is fitted to every other line and judged on the rest, since cuts can be fitted to any few edges.
    profiles, held_out = zip(_profiles(some), _profiles(some.swapaxes(1, 2)), strict=True)
    for cell in [width / cells] if cells else _cell_sizes(profiles, job):
        chains = _refined(profiles, cell)
        grid = PixelGrid(_cuts(chains[0], width), _cuts(chains[1], height))
        alignment = min(map(_alignment, held_out, (grid.columns, grid.rows)))
        if alignment - _BY_CHANCE / min(chain.cell for chain in chains) < _LEAST_ALIGNMENT:
            continue
        if cells and abs(grid.size[0] - cells) <= _MISCOUNT:
            return PixelGrid(_cuts(chains[0], width, cells), grid.rows)
        if not cells and any(_is_pixel_art(frame, grid, chains, alignment) for frame in some):
            return grid
    if not cells:
        return None
    return PixelGrid(
        np.linspace(0, width, cells + 1), np.linspace(0, height, max(round(height * cells / width), 1) + 1)
    )


def _profiles(frames: Bytes) -> Floats:
    """How much edge there is at each place along the rows: in the even ones, and squared in the odd ones.

    Faint edges help to place the cuts. But ringing makes faint edges too, and should not speak against a grid.
    """
    count, height, width, channels = frames.shape
    step = math.ceil(count * height / _LINES)
    lines = read_only(frames[:, min(step, height) // 2 :: step]).reshape(-1, width, channels)
    profiles = np.zeros((2, _BINS * width + 1))
    _add_edges(lines, np.zeros((width + 1, 4), np.float32), np.zeros(width + 1, np.float32), profiles)
    return profiles


@helper
def _agree(steps: Floats, slopes: Floats, first: int, second: int) -> bool:
    """Whether two steps go the same way, as those of one blurred edge do."""
    total = 0.0
    for channel in range(4):
        total += steps[first, channel] * steps[second, channel]
    return total > _SAME_WAY * slopes[first] * slopes[second]


@kernel
def _add_edges(lines: Bytes, steps: Floats, slopes: Floats, profiles: Floats) -> None:
    width, has_alpha = lines.shape[1], lines.shape[2] == 4
    for number in range(len(lines)):
        line = lines[number]
        for x in range(1, width):
            alpha, before = (line[x, 3] / 255, line[x - 1, 3] / 255) if has_alpha else (1.0, 1.0)
            red = line[x, 0] * alpha - line[x - 1, 0] * before
            green = line[x, 1] * alpha - line[x - 1, 1] * before
            blue = line[x, 2] * alpha - line[x - 1, 2] * before
            # JPEG keeps lightness sharper than color.
            light = 0.3 * red + 0.59 * green + 0.11 * blue
            step = light, 0.3 * (red - light), 0.3 * (blue - light), 128 * (alpha - before)
            steps[x, 0], steps[x, 1], steps[x, 2], steps[x, 3] = step
            slopes[x] = math.sqrt(step[0] ** 2 + step[1] ** 2 + step[2] ** 2 + step[3] ** 2)
        for x in range(1, width):
            peak = slopes[x]
            if peak < 1.5:
                continue
            rise, moment = peak, 0.0
            for way in (-1, 1):
                at = x + way
                while rise and slopes[at] >= _PLATEAU * peak and _agree(steps, slopes, x, at):
                    is_steeper = slopes[at] > peak or (slopes[at] == peak and way < 0)
                    rise, moment = 0.0 if is_steeper else rise + slopes[at], moment + slopes[at] * (at - x)
                    at += way
            if rise > _NOISE:
                weight = rise**2 if number % 2 else min(rise, _STRONG) - _NOISE
                profiles[number % 2, round(_BINS * (x + moment / rise))] += weight


def _cell_sizes(profiles: Sequence[Floats], job: Job) -> list[float]:
    """The likeliest, then larger ones: smooth enlarging leaves faint edges inside the cells too."""
    shorter, longer = sorted(len(profile) // _BINS for profile in profiles)
    smallest, largest = max(2, longer / _MOST_CELLS), shorter / _FEWEST_CELLS
    if largest < smallest or not all(profile.any() for profile in profiles):
        return []

    def score(cell: float) -> float:
        job.check()
        return sum(_chain(profile, cell).score for profile in profiles)

    sizes = smallest * _SIZE_STEP ** np.arange(1 + int(math.log(largest / smallest, _SIZE_STEP)))
    scores = np.array([score(cell) for cell in sizes])
    best = sizes[scores.argmax()]
    likely = (np.where(sizes >= least * best, scores, 0) for least in (1, 1.6, 3.2) if sizes[-1] >= least * best)
    return list(dict.fromkeys(sizes[some.argmax()] for some in likely))


def _box(values: Floats, radius: int) -> Floats:
    """Sums of the neighbors within `radius`."""
    totals = np.cumsum(np.concatenate([np.zeros(radius + 1), values, np.zeros(radius)]))
    return totals[2 * radius + 1 :] - totals[: len(values)]


def _chain(profile: Floats, cell: float) -> _Chain:
    radius = max(round(_BINS * cell / 10), 2)
    near = _box(_box(profile, radius), radius) / (2 * radius + 1)
    peaks = 1 + np.flatnonzero((near[1:-1] > near[:-2] + 1e-6) & (near[1:-1] >= near[2:] - 1e-6))
    if not len(peaks):
        return _Chain(0, np.zeros(0), np.zeros(0, np.int64), cell)
    masses = near[peaks] ** 2
    weights = masses / (masses + _FAINT**2 * (masses @ masses) / masses.sum())
    places = peaks / _BINS
    scores, links = np.empty(len(peaks)), np.empty(len(peaks), np.int64)
    _link(places, weights, cell, scores, links)
    chosen, at = [], int(scores.argmax())
    while at >= 0:
        chosen.append(at)
        at = links[at]
    places = places[chosen[::-1]]
    counts = np.rint(np.diff(places) / cell).astype(np.int64)
    return _Chain(scores.max(), places, counts, cell)


def _refined(profiles: Sequence[Floats], cell: float) -> list[_Chain]:
    """The chains at the cell size that fits them best. Short gaps come first, as a long one may be miscounted."""
    chains = [_chain(profile, cell) for profile in profiles]
    for longest in (2, 6, math.inf):
        lengths = np.array([np.diff(chain.places)[chain.counts <= longest].sum() for chain in chains])
        counts = np.array([chain.counts[chain.counts <= longest].sum() for chain in chains])
        if counts.all():
            sizes = lengths / counts
            is_square = abs(math.log(sizes[0] / sizes[1])) < 2.5 * _UNEVENNESS * math.sqrt((1 / counts).sum())
            sizes = np.full(2, lengths.sum() / counts.sum()) if is_square else sizes
            chains = list(map(_chain, profiles, sizes))
    return chains


@kernel
def _link(places: Floats, weights: Floats, cell: float, scores: Floats, links: Integers) -> None:
    """For each peak, the score of the best chain that ends there, and the peak before it."""
    for at in range(len(places)):
        scores[at], links[at] = weights[at] * _PEAK_GAIN, -1
        for before in range(max(at - _LOOK_BACK, 0), at):
            gap = places[at] - places[before]
            count = np.rint(gap / cell)
            if count:
                variance = count * (_UNEVENNESS * cell) ** 2 + 2 * _JITTER**2
                gain = _PEAK_GAIN + math.log(cell / count / math.sqrt(2 * math.pi * variance))
                score = scores[before] + weights[at] * max(gain, 1) - (gap - count * cell) ** 2 / (2 * variance)
                if score > scores[at]:
                    scores[at], links[at] = score, before


def _cuts(chain: _Chain, side: int, cells: int | None = None) -> Floats:
    """The chain's peaks, with cuts spread evenly between them and out to the borders."""
    places = np.concatenate([[0], chain.places, [side]])
    spans = np.diff(places) / chain.cell
    counts = np.rint(spans).astype(np.int64)
    while cells and (missing := int(np.sign(cells - counts.sum()))):
        # A long gap or a margin is the likeliest to have been miscounted.
        strain = (counts + missing - spans) ** 2 / np.maximum(spans, 1)
        counts[np.where(counts + missing < 0, np.inf, strain).argmin()] += missing
    if not counts.any():
        return np.array([0.0, side])
    pieces = [np.linspace(places[gap], places[gap + 1], count, endpoint=False) for gap, count in enumerate(counts)]
    return np.concatenate([*pieces, [places[np.flatnonzero(counts)[-1] + 1]]])


def _alignment(profile: Floats, cuts: Floats) -> float:
    phases = np.interp(np.arange(len(profile)) / _BINS, cuts, np.arange(len(cuts)))
    return (profile * np.cos(2 * np.pi * phases)).sum() / max(profile.sum(), 1)


def _is_pixel_art(frame: Bytes, grid: PixelGrid, chains: list[_Chain], alignment: float) -> bool:
    """Whether the cells make a picture that is drawn dot by dot. Logos are laid out on grids too."""
    if min(grid.size) < _FEWEST_CELLS or sum((chain.counts == 1).sum() for chain in chains) < _FEWEST_CELLS:
        return False
    art = PixelGrid(*map(_around_art, chains, (grid.columns, grid.rows)))
    cells, aside = (_premultiplied(art.sample(frame, part)) for part in (0.5, 0.8))
    down, across = np.diff(cells, axis=0), np.diff(cells, axis=1)
    corners, *edges = (np.abs(steps).max(axis=-1) > _VISIBLE for steps in (np.diff(down, axis=1), down, across))
    if min(corners.any(axis=0).sum(), corners.any(axis=1).sum()) < _FEWEST_CELLS:
        return False
    steps = np.concatenate([np.abs(steps).max(axis=-1).reshape(-1) for steps in (down, across)])
    is_blurred = np.abs(aside - cells).max(axis=-1).mean() / steps.mean() + 1 - alignment > _BLURRED
    if is_blurred and np.count_nonzero(steps <= _ALIKE) <= np.count_nonzero(steps <= _NEAR) * 0.55:
        return False
    # A long straight edge on a cut proves little, so the edges that are off the grid are set against the corners.
    strays = (1 - alignment) * (sum(map(np.count_nonzero, edges)) / np.count_nonzero(corners)) ** 2
    return bool(strays <= _MOST_STRAYS and _softness(down, across.swapaxes(0, 1)) <= _MOST_SOFTNESS)


def _around_art(chain: _Chain, cuts: Floats) -> Floats:
    center = np.searchsorted(cuts, chain.places[len(chain.places) // 2])
    return cuts[max(center - _LINES // 2, 0) :][:_LINES]


def _premultiplied(pixels: Bytes) -> Floats:
    cells = pixels.astype(np.float32)
    if cells.shape[-1] == 4:
        cells[..., :3] *= cells[..., 3:] / 255
    return cells


def _softness(*axes: Floats) -> float:
    """The part of the contrast that lies in ramps, from the steps between cells along each axis."""
    ramps = total = 0.0
    for steps in axes:
        energies, carried = (steps**2).sum(axis=-1), (steps[1:] * steps[:-1]).sum(axis=-1)
        ramps += carried[carried > 0.99 * np.sqrt(energies[1:] * energies[:-1])].sum()
        total += energies.sum()
    return ramps / max(total, 1)
