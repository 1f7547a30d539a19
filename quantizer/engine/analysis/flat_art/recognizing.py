"""Deciding whether a picture is flat art, wholly or in part, and surveying it as such."""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Packed
from quantizer.base.job import Job
from quantizer.base.settings import Mask
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.distinct_colors import ENOUGH, DistinctColors
from quantizer.engine.analysis.flat_art.artwork import Artwork, describe, describe_hard_edged, parts_of_shading
from quantizer.engine.analysis.flat_art.ink_map import InkMap, map_inks
from quantizer.engine.analysis.flat_art.inks import find_inks
from quantizer.engine.analysis.flat_art.lighting import Lighting, find_lighting
from quantizer.engine.analysis.flat_art.noise import Noise, measure_noise
from quantizer.engine.analysis.flat_art.patches import Blocks
from quantizer.engine.analysis.flat_art.pixel_art import has_hard_edges
from quantizer.engine.analysis.flat_art.planes import Inks
from quantizer.engine.analysis.flat_art.probing import as_mosaic, colors_at, probe, telling_tiles
from quantizer.engine.analysis.flat_art.restoring import relight, restore
from quantizer.engine.analysis.flat_art.window import MARGIN, load_window
from quantizer.engine.color.packing import unpack

_SMALLEST_SIDE = 8
_MOST_DRIFT = 0.2
"""Photos drift nearly everywhere."""
_RINGING_WIDTH = 8
"""Pixels. So does JPEG beside an edge, which is most of a small picture."""
_SMALLEST_SHEET = 160
_LEAST_EXACT = 0.12
_MOST_REST = 0.15
"""Noise is forgiven only if inks then explain all but this much of what is not the ground."""
_SEAM = 4
_MOST_ADRIFT, _LEAST_ON_INK = 0.08, 0.66
"""Photos have more than 0.11 and less than 0.57; few drawings have either."""
_JUDGED = 5000
_MOST_HARD_INKS = 32
"""Pixel art with more colors is shaded, and K-means serves it better than a choice among them."""


@dataclass(frozen=True, eq=False)
class FlatArt:
    artwork: Artwork
    ink_map: InkMap | None
    """None where there are no edges to clean, as in pixel art."""
    distinct: DistinctColors


def _overview(frames: Bytes, lighting: Lighting | None) -> tuple[Packed, Flags]:
    """One window that shows all the inks, evenly lit, and which of its places are away from seams."""
    _, height, width, _ = frames.shape
    tiles = telling_tiles(frames)
    starts, tall, wide = tiles or (np.zeros(1, np.int64), height, width)
    colors = colors_at(frames, starts, tall, wide)
    if lighting:
        down = (starts // width % height)[:, None, None] + np.arange(tall)[:, None]
        across = (starts % width)[:, None, None] + np.arange(wide)
        relight(colors, lighting.gains(2 * across / width - 1, 2 * down / height - 1))
    colors = as_mosaic(colors, tall, wide) if tiles else colors.reshape(height, width)
    pixels = load_window(unpack(colors.reshape(-1)).reshape(*colors.shape, 4), 0, 0, *colors.shape)
    seam = _SEAM if tiles else 1

    def away(count: int, size: int, tile: int) -> Flags:
        places = np.arange(count) - MARGIN
        return (places >= 0) & (places < size) & (places % tile >= seam) & (places % tile < tile - seam)

    return pixels, away(len(pixels), len(colors), tall)[:, None] & away(pixels.shape[1], colors.shape[1], wide)


def _is_shaded(blocks: Blocks, trusted: Flags, inks: Inks) -> bool:
    """A wide tolerance cuts any photo into steps. But its calm colors fill the space between them, and inks' do not."""
    places = np.flatnonzero(trusted)
    places = places[:: 1 + len(places) // _JUDGED]
    distances = pairwise_distances(blocks.means[places], inks.mixes)
    nearest, misses = distances.argmin(axis=1), np.sqrt(distances.min(axis=1)) / inks.tolerance
    ground = np.bincount(nearest[misses < 0.5], minlength=1).argmax()
    subject = (nearest != ground) | (misses > 1)
    calm = misses[subject & (blocks.spreads.reshape(-1)[places] < 0.5 * inks.tolerance)]
    adrift, on_ink = np.count_nonzero(calm > 0.6), np.count_nonzero(calm < 0.35)
    return bool(adrift > _MOST_ADRIFT * np.count_nonzero(subject) and on_ink < _LEAST_ON_INK * len(calm))


def survey_flat_art(frames: Bytes, distinct: DistinctColors, mask: Mask | None, job: Job) -> FlatArt | None:
    """None for a photo."""
    if min(frames.shape[1:3]) < _SMALLEST_SIDE:
        return None
    probes, side = probe(frames), max(frames.shape[1:3])
    most_drift = _MOST_DRIFT + _RINGING_WIDTH / max(side, 48)
    may_be_noisy, may_be_clean = probes.drift <= most_drift, probes.exact >= _LEAST_EXACT
    if not (may_be_noisy or may_be_clean):
        return None
    lighting = None if may_be_clean or side < _SMALLEST_SHEET else find_lighting(probes)
    pixels, trusted = _overview(frames, lighting)
    blocks = Blocks.of(pixels)
    measured = measure_noise(blocks, trusted, lighting)
    if len(distinct.colors) < ENOUGH and not measured.ripple and has_hard_edges(pixels):
        few = len(distinct.colors) <= _MOST_HARD_INKS
        return FlatArt(describe_hard_edged(frames, distinct.colors, mask), None, distinct) if few else None
    for noise in dict.fromkeys([measured] * may_be_noisy + [Noise()] * may_be_clean):
        restored = restore(pixels, noise.grain, noise.blurred_chroma)
        seen = blocks if restored is pixels else Blocks.of(restored)
        inks = find_inks(seen, trusted, noise, distinct.has_clear)
        if not len(inks.colors) or (not noise.is_clean and _is_shaded(seen, trusted, inks)):
            continue
        ink_map = map_inks(frames, inks, noise, job)
        if not all(band.all_inked for band in ink_map.bands):
            ink_map = ink_map.without(parts_of_shading(ink_map), job.quiet())
            if not len(ink_map.inks.colors):
                continue
        artwork = describe(frames, ink_map, mask)
        if noise.is_clean or artwork.rest_share <= _MOST_REST:
            return FlatArt(artwork, ink_map, distinct)
    return None
