"""A whole picture as inks: each pixel's main one, and a list of the edge pixels with what else mixes in them."""

import functools
from dataclasses import dataclass, field

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Packed
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.crumbs import remove_crumbs
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.planes import NO_INK, Inks
from quantizer.engine.analysis.flat_art.presence import nearest_ink
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.analysis.flat_art.restoring import restore
from quantizer.engine.analysis.flat_art.surroundings import Context
from quantizer.engine.analysis.flat_art.unmixing import unmix
from quantizer.engine.analysis.flat_art.window import is_solid, load_window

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


def map_inks(frames: Bytes, inks: Inks, noise: Noise, wear: float, context: Context, job: Job) -> InkMap:
    """`wear` is as in `remove_crumbs`."""
    count, height, width, _ = frames.shape
    own = np.empty((count, height, width), np.uint8)

    def work(rows: tuple[int, int, int]) -> Band:
        number, top, bottom = rows
        start = (number * height + top) * width
        edges, all_inked = [(np.empty(0, np.uint32), np.empty((0, 4), np.uint8))], True
        for left, right in spans(width, _BLOCK_WIDTH):
            area = frames[number], top, left, bottom - top, right - left
            block = np.empty((bottom - top, right - left), np.uint8)
            if min(block.shape) > 2 and is_solid(*area):
                ink, is_like = nearest_ink(colors_at(frames, np.array([start + left]))[0, 0], inks)
                block[:] = ink if is_like or inks.everywhere else NO_INK
            else:
                pixels = restore(load_window(*area), noise.grain, noise.blurred_chroma)
                edges.append(unmix(pixels, inks, block, start + left, width))
            own[number, top:bottom, left:right] = block
            all_inked = all_inked and block.max() != NO_INK
        places, mixes = (np.concatenate(parts) for parts in zip(*edges, strict=True))
        return Band(start, start + (bottom - top) * width, places, mixes, bool(all_inked))

    bands = map_chunks(work, [(number, *span) for number in range(count) for span in spans(height, _BLOCK_HEIGHT)], job)
    if inks.everywhere:
        map_chunks(
            lambda number: remove_crumbs(frames[number], own[number], inks, wear, context, job),
            range(count),
            job.quiet(),
        )
        for band in bands:
            now = own.reshape(-1)[band.places]
            changed = now != band.mixes[:, 0]
            band.mixes[changed, :2], band.mixes[changed, 2] = now[changed, None], 0
    return InkMap(inks, noise, own, bands)
