"""Finding a picture's inks: what they are, in what order they would be missed, and how well they explain it."""

from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Mask
from quantizer.engine.analysis.flat_art.estimating import context_of, estimate_inks
from quantizer.engine.analysis.flat_art.mixing import lengths, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.objective import SHIFTED, Objective
from quantizer.engine.analysis.flat_art.restoring import Restored
from quantizer.engine.analysis.flat_art.samples import draw_samples
from quantizer.engine.analysis.flat_art.search import InkSet, rank_inks
from quantizer.engine.analysis.sampling import weight_by_emphasis
from quantizer.engine.color.packing import OPAQUE

_PURE = np.array([OPAQUE, 0xFFFFFFFF], np.uint32)
_STROKE = 16.0
"""Levels. An ink whose pixels fall short of it by this much on average is drawn in thin strokes."""
_FAINT_RIPPLE = 0.8
"""Levels. With less, as after resizing, fills still have their exact values."""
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
    flatness: float
    """From 1 where calm colors gather on the inks to 0 where they fill the space between, as a photo's do."""
    flatnesses: Floats
    """The same for each ink. One that does not pay its price has the picture's."""
    picture: Restored


def objective_of(picture: Restored, drift: float, is_literal: bool, job: Job) -> Objective:
    frames, overview, noise = picture.frames, picture.overview, picture.noise
    samples = draw_samples(frames, overview, noise.grain)
    points, measures = context_of(samples, max(frames.shape[1:3]), noise, drift)
    estimates, is_exact = estimate_inks(samples.colors, points, measures, job), np.full(len(points), is_literal)
    if not is_literal and noise.ripple < _FAINT_RIPPLE:
        is_exact = samples.fills(lengths(estimates.shifts) < SHIFTED)
    # The drawings that the network learned from have more hairlines than clean exports do, so it doubts gray text.
    estimates = replace(estimates, ways=estimates.ways * (0.8 + 0.2 * min(noise.ripple / 2, 1)))
    return Objective(samples, estimates.made_exact(is_exact), is_exact, measures)


def find_inks(picture: Restored, drift: float, mask: Mask | None, literal: Packed | None, job: Job) -> FoundInks:
    """The `literal` colors of pixel art are its inks, and are only put in order. `drift` is the probes'."""
    (height, width), overview = picture.frames.shape[1:3], picture.overview
    if mask:
        rows, columns = np.divmod(overview.sources % (height * width), width)
        levels = mask.levels[rows * len(mask.levels) // height, columns * mask.levels.shape[1] // width]
        overview = replace(overview, areas=overview.areas * weight_by_emphasis(mask.levels)[levels])
    picture = Restored(picture.frames, overview, picture.noise if literal is None else Noise())
    objective = objective_of(picture, drift, literal is not None, job.part(0, 0.5))
    mixes, losses, count = rank_inks(objective, job.part(0.5, 1), None if literal is None else to_mixes(literal))
    owners, colors = InkSet(objective, mixes[:count]).rivals[0], to_colors(mixes)
    if literal is None:
        colors[:count] = [_exact_value(mixes[ink], owners == ink, objective, picture.noise) for ink in range(count)]
    else:
        colors = literal[lengths(mixes[:, None] - to_mixes(literal)).argmin(axis=1)]
    # Two shades of one pen may have come to about the same value.
    gaps = lengths(to_mixes(colors)[:, None] - to_mixes(colors))
    is_exact = np.isin(colors, objective.samples.colors[objective.is_exact] if literal is None else literal)
    is_same = (colors[:, None] == colors) | (gaps < 0.6 * picture.noise.tolerance) & ~is_exact[:, None]
    kept = np.flatnonzero(~np.tril(is_same, -1).any(axis=1))
    flatness, each = objective.flatness(mixes[:count], owners)
    each = np.append(each, np.full(len(colors) - count, flatness))
    return FoundInks(colors[kept], losses[kept], int(np.count_nonzero(kept < count)), flatness, each[kept], picture)


def _exact_value(mix: Floats, members: Flags, objective: Objective, noise: Noise) -> np.uint32:
    samples = objective.samples
    fills = members & samples.is_flat & (objective.mixes == mix).all(axis=1)
    color = samples.colors[fills][0] if fills.any() else to_colors(mix[None])[0]
    if objective.is_exact[fills].any():
        return np.uint32(color)
    shortfall = np.einsum("ij,i->j", (objective.means - objective.mixes)[members], samples.areas[members])
    if noise.is_clean and lengths(shortfall) > _STROKE * samples.areas[members].sum():
        color = _strongest(samples.points[members, :9], mix, shortfall / lengths(shortfall))
    # Noise is clipped at black, white, clear and opaque, so their means fall short.
    gaps, alpha = lengths(to_mixes(_PURE) - to_mixes(np.array(color))), color >> 24
    color = _PURE[gaps.argmin()] if gaps.min() < 0.6 * noise.tolerance else color
    return np.uint32(0 if alpha < _HAZE else color | (OPAQUE if alpha > 255 - _HAZE else 0))


def _strongest(around: Packed, ink: Floats, way: Floats) -> np.uint32:
    """Strokes show their ink at their strongest crest. In a clean export nothing goes past it."""
    offsets = to_mixes(around) - ink
    depths = np.einsum("ijk,k->ij", offsets, way)
    is_crest, strays = depths[:, 0] >= depths.max(axis=1), lengths(offsets[:, 0] - depths[:, 0, None] * way)
    return around[(depths[:, 0] - 4 * strays + 1000 * is_crest).argmax(), 0] | np.uint32(OPAQUE if ink[3] else 0)
