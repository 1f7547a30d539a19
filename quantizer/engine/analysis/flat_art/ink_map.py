"""A whole picture as inks: each pixel's main one, and a list of the edge pixels with what else mixes in them."""

import functools
from dataclasses import dataclass, field

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.engine.analysis.flat_art.crumbs import remove_crumbs
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, find_interiors
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.unmixing import unmix

_BAND, _CELL = 128, 8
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


@kernel
def _crowding(cells: Integers, counted: Flags, height: int, width: int, counts: Bytes, shares: Floats) -> None:
    """For each of these pixels' cells: the part of it and the eight around that the counted ones fill."""
    across, last, share = counts.shape[1] - 2, -1, 0.0
    for number, cell in enumerate(cells):
        if counted[number]:
            counts[np.uint32(cell) // np.uint32(across) + 1, np.uint32(cell) % np.uint32(across) + 1] += 1
    for number, cell in enumerate(cells):
        if cell != last:
            y, x, last = cell // across, cell % across, cell
            tall = min(_CELL * (y + 2), height) - max(_CELL * (y - 1), 0)
            share = counts[y : y + 3, x : x + 3].sum() / tall / (min(_CELL * (x + 2), width) - max(_CELL * (x - 1), 0))
        shares[number] = share


def fill_edges(
    own: Bytes, frames: Bytes, sources: Integers | int, inks: Inks, job: Job
) -> tuple[Integers, Bytes, Bytes]:
    """Gives inks to the pixels between the interiors in `own`, unless they are of a photo. Lists them, and their mixes.

    `sources` are the places of all its pixels in the frames, or that of the first.
    """
    places = np.flatnonzero(own == NO_INK)
    is_asked, mixes = np.ones(len(places), bool), np.full((len(places), 4), NO_INK, np.uint8)
    (height, width), shares = own.shape, np.zeros(len(places), np.float32)
    rows, across = places // width, -(-width // _CELL)
    cells, counts = rows // _CELL * across + (places - rows * width) // _CELL, (height // _CELL + 3, across + 2)
    if not inks.everywhere:
        _crowding(cells, is_asked, height, width, np.zeros(counts, np.uint8), shares)
    asked = np.flatnonzero(shares < 1)
    at = places[asked] + sources if isinstance(sources, int) else sources[places[asked]]
    judged, odds = unmix(frames, at, cells[asked], across, inks, job)
    mixes.view(np.uint32)[asked, 0] = judged.view(np.uint32)[:, 0]
    if not inks.everywhere and mixes[:, 3].any():
        _crowding(cells, mixes[:, 3] > 0, height, width, np.zeros(counts, np.uint8), shares)
        kept = np.flatnonzero((mixes[:, 0] != NO_INK) & (shares <= _BUSY))
        places, mixes = places[kept], mixes.take(kept, axis=0)
    own.put(places, mixes[:, 0])
    return places, mixes, odds


def map_inks(frames: Bytes, inks: Inks, noise: Noise, wear: float, job: Job) -> InkMap:
    """`wear` is as in `remove_crumbs`."""
    count, height, width, _ = frames.shape
    own = np.empty((count, height, width), np.uint8)

    def work(rows: tuple[int, int, int]) -> tuple[Band, Bytes]:
        number, top, bottom = rows
        start, above, band = (number * height + top) * width, min(top, _CELL), own[number, top:bottom]
        band[:] = find_interiors(frames[number, top - above : bottom + _CELL], inks)[above:][: len(band)]
        places, mixes, odds = fill_edges(band, frames, start, inks, job)
        return Band(
            start, start + band.size, (start + places).astype(np.uint32), mixes, bool(band.max() != NO_INK)
        ), odds

    def tidy(number: int) -> None:
        bands, odds = zip(*parts[number * len(rows) :][: len(rows)], strict=True)
        places = np.concatenate([band.places for band in bands]) - np.uint32(bands[0].start)
        remove_crumbs(frames[number], own[number], places, np.concatenate(odds), inks, wear, job)
        for band in bands:
            changed = (now := own.take(band.places)) != band.mixes[:, 0]
            band.mixes[changed, :2], band.mixes[changed, 2] = now[changed, None], 0

    rows = spans(height, _BAND)
    parts = map_chunks(work, [(number, *span) for number in range(count) for span in rows], job)
    map_chunks(tidy, range(count * inks.everywhere), job.quiet())
    return InkMap(inks, noise, own, [band for band, _ in parts])
