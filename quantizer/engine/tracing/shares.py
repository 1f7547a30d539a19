"""How much of each ink the pixels of a small patch hold.

The labels say which inks can be in a pixel, and its color says how much of each. Where the picture does not show
what the labels say, as under a brush stroke, the labels hold.
"""

from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.vectors import WIDTH, load, repeated, smaller, store, where
from quantizer.engine.tracing.inks import AXES, OUTSIDE

Color = tuple[float, float, float, float]
"""On `AXES`."""

SIDE = WIDTH
"""Of a patch, in pixels: a row is one vector."""
NEAR = 2
"""Pixels. An ink can only be in a pixel that is this near to one of its own."""
_WIDE = SIDE + 2 * NEAR
_FAR = 2 * NEAR**2 + 1
_FAINT = 0.8
"""A stroke whose strongest pixel holds less of its ink is strengthened to this share, so that it stays whole."""
_UNSEEN, _LEAST_OWN = 0.12, 0.45
"""Below the first share, the picture does not show a pixel's own ink. Above it, the pixel gets at least the second."""
_PLAIN, _LEAST_PAINTED = 0.07, 8
"""A pixel plainly shows an ink that is this much nearer to it than its own. This many such pixels mean a brush."""
_NOISY, _PAINT_NOISE = 0.04, 0.25
"""At the first noise, an ink counts half in pixels that share no side with it. A painted edge counts as the second."""
_PRICE, _THIRD_PRICE = 2.0**2, 7.0**2
"""Squared levels that an ink must explain to enter a mix: for each squared pixel of its distance, and as a third."""


class Patch(NamedTuple):
    """Scratch arrays. `labels` and `colors` have a margin of `NEAR`; the others are by ink or by pixel of the patch."""

    labels: Integers
    colors: Floats
    inks: Integers
    """Those that occur."""
    counts: Integers
    palette: Floats
    """(inks, 2, 4): each ink as it should be, and as it looks here."""
    nearby: Integers
    """The other inks around one pixel, each with its squared distance."""
    distances: Floats
    """Squared, to the nearest pixel of another ink. 0 in an interior."""
    shares: Floats


def new_patch() -> Patch:
    return Patch(
        np.empty((_WIDE, _WIDE), np.uint32),
        np.empty((_WIDE, _WIDE, 4)),
        np.empty(OUTSIDE, np.int64),
        np.empty(OUTSIDE, np.int64),
        np.empty((OUTSIDE, 2, 4)),
        np.empty(((2 * NEAR + 1) ** 2, 2), np.int64),
        np.empty((SIDE, SIDE), np.float32),
        np.empty((OUTSIDE, SIDE, SIDE), np.float32),
    )


@inlined
def _way(start: Floats, end: Floats) -> Color:
    return end[0] - start[0], end[1] - start[1], end[2] - start[2], end[3] - start[3]


@inlined
def _dot(a: Color, b: Color) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


@inlined
def _gap(start: Floats, end: Floats) -> float:
    """Squared."""
    return _dot(_way(start, end), _way(start, end))


@helper
def _read(pixels: Bytes, labels: Integers, top: int, left: int, patch: Patch) -> int:
    """Gives the number of inks. Beyond its sides, the picture goes on as it ends."""
    patch.counts[:], count = 0, 0
    for y in range(_WIDE):
        row = min(max(top + y - NEAR, 0), pixels.shape[0] - 1)
        for x in range(_WIDE):
            column = min(max(left + x - NEAR, 0), pixels.shape[1] - 1)
            ink = patch.labels[y, x] = labels[row + 1, column + 1]
            if not patch.counts[ink]:
                patch.inks[count], count = ink, count + 1
            patch.counts[ink] += 1
            pixel = pixels[row, column]
            alpha = pixel[3] if len(pixel) == 4 else 255
            for axis in range(4):
                level = AXES[axis, 0] * pixel[0] + AXES[axis, 1] * pixel[1] + AXES[axis, 2] * pixel[2]
                patch.colors[y, x, axis] = (level * (1 / 255) + AXES[axis, 3]) * alpha
    return count


@helper
def _paint_over(patch: Patch, inks: Integers, sources: Floats, first_sources: Integers, paints: bool) -> int:
    """Counts the pixels that plainly show another ink. If it `paints`, they get their own ink's color."""
    count = 0
    for y in range(_WIDE):
        for x in range(_WIDE):
            own, color, to_own, to_other = patch.labels[y, x], patch.colors[y, x], np.inf, np.inf
            for ink in inks:
                for source in range(first_sources[ink], first_sources[ink + 1]):
                    gap = _gap(sources[source], color)
                    to_own, to_other = (min(gap, to_own), to_other) if ink == own else (to_own, min(gap, to_other))
            if to_other < _PLAIN**2 * to_own:
                count += 1
                for axis in range(4 if paints else 0):
                    color[axis] = sources[first_sources[own], axis]
    return count


@inlined
def _list_nearby(patch: Patch, y: int, x: int) -> int:
    """The other inks that touch the pixel, or failing any, those that are near."""
    own, count, reach = patch.labels[y + NEAR, x + NEAR], 0, 1 if patch.distances[y, x] <= 2 else NEAR
    for down in range(-reach, reach + 1):
        for across in range(-reach, reach + 1):
            ink = np.int64(patch.labels[y + NEAR + down, x + NEAR + across])
            if ink != own:
                at, distance = 0, down * down + across * across
                while at < count and patch.nearby[at, 0] != ink:
                    at += 1
                patch.nearby[at, 1] = min(patch.nearby[at, 1], distance) if at < count else distance
                patch.nearby[at, 0], count = ink, max(count, at + 1)
    return count


@helper
def _find_color(patch: Patch, ink: int, sources: Floats, ground: Floats) -> None:
    """Light, shadows and edits change how an ink looks, so its interior tells. A thin stroke has only its core."""
    given, seen = patch.palette[ink, 0], patch.palette[ink, 1]
    inside, nearest, farthest, source, core = 0, np.inf, -1.0, sources[0], sources[0]
    seen[:] = 0
    for y in range(_WIDE):
        for x in range(_WIDE):
            if patch.labels[y, x] != ink:
                continue
            color = patch.colors[y, x]
            if min(y, x) >= NEAR and max(y, x) < _WIDE - NEAR and not patch.distances[y - NEAR, x - NEAR]:
                inside += 1
                for axis in range(4):
                    seen[axis] += color[axis]
            for one in sources:
                if _gap(one, color) < nearest:
                    nearest, source = _gap(one, color), one
            if _gap(ground, color) > farthest:
                farthest, core = _gap(ground, color), color
    contrast = _gap(ground, source) + 1e-9
    strength = (farthest / contrast) ** 0.5
    is_as_given = nearest < (1 - _FAINT) ** 2 * contrast or strength < _UNSEEN
    for axis in range(4):
        stroke = ground[axis] + (core[axis] - ground[axis]) / min(max(strength, _FAINT), 1.0)
        seen[axis] = (seen[axis] + (source[axis] if is_as_given else stroke)) / (inside + 1)
        given[axis] = source[axis] if inside else seen[axis]


@helper
def _measure_distances(patch: Patch) -> None:
    for y in range(SIDE):
        own, least = load(patch.labels, (y + NEAR) * _WIDE + NEAR), repeated(np.float32(_FAR))
        for down in range(2 * NEAR + 1):
            for across in range(2 * NEAR + 1):
                differs = load(patch.labels, (y + down) * _WIDE + across) != own
                least = smaller(
                    least, where(differs, repeated(np.float32((down - NEAR) ** 2 + (across - NEAR) ** 2)), least)
                )
        store(patch.distances, y * SIDE, where(least < _FAR, least, 0))


@inlined
def _mix_of_three(way: Color, other_way: Color, offset: Color) -> tuple[float, float, float]:
    """The shares of two inks that lie these ways from a third, and the squared levels that they explain."""
    along, other_along = _dot(way, offset), _dot(other_way, offset)
    contrast, other_contrast, both = _dot(way, way), _dot(other_way, other_way), _dot(way, other_way)
    area = contrast * other_contrast - both * both + 1e-9
    share = max(along * other_contrast - other_along * both, 0.0) / area
    other = max(other_along * contrast - along * both, 0.0) / area
    share, other = share / max(share + other, 1.0), other / max(share + other, 1.0)
    gain = share * (2 * along - share * contrast) + other * (2 * other_along - other * other_contrast)
    return share, other, gain - 2 * share * other * both


@inlined
def _unmix(patch: Patch, y: int, x: int, trust: float) -> tuple[float, float]:
    """Enters the cheapest mix of the pixel's own ink with one or two others.

    Gives how much the pixel adds to the edge's width, and what the mix leaves unexplained, for the contrast.
    """
    own, count = patch.labels[y + NEAR, x + NEAR], _list_nearby(patch, y, x)
    given, seen = patch.palette[own, 0], patch.palette[own, 1]
    offset = _way(seen, patch.colors[y + NEAR, x + NEAR])
    best, explained, scale, second, third, of_second, of_third = -np.inf, 0.0, np.inf, own, own, 0.0, 0.0
    for i in range(count):
        ink, price = patch.nearby[i, 0], _PRICE * patch.nearby[i, 1]
        way = _way(seen, patch.palette[ink, 1])
        along, contrast = _dot(way, offset), _dot(way, way)
        if contrast <= _UNSEEN**2 * _gap(given, patch.palette[ink, 0]) + 1e-6:
            continue
        share = min(max(along / contrast, 0.0), 1.0)
        gain = share * (2 * along - share * contrast)
        if gain - price > best:
            best, scale, second, third, of_second, of_third = gain - price, contrast, ink, own, share, 0.0
            # Sharpening overshoots without moving the edge, so that counts half.
            explained = gain + 0.75 * min(along, 0.0) ** 2 / contrast
        for j in range(i):
            other_ink = patch.nearby[j, 0]
            share, other, gain = _mix_of_three(way, _way(seen, patch.palette[other_ink, 1]), offset)
            profit = gain - price - _PRICE * patch.nearby[j, 1] - _THIRD_PRICE
            if profit > best:
                best, explained, second, third, of_second, of_third = profit, gain, ink, other_ink, share, other
    if second == own:
        return 0.0, 1.0
    mixed = of_second + of_third
    kept = 0.0 if mixed > 1 - _UNSEEN else (1 - _LEAST_OWN) / max(mixed, 1 - _LEAST_OWN)
    for ink, share in ((second, of_second * kept), (third, of_third * kept)):
        moved = min(share, _most_nearer(patch, ink, y, x)) * trust
        patch.shares[ink, y, x] += moved
        patch.shares[own, y, x] -= moved
    # Where two inks look more alike than they are, this is only part of a wider ramp.
    width = (1 - patch.shares[own, y, x]) * max(_gap(given, patch.palette[second, 0]) / scale, 1.0) ** 0.5
    return width, min(max(_dot(offset, offset) - explained, 0.0) / scale, 1.0) ** 0.5


@inlined
def _most_nearer(patch: Patch, ink: int, y: int, x: int) -> float:
    """An ink fades with the distance from its pixels. Where it seems to rise again, that is ringing or a shadow."""
    most = 0.0
    for row in range(y - 1, y + 2):
        for column in range(x - 1, x + 2):
            if patch.labels[row + NEAR, column + NEAR] == ink:
                return 1.0
            if min(row, column) >= 0 and max(row, column) < SIDE:
                most = max(most, patch.shares[ink, row, column])
    return most


@helper
def _unmix_ring(patch: Patch, nearest: int, farthest: int, trust: float) -> tuple[int, float, float]:
    """The pixels at these squared distances from another ink: their number, and the sums of what `_unmix` gives."""
    count, widths, noise = 0, 0.0, 0.0
    for y in range(SIDE):
        for x in range(SIDE):
            if nearest <= patch.distances[y, x] <= farthest:
                width, left = _unmix(patch, y, x, trust)
                count, widths, noise = count + 1, widths + width, noise + left
    return count, widths, noise


@helper
def find_shares(
    pixels: Bytes, labels: Integers, sources: Floats, first_sources: Integers, top: int, left: int, patch: Patch
) -> tuple[int, float, float]:
    """Gives the number of `patch.inks`; if there are several, `patch.shares` holds their shares.

    Also gives the edges' blur, as their width in pixels, and their noise, as a share of their contrast.
    """
    count = _read(pixels, labels, top, left, patch)
    if count == 1:
        return count, 0.0, 0.0
    _measure_distances(patch)
    inks = patch.inks[:count]
    for at in range(1, count):
        while at and patch.counts[inks[at]] > patch.counts[inks[at - 1]]:
            inks[at], inks[at - 1], at = inks[at - 1], inks[at], at - 1
    is_painted = _paint_over(patch, inks, sources, first_sources, False) >= _LEAST_PAINTED
    if is_painted:
        _paint_over(patch, inks, sources, first_sources, is_painted)
    for ink in inks:
        ground = sources[first_sources[inks[1]]] if ink == inks[0] else patch.palette[inks[0], 1]
        _find_color(patch, ink, sources[first_sources[ink] : first_sources[ink + 1]], ground)
        for y in range(SIDE):
            for x in range(SIDE):
                patch.shares[ink, y, x] = patch.labels[y + NEAR, x + NEAR] == ink
    rim, widths, noise = _unmix_ring(patch, 1, 1, 1.0)
    noise = max(noise / max(rim, 1), _PAINT_NOISE * is_painted)
    widths += _unmix_ring(patch, 2, _FAR, 1 / (1 + (noise / _NOISY) ** 2))[1]
    # A ramp that is w wide leaves w / 8 of the other ink on each side.
    return count, 8 * widths / max(rim, 1), noise
