"""Which ink each sample shows, as a mean and a spread, and how well any ink fits that."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Flags, Floats
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import lengths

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
        return replace(
            self, shifts=self.shifts * kept, spreads=np.where(kept, self.spreads, _EXACT), ways=self.ways * kept
        )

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
