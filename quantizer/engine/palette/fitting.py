"""From a histogram to the palette's colors: fixed entries, K-means, the swap search, and reseeding."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.colors import CLEAR
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.clustering.lloyd import Pace, Run, lloyd
from quantizer.clustering.points import partition
from quantizer.clustering.seeding import Random, around_fixed, starting_centroids
from quantizer.clustering.splitting import split_clusters
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import OPAQUE, pack
from quantizer.engine.color.spaces import Space
from quantizer.engine.palette.accents import find_accents
from quantizer.engine.palette.cost import UnditheredCost, serves_special
from quantizer.engine.palette.offering import offered_colors, onto_offered
from quantizer.engine.palette.reseeding import reseeded
from quantizer.engine.palette.seats import seat_inks
from quantizer.engine.palette.swapping import Freedom, swap_search
from quantizer.engine.palette.vivid import for_subject
from quantizer.engine.palette.weighing import color_cells, special_cells

_FAST_PACE = Pace(max_iter=24, tolerance=3e-3, stride=1.7)
_PATIENT_PACE = Pace(max_iter=100, tolerance=2e-5, stride=1.7)
_BINS, _FEWEST_BINS = 448, 2000
"""The first is times the root of K. With fewer cells, their edges would show in the palette."""
_ROUGH_BINS_PER_COLOR = 8
"""For a draft, and for the splits that K-means starts from."""
_FINE_BINS = 6000
"""Enough to tell an accent from the tail of a gradient."""
_FAST, _VIVID, _RGB, _BEST = (6, 2), (10, 3), (8, 8), (40, 12)
"""How many swaps may fail, and the steps in which the palette settles after each."""
_FEW = 16
"""In a poster of up to this many colors, one that is misplaced shows."""
_MOSTLY_OPAQUE = 0.25
"""A centroid with this share of opaque pixels starts the search opaque."""


@dataclass(frozen=True)
class Trace:
    """How the fit went, for the plots."""

    bins: Bins
    space: Space
    trials: tuple[tuple[float, ...], ...]
    """The error at the start and after each iteration, for each trial."""
    winner: int
    path: tuple[Floats, ...]
    """The winner's centroids, from its start to the finished palette."""
    free: Packed
    """The palette's colors that no lock, fill or accent holds in place."""

    @property
    def error(self) -> float:
        """Of K-means, before the swap search."""
        return self.trials[self.winner][-1]


@dataclass(frozen=True)
class Fitted:
    colors: Packed
    trace: Trace | None = None
    """None when there was nothing to fit."""


def fixed_colors(histogram: Histogram, settings: Settings, k: int) -> Packed:
    fixed = settings.fixed_colors
    if histogram.distinct.has_clear and CLEAR not in fixed:
        if len(fixed) >= k:
            raise SettingsError(
                f"{len(fixed)} colors are locked and the picture's transparency needs one more. "
                f"Unlock one, or ask for {len(fixed) + 1} colors."
            )
        fixed = (*fixed, CLEAR)
    return pack(fixed)


def fit_colors(histogram: Histogram, settings: Settings, k: int, job: Job, smaller: Trace | None = None) -> Fitted:
    """`smaller` is a fit of fewer colors to the same histogram; growing it is quicker than starting afresh."""
    fixed = fixed_colors(histogram, settings, k)
    distinct = histogram.distinct.colors
    everything = np.union1d(fixed, distinct) if len(fixed) else distinct
    if len(everything) <= k and (settings.palette is None or not len(histogram.colors)):
        return Fitted(everything)
    fixed, histogram = _with_inks(fixed, histogram, settings, k), histogram.made_vivid(settings.vivid)
    space, (fine, bins) = histogram.space, _bins(histogram, settings, k)
    bins = for_subject(bins, histogram.vivid)

    runs = _k_means(bins, space.positions(fixed), settings, k, smaller, job.part(0, 0.3))
    winner = min(range(len(runs)), key=lambda trial: runs[trial].error)
    run = runs[winner]

    colors, offered = _start_of_search(run, bins, fixed, k, histogram), offered_colors(histogram, settings)
    freedom = Freedom(space, np.arange(k) >= len(fixed))
    if offered is not None:
        colors, freedom = onto_offered(colors, freedom, offered, bins)
    keeps_accents = settings.keep_accents and settings.space != "rgb"
    accents = find_accents(fine, run, space, job.quiet()) if keeps_accents else fixed[:0]
    special = special_cells(bins, run, accents, histogram, settings)
    cells = np.hstack([color_cells(bins, run.error, k, histogram, settings), special])
    patience, steps = _thoroughness(histogram, settings, k)
    # A grown fit is one of dozens on a curve, which has to be quick.
    patience *= smaller is None and bool(freedom.free.any())
    *earlier, last = swap_search(UnditheredCost(cells, freedom, steps), colors, patience, job.part(0.3, 1))

    colors = reseeded(last.colors, freedom.free, bins, histogram) if settings.palette is None else last.colors

    path = (*run.path, *(space.positions(trial.colors) for trial in earlier), space.positions(colors))
    free = colors[freedom.free & ~serves_special(colors, special, space)]
    if offered is not None and settings.palette is not None:
        colors = np.concatenate([fixed, offered[np.isin(offered, colors[len(fixed) :])]])  # In the palette's order.
    return Fitted(colors, Trace(bins, space, tuple(each.errors for each in runs), winner, path, free))


def _with_inks(fixed: Packed, histogram: Histogram, settings: Settings, k: int) -> Packed:
    """In art that is all inks, they are fixed entries too."""
    artwork = histogram.artwork
    if not (artwork and artwork.is_all_inks):
        return fixed
    inks = seat_inks(artwork, fixed, offered_colors(histogram, settings), k, histogram.space)
    # Opaque pixels need an opaque entry, so one is left free for them.
    lacks_opaque = histogram.distinct.has_opaque and np.append(fixed, inks).max(initial=0) < OPAQUE
    return np.concatenate([fixed, inks[: max(k - len(fixed) - int(lacks_opaque), 0)]])


def _thoroughness(histogram: Histogram, settings: Settings, k: int) -> tuple[int, int]:
    is_bound = settings.palette is not None or settings.from_image or histogram.colors.min() < OPAQUE
    if settings.effort == "best":
        return _BEST
    if settings.space == "rgb":
        # Random starts stay as the textbook has them.
        return (0, 0) if settings.init != "split" and not is_bound else _RGB
    if histogram.vivid and k <= _FEW:
        return _VIVID
    # A large palette makes dozens of swaps at once, and the first round wins a photo most of what there is to win.
    return _FAST if is_bound or histogram.is_flat_art else (min(_FAST[0], MAX_COLORS // k), _FAST[1])


def _bins(histogram: Histogram, settings: Settings, k: int) -> tuple[Bins, Bins]:
    """Cells that are small enough to show accents, and those that are searched."""
    enough = max(_FEWEST_BINS, int(_BINS * k**0.5))
    if histogram.is_rough:
        bins = histogram.bins(max(_FEWEST_BINS, _ROUGH_BINS_PER_COLOR * k), 4)
    elif settings.effort == "best" or settings.sample is not None:
        bins = histogram.bins(12 * enough, 5)
    elif settings.space == "rgb":
        # The RGB space is there for the lowest WCSS, to the last fraction of a percent.
        bins = histogram.bins(6 * enough, 5)
    else:
        bins = histogram.bins(max(enough, _FINE_BINS), 5)
        return bins, bins.coarser(enough)
    return bins, bins


def _k_means(bins: Bins, fixed: Floats, settings: Settings, k: int, smaller: Trace | None, job: Job) -> list[Run]:
    """A run for each trial. Its first centroids are the fixed ones."""
    random, runs = Random(settings.seed), []
    # Random starts have far to go.
    pace = _FAST_PACE if settings.init == "split" else _PATIENT_PACE
    for trial in range(settings.trials):
        part = job.part(trial / settings.trials, (trial + 1) / settings.trials)
        if smaller:
            seeds = split_clusters(bins.points, k, partition(bins.points, smaller.path[-1], part).labels)
        else:
            cells = (
                bins.coarser(max(_FEWEST_BINS // 2, _ROUGH_BINS_PER_COLOR * k)) if settings.init == "split" else bins
            )
            seeds = starting_centroids(cells.points, k, settings.init, trial, random, part)
        start = around_fixed(fixed, seeds, k)
        runs.append(lloyd(bins.points, start, pace, part, len(fixed)))
    return runs


def _start_of_search(run: Run, bins: Bins, fixed: Packed, k: int, histogram: Histogram) -> Packed:
    """K colors. If the sample had fewer, the last one is repeated."""
    found = run.partition
    opaque_weights = np.bincount(found.labels, bins.points.weights * bins.opaque, len(run.centroids))
    is_opaque = opaque_weights > _MOSTLY_OPAQUE * found.weights
    colors = histogram.space.colors(run.centroids) | np.uint32(OPAQUE) * is_opaque
    colors[: len(fixed)] = fixed
    return np.append(colors, colors[-1:].repeat(k - len(colors)))
