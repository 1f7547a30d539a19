"""What is done to a palette once its entries are chosen."""

from dataclasses import replace

import numpy as np

from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import as_colors, pack, unpack
from quantizer.engine.palette.dither_fit import fit_to_dither
from quantizer.engine.palette.reseeding import reseeded
from quantizer.engine.palette.table import ColorTable, in_order


def finish_table(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    return fit_to_dither(_without_idle_blends(table, histogram, settings), histogram, settings, job)


def _without_idle_blends(table: ColorTable, histogram: Histogram, settings: Settings) -> ColorTable:
    """Blends are chosen after the search, and for kinds of edge, so one may suit no real pixel."""
    is_blend = np.array([swatch.blend is not None for swatch in table.swatches])
    if not (table.trace and is_blend.any()) or settings.smooth_edges:
        return table
    before = pack(swatch.sources[0] for swatch in table.swatches)
    after = reseeded(before, is_blend, table.trace.bins, histogram)
    changes = zip(table.swatches, before == after, as_colors(unpack(after)), strict=True)
    swatches = [swatch if is_same else Swatch.plain(color) for swatch, is_same, color in changes]
    return replace(table, swatches=in_order(swatches, settings))
