"""Ordered dithering for any palette.

A pixel's color is approached as a mix of up to three entries: its own, then twice the entry found by looking
onward from the mix through the color. The pattern's threshold picks one of them by their shares.

Mixes are worked out in linear light. To that end entries are straightened: each stands where its light would lie
if the space ran on as it does at the pixel's color.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.vectors import larger, smaller
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import LABEL, LANES, new_tile
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Search, find_allowed
from quantizer.engine.color.spaces import AXES, UNDO_AXES, fill_tile, load_lanes, transform
from quantizer.engine.mapping.dithering.frame import DitherFrame

_BAND = 32
_LOOK_AHEAD = 3.0
"""Partners are sought this many times the pixel's miss away, or one gap if that is more. Farther makes specks."""

# Rows of the per-lane scratch; the first five are four rows each.
_WANTED, _ROOTS, _OWN, _MIX, _PARTNER, _GAP, _SUM, _SQUARES, _NEARNESS, _SHARES = 0, 4, 8, 12, 16, 20, 21, 22, 23, 24
_ROWS = 26


@helper
def _copy(source: Floats, target: Floats) -> None:
    for i in range(4 * LANES):
        target[i] = source[i]


@helper
def _straighten(entries: Floats, roots: Floats, recipe: Floats) -> None:
    """`roots` are the cube roots of the pixels' light."""
    transform(entries, recipe[UNDO_AXES:])
    for i in range(3 * LANES):
        entry, root = entries[i], roots[i]
        entries[i] = root + (entry * entry * entry - root * root * root) / (np.float32(3) * root * root)
    transform(entries, recipe[AXES:])


@helper
def _aim(lanes: Floats, tile: Floats) -> None:
    squares, reach, gaps = lanes[_SQUARES], lanes[_SUM], lanes[_GAP]
    for lane in range(LANES):
        squares[lane] = 1e-20
    for axis in range(4):
        wanted, mix = lanes[_WANTED + axis], lanes[_MIX + axis]
        for lane in range(LANES):
            squares[lane] += (wanted[lane] - mix[lane]) * (wanted[lane] - mix[lane])
    for lane in range(LANES):
        reach[lane] = larger(gaps[lane] / np.sqrt(squares[lane]), np.float32(_LOOK_AHEAD))
    for axis in range(4):
        wanted, mix, aim = lanes[_WANTED + axis], lanes[_MIX + axis], tile[axis * LANES :]
        for lane in range(LANES):
            aim[lane] = mix[lane] + reach[lane] * (wanted[lane] - mix[lane])


@helper
def _project(lanes: Floats, start: int, shares: Floats, most: float) -> None:
    """How far along the way from `start` to the partner the wanted color lies."""
    sums, squares = lanes[_SUM], lanes[_SQUARES]
    for lane in range(LANES):
        sums[lane], squares[lane] = 0, 1e-20
    for axis in range(4):
        wanted, origin, partner = lanes[_WANTED + axis], lanes[start + axis], lanes[_PARTNER + axis]
        for lane in range(LANES):
            way = partner[lane] - origin[lane]
            sums[lane] += way * (wanted[lane] - origin[lane])
            squares[lane] += way * way
    for lane in range(LANES):
        shares[lane] = smaller(larger(sums[lane] / squares[lane], np.float32(0)), np.float32(most))


@helper
def _mix_in(lanes: Floats, shares: Floats, nearness: Floats, strength: float) -> None:
    """Move the mix toward the partner by `shares`. `nearness` is 0 at the mix and a half at the partner's border."""
    for axis in range(4):
        mix, partner = lanes[_MIX + axis], lanes[_PARTNER + axis]
        for lane in range(LANES):
            mix[lane] += shares[lane] * (partner[lane] - mix[lane])
    # Less strength narrows the dithered zone around the border between two entries.
    narrowing = np.float32(1 / strength - 1)
    for lane in range(LANES):
        inside = np.float32(0.5) / larger(nearness[lane], np.float32(1e-6)) - np.float32(1)
        shares[lane] *= larger(np.float32(1) - narrowing * inside, np.float32(0))


@kernel
def _dither_rows(
    colors: Packed,
    indices: Bytes,
    top: int,
    search: Search,
    gaps: Floats,
    recipe: Floats,
    pattern: Floats,
    strength: float,
    picks: Packed,
    lanes: Floats,
    flat: Floats,
    tile: Floats,
) -> None:
    """`flat` is `lanes` as one row."""
    roots, mix, partner = flat[_ROOTS * LANES :], flat[_MIX * LANES :], flat[_PARTNER * LANES :]
    palette, centroids = search[:2]
    rows, width = indices.shape
    front, filled = picks[2], picks[3]
    for row in range(rows):
        thresholds = pattern[(top + row) % len(pattern)]
        for first in range(0, width, LANES):
            used = min(LANES, width - first)
            own = indices[row, first:]
            load_lanes(colors[row, first:], used, front)
            for lane in range(LANES):
                # A held pixel stands on its own entry, which leaves nothing to mix.
                filled[lane] = front[lane] if front[lane] else palette[own[min(lane, used - 1)]]
            fill_tile(filled, recipe, tile)
            _copy(tile, flat[_WANTED * LANES :])
            _copy(tile, roots)
            transform(roots, recipe[UNDO_AXES:])
            for lane in range(LANES):
                entry = own[min(lane, used - 1)]
                lanes[_GAP, lane] = gaps[entry]
                for axis in range(4):
                    lanes[_OWN + axis, lane] = centroids[axis, entry]
            _copy(flat[_OWN * LANES :], mix)
            _straighten(mix, roots, recipe)
            for turn in range(2):
                _aim(lanes, tile)
                find_allowed(tile, search, filled)
                for lane in range(LANES):
                    entry = np.uint8(tile[LABEL + lane])
                    if palette[entry] < OPAQUE <= front[lane]:
                        entry = own[min(lane, used - 1)]
                    picks[turn, lane] = entry
                    for axis in range(4):
                        lanes[_PARTNER + axis, lane] = centroids[axis, entry]
                shares = lanes[_SHARES + turn]
                if turn == 0:
                    _project(lanes, np.int64(_OWN), lanes[_NEARNESS], 0.5)
                _straighten(partner, roots, recipe)
                # The entry that looks nearest may give the lesser part of the light.
                _project(lanes, np.int64(_MIX), shares, 0.5 if turn else 1.0)
                _mix_in(lanes, shares, shares if turn else lanes[_NEARNESS], strength)
            for lane in range(used):
                a, b, c = np.uint32(own[lane]), picks[0, lane], picks[1, lane]
                share_c = lanes[_SHARES + 1, lane]
                share_b = lanes[_SHARES, lane] * (np.float32(1) - share_c)
                share_a = np.float32(1) - share_b - share_c
                # Shares are stacked in palette order, so the pattern runs on unbroken where `own` changes.
                below_b = share_a * np.float32(a < b) + share_c * np.float32(c < b)
                below_c = share_a * np.float32(a < c) + share_b * np.float32(b <= c)
                threshold = thresholds[lane]
                pick = b if (below_b <= threshold) & (threshold < below_b + share_b) else a
                pick = c if (below_c <= threshold) & (threshold < below_c + share_c) else pick
                own[lane] = pick if front[lane] else a


def dither_by_threshold(frame: DitherFrame, pattern: Floats, strength: float, job: Job) -> None:
    targets = frame.targets

    def work(span: tuple[int, int]) -> None:
        pixels = frame.band(*span)
        palette = frame.search, frame.reach(_LOOK_AHEAD * 0.75), targets.space.recipe
        lanes = np.zeros((_ROWS, LANES), np.float32)
        scratch = np.zeros((4, LANES), np.uint32), lanes, lanes.reshape(-1), new_tile(len(targets.colors))
        _dither_rows(*pixels, span[0], *palette, pattern, strength, *scratch)

    map_chunks(work, spans(len(frame.plain), _BAND), job)
