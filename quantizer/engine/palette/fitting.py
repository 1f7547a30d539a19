"""From a histogram to the palette's colors."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Packed
from quantizer.base.colors import CLEAR
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.clustering.lloyd import Pace, Run, lloyd
from quantizer.clustering.points import partition
from quantizer.clustering.refinement import merge_costs, refine
from quantizer.clustering.seeding import Random, around_fixed, starting_centroids
from quantizer.clustering.splitting import split_clusters
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.packing import OPAQUE, pack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import Space
from quantizer.engine.palette.accents import keep_accents
from quantizer.engine.palette.centroids import Centroids, keep_opaque
from quantizer.engine.palette.fills import keep_fills
from quantizer.engine.palette.given_colors import best_of_palette, medoid_colors
from quantizer.engine.palette.hues import keeps_hues
from quantizer.engine.palette.seats import seat_inks
from quantizer.engine.palette.trading import MOST_ENTRIES, trade_for_hues

_FAST_PACE = Pace(max_iter=24, tolerance=3e-4, stride=1.7)
_PATIENT_PACE = Pace(max_iter=100, tolerance=2e-5, stride=1.7)
_BINS_PER_COLOR, _FEWEST_BINS = 80, 1024
"""With fewer cells than this, their edges would show in the palette."""
_ROUGH_BINS_PER_COLOR = 8
_COLORFUL = 4096
"""A picture that fills this many large cells needs no small ones, of which it would have too many to be quick."""
_BREATHS, _BREATH_DEPTH = 24, 12
"""Some minima of a small palette are left only by moving most of its entries at once."""
_FEW_BREATHS = 6
"""Flat art has few, uneven clusters: Lloyd's iteration gets stuck, and a search is cheap."""
_SMALL_PALETTE, _SMALL_PALETTE_BREATHS = 48, 2
"""With few entries a single misplaced one shows. With more, a search would double the time of the fit."""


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
    artwork = histogram.artwork
    if not (artwork and artwork.is_all_inks):
        return _fit_around(fixed, histogram, settings, k, job, smaller)
    offered = pack(settings.palette) if settings.palette else None
    if settings.from_image:
        offered = np.union1d(histogram.colors, everything)
    lacks_opaque = histogram.distinct.has_opaque and np.append(fixed, artwork.colors).max() < OPAQUE
    room = max(k - int(lacks_opaque), len(fixed))
    seated = np.concatenate([fixed, seat_inks(artwork, fixed, offered, room, histogram.space)])
    return _fit_around(seated, histogram, settings, k, job, smaller)


def _fit_around(
    fixed: Packed, histogram: Histogram, settings: Settings, k: int, job: Job, smaller: Trace | None
) -> Fitted:
    bins = _bins(histogram, settings, k)
    runs = _run_trials(bins, histogram.space.positions(fixed), settings, k, smaller, job)
    winner = min(range(len(runs)), key=lambda trial: runs[trial].error)

    centroids = Centroids(bins, histogram.space, runs[winner], fixed, job)
    # A grown fit is one of dozens on a curve, which has to be quick.
    inked = histogram.artwork if histogram.artwork and histogram.artwork.is_all_inks else None
    trades = keeps_hues(histogram, settings) and k <= MOST_ENTRIES and smaller is None and not inked
    if inked:
        # The inks are seated, and `with_blends` searches for the blends.
        if settings.keep_accents and len(inked.rest):
            keep_accents(centroids, histogram)
    elif settings.space != "rgb":
        centroids.favor_worst_served()
        if len(centroids.positions) <= _SMALL_PALETTE and smaller is None and (histogram.is_flat_art or not trades):
            centroids.search(_SMALL_PALETTE_BREATHS)
        _keep_what_matters(centroids, histogram, settings)
    elif settings.init == "split" and settings.effort == "fast":
        # The time that accents and fills would take goes to the error. Random starts stay as the textbook has them.
        centroids.search(_FEW_BREATHS)
    keep_opaque(centroids)
    if trades:
        trade_for_hues(centroids, histogram, settings, job)

    if settings.palette is not None:
        colors = best_of_palette(centroids, pack(settings.palette), len(fixed), k, job)
    else:
        colors = medoid_colors(centroids, histogram, len(fixed), job) if settings.from_image else centroids.colors()
        colors = _use_every_entry(colors, len(fixed), k, histogram, bins)
    trials, held = tuple(run.errors for run in runs), centroids.colors()[centroids.is_pinned]
    free = colors[(colors[:, None] != held).all(axis=1)]
    return Fitted(colors, Trace(bins, histogram.space, trials, winner, centroids.run.path, free))


def _bins(histogram: Histogram, settings: Settings, k: int) -> Bins:
    if histogram.is_rough:
        return histogram.bins(max(_FEWEST_BINS, _ROUGH_BINS_PER_COLOR * k), 4)
    if settings.effort == "best" or settings.sample is not None:
        return histogram.bins(8 * max(_FEWEST_BINS, _BINS_PER_COLOR * k), 6)
    # The RGB space is there for the lowest WCSS, to the last fraction of a percent.
    is_colorful = settings.space != "rgb" and histogram.cell_count(5) >= _COLORFUL
    return histogram.bins(max(_FEWEST_BINS, _BINS_PER_COLOR * k), 5 if is_colorful else 6)


def _run_trials(bins: Bins, fixed: Floats, settings: Settings, k: int, smaller: Trace | None, job: Job) -> list[Run]:
    random, runs = Random(settings.seed), []
    # Random starts have far to go.
    pace = _FAST_PACE if settings.init == "split" and settings.effort == "fast" else _PATIENT_PACE
    for trial in range(settings.trials):
        part = job.part(trial / settings.trials, (trial + 1) / settings.trials)
        if smaller:
            seeds = split_clusters(bins.points, k, partition(bins.points, smaller.path[-1], part).labels)
        else:
            seeds = starting_centroids(bins.points, k, settings.init, trial, random, part)
        start = around_fixed(fixed, seeds, k)
        pinned = np.zeros(start.shape, bool)
        pinned[: len(fixed)] = True
        if settings.effort == "fast":
            run = lloyd(bins.points, start, pace, part, pinned)
        else:
            run = lloyd(bins.points, start, _FAST_PACE, part.part(0, 0.05), pinned)
            run = refine(bins.points, run, pinned, _BREATHS, random, part.part(0.05, 0.9), _BREATH_DEPTH)
            run = run.then(lloyd(bins.points, run.centroids, pace, part.part(0.9, 1), pinned))
        runs.append(run)
    return runs


def _keep_what_matters(centroids: Centroids, histogram: Histogram, settings: Settings) -> None:
    if settings.keep_flats:
        if histogram.is_flat_art:
            centroids.search(_FEW_BREATHS)
        keep_fills(centroids, histogram)
        if histogram.is_flat_art:
            centroids.search(_FEW_BREATHS)
    if settings.keep_accents:
        keep_accents(centroids, histogram)
    if settings.keep_flats:
        keep_fills(centroids, histogram)


def _use_every_entry(colors: Packed, fixed_count: int, k: int, histogram: Histogram, bins: Bins) -> Packed:
    """K means K: entries that are missing, or that no pixel would take, become the worst-served real colors."""
    space, real = histogram.space, np.concatenate([bins.colors, histogram.distinct.colors])
    real = np.append(real[real > 0], np.uint32(histogram.distinct.highest))
    if histogram.distinct.has_opaque and colors.max() < OPAQUE and k > fixed_count:
        # The sample met too few opaque pixels to earn them an entry.
        colors = np.append(colors, histogram.distinct.highest).astype(np.uint32)
        if len(colors) > k:
            weights = np.bincount(Targets.of(colors, space).nearest(bins.colors), bins.points.weights, len(colors))
            costs = merge_costs(space.positions(colors), weights, np.ones(len(colors), bool)).min(axis=1)
            colors = np.delete(colors, fixed_count + costs[fixed_count:-1].argmin())
    for _ in range(MAX_COLORS):
        labels = Targets.of(colors, space).nearest(real)
        used = np.bincount(labels, minlength=len(colors)) > 0
        used[:fixed_count] = True
        if used.sum() == k:
            break
        coordinates = space.coordinates(real)
        distances = ((coordinates - space.coordinates(colors)[:, labels]) ** 2).sum(axis=0)
        colors = colors[used]
        while len(colors) < k and distances.any():
            worst = int(distances.argmax())
            colors = np.append(colors, real[worst])
            distances = np.minimum(distances, ((coordinates - coordinates[:, worst, None]) ** 2).sum(axis=0))
    return colors
