"""Floyd-Steinberg error diffusion in linear light, 64 rows at a time.

A pixel needs the errors to its left and above, so each row can run two pixels behind the one over it: a slanted
front of 64 pixels that fills a tile. A band of 64 rows hands its last errors to the next band, which follows on
another core. The result is that of one pass over the whole picture, so there are no seams.
"""

import threading

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import inlined, kernel
from quantizer.base.jit.intrinsics import trailing_zeros
from quantizer.base.jit.vectors import (
    WIDTH,
    Vector,
    as_bits,
    converted,
    highest,
    larger,
    load,
    load_columns,
    look_up,
    look_up_rows,
    multiply_add,
    repeated,
    smaller,
    square_root,
    store,
    where,
)
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.clustering.tile import DISTANCE, LABEL, LANES, W, X, Y, Z, new_tile, squared_length
from quantizer.engine.color.light import fill_with_light, from_light
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Search, find_allowed
from quantizer.engine.color.spaces import ALPHA
from quantizer.engine.mapping.dithering.frame import DitherFrame

_LAG = 2
_SLANT = _LAG * (LANES - 1)
_STEPS = 4
"""Colors are fetched, and labels put away, for this many steps at once."""
_MARGIN = _SLANT + _LAG + _STEPS
_LEGS, _SHORTEST_LEG = 6, 2 * LANES
"""A band is crossed in legs, and may start one when the band above is a leg further on."""
_MISS_LIMIT = 4.0
"""An entry passes on at most this many times its pixels' usual miss, or its gap to the next entry if that is
more. Error that no nearby entry can pay off would otherwise pile up until it bought a speck of a remote color.
Error that it was handed is passed on whole, or the black around a white dot could not make up for it."""

_ERROR_ROW = LANES + 16
_CARRIED = 4 * LANES
"""In the scratch `wanted`, after the light and alpha: the square of the error that was handed to each lane."""


@inlined
def _carried(errors: Floats, step: int, at: int) -> Vector:
    """`errors` has a row for each of the past four steps; lane 0 of each axis is the row above the band."""
    one, two = (step - 1 & 3) * errors.shape[1] + at, (step - 2 & 3) * errors.shape[1] + at
    above = multiply_add(load(errors, one), 3, load(errors, (step - 3 & 3) * errors.shape[1] + at))
    return multiply_add(load(errors, one + 1), 7, multiply_add(load(errors, two), 5, above)) * (1 / 16)


@inlined
def _add_carried_error(tile: Floats, wanted: Floats, front: Packed, errors: Floats, step: int) -> None:
    for at in range(0, LANES, WIDTH):
        x, y = _carried(errors, step, at), _carried(errors, step, _ERROR_ROW + at)
        z, w = _carried(errors, step, 2 * _ERROR_ROW + at), _carried(errors, step, 3 * _ERROR_ROW + at)
        w = where(load(front, at) >= OPAQUE, 0, w)
        store(wanted, _CARRIED + at, squared_length(x, y, z, w))
        for row, error in ((X + at, x), (Y + at, y), (Z + at, z), (W + at, w)):
            total = load(tile, row) + error
            store(tile, row, total)
            store(wanted, row, total)


@inlined
def _leave_error(
    tile: Floats,
    wanted: Floats,
    front: Packed,
    labels: Packed,
    entries: Floats,
    alphas: Floats,
    opaque_level: float,
    strength: float,
    errors: Floats,
) -> int:
    """A bit for each lane that may not take its entry in `labels`. `alphas` is empty if all entries are opaque."""
    refused = 0
    for at in range(0, LANES, WIDTH):
        store(labels, at, converted(load(tile, LABEL + at), np.uint32))
    for at in range(0, LANES, WIDTH):
        x, y, z, limit = look_up_rows(entries, labels, 4 * at, 4)
        w = look_up(alphas, labels, 4 * at, 4) if len(alphas) else repeated(np.float32(opaque_level))
        refuses = (w < opaque_level) & (load(front, at) >= OPAQUE)
        refused |= as_bits(refuses) << at
        x, y, z = load(wanted, X + at) - x, load(wanted, Y + at) - y, load(wanted, Z + at) - z
        w = load(wanted, W + at) - w
        within_limit = limit * limit / larger(load(tile, DISTANCE + at), 1e-12)
        as_handed = load(wanted, _CARRIED + at) / (squared_length(x, y, z, w) + 1e-12)
        scale = smaller(square_root(larger(within_limit, as_handed)), strength)
        scale = where(refuses | (load(front, at) == 0) | (limit <= 0), 0, scale)
        for axis, error in enumerate((x, y, z, w)):
            store(errors, 1 + axis * _ERROR_ROW + at, error * scale)
    return refused


@kernel
def _advance(
    colors: Packed,
    chosen: Packed,
    search: Search,
    entries: Floats,
    alphas: Floats,
    recipe: Floats,
    strength: float,
    start: int,
    stop: int,
    handed_down: Floats,
    errors: Floats,
    fronts: Packed,
    wanted: Floats,
    tile: Floats,
) -> None:
    """Move the front from step `start` to `stop`. At step t, lane j is on column t - 2j.

    Row j of `chosen` gets a byte for each step. A pixel that must keep its entry is zeroed in `colors`.
    """
    width, slope = len(handed_down), colors.shape[1] - _LAG
    filled, labels, gathered = fronts[_STEPS], fronts[_STEPS + 1], fronts[_STEPS + 2]
    for step in range(start, stop):
        for at in range(0, 0 if step % _STEPS else LANES, WIDTH):
            for number, column in enumerate(load_columns(colors, at * slope + _MARGIN + step, slope)):
                store(fronts, number * LANES + at, column)
        front, most = fronts[step % _STEPS], repeated(np.uint32(0))
        for at in range(0, LANES, WIDTH):
            most = where(load(front, at) > most, load(front, at), most)
        filler = highest(most)
        now = errors[step & 3]
        if filler:
            # Held lanes borrow a color, which keeps the search quick.
            for at in range(0, LANES, WIDTH):
                store(filled, at, where(load(front, at) == 0, filler, load(front, at)))
            fill_with_light(filled, recipe, tile)
            _add_carried_error(tile, wanted, filled, errors, step)
            from_light(tile, recipe)
            find_allowed(tile, search, filled)
            refused = _leave_error(tile, wanted, front, labels, entries, alphas, recipe[ALPHA], strength, now)
            while refused:
                lane = trailing_zeros(refused)
                refused ^= 1 << lane
                colors[lane, _MARGIN + step - _LAG * lane] = 0
        else:
            for at in range(0, len(now), WIDTH):
                store(now, at, 0)
        for at in range(0, LANES, WIDTH):
            store(gathered, at, load(gathered, at) >> 8 | load(labels, at) << 24)
        for lane in range(LANES if step % _STEPS == _STEPS - 1 else 0):
            chosen[lane, np.uint64(step // _STEPS + 1)] = gathered[lane]
        for axis in range(4):
            now[axis * _ERROR_ROW] = handed_down[step + _LAG, axis] if 0 <= step + _LAG < width else 0
            if 0 <= step - _SLANT < width:
                handed_down[step - _SLANT, axis] = now[axis * _ERROR_ROW + LANES]


@kernel
def _put_back(colors: Packed, chosen: Bytes, indices: Bytes) -> None:
    for row in range(len(indices)):
        free, labels, own = colors[row, _MARGIN:], chosen[row, _STEPS + _LAG * row :], indices[row]
        for at in range(0, len(own) - WIDTH + 1, WIDTH):
            store(own, at, where(load(free, at) == 0, load(own, at), load(labels, at)))
        for x in range(len(own) - len(own) % WIDTH, len(own)):
            own[x] = labels[x] if free[x] else own[x]


def diffuse(frame: DitherFrame, strength: float, job: Job) -> None:
    height, width = frame.plain.shape
    targets = frame.targets
    light = targets.space.light(targets.coordinates)
    alphas = light[3, :0] if targets.colors.min() >= OPAQUE else light[3]
    entries = np.column_stack([*light[:3], frame.reach(_MISS_LIMIT)])
    palette = frame.search, entries, alphas.copy(), targets.space.recipe
    groups = (width + _SLANT) // _STEPS + 2
    leg_length = max(_SHORTEST_LEG // _STEPS, -(-groups // _LEGS))
    legs = [(_STEPS * (start - 1), _STEPS * (stop - 1)) for start, stop in spans(groups, leg_length)]
    bands = spans(height, LANES)
    finished_legs = [threading.Semaphore(0) for _ in bands]
    # One row serves all bands: each reads a column well before it, and only after the band above, writes it.
    handed_down = np.zeros((width, 4), np.float32)

    def cross(band: int) -> None:
        try:
            (colors, indices), chosen = frame.band(*bands[band], LANES, _MARGIN), np.empty((LANES, groups), "<u4")
            errors, fronts = np.zeros((4, 4 * _ERROR_ROW), np.float32), np.zeros((_STEPS + 3, LANES), np.uint32)
            scratch = errors, fronts, np.zeros(_CARRIED + LANES, np.float32), new_tile(len(targets.colors))
            for number, leg in enumerate(legs):
                for _ in range(0 if band == 0 else 1 if number else 2):
                    finished_legs[band - 1].acquire()
                _advance(colors, chosen, *palette, strength, *leg, handed_down, *scratch)
                finished_legs[band].release()
            _put_back(colors, chosen.view(np.uint8), indices)
        finally:
            finished_legs[band].release(len(legs) + 1)

    map_chunks(cross, range(len(bands)), job)
