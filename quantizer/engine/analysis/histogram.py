"""All that fitting knows of a picture: its sampled colors with their weights, and its distinct colors."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.clustering.points import Points
from quantizer.engine.analysis.distinct_colors import DistinctColors, find_distinct_colors
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.sampling import CELL_MASKS, color_of_key, draw_pixels
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.spaces import RGB, Space, mahalanobis, with_chroma

_SAMPLE, _RGB_SAMPLE, _BEST_SAMPLE = 1 << 16, 1 << 17, 1_000_000
"""Larger samples barely change how a photo looks. The RGB space is there for the last part of a percent of WCSS."""
_ROUGH_SAMPLE = 6000
_FLAT_ART = 0.15
"""The share of flat fills that photos seldom reach."""
_SMALLEST_FILL = 0.0002
"""The share of the picture below which a flat patch is taken for chance."""
_VIVID_CHROMA = 1.3
"""At full strength, Vivid counts a change of hue this much more. More leaves too few tones."""
_CENTRAL = 0.8
"""At full strength, Vivid gives this much of the weight by nearness to the middle. More starves the background."""


@dataclass(frozen=True)
class Bins:
    """Sampled colors merged into small cells that keep their mean and weight."""

    points: Points
    shares: Floats
    """Each cell's share of the sampled pixels."""
    colors: Packed
    """One real color from each cell."""

    @functools.cached_property
    def opaque(self) -> Flags:
        return self.colors >= OPAQUE

    def coarser(self, at_least: int, fewest_bits: int = 3) -> "Bins":
        """The coarsest cells of which there are that many, with at least so many bits of each channel."""
        mask = _coarsest(self.colors, CELL_MASKS[4 * fewest_bits - 1 :], at_least)
        rows, colors = np.empty((6, len(self.colors)), np.float32), np.empty_like(self.colors)
        count = _merge_cells(self.colors, self.points.coordinates, self.points.weights, self.shares, mask, rows, colors)
        return Bins(Points(rows[:4, :count].copy(), rows[4, :count]), rows[5, :count], colors[:count])


@dataclass(frozen=True, eq=False)
class Histogram:
    colors: Packed
    """Distinct and visible, like colors side by side."""
    weights: Floats
    shares: Floats
    flat_shares: Floats
    """The part of `shares` that lies in flat fills."""
    central: Floats
    """Weights by nearness to the middle of the picture, where the subject is likely to be."""
    distinct: DistinctColors
    space_name: str
    artwork: Artwork | None = None
    """The inks to seat, if it is flat art."""
    is_rough: bool = False
    vivid: float = 0.0

    def made_vivid(self, vivid: float) -> "Histogram":
        """With more weight on the subject, and in the perceptual space on hue. Art that is all inks is left alone."""
        if vivid == self.vivid or not len(self.colors) or (self.artwork and self.artwork.is_all_inks):
            return self
        central = self.central * np.float32(self.weights.sum(dtype=np.float64) / self.central.sum(dtype=np.float64))
        return replace(
            self, weights=self.weights + np.float32(_CENTRAL * vivid) * (central - self.weights), vivid=vivid
        )

    @functools.cached_property
    def space(self) -> Space:
        if self.space_name == "mahalanobis":
            return mahalanobis(self.colors, self.shares)
        return RGB if self.space_name == "rgb" else with_chroma(1 + _VIVID_CHROMA * self.vivid)

    @functools.cached_property
    def points(self) -> Points:
        return Points(self.space.coordinates(self.colors), self.weights)

    @functools.cached_property
    def is_flat_art(self) -> bool:
        return bool(self.flat_shares.sum() > _FLAT_ART * self.shares.sum())

    @functools.cached_property
    def fills(self) -> tuple[Integers, Floats]:
        """Their positions in `colors`, largest first, and their shares of the picture."""
        common = np.flatnonzero(self.shares >= _SMALLEST_FILL)
        colors, shares = self.colors[common], self.shares[common]
        # Thin text and rules have no flat inside, but nobody wants their white or black tinted.
        pure = (colors == OPAQUE) | (colors == 0xFFFFFFFF)
        shares = np.where(pure, shares, np.minimum(shares, 3 * self.flat_shares[common]))
        order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares >= _SMALLEST_FILL)]
        return common[order], shares[order]

    @functools.cached_property
    def rough(self) -> "Histogram":
        """As from a small sample, for fits that must be quick and need only be close."""
        running = np.cumsum(self.shares, dtype=np.float64)
        if len(running) <= _ROUGH_SAMPLE:
            return replace(self, is_rough=True)
        picks = np.searchsorted(running, (np.arange(_ROUGH_SAMPLE) + 0.5) / _ROUGH_SAMPLE * running[-1])
        picks, counts = np.unique(picks, return_counts=True)
        scale = (counts * running[-1] / _ROUGH_SAMPLE / self.shares[picks]).astype(np.float32)
        weights, shares, flats, central = (
            each[picks] * scale for each in (self.weights, self.shares, self.flat_shares, self.central)
        )
        colors = self.colors[picks]
        return replace(
            self, colors=colors, weights=weights, shares=shares, flat_shares=flats, central=central, is_rough=True
        )

    def bins(self, at_least: int, fewest_bits: int) -> Bins:
        return Bins(self.points, self.shares, self.colors).coarser(at_least, fewest_bits)


@kernel
def _sort_by_color(draws: Integers, ordered: Integers, starts: Integers) -> None:
    """A radix sort that overwrites `draws`. On AMD's Zen 4, numpy's sort takes longer than the whole fit."""
    digit = np.uint64(starts.shape[1] - 1)
    for draw in draws:
        for place in range(3):
            starts[place, draw >> np.uint64(32 + 11 * place) & digit] += 1
    source, target = draws, ordered
    for place in range(3):
        row, total = starts[place], 0
        for value in range(len(row)):
            row[value], total = total, total + row[value]
        for draw in source:
            value = draw >> np.uint64(32 + 11 * place) & digit
            target[np.uint64(row[value])] = draw
            row[value] += 1
        source, target = target, source


@kernel
def _tally(draws: Integers, colors: Packed, totals: Floats) -> int:
    """Merge sorted draws of the same color. `totals` gets rows of weights, shares, flat shares and central weights."""
    distinct = 0
    weight = count = flat_count = central = 0.0
    share = 1 / len(draws)
    for i in range(len(draws)):
        key, tail = np.int64(draws[i] >> np.uint64(32)), np.uint32(draws[i])
        weight += float(np.uint32(tail >> 16 << 16).view(np.float32))
        central += float(np.uint32(tail >> 1 << 17).view(np.float32))
        count += 1
        flat_count += tail & 1
        colors[distinct] = color_of_key(key)
        totals[0, distinct], totals[1, distinct] = weight * share, count * share
        totals[2, distinct], totals[3, distinct] = flat_count * share, central * share
        # No branch: whether the color changes is a coin toss.
        same = np.int64(draws[min(i + 1, len(draws) - 1)] >> np.uint64(32)) == key
        weight, count, flat_count, central = weight * same, count * same, flat_count * same, central * same
        distinct += not same
    return distinct + 1


@kernel
def _coarsest(colors: Packed, masks: Packed, at_least: int) -> int:
    for mask in masks:
        count = np.int32(1)
        for i in range(len(colors) - 1):
            count = np.int32(count + (np.uint32((colors[i] ^ colors[i + 1]) & mask) != 0))
        if count >= at_least:
            break
    return mask


@kernel
def _merge_cells(
    colors: Packed,
    coordinates: Floats,
    weights: Floats,
    shares: Floats,
    mask: int,
    rows: Floats,
    examples: Packed,
) -> int:
    cell = 0
    x = y = z = w = total = share = 0.0
    for i in range(len(colors)):
        weight = np.float64(weights[i])
        x, y = x + weight * coordinates[0, i], y + weight * coordinates[1, i]
        z, w = z + weight * coordinates[2, i], w + weight * coordinates[3, i]
        total, share = total + weight, share + shares[i]
        scale = 1 / total
        rows[0, cell], rows[1, cell], rows[2, cell], rows[3, cell] = (
            x * scale,
            y * scale,
            z * scale,
            w * scale,
        )
        rows[4, cell], rows[5, cell], examples[cell] = total, share, colors[i]
        following = colors[min(i + 1, len(colors) - 1)]
        same = ((following ^ colors[i]) & mask == 0) & ((following >= OPAQUE) == (colors[i] >= OPAQUE))
        x, y, z, w, total, share = x * same, y * same, z * same, w * same, total * same, share * same
        cell += not same
    return cell + 1


def sample_size(settings: Settings, pixel_count: int) -> int:
    if settings.sample == "all":
        return pixel_count
    usual = _BEST_SAMPLE if settings.effort == "best" else _RGB_SAMPLE if settings.space == "rgb" else _SAMPLE
    return min(settings.sample or usual, pixel_count)


def histogram_from_draws(draws: Integers, distinct: DistinctColors, settings: Settings) -> Histogram:
    spare = np.empty_like(draws)
    _sort_by_color(draws, spare, np.zeros((3, 1 << 11), np.int64))
    draws = spare
    # Clear pixels sort first. They get an entry of their own and take no part in the fit.
    draws = draws[np.searchsorted(draws, np.uint64(1 << 32)) :]
    if not len(draws):
        # The sample missed every visible pixel, so the distinct colors stand in for it.
        colors = distinct.colors[distinct.colors > 0]
        even = np.full(len(colors), 1 / max(len(colors), 1), np.float32)
        return Histogram(colors, even, even, np.zeros_like(even), even, distinct, settings.space)
    colors, totals = np.empty(len(draws), np.uint32), np.empty((4, len(draws)), np.float32)
    count = _tally(draws, colors, totals)
    weights, shares, flat_shares, central = totals[:, :count]
    return Histogram(colors[:count], weights, shares, flat_shares, central, distinct, settings.space)


def histogram_of(frames: Bytes, settings: Settings, job: Job) -> Histogram:
    count = sample_size(settings, frames.size // frames.shape[-1])
    draws = draw_pixels(frames, count, settings, job.part(0, 0.7))
    return histogram_from_draws(draws, find_distinct_colors(frames, job.part(0.7, 1)), settings)
