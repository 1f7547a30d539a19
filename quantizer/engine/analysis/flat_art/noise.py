"""What has happened to flat art since it was drawn, measured on the picture itself."""

from dataclasses import dataclass, field, replace

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.jit import kernel
from quantizer.engine.analysis.flat_art.mixing import dot, minus, mix_of, squared_gap, step
from quantizer.engine.analysis.flat_art.overview import Overview, cell_of
from quantizer.engine.analysis.flat_art.surroundings import colors_near

MEASURES = 6
_PROBES = 2500
_ROUNDING, _MOST_RIPPLE = 2.5, 14.0
"""Levels by which a pixel may differ from its ink in a clean export, and by how many more at worst."""
_EDGE = 12.0
_LEAST_GRAIN, _DITHER = 0.8, 10.0
_BLURRED = 0.78
"""Chroma's sharpness over luma's. JPEG keeps chroma at half size; anything else has them alike."""


@dataclass(frozen=True)
class Noise:
    """In levels. The default is a clean export."""

    grain: float = 0.0
    """The spread far from any edge: a scanner's, or an old dither."""
    ripple: float = 0.0
    """The spread beside edges: resampling halos and JPEG's ringing."""
    blurred_chroma: bool = False
    measures: tuple[float, ...] = field(default=(0.0,) * MEASURES, compare=False)
    """As the networks are shown it: the usual spread, grain, ripple, the sharpness of luma and of chroma, and whether
    that has been restored since."""

    @property
    def tolerance(self) -> float:
        """How far a pixel may be from its ink, once its grain is gone."""
        return _ROUNDING + min(3.3 * self.ripple**0.85, _MOST_RIPPLE)

    @property
    def ringing(self) -> float:
        """The same beside an edge, as a part of that edge's contrast."""
        return min(0.085 * self.ripple**0.6, 0.2)

    @property
    def is_clean(self) -> bool:
        return self == Noise()

    @property
    def is_dither(self) -> bool:
        return self.grain > _DITHER

    def scaled(self, part: float) -> "Noise":
        return replace(self, ripple=part * self.ripple) if part else Noise(measures=self.measures)


@kernel
def _measure(squares_of_nine: Packed, rows: Floats) -> None:
    """For each place, all squared: its spread, the part of that which a blur leaves, its steps to the next pixels and
    to the farthest color nearby; how sharply luma and chroma bend at a colored edge; and how sharply luma bends at any
    edge, with how much of one this is."""
    zero, at, width = np.float32(0), 40, 9
    for number, pixels in enumerate(squares_of_nine):
        mean = across = down = bowl = (zero, zero, zero, zero)
        squares, center, contrast = zero, mix_of(pixels[at]), zero
        for y in range(-2, 3):
            for x in range(-2, 3):
                mix = minus(mix_of(pixels[at + y * width + x]), center)
                weight = np.float32((6, 4, 1)[abs(y)] * (6, 4, 1)[abs(x)] / 256)
                mean, bowl = step(mean, mix, weight), step(bowl, mix, weight * np.float32(x * x + y * y - 2))
                across, down = step(across, mix, weight * np.float32(x)), step(down, mix, weight * np.float32(y))
                squares += weight * dot(mix, mix)
        rows[0, number] = max(squares - dot(mean, mean), zero)
        rows[1, number] = dot(across, across) + dot(down, down) + dot(bowl, bowl) / 2
        for offset in (1, width):
            before, after = minus(center, mix_of(pixels[at - offset])), minus(mix_of(pixels[at + offset]), center)
            rows[2, number] += (dot(before, before) + dot(after, after)) / 8
            for away in (-4, -3, 3, 4):
                contrast = max(contrast, squared_gap(center, mix_of(pixels[at + away * offset])))
            bend, luma = minus(after, before), before[0] ** 2 + after[0] ** 2
            chroma = before[1] ** 2 + after[1] ** 2 + before[2] ** 2 + after[2] ** 2
            if min(luma, chroma) > _EDGE**2:
                rows[4, number] += bend[0] ** 2 / luma
                rows[5, number] += (bend[1] ** 2 + bend[2] ** 2) / chroma
            weight = luma / (luma + 4 * _EDGE**2) ** 2
            rows[6, number] += weight * bend[0] ** 2
            rows[7, number] += weight * luma
        rows[3, number] = contrast


def measure_noise(frames: Bytes, overview: Overview) -> Noise:
    places = overview.sources[np.arange(min(_PROBES, len(overview.sources))) * 7919 % len(overview.sources)]
    pixels = colors_near(frames, places, np.argwhere(np.ones((9, 9))) - 4)
    _measure(pixels, rows := np.zeros((8, len(places)), np.float32))
    variances, blurred, steps, contrasts, luma_bends, chroma_bends, bends, edges = rows
    # Grain is what a blur takes away where nothing else is there. Colors count about alike, so that a clean
    # background cannot hide it.
    calm, cells = (blurred <= 0.1 * variances + 0.5) / (1 + (blurred / 9) ** 2), cell_of(pixels[:, 40])
    calm *= (np.bincount(cells, calm)[cells] + 10) ** -0.8
    spreads = np.sqrt(np.minimum(variances, 2 * steps))
    usual, most = np.quantile(spreads, [0.4, 0.93], weights=calm + 1e-9, method="inverted_cdf")
    ripples = np.sqrt(steps[(contrasts > (3 * _EDGE) ** 2) & (steps < 0.004 * contrasts)])
    ripple = float(np.quantile(ripples, 0.6)) if len(ripples) else 0.0
    grain = min(0.7 * float(most), len(overview.sources) ** 0.5 / 12)  # In a tiny picture, it is more likely detail.
    grain = grain if grain >= _LEAST_GRAIN and calm.sum() > 0.3 else 0.0
    sharpness = ((bends.sum() + 1) / (edges.sum() + 1)) ** 2, (chroma_bends.sum() + 3) / (luma_bends.sum() + 3)
    measures = np.append(np.log1p([2 * usual, grain, ripple]), np.log(sharpness).clip(-3, 1))
    is_blurred = bool(ripple and chroma_bends.sum() < _BLURRED * luma_bends.sum())
    return Noise(grain, max(ripple, min(grain, 2)), is_blurred, (*measures.tolist(), 0.0))
