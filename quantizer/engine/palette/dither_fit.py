"""Moving a palette's free entries so that their mixtures match the picture.

K-means puts entries at means, but a dither cannot reach outside its entries, so vivid colors and highlights go dull.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from quantizer.base.arrays import Flags, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.histogram import Bins, Histogram
from quantizer.engine.color.closeness import close_limits
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.palette.cost import UnditheredCost
from quantizer.engine.palette.fitting import Trace
from quantizer.engine.palette.hues import hue_weights
from quantizer.engine.palette.mixtures import Mixtures
from quantizer.engine.palette.offering import offered_colors
from quantizer.engine.palette.reseeding import reseeded
from quantizer.engine.palette.swapping import Freedom, Swaps, Trial, swap_search, without_clashes
from quantizer.engine.palette.table import ColorTable, in_order
from quantizer.engine.palette.weighing import color_cells

_CELLS_PER_ENTRY, _FEWEST_CELLS = 16, 1200
_MOST_ROUNDS, _FEWEST_ROUNDS, _WORK = 12, 3, 60_000
"""Rounds end when this many cells have been weighed: a large palette has many cells, and not far to move."""
_STRIDE, _SLOWING, _MOMENTUM = 1.5, 0.9, 0.4
"""The dither adapts to every move, so a plain step falls short. Longer ones swing, hence the slowing."""
_HUES = 2.5e-4
"""The hues' weights against the picture's whole weight. More keeps small hues vivid, with more grain elsewhere."""
_MOSTLY_FILLS = 0.25
"""An entry with this share of its pixels in undithered fills stays, since nothing would make up for a move."""
_SWAP_CELLS, _MOST_SWAPPED, _PATIENCE, _SWAP_ROUNDS = 200, 16, 4, 3
"""Up to so many entries, free colors are swapped too. A larger palette has every hue within its reach."""
_FEW_OFFERED, _SWAP_WORK = 64, 80_000
"""Among so few given colors, entries move only by swaps, and any is tried until this many cells have been weighed."""
_STRONG = 0.5
"""From this strength on, entries move all the way."""
_MORE_HUES = 4
"""In proposing swaps. A dither makes up for a shade that is lost, and not for a hue."""


def fit_to_dither(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    trace = table.trace
    if not settings.dithers or settings.space == "rgb" or trace is None:
        return table
    before = pack(swatch.sources[0] for swatch in table.swatches)
    free = np.isin(before, trace.free) & ~np.isin(before, in_blends(table))
    free &= ~_serves_fills(before, histogram, trace.bins)
    if not free.any():
        return table

    bins, k = trace.bins, len(before)

    def mixtures(cells: int, of: Settings = settings) -> Mixtures:
        some = bins.coarser(cells)
        hues = hue_weights(some, k, histogram, settings)[0]
        return Mixtures(some, _HUES * some.points.weights.sum() * hues, table.space, of)

    after, offered = before, offered_colors(histogram, settings)
    freedom = Freedom(table.space, free, None if offered is None else Targets.of(offered, table.space))
    if offered is not None and len(offered) <= _FEW_OFFERED:
        rough = mixtures(_SWAP_CELLS)
        cost = _DitheredCost(rough, freedom, 0, partial(_every_swap, offered, freedom))
        after = swap_search(cost, before, _SWAP_WORK // len(rough), job)[-1].colors
    else:
        if k <= _MOST_SWAPPED and settings.dither_strength >= _STRONG:
            cells = color_cells(bins.coarser(_SWAP_CELLS), trace.error, k, histogram, settings, _MORE_HUES)
            swaps = UnditheredCost(cells, freedom, _SWAP_ROUNDS).swaps
            # At one strength, so that the palette does not jump about under the slider.
            usual = settings.but(dither_strength=Settings.dither_strength)
            cost = _DitheredCost(mixtures(_SWAP_CELLS, usual), freedom, _SWAP_ROUNDS, swaps)
            after = swap_search(cost, before, _PATIENCE, job)[-1].colors
        fine = mixtures(max(_FEWEST_CELLS, _CELLS_PER_ENTRY * k))
        after = _moved(after, freedom, fine, min(max(_WORK // len(fine), _FEWEST_ROUNDS), _MOST_ROUNDS))
        after = reseeded(after, free, bins, histogram) if settings.palette is None else after
    trace = _ending_at(trace, before, after)
    if offered is not None and settings.palette is not None:
        # The chosen colors keep the palette's own order.
        after = after.copy()
        places = np.flatnonzero(np.isin(before, offered) & ~np.isin(before, pack(settings.fixed_colors)) & (before > 0))
        after[places] = sorted(after[places], key=lambda color: (offered == color).argmax())
    kept = dict(zip(before.tolist(), table.swatches, strict=True))
    colors = zip(after.tolist(), as_colors(unpack(after)), strict=True)
    swatches = [kept.get(packed) or Swatch.plain(color) for packed, color in colors]
    return replace(table, swatches=in_order(swatches, settings), trace=trace)


def in_blends(table: ColorTable) -> Packed:
    """The blends, and the inks that they follow."""
    return pack(
        color
        for each in table.swatches
        if each.blend
        for color in (each.sources[0], each.blend.first, each.blend.second)
    )


def _serves_fills(colors: Packed, histogram: Histogram, bins: Bins) -> Flags:
    flat, targets = np.flatnonzero(histogram.flat_shares), Targets.of(colors, histogram.space)
    labels, entries = targets.nearest(histogram.colors[flat]), PERCEPTUAL.coordinates(colors)
    misses = PERCEPTUAL.coordinates(histogram.colors[flat]) - entries[:, labels]
    spared = histogram.flat_shares[flat] * ((misses**2).sum(axis=0) <= close_limits(entries)[labels])
    shares = np.bincount(targets.nearest(bins.colors), bins.shares, len(colors))
    return np.bincount(labels, spared, len(colors)) > _MOSTLY_FILLS * shares


def _moved(colors: Packed, freedom: Freedom, mixtures: Mixtures, rounds: int) -> Packed:
    """Rounding to real colors at every step also keeps them within sRGB."""
    space, typical, moved = mixtures.space, np.inf, colors
    stride, steps = _STRIDE * min(1, mixtures.strength / _STRONG), np.zeros((len(colors), 4))
    for _ in range(rounds):
        forecast = mixtures.foresee(moved, typical)
        steps[:, :3] = _MOMENTUM * steps[:, :3] + stride * forecast.steps
        moved = without_clashes(np.where(freedom.free, space.colors(space.positions(moved) + steps), moved), moved)
        stride, typical = stride * _SLOWING, forecast.typical_miss
    return freedom.moved(colors, freedom.space.positions(moved)) if freedom.offered else moved


@dataclass(frozen=True)
class _DitheredCost:
    mixtures: Mixtures
    freedom: Freedom
    rounds: int
    swaps: Swaps

    def settled(self, colors: Packed) -> Trial:
        colors = _moved(colors, self.freedom, self.mixtures, self.rounds)
        return Trial(colors, self.mixtures.foresee(colors).error)


def _every_swap(offered: Packed, freedom: Freedom, colors: Packed) -> Iterator[Packed]:
    """The smallest changes first."""
    spare = np.setdiff1d(offered[offered > 0], colors)
    distances = pairwise_distances(freedom.space.positions(colors), freedom.space.positions(spare))
    allowed = freedom.free[:, None] & ((colors >= OPAQUE)[:, None] == (spare >= OPAQUE))
    for entry, site in np.argwhere(allowed)[np.argsort(distances[allowed], kind="stable")]:
        yield np.where(np.arange(len(colors)) == entry, spare[site], colors)


def _ending_at(trace: Trace, before: Packed, after: Packed) -> Trace:
    """So that the plots show the entries' last move too."""
    moved, last = before != after, trace.path[-1].copy()
    last[pairwise_distances(trace.space.positions(before[moved]), last).argmin(axis=1)] = trace.space.positions(
        after[moved]
    )
    return replace(trace, path=(*trace.path, last), free=after[np.isin(before, trace.free)])
