"""An entry of the color table for each pixel: chosen and measured, then dithered."""

from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Settings
from quantizer.engine.analysis.description import FlatArt
from quantizer.engine.analysis.flat_art.ink_map import Band
from quantizer.engine.color.packing import pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.dithering import dither_frames
from quantizer.engine.mapping.edges import EdgeCleaner
from quantizer.engine.mapping.measuring import CHUNK, add_up, count_entries, measure, measure_span
from quantizer.engine.mapping.nearest import NearestMapper
from quantizer.engine.mapping.regions import calm_regions
from quantizer.engine.mapping.regions.refitting import refitted
from quantizer.engine.mapping.steadying import steadied
from quantizer.engine.palette.table import ColorTable

_CLOSE = 8
"""Levels on any channel."""


@dataclass(frozen=True)
class IndexMap:
    """Each pixel's nearest source color. A swatch has several sources after a merge."""

    frames: Bytes
    table: ColorTable
    targets: Targets
    owners: Bytes
    """The swatch of each source."""
    indices: Bytes
    counts: Integers
    wcss: float
    channels: int
    cleaner: EdgeCleaner | None
    is_simplified: bool = False


def map_pixels(
    frames: Bytes, reference: Bytes, table: ColorTable, settings: Settings, flat_art: FlatArt | None, job: Job
) -> IndexMap:
    if not settings.calms_regions:
        return _map_each_pixel(frames, reference, table, settings, flat_art, job)
    plain = _map_each_pixel(frames, reference, table, settings, flat_art, job.part(0, 0.1))
    indices = calm_regions(frames, plain.indices, plain.targets, settings, job.part(0.1, 1))
    # Edge pixels that change sides must not pull an ink off its value.
    if not (flat_art and flat_art.artwork.is_all_inks):
        table = refitted(table, frames, plain.indices, indices, settings)
    shown = pack(swatch.color for swatch in table.swatches)[plain.owners]
    wcss, counts = measure(reference, indices, shown, job.quiet())
    return replace(plain, table=table, indices=indices, counts=counts, wcss=wcss, is_simplified=settings.simplify > 0)


def _map_each_pixel(
    frames: Bytes, reference: Bytes, table: ColorTable, settings: Settings, flat_art: FlatArt | None, job: Job
) -> IndexMap:
    seen = table.as_seen
    targets = Targets.of(pack(source for swatch in seen for source in swatch.sources), table.space)
    owners = np.array([i for i, swatch in enumerate(seen) for _ in swatch.sources], np.uint8)
    shown = pack(swatch.color for swatch in table.swatches)[owners]
    has_every_color = flat_art and np.isin(flat_art.analysis.distinct.colors, shown).all()
    is_exact = has_every_color and np.array_equal(shown, targets.colors)
    ink_map = flat_art.ink_map(job.quiet()) if flat_art and not is_exact else None
    cleaner = EdgeCleaner(frames, ink_map, flat_art.artwork, table, targets, owners) if flat_art and ink_map else None
    bands = ink_map.bands if ink_map else [Band(*span) for span in spans(frames[..., 0].size, CHUNK)]
    mapper = NearestMapper(frames, targets, sum(band.stop - band.start for band in bands if not band.all_inked))
    indices = mapper.indices

    def work(band: Band) -> tuple[int, Integers]:
        if not band.all_inked:
            mapper.map_span(band.start, band.stop)
        if cleaner:
            cleaner.clean(band, indices.reshape(-1))
        # Measured at once, while the pixels are still in the cache.
        return measure_span(reference, indices, shown, band.start, band.stop)

    wcss, counts = add_up(map_chunks(work, bands, job))
    # Not where the palette has every color, even if a swatch is shown in another.
    steadies = len(frames) > 1 and settings.cleans_edges and measure(frames, indices, targets.colors, job.quiet())[0]
    if steadies:
        indices = steadied(frames, indices, targets, bool(cleaner), job.quiet())
        wcss, counts = measure(reference, indices, shown, job.quiet())
    # A palette that is imported, or shared with other pictures, may well have entries that this one does not need.
    is_own = bool(table.trace or settings.edits) and settings.palette is None
    if (cleaner or steadies) and is_own and not counts.all():
        counts = _give_back(indices, _nearest_where_close(frames, indices, targets, job.quiet()), counts, job.quiet())
        if cleaner and not settings.edits:
            cleaner.use_entries(indices.reshape(-1), counts, ~np.isin(targets.colors, pack(settings.fixed_colors)))
        wcss, counts = measure(reference, indices, shown, job.quiet())
    return IndexMap(frames, table, targets, owners, indices, counts, wcss, reference.shape[-1], cleaner)


def _nearest_where_close(frames: Bytes, indices: Bytes, targets: Targets, job: Job) -> Bytes:
    """`indices`, but a pixel that is nearly an entry's color has that entry, which can make no halo."""
    mapper, pixels, palette = NearestMapper(frames, targets), frames.reshape(indices.size, -1), unpack(targets.colors)

    def work(span: tuple[int, int]) -> None:
        mapper.map_span(*span)
        nearest, given = mapper.indices.reshape(-1)[slice(*span)], indices.reshape(-1)[slice(*span)]
        changed = np.flatnonzero(nearest != given)
        gaps = np.abs(pixels[span[0] + changed].astype(np.int16) - palette[nearest[changed], : pixels.shape[1]])
        far = changed[gaps.max(axis=1) > _CLOSE]
        nearest[far] = given[far]

    map_chunks(work, spans(indices.size, CHUNK), job)
    return mapper.indices


def _give_back(indices: Bytes, earlier: Bytes, counts: Integers, job: Job) -> Integers:
    """An entry that cleaning, steadying or a dither left unused gets its `earlier` pixels back. Gives the counts."""
    had_pixels = count_entries(earlier, len(counts), job) > 0
    while (lost := (counts == 0) & had_pixels).any():
        np.copyto(indices, earlier, where=lost[earlier])
        counts = count_entries(indices, len(counts), job)
    return counts


def with_own_indices(mapped: IndexMap, table: Bytes, indices: Bytes) -> IndexMap:
    """If it is mapped to the source's own table. They differ only where that has a color twice."""
    sources = mapped.targets.colors
    is_own = np.array_equal(sources, pack(table[: len(sources)])) and indices.max() < len(sources)
    if not is_own or mapped.indices.shape[1:] != indices.shape or len(np.unique(sources)) == len(sources):
        return mapped
    return replace(mapped, indices=indices[None], counts=np.bincount(indices.ravel(), minlength=len(sources)))


def dither(frames: Bytes, plain: IndexMap, settings: Settings, job: Job) -> IndexMap:
    if not settings.dithers or not plain.wcss:
        return plain
    indices = dither_frames(frames, plain.indices, plain.targets, settings, job.part(0, 0.9))
    if plain.cleaner:
        plain.cleaner.undither(plain.indices.reshape(-1), indices.reshape(-1), job.quiet())
    counts = count_entries(indices, len(plain.counts), job.part(0.9, 1))
    if not counts[plain.counts > 0].all():
        counts = _give_back(indices, plain.indices, counts, job.quiet())
    return replace(plain, indices=indices, counts=counts)


@kernel
def _renumber(indices: Bytes, numbers: Bytes, renumbered: Bytes) -> None:
    for i in range(len(indices)):
        renumbered[i] = numbers[indices[i]]


def renumbered(indices: Bytes, numbers: Bytes, job: Job) -> Bytes:
    """`numbers[indices]`."""
    if np.array_equal(numbers, np.arange(len(numbers))):
        return indices
    old, new = indices.reshape(-1), np.empty(indices.size, np.uint8)
    map_chunks(lambda span: _renumber(old[slice(*span)], numbers, new[slice(*span)]), spans(len(new), CHUNK), job)
    return new.reshape(indices.shape)
