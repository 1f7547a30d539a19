"""A whole picture as inks: each pixel's main one, and a list of the edge pixels with what else mixes in them."""

import functools
from dataclasses import dataclass, field

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Packed
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.insides import ink_like
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.planes import NO_INK, Inks
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.analysis.flat_art.restoring import relight, restore
from quantizer.engine.analysis.flat_art.unmixing import Unmixing
from quantizer.engine.analysis.flat_art.window import MARGIN, is_solid, load_window

_BLOCK_HEIGHT, _BLOCK_WIDTH = 192, 256
"""Larger blocks waste less on margins; smaller ones stay in the cache, and are more often all one color."""


@dataclass(frozen=True)
class Band:
    """The pixels from `start` to `stop`, counted through all frames."""

    start: int
    stop: int
    places: Packed = field(default_factory=lambda: np.empty(0, np.uint32))
    """Of its edge pixels."""
    mixes: Bytes = field(default_factory=lambda: np.empty((0, 4), np.uint8))
    """For each: its ink, the partner, the partner's share in 255ths, and whether those explain it badly."""
    all_inked: bool = False


@dataclass(frozen=True, eq=False)
class InkMap:
    inks: Inks
    noise: Noise
    own: Bytes
    """(frames, height, width). `NO_INK` in photos and gradients."""
    bands: list[Band]

    @functools.cached_property
    def meeting(self) -> Flags:
        """(inks, partners): whether any edge pixel mixes the two."""
        meeting = np.zeros(1 << 16, bool)
        for band in self.bands:
            meeting[band.mixes.view("<u2")[:, 0]] = True
        count = len(self.inks.colors)
        return meeting.reshape(256, 256)[:count, :count].T

    def without(self, unwanted: Flags, job: Job) -> "InkMap":
        """Their pixels, and the edges that they mix in, have no ink."""
        if not unwanted.any():
            return self
        numbers, own = np.full(256, NO_INK, np.uint8), self.own.reshape(-1).copy()
        numbers[np.flatnonzero(~unwanted)] = np.arange(np.count_nonzero(~unwanted))

        def work(band: Band) -> Band:
            span, mixes = slice(band.start, band.stop), band.mixes.copy()
            own[span], mixes[:, :2] = numbers.take(own[span]), numbers[mixes[:, :2]]
            kept = mixes[:, :2].max(axis=1, initial=0) != NO_INK
            own[band.places[~kept]] = NO_INK
            return Band(band.start, band.stop, band.places[kept], mixes[kept], bool(own[span].max() != NO_INK))

        inks = self.inks._replace(mixes=self.inks.mixes[~unwanted], colors=self.inks.colors[~unwanted])
        return InkMap(inks, self.noise, own.reshape(self.own.shape), map_chunks(work, self.bands, job))


def _from_middle(start: int, count: int, size: int) -> Floats:
    return (2 * np.arange(start - MARGIN, start - MARGIN + count) / size - 1).clip(-1, 1).astype(np.float32)


def map_inks(frames: Bytes, inks: Inks, noise: Noise, job: Job) -> InkMap:
    count, height, width, _ = frames.shape
    own = np.empty((count, height, width), np.uint8)

    def work(rows: tuple[int, int, int]) -> Band:
        number, top, bottom = rows
        start = (number * height + top) * width
        edges, all_inked = [(np.empty(0, np.uint32), np.empty((0, 4), np.uint8))], True
        for left, right in spans(width, _BLOCK_WIDTH):
            area = frames[number], top, left, bottom - top, right - left
            block = np.empty((bottom - top, right - left), np.uint8)
            if not noise.lighting and min(block.shape) > 2 and is_solid(*area):
                block[:] = ink_like(colors_at(frames, np.array([start + left]))[0, 0], inks)
            else:
                pixels = load_window(*area)
                if noise.lighting:
                    across, down = _from_middle(left, pixels.shape[1], width), _from_middle(top, len(pixels), height)
                    relight(pixels, noise.lighting.gains(across, down[:, None]))
                pixels = restore(pixels, noise.grain, noise.blurred_chroma)
                edges.append(Unmixing(pixels, inks).finish(block, start + left, width, noise.ripple_share))
            own[number, top:bottom, left:right] = block
            all_inked = all_inked and block.max() != NO_INK
        places, mixes = (np.concatenate(parts) for parts in zip(*edges, strict=True))
        return Band(start, start + (bottom - top) * width, places, mixes, bool(all_inked))

    rows = [(number, *span) for number in range(count) for span in spans(height, _BLOCK_HEIGHT)]
    return InkMap(inks, noise, own, map_chunks(work, rows, job))
