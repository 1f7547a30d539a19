"""A picture reduced to a palette."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.base.job import Job
from quantizer.base.shapes import Shapes
from quantizer.engine.color.packing import pack
from quantizer.engine.mapping.index_map import IndexMap, renumbered
from quantizer.engine.palette.sorting import sorted_order
from quantizer.engine.palette.table import ColorTable
from quantizer.engine.tracing import trace


@dataclass(frozen=True, eq=False)
class Reduction:
    palette: Bytes
    """(n, 4) RGBA."""
    indices: Bytes
    """(frames, height, width)."""
    wcss: float
    """Before dithering."""
    counts: Integers
    """Pixels in each entry."""
    channels: int
    """3, or 4 if the picture has transparency."""
    table: ColorTable = field(repr=False)
    frames: Bytes = field(repr=False)
    """The pixels that were mapped, whose edges tell where outlines run."""
    is_simplified: bool

    @property
    def psnr(self) -> float:
        """Decibels; infinite when no pixel changed."""
        if not self.wcss:
            return math.inf
        return 10 * math.log10(255**2 * self.indices.size * self.channels / self.wcss)

    def traced(self, frame: int, job: Job, stacked: bool = True) -> Shapes:
        return trace(self.frames[frame], self.indices[frame], self.table.swatches, job, self.is_simplified, stacked)


def to_reduction(mapped: IndexMap, by_use: bool, job: Job) -> Reduction:
    table, owners = mapped.table, mapped.owners
    palette = np.array([swatch.color for swatch in table.swatches], np.uint8)
    counts = np.bincount(owners, mapped.counts, len(palette)).astype(np.int64)
    if by_use:
        order = sorted_order(pack(palette), "use", counts)
        table = replace(table, swatches=tuple(table.swatches[i] for i in order))
        palette, counts, owners = palette[order], counts[order], np.argsort(order).astype(np.uint8)[owners]
    indices = renumbered(mapped.indices, owners, job)
    return Reduction(palette, indices, mapped.wcss, counts, mapped.channels, table, mapped.frames, mapped.is_simplified)
