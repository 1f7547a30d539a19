"""Which ink a pixel shows, and how surely, told from the picture around it.

Its color alone says little: half navy and half white looks like a gray ink. A small neural network tells edges, thin
strokes, halos, shadows, gradients and grain from inks. It has learned from drawings that were worn on purpose
(scripts/train_inks.py), and answers with a mean and a spread.
"""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.network import Layers, Scratch, evaluate, load_layers, new_scratch
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.mixing import Mix, lengths, step, to_mixes
from quantizer.engine.analysis.flat_art.surroundings import POINTS, Context, describe

LEAST_SPREAD = 0.8
"""Levels. The network is not asked to be surer."""
_EXACT = 0.25
"""The spread of a pixel that is surely its own ink."""
_UNLIKELY = 11.0
"""The squared Mahalanobis distance at which an ink is missed by a quarter."""
_BEHIND = 13.0
"""Levels: the spread for an ink on the far side of the pixel's own color. No stroke is stronger than its ink."""
_VISIBLE = 24.0
"""Levels at which a miss is half seen."""
_SHADE, _TINT = 0.5, 2.5
"""How much more a miss counts if it is seen at all, and if it is seen in chroma."""
_CHUNK = 256


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each array has a mix for each pixel."""

    mixes: Floats
    """The pixel's own color."""
    shifts: Floats
    """From there to the mean."""
    spreads: Floats
    """Along each axis."""
    ways: Floats
    """One more spread, in any direction: across an edge, say, or along a gradient."""

    @functools.cached_property
    def means(self) -> Floats:
        return self.mixes + self.shifts

    def made_exact(self, which: Flags) -> "Estimates":
        """Those pixels are surely their own inks."""
        kept = ~which[:, None]
        return Estimates(self.mixes, self.shifts * kept, np.where(kept, self.spreads, _EXACT), self.ways * kept)

    @property
    def doubts(self) -> Floats:
        """In levels: all of the spread beyond the least."""
        return np.hypot(lengths(np.maximum(self.spreads - LEAST_SPREAD, 0)), lengths(self.ways))

    @functools.cached_property
    def _rows(self) -> Floats:
        ways = self.ways / self.spreads
        ways /= np.sqrt(1 + lengths(ways) ** 2)[:, None]
        shifts = self.shifts / (_BEHIND * (lengths(self.shifts)[:, None] + _BEHIND))
        own = np.einsum("ij,ij->i", shifts, self.shifts)
        return np.array([*self.means.T, *(1 / self.spreads.T), *ways.T, *shifts.T, own], np.float32)

    def misses(self, ink: Floats) -> Floats:
        """For each pixel: from 0 if this ink is likely, to 1 if it is not, and more if it looks different too."""
        misses = np.empty(len(self.means), np.float32)
        _miss(self._rows, ink, misses)
        return misses


@kernel
def _miss(rows: Floats, ink: Floats, misses: Floats) -> None:
    visible = np.float32(_VISIBLE**2)
    for i in range(len(misses)):
        gap = squares = along = np.float32(0)
        ahead = rows[16, i]
        for axis in range(4):
            offset = ink[axis] - rows[axis, i]
            gap += offset * offset
            ahead += offset * rows[12 + axis, i]
            offset *= rows[4 + axis, i]
            squares += offset * offset
            along += offset * rows[8 + axis, i]
        unlikely = abs(squares - along * along) + min(ahead, np.float32(0)) ** 2
        tint = (ink[1] - rows[1, i]) ** 2 + (ink[2] - rows[2, i]) ** 2
        part = unlikely / (unlikely + np.float32(_UNLIKELY))
        misses[i] = (
            part
            * part
            * (np.float32(1) + np.float32(_SHADE) * gap / (gap + visible) + np.float32(_TINT) * tint / (tint + visible))
        )


@helper
def _scale(output: float) -> float:
    return np.exp(min(max(output, -5), 5))  # type: ignore[no-any-return]


@helper
def _weighted(offsets: Floats, outputs: Floats, number: int) -> Mix:
    """One of three sums of the offsets. The network gives the weights, a gain, and a limit on each offset's length."""
    limit, gain = np.float32(30 * _scale(outputs[3 * POINTS + number])), 0.1 * _scale(outputs[3 * POINTS + 3 + number])
    weights, gaps, zero, gain = outputs[number * POINTS :], offsets[4], np.float32(0), np.float32(gain * limit)
    for i in range(POINTS):
        weights[i] *= gain / (limit + gaps[i])
    total = zero, zero, zero, zero
    for i in range(POINTS):
        total = step(total, (offsets[0, i], offsets[1, i], offsets[2, i], offsets[3, i]), weights[i])
    return total  # type: ignore[return-value]


@kernel
def _estimate(
    colors: Packed, points: Packed, measures: Floats, answers: Floats, layers: Layers, scratch: Scratch, offsets: Floats
) -> None:
    outputs = scratch.outputs
    for number, answer in enumerate(answers):
        describe(colors[number], points[number], measures[number], offsets, scratch.inputs)
        evaluate(layers, scratch)
        # JPEG blurs chroma more than luma, so each has its own sum.
        luma, chroma, way = (
            _weighted(offsets, outputs, 0),
            _weighted(offsets, outputs, 1),
            _weighted(offsets, outputs, 2),
        )
        for axis, kind in enumerate((0, 1, 1, 2)):
            answer[0, axis], answer[2, axis] = chroma[axis] if kind == 1 else luma[axis], way[axis]
            answer[1, axis] = 3 * _scale(outputs[3 * POINTS + 6 + kind])


def estimate_inks(frames: Bytes, places: Integers, colors: Packed, context: Context, job: Job) -> Estimates:
    """For the pixels at these places, whose restored `colors` these are."""
    layers, answers = load_layers("inks.npz"), np.empty((len(places), 3, 4), np.float32)
    rows = colors, *context.around(frames, places, colors), answers

    def work(span: tuple[int, int]) -> None:
        parts = (each[slice(*span)] for each in rows)
        _estimate(*parts, layers, new_scratch(layers), np.empty((5, POINTS), np.float32))

    map_chunks(work, spans(len(places), _CHUNK), job)
    return Estimates(to_mixes(colors), answers[:, 0], LEAST_SPREAD + answers[:, 1], answers[:, 2])
