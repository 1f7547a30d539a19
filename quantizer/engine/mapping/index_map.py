"""An entry of the color table for each pixel: chosen and measured, then dithered."""

from dataclasses import dataclass, replace

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.dithering import dither_frames
from quantizer.engine.mapping.measuring import CHUNK, add_up, measure, measure_span
from quantizer.engine.mapping.nearest import NearestMapper
from quantizer.engine.mapping.regions import calm_regions
from quantizer.engine.palette.table import ColorTable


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
    is_simplified: bool = False


def map_pixels(frames: Bytes, reference: Bytes, table: ColorTable, settings: Settings, job: Job) -> IndexMap:
    if not settings.calms_regions:
        return _map_each_pixel(frames, reference, table, settings, job)
    plain = _map_each_pixel(frames, reference, table, settings, job.part(0, 0.1))
    indices, table = calm_regions(frames, plain.indices, table, plain.targets, settings, job.part(0.1, 1))
    shown = pack(swatch.color for swatch in table.swatches)[plain.owners]
    wcss, counts = measure(reference, indices, shown, job.quiet())
    return replace(plain, table=table, indices=indices, counts=counts, wcss=wcss, is_simplified=settings.simplify > 0)


def _map_each_pixel(frames: Bytes, reference: Bytes, table: ColorTable, settings: Settings, job: Job) -> IndexMap:
    targets = Targets.of(pack(source for swatch in table.swatches for source in swatch.sources), table.space)
    owners = np.array([i for i, swatch in enumerate(table.swatches) for _ in swatch.sources], np.uint8)
    shown = pack(swatch.color for swatch in table.swatches)[owners]
    mapper = NearestMapper(frames, targets)

    def work(span: tuple[int, int]) -> tuple[int, Integers]:
        mapper.map_span(*span)
        # Measured at once, while the pixels are still in the cache.
        return measure_span(reference, mapper.indices, shown, *span)

    wcss, counts = add_up(map_chunks(work, spans(mapper.indices.size, CHUNK), job))
    return IndexMap(frames, table, targets, owners, mapper.indices, counts, wcss, reference.shape[-1])


def dither(frames: Bytes, plain: IndexMap, settings: Settings, job: Job) -> IndexMap:
    if not settings.dithers or not plain.wcss:
        return plain
    indices = dither_frames(frames, plain.indices, plain.targets, settings, job.part(0, 0.9))
    counts = measure(frames, indices, plain.targets.colors, job.part(0.9, 1))[1]
    # K means K: a color that the dither lost gets its own pixels back.
    while (lost := (counts == 0) & (plain.counts > 0)).any():
        np.copyto(indices, plain.indices, where=lost[plain.indices])
        counts = measure(frames, indices, plain.targets.colors, job.quiet())[1]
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
