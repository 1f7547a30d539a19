"""Colors of the picture that the user has sent to entries of an imported palette.

The picture is repainted before it is surveyed, so the fit, edges, dither and tracing all follow without knowing of it.
What counts as the color depends on the picture: just it in pixel art, its ink in flat art, and in a photo all near it.
"""

from collections.abc import Sequence

import numpy as np

from quantizer.base.arrays import Bytes, Packed
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Send
from quantizer.engine.analysis.distinct_colors import find_distinct_colors
from quantizer.engine.analysis.flat_art.ink_map import Band, InkMap
from quantizer.engine.analysis.flat_art.mixing import lengths, project, to_mixes
from quantizer.engine.analysis.flat_art.planes import NO_INK
from quantizer.engine.analysis.flat_art.recognizing import survey_flat_art
from quantizer.engine.analysis.kinds import is_pixel_art
from quantizer.engine.color.packing import OPAQUE, pack, unpack
from quantizer.engine.color.spaces import PERCEPTUAL

_NEAR = 0.07
"""Black and white are 1 apart. This takes a patch with its grain and some of its shading, and not its neighbors."""
_STRAY = 2.5
"""Tolerances by which noise may put an edge pixel off the line between its inks."""
_CHUNK = 1 << 16


def repainted(frames: Bytes, sends: Sequence[Send], job: Job) -> Bytes:
    """Every pixel keeps its opacity. Of two sends that name one color, the later counts."""
    if not sends:
        return frames
    distinct = find_distinct_colors(frames, job)
    flat_art = survey_flat_art(frames, distinct, None, job)
    is_exact = is_pixel_art(frames, distinct) or bool(flat_art and not flat_art.ink_map)
    ink_map = flat_art.ink_map if flat_art and not is_exact else None
    inked, loose = dict[int, int](), dict[int, int]()
    for send in sends:
        color, entry = (pack([send.color, send.entry]) | np.uint32(OPAQUE)).tolist()
        ink = _ink_of(color, ink_map, flat_art.artwork.is_all_inks) if flat_art and ink_map else None
        if ink is None:
            loose[color] = entry
        else:
            inked[ink] = entry
    painted = frames.copy()
    pixels = painted.reshape(-1, frames.shape[-1])
    if loose:
        _paint_near(pixels, loose, 0 if is_exact else _NEAR, ink_map, job)
    if ink_map and inked:
        _paint_inks(pixels, inked, ink_map, job)
    return painted


def _ink_of(color: int, ink_map: InkMap, is_all_inks: bool) -> int | None:
    """Where there are only inks, an edge's color stands for the one that it has more of."""
    inks, mix = ink_map.inks, to_mixes(np.array([color], np.uint32))
    mixes, is_visible = to_mixes(inks.colors | np.uint32(OPAQUE)), inks.colors > 0
    gaps = np.where(is_visible, lengths(mixes - mix), np.inf)
    if gaps.min() <= inks.tolerance:
        return int(gaps.argmin())
    pairs = np.argwhere(ink_map.meeting & is_visible & is_visible[:, None])
    if not (is_all_inks and len(pairs)):
        return None
    along, misses = project(mix, mixes[pairs[:, 0]], mixes[pairs[:, 1]])
    best = misses.argmin()
    return int(pairs[best, int(along[best] > 0.5)]) if misses[best] <= _STRAY * inks.tolerance else None


def _paint_near(pixels: Bytes, entries: dict[int, int], reach: float, ink_map: InkMap | None, job: Job) -> None:
    sent = PERCEPTUAL.coordinates(np.array(list(entries), np.uint32))[:3]
    paints = unpack(np.array(list(entries.values()), np.uint32))[:, :3]

    def work(span: tuple[int, int]) -> None:
        part = pixels[slice(*span)]
        places = PERCEPTUAL.coordinates(_opaque(part))[:3]
        least = np.full(len(part), reach**2, np.float32)
        if ink_map:
            least[ink_map.own.reshape(-1)[slice(*span)] != NO_INK] = -1
        for place, paint in zip(sent.T, paints, strict=True):
            distances = np.square(places - place[:, None]).sum(axis=0)
            nearer = np.flatnonzero(distances <= least)
            part[nearer, :3], least[nearer] = paint, distances[nearer]

    map_chunks(work, spans(len(pixels), _CHUNK), job)


def _opaque(pixels: Bytes) -> Packed:
    red, green, blue = (pixels[:, channel].astype(np.uint32) for channel in range(3))
    return np.asarray(red | green << 8 | blue << 16 | np.uint32(OPAQUE), np.uint32)


def _paint_inks(pixels: Bytes, entries: dict[int, int], ink_map: InkMap, job: Job) -> None:
    """Their edges are mixed anew, in the same shares."""
    colors, is_sent = unpack(ink_map.inks.colors), np.zeros(256, bool)
    is_sent[list(entries)] = True
    colors[list(entries), :3] = unpack(np.array(list(entries.values()), np.uint32))[:, :3]

    def work(band: Band) -> None:
        own = ink_map.own.reshape(-1)[band.start : band.stop]
        inside = np.flatnonzero(is_sent.take(own))
        pixels[band.start + inside, :3] = colors[own[inside], :3]
        touched = is_sent[band.mixes[:, :2]].any(axis=1)
        ends, shares = colors[band.mixes[touched, :2]], band.mixes[touched, 2].astype(np.int64)
        weights = (np.column_stack([255 - shares, shares]) * ends[..., 3])[..., None]
        total = np.maximum(weights.sum(axis=1), 1)
        pixels[band.places[touched], :3] = ((ends[..., :3] * weights).sum(axis=1) + total // 2) // total

    map_chunks(work, ink_map.bands, job)
