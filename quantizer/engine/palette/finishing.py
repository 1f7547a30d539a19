"""What is done to a palette once its entries are chosen."""

from dataclasses import replace

import numpy as np

from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import OPAQUE, as_colors, pack, unpack
from quantizer.engine.color.search import Targets
from quantizer.engine.palette.dither_fit import fit_to_dither, in_blends
from quantizer.engine.palette.ink_matching import ink_anchors
from quantizer.engine.palette.matching import misfit, photo_anchors
from quantizer.engine.palette.swapping import without_clashes
from quantizer.engine.palette.table import ColorTable, in_order
from quantizer.engine.palette.vivid import shown_vividly


def finish_table(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    if (histogram := histogram.made_vivid(settings.vivid)).space is not table.space:
        table = replace(table, space=histogram.space)
    table = fit_to_dither(table, histogram, settings, job)
    if settings.palette is not None and settings.match == "fitted":
        return _with_anchors(table, histogram, settings, job.quiet())
    return _with_vivid_colors(table, histogram, settings)


def _with_anchors(table: ColorTable, histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    sources = pack(source for swatch in table.swatches for source in swatch.sources)
    entries, sent = np.unique(sources[sources >= OPAQUE]), pack(source for _, source in settings.sends)
    if len(entries) < 2 or not len(histogram.colors):
        return table
    if histogram.artwork and histogram.artwork.is_all_inks:
        anchors, space = ink_anchors(entries, sent, histogram.artwork, settings.shuffle), table.space
    elif strength := misfit(entries, histogram.rough, job):
        anchors, space = photo_anchors(entries, histogram.rough, strength, settings.dithers)
    else:
        return table
    found, room = {}, MAX_COLORS - len(sources)
    for entry, own, source in zip(entries, anchors, as_colors(unpack(entries)), strict=True):
        # What was sent to an entry has been repainted in its very color.
        own = np.append(own[~np.isin(own, sent)], sent[sent == entry][:1])
        copies = int(np.count_nonzero(sources == entry))
        own = own[-1 - room // copies :]
        found[source], room = as_colors(unpack(own)), room - copies * max(len(own) - 1, 0)
    return replace(table, anchors=found, space=space)


def _with_vivid_colors(table: ColorTable, histogram: Histogram, settings: Settings) -> ColorTable:
    if not (histogram.vivid and table.trace) or settings.palette is not None:
        return table
    sources = pack(swatch.sources[0] for swatch in table.swatches)
    free = np.isin(sources, table.trace.free) & ~np.isin(sources, in_blends(table))
    shown = shown_vividly(sources, free, histogram)
    if settings.from_image:
        shown = np.where(free, histogram.colors[Targets.of(histogram.colors, table.space).nearest(shown)], shown)
    colors = as_colors(unpack(without_clashes(shown, sources)))
    swatches = [
        replace(s, color=color) if is_free else s
        for s, color, is_free in zip(table.swatches, colors, free, strict=True)
    ]
    return replace(table, swatches=in_order(swatches, settings))
