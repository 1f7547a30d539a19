"""The uneven light on a scanned or photographed sheet: a smooth surface through the brightness of its paper."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.engine.analysis.flat_art.probing import Probes

_POWERS = [(across, down) for across in range(4) for down in range(4 - across)]
_SAME_TINT = 0.035
"""Chroma over luma. Light changes the paper's brightness and leaves this alone."""
_LEAST_PAPER = 0.35
_LEAST_UNEVEN = 0.025
"""Less than this difference between the bright and the dim parts is within any ink's tolerance."""


@dataclass(frozen=True, eq=False)
class Lighting:
    weights: Floats
    """Of the `_POWERS`; the surface is 1 where the paper is as bright as it usually is."""

    def gains(self, across: Floats, down: Floats) -> Floats:
        """What evens the light at these places, which run from -1 to 1 and broadcast."""
        rows = [sum(w * down**d for w, (a, d) in zip(self.weights, _POWERS, strict=True) if a == n) for n in range(4)]
        level = ((rows[3] * across + rows[2]) * across + rows[1]) * across + rows[0]
        return (1 / np.clip(level, 0.3, 2)).astype(np.float32)


def find_lighting(probes: Probes) -> Lighting | None:
    """None if the light is even, or there is no paper to judge it by."""
    luma = probes.means[:, 0].astype(np.float64) + 128
    calm = probes.spreads <= 2 * np.quantile(probes.spreads, 0.3) + 2
    tints = probes.means[:, 1:3] / np.maximum(luma, 1)[:, None]
    paper_tint = np.median(tints[calm & (luma >= np.median(luma[calm]))], axis=0)
    alike = calm & (np.abs(tints - paper_tint).max(axis=1) < _SAME_TINT) & (luma > 60)
    terms = np.stack([probes.across**across * probes.down**down for across, down in _POWERS], axis=1)
    paper = alike
    for _ in range(5):
        if paper.mean() < _LEAST_PAPER:
            return None
        # einsum, not BLAS, whose sums depend on the number of cores.
        squares = np.einsum("ij,ik->jk", terms[paper], terms[paper]) + 1e-3 * np.eye(len(_POWERS))
        weights = np.linalg.solve(squares, np.einsum("ij,i->j", terms[paper], luma[paper]))
        levels = np.einsum("ij,j->i", terms, weights)
        usual_miss = np.median(np.abs(luma - levels)[paper])
        # What is darker than the surface may be a gray ink; what is brighter can only be paper.
        paper = alike & (luma - levels > -3 * usual_miss - 0.5)
    dim, usual, bright = np.quantile(levels[paper], [0.02, 0.5, 0.98])
    fits = usual_miss < 1 + 0.5 * np.median(probes.spreads[paper])
    return Lighting(weights / usual) if fits and bright - dim > _LEAST_UNEVEN * usual else None
