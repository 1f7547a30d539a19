"""Floyd-Steinberg error diffusion in linear light, 64 rows at a time.

A pixel needs the errors to its left and above, so each row can run two pixels behind the one over it: a slanted
front of 64 pixels that fills a tile. A band of 64 rows hands its last errors to the next band, which follows on
another core. The result is that of one pass over the whole picture, so there are no seams.
"""

import threading

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.intrinsics import larger, multiply_add, smaller
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, W, X, Y, Z, new_tile, squared_length
from quantizer.engine.color.light import fill_with_light, from_light
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import find_allowed
from quantizer.engine.mapping.dithering.frame import DitherFrame

_LAG = 2
_SLANT = _LAG * (LANES - 1)
_LEGS, _SHORTEST_LEG = 6, 2 * LANES
"""A band is crossed in legs, and may start one when the band above is a leg further on."""
_MISS_LIMIT = 4.0
"""An entry passes on at most this many times its pixels' usual miss, or its gap to the next entry if that is
more. Error that no nearby entry can pay off would otherwise pile up until it bought a speck of a remote color.
Error that it was handed is passed on whole, or the black around a white dot could not make up for it."""

_ERROR_ROW = LANES + 16
_LIMIT, _CARRIED, _WANTED, _SCRATCH = 4 * LANES, 5 * LANES, 6 * LANES, 10 * LANES
"""Rows of the scratch `given`, after the light and alpha of the entries given."""


@helper
def _add_carried_error(tile: Floats, given: Floats, front: Packed, last: Floats, second: Floats, third: Floats) -> None:
    """`last`, `second` and `third` are the errors of the past three steps; their lane 0 is the row above the band."""
    for axis in range(4):
        one, two, three = last[axis * _ERROR_ROW :], second[axis * _ERROR_ROW :], third[axis * _ERROR_ROW :]
        carried = given[_WANTED + axis * LANES :]
        for lane in range(LANES):
            above = multiply_add(two[lane], np.float32(5), multiply_add(one[lane], np.float32(3), three[lane]))
            share = np.float32(0 if (axis == 3) & (front[lane] >= OPAQUE) else 1 / 16)
            carried[lane] = multiply_add(one[lane + 1], np.float32(7), above) * share
    # Loops of their own, since one that writes to many arrays is not vectorized.
    for lane in range(LANES):
        x, y = given[_WANTED + X + lane], given[_WANTED + Y + lane]
        given[_CARRIED + lane] = squared_length(x, y, given[_WANTED + Z + lane], given[_WANTED + W + lane])
    for i in range(4 * LANES):
        given[_WANTED + i] = tile[i] = tile[i] + given[_WANTED + i]


@helper
def _leave_error(tile: Floats, given: Floats, strength: float, errors: Floats) -> None:
    for lane in range(LANES):
        x, y = given[_WANTED + X + lane] - given[X + lane], given[_WANTED + Y + lane] - given[Y + lane]
        z, w = given[_WANTED + Z + lane] - given[Z + lane], given[_WANTED + W + lane] - given[W + lane]
        limit = given[_LIMIT + lane]
        within_limit = limit * limit / larger(tile[DISTANCE + lane], np.float32(1e-12))
        as_handed = given[_CARRIED + lane] / (squared_length(x, y, z, w) + np.float32(1e-12))
        scale = smaller(np.sqrt(larger(within_limit, as_handed)), np.float32(strength) * np.float32(limit > 0))
        errors[1 + lane], errors[1 + _ERROR_ROW + lane] = x * scale, y * scale
        errors[1 + 2 * _ERROR_ROW + lane], errors[1 + 3 * _ERROR_ROW + lane] = z * scale, w * scale


@kernel
def _advance(
    colors: Packed,
    indices: Bytes,
    centroids: Floats,
    entries: Floats,
    opaque_level: float,
    lift: float,
    recipe: Floats,
    strength: float,
    start: int,
    stop: int,
    handed_down: Floats,
    errors: Floats,
    fronts: Packed,
    given: Floats,
    tile: Floats,
) -> None:
    """Move the front from step `start` to `stop`. At step t, lane j is on column t - 2j."""
    rows, width = indices.shape
    front, filled = fronts[0], fronts[1]
    for step in range(start, stop):
        first, last = max(0, (step - width + _LAG) // _LAG), min(rows, step // _LAG + 1)
        for lane in range(LANES):
            front[lane], given[_LIMIT + lane] = 0, 0
        for row in range(first, last):
            front[np.uint64(row)] = colors[np.uint64(row), np.uint64(step - _LAG * row)]
        filler = np.uint32(0)
        for lane in range(LANES):
            filler = max(filler, front[lane])
        if filler:
            # Held lanes borrow a color, which keeps the tile's bounding box tight.
            for lane in range(LANES):
                filled[lane] = front[lane] if front[lane] else filler
            fill_with_light(filled, recipe, tile)
            _add_carried_error(tile, given, filled, errors[step - 1 & 3], errors[step - 2 & 3], errors[step - 3 & 3])
            from_light(tile, recipe)
            find_allowed(tile, centroids, filled, lift)
            for lane in range(LANES):
                if front[lane]:
                    entry, x = entries[np.uint32(tile[LABEL + lane])], np.uint64(step - _LAG * lane)
                    if entry[3] >= opaque_level or front[lane] < OPAQUE:
                        indices[lane, x] = np.uint32(tile[LABEL + lane])
                        for column in range(5):
                            given[column * LANES + lane] = entry[column]
        now = errors[step & 3]
        _leave_error(tile, given, strength, now)
        for axis in range(4):
            now[axis * _ERROR_ROW] = handed_down[step + _LAG, axis] if step + _LAG < width else 0
            if 0 <= step - _SLANT < width:
                handed_down[step - _SLANT, axis] = now[axis * _ERROR_ROW + LANES]


def diffuse(frame: DitherFrame, strength: float, job: Job) -> None:
    height, width = frame.plain.shape
    targets = frame.targets
    entries = np.ascontiguousarray(np.vstack([targets.space.light(targets.coordinates), frame.reach(_MISS_LIMIT)]).T)
    palette = targets.coordinates, entries, targets.space.alpha_weight, targets.lift, targets.space.recipe
    steps = width + _SLANT + _LAG
    legs = [(start - _LAG, stop - _LAG) for start, stop in spans(steps, max(_SHORTEST_LEG, -(-steps // _LEGS)))]
    bands = spans(height, LANES)
    finished_legs = [threading.Semaphore(0) for _ in bands]
    # One row serves all bands: each reads a column well before it, and only after the band above, writes it.
    handed_down = np.zeros((width, 4), np.float32)

    def cross(band: int) -> None:
        try:
            pixels = frame.band(*bands[band])
            errors, fronts = np.zeros((4, 4 * _ERROR_ROW), np.float32), np.zeros((2, LANES), np.uint32)
            scratch = errors, fronts, np.zeros(_SCRATCH, np.float32), new_tile(len(targets.colors))
            for number, leg in enumerate(legs):
                for _ in range(0 if band == 0 else 1 if number else 2):
                    finished_legs[band - 1].acquire()
                _advance(*pixels, *palette, strength, *leg, handed_down, *scratch)
                finished_legs[band].release()
        finally:
            finished_legs[band].release(len(legs) + 1)

    map_chunks(cross, range(len(bands)), job)
