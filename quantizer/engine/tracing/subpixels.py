"""Where in a pixel each ink lies, told from its shares in the pixels around.

A small neural network does that. It has learned from drawn and worn lettering, lines and shapes
(scripts/train_subpixels.py), so it keeps strokes whole and corners sharp, and it is unsure where the picture is.
"""

import math

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, read_only
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.network import Layers, evaluate, load_layers, new_scratch
from quantizer.base.jit.vectors import WIDTH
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
        counts, chances = np.empty((3, _SIDE**2), np.int64), np.empty((3, _SIDE**2, ZOOM**2))
        _place(*picture, *tiles, layers, new_patch(), new_scratch(layers), counts, chances)

    map_chunks(work, spans(len(grid.origins), _CHUNK), job)
    return grid


@helper
def _find_chances(
    shares: Floats, asked: Integers, layers: Layers, scratch: tuple[Floats, Floats], chances: Floats
) -> None:
    """That the ink covers each cell of these pixels of a tile.

    The network knows only windows that are mostly empty, so a fuller one is flipped.
    """
    inputs, outputs = scratch
    for first in range(0, len(asked), WIDTH):
        for lane, pixel in enumerate(asked[first : first + WIDTH]):
            window, total = shares[pixel // _SIDE :, pixel % _SIDE :], 0.0
            for y in range(_WINDOW):
                for x in range(_WINDOW):
                    total += window[y, x]
            flip = chances[pixel, 0] = np.float32(2 * total > _WINDOW**2)
            for y in range(_WINDOW):
                for x in range(_WINDOW):
                    inputs[y * _WINDOW + x, lane] = abs(flip - window[y, x])
        evaluate(layers, inputs, outputs)
        for lane, pixel in enumerate(asked[first : first + WIDTH]):
            flip = chances[pixel, 0]
            for cell in range(ZOOM * ZOOM):
                chances[pixel, cell] = abs(flip - 1 / (1 + math.exp(-outputs[cell, lane])))


@helper
def _is_around(shares: Floats, pixel: int) -> bool:
    y, x = pixel // _SIDE + REACH, pixel % _SIDE + REACH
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
def _place_in_tile(
    patch: Patch,
    inks: Integers,
    say: float,
    layers: Layers,
    scratch: tuple[Floats, Floats],
    pixels: Integers,
    all_chances: Floats,
    cells: Integers,
    leads: Bytes,
) -> None:
    """Gives each cell to the likeliest ink. The labels raise its chance by up to `say` times."""
    rivals, seen, asked = pixels[0], pixels[1], pixels[2]
    chances, best, second = all_chances[0], all_chances[1], all_chances[2]
    pixels[:], all_chances[1:] = 0, 0
    for ink in inks:
        for pixel in range(_SIDE**2):
            is_inside = cells[pixel // _SIDE * ZOOM, pixel % _SIDE * ZOOM] != OUTSIDE
            rivals[pixel] += is_inside and _is_around(patch.shares[ink], pixel)
    for ink in inks[::-1]:
        count = 0
        for pixel in range(_SIDE**2):
            # Of two inks, the second is wherever the first is not.
            asked[count] = pixel
            count += rivals[pixel] > 1 + (seen[pixel] > 0) and _is_around(patch.shares[ink], pixel)
        _find_chances(patch.shares[ink], asked[:count], layers, scratch, chances)
        for pixel in range(_SIDE**2):
            if rivals[pixel] < 2 or not _is_around(patch.shares[ink], pixel):
                continue
            y, x, is_rest = pixel // _SIDE, pixel % _SIDE, rivals[pixel] == 2 and seen[pixel] == 1
            seen[pixel] += 1
            for cell in range(ZOOM * ZOOM):
                chance = 1 - chances[pixel, cell] if is_rest else chances[pixel, cell]
                chance *= 1 + say * _labeled(patch.labels, ink, y, x, cell) ** 2 if say else 1.0
                at, most = (y * ZOOM + cell // ZOOM, x * ZOOM + cell % ZOOM), best[pixel, cell]
                if chance > most:
                    cells[at] = ink
                one, two = max(chance, most), max(min(chance, most), second[pixel, cell])
                best[pixel, cell], second[pixel, cell] = one, two
                if seen[pixel] == rivals[pixel]:
                    leads[at] = round(255 * (one - two) / (one + two + 1e-9))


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
    scratch: tuple[Floats, Floats],
    counts: Integers,
    chances: Floats,
) -> None:
    for tile in range(len(tiles)):
        top, left = origins[tile, 0] // ZOOM - REACH, origins[tile, 1] // ZOOM - REACH
        present, wear[tile, 0], wear[tile, 1] = find_shares(pixels, labels, sources, first_sources, top, left, patch)
        if present == 1 or wear[tile, 0] > _WIDEST_EDGE:
            continue
        say = _SAY_PER_BLUR * max(wear[tile, 0] - _SHARP_EDGE, 0.0) + _SAY_PER_NOISE * wear[tile, 1]
        _place_in_tile(patch, patch.inks[:present], say, layers, scratch, counts, chances, tiles[tile], leads[tile])
