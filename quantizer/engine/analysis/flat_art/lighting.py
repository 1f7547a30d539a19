"""The uneven light on a scanned or photographed sheet: a smooth surface through the brightness of its paper."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.mixing import OPAQUE_LEVEL
from quantizer.engine.analysis.flat_art.probing import Probes, colors_at
from quantizer.engine.color.packing import OPAQUE, channel

_DEGREE = 4
_POWERS = np.array([(across, down) for across in range(_DEGREE + 1) for down in range(_DEGREE + 1 - across)])
_LEAST_UNEVEN = 0.05
"""A smaller difference between the bright and the dim parts is within any ink's tolerance."""
_DARKEST_PAPER = 90
"""Levels. Evening a darker background would wash out all that is on it."""
_CHUNK = 50_000


@dataclass(frozen=True, eq=False)
class Lighting:
    weights: Floats
    """Of the `_POWERS`. The surface is the logarithm of the light, and 0 where the sheet is well lit."""

    def gains(self, across: Floats, down: Floats) -> Floats:
        """What evens the light at places that run from -1 to 1, and broadcast."""
        level = np.zeros(1, np.float32)
        for power in range(_DEGREE, -1, -1):
            level = level * across + np.polyval(self.weights[_POWERS[:, 0] == power][::-1].astype(np.float32), down)
        return np.exp(-np.clip(level, -1.2, 0.5)).astype(np.float32, copy=False)

    def even(self, frames: Bytes, job: Job) -> Bytes:
        count, height, width, _ = frames.shape
        lit = np.empty((count * height, width), np.uint32)
        across, down = (np.linspace(-1, 1, size, endpoint=False, dtype=np.float32) for size in (width, height))

        def work(rows: tuple[int, int]) -> None:
            numbers = np.arange(*rows)
            lit[slice(*rows)] = colors_at(frames, numbers * width, 1, width)
            _relight(lit[slice(*rows)].reshape(-1), self.gains(across[None], down[numbers % height, None]).reshape(-1))

        map_chunks(work, spans(len(lit), 1 + _CHUNK // width), job)
        return lit.view(np.uint8).reshape(count, height, width, 4)


@kernel
def _relight(pixels: Packed, gains: Floats) -> None:
    for i in range(len(pixels)):
        lit = np.uint32(OPAQUE)
        for number in range(3):
            level = np.int32(np.float32(channel(pixels[i], number)) * gains[i] + np.float32(0.5))
            lit = np.uint32(lit | min(level, np.int32(255)) << 8 * number)
        pixels[i] = lit if pixels[i] >= OPAQUE else pixels[i]


def find_lighting(probes: Probes) -> Lighting | None:
    """None if the light is even."""
    luma = (probes.means[..., 0].astype(np.float64) + 128).clip(1)
    across, down = (np.vander(each.ravel(), _DEGREE + 1, increasing=True) for each in (probes.across, probes.down))
    terms, levels, noise = across[:, _POWERS[:, 0]] * down[:, _POWERS[:, 1]], np.log(luma), probes.noise + 1
    calm = 1 / (1 + (probes.spreads / (1.5 * noise)) ** 4)
    trust = calm * luma / 255 * (probes.means[..., 3] > 0.99 * OPAQUE_LEVEL)
    # First by the changes within the pairs, in which the step from one ink to another is an outlier.
    changes, scales = np.subtract(*np.split(terms, 2)), np.array([0.04, 0.02, 0.01]) + noise / 400
    weights = _fit(changes, levels[0] - levels[1], trust.prod(axis=0), np.zeros(len(_POWERS)), scales)
    surface = np.sort(np.einsum("ij,j->i", terms, weights))
    span = surface[-len(surface) // 50] - surface[len(surface) // 50]
    if span < _LEAST_UNEVEN:
        return None
    # Small errors in those add up, so the surface is then laid on the paper itself.
    misses = levels.ravel() - np.einsum("ij,j->i", terms, weights)
    weights[0] += np.quantile(misses, 0.6, weights=trust.ravel() + 1e-9, method="inverted_cdf")
    weights = _fit(terms, levels.ravel(), trust.ravel(), weights, span * np.geomspace(0.3, 0.05, 7) + noise / 400)
    well_lit = np.quantile(np.einsum("ij,j->i", terms, weights), 0.7)
    weights[0] -= well_lit
    # A surface that was laid over two inks has slopes where the picture has none.
    steps = levels[0] - levels[1] - np.outer([0, 1], np.einsum("ij,j->i", changes, weights))
    before, after = (abs(steps) * calm.prod(axis=0) * (abs(steps[0]) < 1.5 * scales[0])).sum(axis=1)
    return Lighting(weights) if after < before and np.exp(well_lit) > _DARKEST_PAPER else None


def _fit(terms: Floats, values: Floats, trust: Floats, weights: Floats, scales: Floats) -> Floats:
    """Least squares in which values count less the farther off they are, by each of the scales in turn."""
    for scale in scales:
        misses = values - np.einsum("ij,j->i", terms, weights)
        voting = terms * (trust / (1 + (misses / scale) ** 2) ** 2)[:, None]
        # einsum, not BLAS, whose sums depend on the number of cores.
        squares = np.einsum("ij,ik->jk", voting, terms) + 3e-3 * np.eye(len(_POWERS))
        weights = weights + np.linalg.solve(squares, np.einsum("ij,i->j", voting, misses))
    return weights
