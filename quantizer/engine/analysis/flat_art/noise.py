"""What has happened to flat art since it was drawn, measured on the picture itself."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.lighting import Lighting
from quantizer.engine.analysis.flat_art.mixing import minus, mix_at, squared_gap
from quantizer.engine.analysis.flat_art.patches import Blocks
from quantizer.engine.analysis.flat_art.window import MARGIN

_EDGE = 12.0
"""The spread of a 2×2 block that an edge runs through."""
_LEAST_GRAIN, _LEAST_RIPPLE = 0.8, 0.5
_SWELL = 0.9
_RIPPLE_SHARE = 1.5
"""Times the usual ringing. More drops no more specks, and begins to thin faint lines."""
_USUAL_BEND = 0.3
"""Stands in for luma's where two inks are equally bright."""
_BLURRED = 0.72
"""Chroma's sharpness over luma's. JPEG keeps chroma at half size; anything else has them alike."""


@dataclass(frozen=True)
class Noise:
    """In levels. The default is a clean export."""

    grain: float = 0.0
    """The spread far from any edge."""
    ripple: float = 0.0
    """The spread beside edges: resampling halos and JPEG's ringing."""
    blurred_chroma: bool = False
    lighting: Lighting | None = None

    @property
    def tolerance(self) -> float:
        """How far a restored pixel may be from its ink."""
        return 2.5 + min(3.3 * self.ripple**0.85, 13.5) + 0.25 * self.grain

    @property
    def ringing(self) -> float:
        return 0.03 + min(0.085 * max(self.ripple - self.grain, 0) ** 0.6, 0.2)

    @property
    def ripple_share(self) -> float:
        """The largest share of another ink that a ripple is mistaken for."""
        return _RIPPLE_SHARE * (self.ringing - Noise().ringing)

    @property
    def is_clean(self) -> bool:
        return self == Noise()


@kernel
def _sample_edges(means: Floats, spreads: Floats, trusted: Flags, width: int, ripples: Floats, sums: Floats) -> int:
    """The spread and the swell of each calm block near an edge; in `sums`, how sharply luma and chroma bend."""
    count = 0
    for at in range(MARGIN * width, len(spreads) - MARGIN * width, 3):
        if not trusted[at]:
            continue
        nearby = np.float32(0)
        for offset in (2, 3, 2 * width, 3 * width):
            nearby = max(nearby, spreads[at - offset], spreads[at + offset])
        if nearby > _EDGE and spreads[at] < 0.25 * nearby:
            # Strong compression leaves smooth swells, which only show over some pixels.
            swell = np.float32(0)
            for offset in (1, -1, width, -width):
                if spreads[at - 2 * offset] + spreads[at - 3 * offset] >= nearby:
                    calm = max(spreads[at + offset], spreads[at + 2 * offset], spreads[at + 3 * offset]) < 0.15 * nearby
                    if calm and spreads[at + 4 * offset] < 0.15 * nearby:
                        swell = max(swell, squared_gap(mix_at(means, at), mix_at(means, at + 4 * offset)))
            ripples[0, count], ripples[1, count] = spreads[at], np.sqrt(swell)
            count += 1
        if max(nearby, spreads[at]) > _EDGE:
            for offset in (1, width):
                here = mix_at(means, at)
                into, out = minus(here, mix_at(means, at - offset)), minus(mix_at(means, at + offset), here)
                luma = into[0] ** 2 + out[0] ** 2
                chroma = into[1] ** 2 + out[1] ** 2 + into[2] ** 2 + out[2] ** 2
                if chroma > _EDGE**2:
                    weight = 1 if luma > _EDGE**2 else 0.05
                    sums[0] += (out[0] - into[0]) ** 2 / luma if weight == 1 else weight * _USUAL_BEND
                    sums[1] += weight * ((out[1] - into[1]) ** 2 + (out[2] - into[2]) ** 2) / chroma
    return count


def measure_noise(blocks: Blocks, trusted: Flags, lighting: Lighting | None) -> Noise:
    ripples, sums = np.empty((2, blocks.spreads.size), np.float32), np.zeros(2)
    count = _sample_edges(blocks.means, blocks.spreads.ravel(), trusted.ravel(), trusted.shape[1], ripples, sums)
    inner = np.s_[MARGIN:-MARGIN:3, MARGIN:-MARGIN:3]
    grain = 1.3 * float(np.quantile(blocks.spreads[inner], 0.2))
    ripple = float(np.quantile(ripples[0, :count], 0.6)) if count else grain
    swells = ripples[1, :count][ripples[1, :count] > 0]
    if ripple > _LEAST_RIPPLE and len(swells):
        ripple = max(ripple, _SWELL * float(np.quantile(swells, 0.6)))
    blurred = bool(ripple > _LEAST_RIPPLE and sums[1] < _BLURRED * sums[0])
    return Noise(grain if grain >= _LEAST_GRAIN else 0.0, ripple, blurred, lighting)
