"""Finding a picture's inks: what they are, in what order they would be missed, and how well they explain it."""

from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Mask
from quantizer.engine.analysis.flat_art.lighting import find_lighting
from quantizer.engine.analysis.flat_art.mixing import lengths, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise, measure_noise
from quantizer.engine.analysis.flat_art.objective import Objective
from quantizer.engine.analysis.flat_art.overview import Overview, overview_of
from quantizer.engine.analysis.flat_art.probing import Probes
from quantizer.engine.analysis.flat_art.restoring import restore
from quantizer.engine.analysis.flat_art.samples import draw_samples
from quantizer.engine.analysis.flat_art.search import Ranking, rank_inks
from quantizer.engine.color.packing import OPAQUE

_PURE = np.array([OPAQUE, 0xFFFFFFFF], np.uint32)
_RIDGE = 24.0
"""Levels above its ground, from which a sample is part of a stroke."""
_HAZE = 16
"""Levels of alpha by which a cut-out may miss clear or opaque."""


@dataclass(frozen=True, eq=False)
class FoundInks:
    colors: Packed
    """The most missed first."""
    losses: Floats
    """What each explains that those before it do not."""
    count: int
    """How many of them pay their price."""
    wear: float
    """Levels by which the subject's calm pixels usually miss those."""
    flatness: float
    """From 1 where calm colors gather on the inks to 0 where they fill the space between, as a photo's do."""
    flatnesses: Floats
    """The same for each ink. One that does not pay its price has the picture's."""
    noise: Noise
    overview: Overview
    restored: Packed
    unlit: "FoundInks | None" = None
    """If the light was evened: what was found without that."""


def find_inks(
    frames: Bytes, probes: Probes, mask: Mask | None, few: Packed | None, is_literal: bool, job: Job
) -> FoundInks:
    """`few` are all the colors of a picture that has few. If it `is_literal`, as pixel art is, they are its inks."""
    literal = few if is_literal else None
    overview = overview_of(frames)
    if mask:
        overview = replace(overview, areas=overview.areas * overview.emphasis(mask))
    noise = measure_noise(overview) if literal is None else Noise()

    def search(overview: Overview, noise: Noise) -> tuple[float, FoundInks]:
        restored = restore(overview.pixels, noise.grain, noise.blurred_chroma)
        objective = Objective(draw_samples(overview, restored, noise, literal is not None))
        ranking = rank_inks(objective, job.part(0.5, 1), None if literal is None else to_mixes(literal))
        if literal is None:
            colors = _exact_values(ranking, objective, noise)
        else:
            colors = literal[lengths(ranking.mixes[:, None] - to_mixes(literal)).argmin(axis=1)]
        # Two shades of one pen may have come to the same value.
        gaps = lengths(to_mixes(colors)[:, None] - to_mixes(colors))
        is_same = (colors[:, None] == colors) | (gaps < 0.6 * (noise.tolerance - Noise().tolerance))
        kept = np.flatnonzero(~np.tril(is_same, -1).any(axis=1))
        each = np.append(ranking.flatnesses, np.full(len(colors) - ranking.count, ranking.flatness))
        count, fit = int(np.count_nonzero(kept < ranking.count)), (ranking.wear, ranking.flatness, each[kept])
        return ranking.cost, FoundInks(colors[kept], ranking.losses[kept], count, *fit, noise, overview, restored)

    cost, best = search(overview, noise)
    if literal is None and (lighting := find_lighting(probes)):
        lit_cost, lit = search(overview.evenly_lit(lighting), replace(noise, lighting=lighting))
        best = replace(lit, unlit=best) if lit_cost < cost else best
    if noise.is_dither and few is not None:
        # Dense hatching measures the same, and has fewer inks as it is.
        best = min(best, search(overview, Noise())[1], key=lambda each: each.count)
    return best


def _exact_values(ranking: Ranking, objective: Objective, noise: Noise) -> Packed:
    samples, colors, mixes = objective.samples, to_colors(ranking.mixes), objective.samples.mixes
    for ink, mix in enumerate(ranking.mixes[: ranking.count]):
        members = np.flatnonzero(ranking.owners == ink)
        fills = members[samples.is_flat[members] & (mixes[members] == mix).all(axis=1)]
        if len(fills):
            colors[ink] = samples.colors[fills[0]]
        is_exact = len(fills) > 0 and objective.exactness[fills].max() > 0.25
        ridges = (mixes - samples.grounds)[members]
        # A ridge with a level top cannot have overshot, and has reached its ink.
        heights, weights = lengths(ridges), samples.weights[members]
        is_level = lengths((samples.calmed - mixes)[members]) < 0.3 * heights
        if weights[heights > _RIDGE].sum() > 0.5 * weights.sum() and weights[is_level].sum() < 0.1 * weights.sum():
            # Strokes show their ink where they are strongest. In a clean export nothing goes past it.
            way = ridges.sum(axis=0) / (lengths(ridges.sum(axis=0)) + 1e-6)
            depths = np.einsum("ij,j->i", mixes[members] - mix, way)
            if noise.is_clean:
                depths -= 4 * lengths(mixes[members] - mix - depths[:, None] * way)
                top = members[depths.argmax()]
                colors[ink] = samples.colors[top] | (OPAQUE if mix[3] and not samples.is_flat[top] else 0)
            elif mix[3] and (noise.grain or noise.blurred_chroma) and not len(fills):
                colors[ink] = to_colors((mix + max(np.quantile(depths, 0.8), 0) * way)[None])[0] | OPAQUE
        if is_exact:
            continue
        # Noise is clipped at black, white, clear and opaque, so their means fall short.
        gaps, alpha = lengths(to_mixes(_PURE) - to_mixes(colors[ink : ink + 1])), colors[ink] >> 24
        if gaps.min() < 0.6 * noise.tolerance:
            colors[ink] = _PURE[gaps.argmin()]
        colors[ink] = 0 if alpha < _HAZE else colors[ink] | (OPAQUE if alpha > 255 - _HAZE else 0)
    return colors
