"""A few thousand pixels that stand for a whole picture in the search for its inks."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats, Integers, Packed
from quantizer.base.jit import helper, inlined, kernel
from quantizer.base.jit.vectors import larger
from quantizer.engine.analysis.flat_art.evidence import Evidence, Sight, climb, evidence_at, residual, sight_of
from quantizer.engine.analysis.flat_art.mixing import Mix, dot, minus, mix_at, mix_of, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.overview import CELLS, Overview, cell_of

_COUNT = 2000
_RARITY = 0.6
"""A color that is n times as common is drawn only n ** (1 - this) times as often, so that small inks are met."""
_STEEP = 25.0
"""Levels for each pixel. A pixel on such a slope counts half."""

_cell_of = helper(cell_of)


@dataclass(frozen=True, eq=False)
class Samples:
    colors: Packed
    rows: Floats
    """(16, samples): the numbers of each `Evidence`, in order."""
    weights: Floats
    """The pixels of the picture that each stands for."""
    is_flat: Flags
    """Whether it is one of 2×2 pixels of exactly one color, and did not climb."""

    @property
    def mixes(self) -> Floats:
        return self.rows[:4].T

    @property
    def grounds(self) -> Floats:
        return self.rows[4:8].T

    @property
    def calmed(self) -> Floats:
        return self.rows[8:12].T

    @property
    def firmness(self) -> Floats:
        return self.rows[12]

    @property
    def daylight(self) -> Floats:
        return self.rows[13]

    @property
    def slopes(self) -> Floats:
        return self.rows[14]

    @property
    def tolerances(self) -> Floats:
        return self.rows[15]

    def residuals(self, ink: Floats) -> Floats:
        residuals = np.empty(len(self.colors), np.float32)
        _residuals(self.rows, np.array([ink], np.float32), residuals)
        return residuals


@inlined
def _column(rows: Floats, first: int, i: int) -> Mix:
    return rows[first, i], rows[first + 1, i], rows[first + 2, i], rows[first + 3, i]


@kernel
def _residuals(rows: Floats, inks: Floats, residuals: Floats) -> None:
    ink = mix_at(inks, 0)
    for i in range(len(residuals)):
        firmness, daylight, slope, tolerance = _column(rows, 12, i)
        mixes = _column(rows, 0, i), _column(rows, 4, i), _column(rows, 8, i)
        residuals[i] = residual(Evidence(mixes[0], mixes[1], mixes[2], firmness, daylight, slope, tolerance), ink)


@inlined
def _is_flat(pixels: Packed, at: int, width: int) -> bool:
    color, flat = pixels[at], False
    for across in (-1, 1):
        for down in (-width, width):
            flat |= (
                (pixels[at + across] == color) & (pixels[at + down] == color) & (pixels[at + across + down] == color)
            )
    return flat


@kernel
def _rate(pixels: Packed, width: int, places: Integers, calms: Floats, strata: Integers, sizes: Floats) -> None:
    """How little each place is on a slope, and its stratum: its exact color if it is flat, or else its cell."""
    for number, at in enumerate(places):
        color, steepness = pixels[at], np.float32(0)
        if _is_flat(pixels, at, width):
            strata[number] = CELLS + np.uint32(color * np.uint32(0x9E3779B1)) // ((1 << 32) // CELLS)
        else:
            mix, strata[number] = mix_of(color), _cell_of(color)
            for offset in (1, width):
                steepness += dot(minus(mix, mix_of(pixels[at - offset])), minus(mix_of(pixels[at + offset]), mix))
        calms[number] = 1 / (1 + larger(steepness, np.float32(0)) / _STEEP**2)
        sizes[strata[number]] += calms[number]


@kernel
def _describe(pixels: Packed, width: int, sight: Sight, places: Integers, tops: Integers, rows: Floats) -> None:
    for number, at in enumerate(places):
        tops[number] = climb(pixels, at, width, sight)
        seen = evidence_at(pixels, at, tops[number], width, sight)
        numbers = (*seen.color, *seen.ground, *seen.calmed, seen.firmness, seen.daylight, seen.slope, seen.tolerance)
        for row, value in enumerate(numbers):
            rows[row, number] = value


def draw_samples(overview: Overview, pixels: Packed, noise: Noise, is_literal: bool) -> Samples:
    """`pixels` are the overview's, restored. If they are `literal`, as in pixel art, each is its own ink."""
    flat, width, places = pixels.reshape(-1), pixels.shape[1], overview.places
    calms, strata, sizes = np.empty(len(places), np.float32), np.empty(len(places), np.int32), np.zeros(2 * CELLS)
    _rate(flat, width, places, calms, strata, sizes)
    odds = calms * np.power(sizes, -_RARITY, where=sizes > 0, out=sizes).astype(np.float32).take(strata)
    running = np.cumsum(odds, dtype=np.float64)
    spacing = running[-1] / _COUNT
    # Shifted by steps of the golden ratio, which no pattern in a picture lines up with.
    marks = (np.arange(_COUNT) + np.arange(_COUNT) * 0.6180339887498949 % 1) * spacing
    drawn, times = np.unique(np.searchsorted(running, marks), return_counts=True)
    weights = (overview.areas[drawn] * calms[drawn] * times * spacing / odds[drawn]).astype(np.float32)
    rows, tops = np.empty((16, len(drawn)), np.float32), places[drawn]
    _describe(flat, width, sight_of(noise, overview.reach, True), places[drawn], tops, rows)
    if is_literal:
        tops = places[drawn]
        rows[:12], rows[12:14], rows[14:] = np.tile(to_mixes(flat[tops]).T, (3, 1)), 1, 0
    return Samples(flat[tops], rows, weights, (strata[drawn] >= CELLS) & (tops == places[drawn]) | is_literal)
