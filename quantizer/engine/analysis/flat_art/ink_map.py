"""A whole picture as inks: each pixel's main one, and a list of the edge pixels with what else mixes in them."""

import functools
from dataclasses import dataclass, field

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Integers, Packed
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.cells import CELL, Cells
from quantizer.engine.analysis.flat_art.crumbs import remove_crumbs
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, find_interiors
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.unmixing import unmix

_BAND = 256
_BUSY = 0.2
"""With more unexplained pixels than this in and around a cell, it is part of a photo or a gradient."""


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


def fill_edges(
    own: Bytes, frames: Bytes, sources: Integers | int, inks: Inks, job: Job
) -> tuple[Integers, Bytes, Bytes]:
    """Gives inks to the pixels between the interiors in `own`, unless they are of a photo. Lists them, and their mixes.

    `sources` are the places of all its pixels in the frames, or that of the first.
    """
    places = np.flatnonzero(own == NO_INK)
    cells, is_odd = Cells(places, *own.shape), np.ones(len(places), bool)
    asked = np.flatnonzero(is_odd if inks.everywhere else cells.crowding(is_odd) < 1)
    places = places[asked]
    at = places + sources if isinstance(sources, int) else sources[places]
    mixes, odds = unmix(frames, at, Cells(places, *own.shape), inks, job)
    if not inks.everywhere:
        is_odd[asked] = mixes[:, 3]
        kept = np.flatnonzero((mixes[:, 0] != NO_INK) & (cells.crowding(is_odd)[asked] <= _BUSY))
        places, mixes = places[kept], mixes.take(kept, axis=0)
    own.put(places, mixes[:, 0])
    return places, mixes, odds


def map_inks(frames: Bytes, inks: Inks, noise: Noise, job: Job) -> InkMap:
    count, height, width, _ = frames.shape
    own = np.empty((count, height, width), np.uint8)

    def work(rows: tuple[int, int, int]) -> tuple[Band, Bytes]:
        number, top, bottom = rows
        start, above, band = (number * height + top) * width, min(top, CELL), own[number, top:bottom]
        band[:] = find_interiors(frames[number, top - above : bottom + CELL], inks)[above:][: len(band)]
        places, mixes, odds = fill_edges(band, frames, start, inks, job)
        is_inked = bool(band.max() != NO_INK)
        return Band(start, start + band.size, (start + places).astype(np.uint32), mixes, is_inked), odds

    def tidy(number: int) -> None:
        bands, odds = zip(*parts[number * len(rows) :][: len(rows)], strict=True)
        places = np.concatenate([band.places for band in bands]) - np.uint32(bands[0].start)
        remove_crumbs(frames[number], own[number], places, np.concatenate(odds), inks, job)
        for band in bands:
            changed = (now := own.take(band.places)) != band.mixes[:, 0]
            band.mixes[changed, :2], band.mixes[changed, 2] = now[changed, None], 0

    rows = spans(height, _BAND)
    parts = map_chunks(work, [(number, *span) for number in range(count) for span in rows], job)
    map_chunks(tidy, range(count * inks.everywhere), job.quiet())
    return InkMap(inks, noise, own, [band for band, _ in parts])
