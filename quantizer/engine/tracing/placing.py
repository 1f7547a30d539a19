"""Where between two pixels a border runs: the more of one ink an edge pixel holds, the farther that ink reaches."""

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Places, read_only
from quantizer.base.jit import helper, kernel
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.color.packing import some_pixels, unpack
from quantizer.engine.tracing.borders import ACROSS, DOWN, Borders, beside
from quantizer.engine.tracing.inks import AXES, OUTSIDE, Inks, on_axes

_TIGHT, _LOOSE, _STAIRS = 0.11, 0.5, 0.5
"""Pixels that a curve may miss its points by: on a clean edge, on a doubtful one, and on one with no anti-aliasing.
Less follows more detail and more noise, in a larger file."""
_LONG_BORDER = 300
"""Steps. A longer border is held less tightly, or a large picture would give a large file of the same drawing."""
_VAGUE = 0.7
"""The mean doubt of a border that runs through shading, not along an edge. Its corners and lines are accidents."""
_SHADED, _SAMPLE = 0.22, 2000
"""The mean ratio of a pixel's distances to its two nearest inks, above which all borders are vague."""
_LOOSE_SIDE = 800
"""In a larger picture, doubtful borders are smoothed in proportion."""
_HALF_TRUSTED = 0.6
"""The doubt, in pixels, at which a point moves only half way from the pixels' side."""


def place_points(pixels: Bytes, inks: Inks, borders: Borders) -> tuple[Places, Floats, Flags]:
    """A point for each step; and for each border a tolerance, and whether it is vague."""
    points = np.empty(len(borders.steps), np.complex128)
    doubts, softness = np.zeros((2, len(borders.inks)))
    picture = read_only(pixels), inks.labels, inks.sources, inks.first_sources
    _place(*picture, borders.steps, borders.firsts, np.empty((6, 4)), points, doubts, softness)
    if _is_shaded(pixels, inks):
        doubts = np.maximum(doubts, _VAGUE * ~borders.is_frame)
    lengths = np.maximum(np.diff(borders.firsts) / _LONG_BORDER, 1)
    scale = max(1, (borders.size[0] * borders.size[1]) ** 0.5 / _LOOSE_SIDE)
    tolerances = np.minimum(_TIGHT * lengths**0.7 + 0.8 * doubts, _LOOSE) * (1 + (scale - 1) * doubts**2)
    return points, np.where(softness < 0.02, np.maximum(tolerances, _STAIRS), tolerances), doubts >= _VAGUE


def _is_shaded(pixels: Bytes, inks: Inks) -> bool:
    sources = np.unique(inks.sources, axis=0)
    distances = np.sort(pairwise_distances(on_axes(unpack(some_pixels(pixels, _SAMPLE))), sources), axis=1)
    return len(sources) > 1 and bool(np.sqrt(distances[:, 0] / distances[:, 1]).mean() > _SHADED)


@helper
def _read(pixels: Bytes, row: int, column: int, color: Floats) -> None:
    """At a place in the labels, which have a margin."""
    pixel = pixels[min(max(row - 1, 0), pixels.shape[0] - 1), min(max(column - 1, 0), pixels.shape[1] - 1)]
    alpha = pixel[3] if len(pixel) == 4 else 255
    for axis in range(4):
        level = AXES[axis, 0] * pixel[0] + AXES[axis, 1] * pixel[1] + AXES[axis, 2] * pixel[2]
        color[axis] = (level / 255 + AXES[axis, 3]) * alpha


@helper
def _nearest(sources: Floats, color: Floats, found: Floats) -> None:
    least = np.inf
    for source in sources:
        distance = 0.0
        for axis in range(4):
            distance += (source[axis] - color[axis]) ** 2
        if distance < least:
            least = distance
            for axis in range(4):
                found[axis] = source[axis]


@helper
def _share(color: Floats, ink: Floats, other: Floats) -> tuple[float, float]:
    """How much of `ink` is in a mix of the two, and the square of what no mix explains, for their contrast."""
    along, contrast, whole = 0.0, 1e-9, 0.0
    for axis in range(4):
        way, offset = ink[axis] - other[axis], color[axis] - other[axis]
        along, contrast, whole = along + way * offset, contrast + way * way, whole + offset * offset
    share = along / contrast
    return min(max(share, 0.0), 1.0), max(whole / contrast - share * share, 0.0)


@helper
def _part_here(here: float, there: float) -> float:
    """A line one pixel wide lacks some ink. It lacks it on the side where less has spilled over."""
    return (there + 0.02) / (here + there + 0.04)


@kernel
def _place(
    pixels: Bytes,
    labels: Integers,
    sources: Floats,
    first_sources: Integers,
    steps: Integers,
    firsts: Integers,
    colors: Floats,
    points: Places,
    doubts: Floats,
    softness: Floats,
) -> None:
    ink, other = colors[4], colors[5]
    for border in range(len(doubts)):
        count = firsts[border + 1] - firsts[border]
        for at in range(firsts[border], firsts[border + 1]):
            x, y, heading = steps[at, 0], steps[at, 1], steps[at, 2]
            forward = complex(ACROSS[heading], DOWN[heading])
            points[at] = complex(x, y) + forward / 2
            row, column = beside(x, y, heading)
            down, across = ACROSS[heading], -DOWN[heading]
            left, right = labels[row, column], labels[row + down, column + across]
            if left == OUTSIDE or right == OUTSIDE:
                continue
            for number in range(4):
                _read(pixels, row + (number - 1) * down, column + (number - 1) * across, colors[number])
            behind, beyond = labels[row - down, column - across], labels[row + 2 * down, column + 2 * across]
            _nearest(sources[first_sources[left] : first_sources[left + 1]], colors[0 if behind == left else 1], ink)
            _nearest(
                sources[first_sources[right] : first_sources[right + 1]], colors[3 if beyond == right else 2], other
            )
            (near, near_miss), (far, far_miss) = _share(colors[1], ink, other), _share(colors[2], ink, other)
            deep, distant = _share(colors[0], ink, other)[0], _share(colors[3], ink, other)[0]

            lacking, spilled, slope = 1 - near, far, near - far
            if behind == right:
                lacking *= _part_here(far, deep)
            if beyond == left:
                spilled *= _part_here(1 - near, 1 - distant)
            shift = spilled - lacking
            if slope < 0.5 and behind != right and beyond != left:
                # The edge is blurred, or runs nearly along this line of pixels: take where the shares are even.
                shift = min(max(shift / 2 / max(slope, 0.01), -1.0), 1.0)
            # Inside flat art the shares are whole. In a photo they are not, and say little of where a border is.
            unevenness = min(1 - deep if behind == left else 0.0, distant if beyond == right else 0.0)
            doubt = ((near_miss + far_miss) / 2 + unevenness**2 / 4) ** 0.5 / max(slope, 0.01)
            doubt = min(doubt, 3.0) if slope > 0.05 else 3.0
            points[at] += forward * 1j * shift / (1 + (doubt / _HALF_TRUSTED) ** 4)
            doubts[border] += min(doubt, 1.0) / count
            softness[border] += (1 - slope) / count
