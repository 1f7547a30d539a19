"""Where in a pixel each ink lies, told from its shares in the pixels around.

A small neural network does that. It has learned from drawn and worn lettering, lines and shapes
(scripts/train_subpixels.py), so it keeps strokes whole and corners sharp, and it is unsure where the picture is.
"""

import math

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.network import Layers, Scratch, evaluate, load_layers, new_scratch
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.tracing.grid import TILE, Grid
from quantizer.engine.tracing.inks import OUTSIDE, Inks
from quantizer.engine.tracing.shares import NEAR, Patch, find_shares, new_patch

REACH, ZOOM = 4, 4
"""The network sees this many pixels to each side, and cuts a pixel's side into this many cells."""
_WINDOW, _SIDE = 2 * REACH + 1, TILE // ZOOM
"""A tile with the network's reach all round is one patch of shares."""
_CHUNK = 128
_WIDEST_EDGE = 7.0
"""Pixels. The network has learned no softer edges, and on those a pixel more or less does not show."""
_SHARP_EDGE, _SAY_PER_BLUR, _SAY_PER_NOISE = 1.7, 2.0, 30.0
"""On a worn edge the network sees hairlines that are not there, so the labels get a say that grows with the wear."""
_TRACE = 0.12
"""An ink with no larger share in or beside a pixel is not looked for there."""


def place_subpixels(pixels: Bytes, inks: Inks, job: Job) -> Grid:
    grid, layers = Grid.of(inks.labels, ZOOM), load_layers("subpixels.npz")
    picture = read_only(pixels), inks.labels, inks.sources, inks.first_sources

    def work(span: tuple[int, int]) -> None:
        tiles = (part[slice(*span)] for part in (grid.origins, grid.cells[1], grid.leads, grid.wear))
        _place(*picture, *tiles, layers, new_patch(), new_scratch(layers), np.empty((2, ZOOM * ZOOM)))

    map_chunks(work, spans(len(grid.origins), _CHUNK), job)
    return grid


@helper
def _chances(window: Floats, layers: Layers, scratch: Scratch) -> None:
    """Leaves in the outputs the chance that the ink covers each cell of the window's middle pixel.

    The network knows only windows that are mostly empty, so a fuller one is flipped.
    """
    total = 0.0
    for y in range(_WINDOW):
        for x in range(_WINDOW):
            total += window[y, x]
    flip = np.float32(2 * total > _WINDOW**2)
    for y in range(_WINDOW):
        for x in range(_WINDOW):
            scratch.inputs[y * _WINDOW + x] = abs(flip - window[y, x])
    evaluate(layers, scratch)
    chances = scratch.outputs[: ZOOM * ZOOM]
    for cell in range(len(chances)):
        chances[cell] = abs(flip - 1 / (1 + math.exp(-chances[cell])))


@helper
def _is_around(shares: Floats, y: int, x: int) -> bool:
    beside = max(shares[y - 1, x], shares[y + 1, x], shares[y, x - 1], shares[y, x + 1])
    return max(shares[y, x], beside - 0.5) > _TRACE


@inlined
def _labeled(labels: Integers, ink: int, y: int, x: int, cell: int) -> float:
    """How much the labels give a cell of a tile's pixel to the ink, interpolated between the four nearest pixels."""
    down, across = (cell // ZOOM + 0.5) / ZOOM - 0.5, (cell % ZOOM + 0.5) / ZOOM - 0.5
    y, x = y + REACH + NEAR, x + REACH + NEAR
    next_y, next_x = y + (1 if down > 0 else -1), x + (1 if across > 0 else -1)
    here = (labels[y, x] == ink) * (1 - abs(across)) + (labels[y, next_x] == ink) * abs(across)
    there = (labels[next_y, x] == ink) * (1 - abs(across)) + (labels[next_y, next_x] == ink) * abs(across)
    return here + (there - here) * abs(down)


@helper
def _place_in_pixel(
    patch: Patch,
    inks: Integers,
    y: int,
    x: int,
    say: float,
    layers: Layers,
    scratch: Scratch,
    best: Floats,
    cells: Integers,
    leads: Bytes,
) -> None:
    """Gives each cell of a tile's pixel to the likeliest ink. The labels raise its chance by up to `say` times."""
    rivals, count = patch.nearby[:, 0], 0
    for ink in inks[::-1]:
        if _is_around(patch.shares[ink], y + REACH, x + REACH):
            rivals[count], count = ink, count + 1
    if count < 2:
        return
    best[:], chances = 0, scratch.outputs
    for number in range(count):
        # Of two inks, the second is wherever the first is not.
        is_rest = count == 2 and number == 1
        if not is_rest:
            _chances(patch.shares[rivals[number], y : y + _WINDOW, x : x + _WINDOW], layers, scratch)
        for cell in range(ZOOM * ZOOM):
            chance = 1 - chances[cell] if is_rest else chances[cell]
            chance *= 1 + say * _labeled(patch.labels, rivals[number], y, x, cell) ** 2 if say else 1.0
            best[1, cell] = max(min(chance, best[0, cell]), best[1, cell])
            if chance > best[0, cell]:
                best[0, cell], cells[y * ZOOM + cell // ZOOM, x * ZOOM + cell % ZOOM] = chance, rivals[number]
    for cell in range(ZOOM * ZOOM):
        lead = (best[0, cell] - best[1, cell]) / (best[0, cell] + best[1, cell] + 1e-9)
        leads[y * ZOOM + cell // ZOOM, x * ZOOM + cell % ZOOM] = round(255 * lead)


@kernel
def _place(
    pixels: Bytes,
    labels: Integers,
    sources: Floats,
    first_sources: Integers,
    origins: Integers,
    tiles: Integers,
    leads: Bytes,
    wear: Floats,
    layers: Layers,
    patch: Patch,
    scratch: Scratch,
    best: Floats,
) -> None:
    for tile in range(len(tiles)):
        top, left = origins[tile, 0] // ZOOM - REACH, origins[tile, 1] // ZOOM - REACH
        present, wear[tile, 0], wear[tile, 1] = find_shares(pixels, labels, sources, first_sources, top, left, patch)
        if present == 1 or wear[tile, 0] > _WIDEST_EDGE:
            continue
        say = _SAY_PER_BLUR * max(wear[tile, 0] - _SHARP_EDGE, 0.0) + _SAY_PER_NOISE * wear[tile, 1]
        for y in range(_SIDE):
            for x in range(_SIDE):
                if tiles[tile, y * ZOOM, x * ZOOM] != OUTSIDE:
                    _place_in_pixel(
                        patch, patch.inks[:present], y, x, say, layers, scratch, best, tiles[tile], leads[tile]
                    )
