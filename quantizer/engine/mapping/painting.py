"""Fills and brush strokes, laid over the mapped picture. They lie in the source's coordinates, so any size will do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers
from quantizer.base.edits import Box, Fill, Stroke, Swatch
from quantizer.base.job import Job
from quantizer.engine.prepare.areas import Inked, Regions, border, grown, premultiplied, projected, rim_of, straight

Window = tuple[slice, slice]

_MOSTLY = 0.5
"""An area with this part of its pixels under a fill's mask is filled whole, so the fill follows a border that moves."""
_MUCH = 0.2
"""An area that holds this part of the mask has swallowed what was filled, and is painted just under the mask."""
_MARGIN, _LEAST_MARGIN = 0.1, 4
"""How far a border may move: as a part of the fill's size, and in pixels."""
_ON_LINE = 0.08
"""An entry may smooth an edge if it is off the line between the two inks by less than this part of their contrast."""


@dataclass(frozen=True, eq=False)
class Canvas:
    """Each array is (frames, height, width), and each index is a place in `swatches`."""

    swatches: tuple[Swatch, ...]
    inks: tuple[int, ...]
    """The entries of flat art's inks, all others being edges. Empty for a photo."""
    is_pixel_art: bool
    box: Box
    """The part of the source that it shows."""
    first_frame: int
    pixels: Bytes
    """With a channel axis. Tracing finds the outlines in them."""
    indices: Bytes
    painted: Flags | None = None


def area_entries(swatches: Sequence[Swatch]) -> Bytes:
    """For each entry, the one in whose areas its pixels lie: for a blend, the ink that it has more of."""
    owners = {source: row for row, swatch in enumerate(swatches) if not swatch.blend for source in swatch.sources}
    ends = [s.blend and (s.blend.second if s.blend.share > 0.5 else s.blend.first) for s in swatches]
    return np.array([owners.get(end, row) if end else row for row, end in enumerate(ends)], np.uint8)


def areas_of(indices: Bytes, swatches: Sequence[Swatch]) -> Regions:
    return Regions(area_entries(swatches)[indices] if any(swatch.blend for swatch in swatches) else indices)


def paint(canvas: Canvas, marks: Sequence[Fill | Stroke], job: Job) -> Canvas:
    """A copy, with these marks on it."""
    rows = {swatch.id: row for row, swatch in enumerate(canvas.swatches)}
    pixels = canvas.pixels.copy()
    if pixels.shape[3] == 3 and any(canvas.swatches[rows[mark.entry]].sources[0][3] < 255 for mark in marks):
        pixels = np.concatenate([pixels, np.full((*pixels.shape[:3], 1), 255, np.uint8)], axis=3)
    painted = np.zeros(canvas.indices.shape, bool) if canvas.painted is None else canvas.painted.copy()
    canvas = replace(canvas, pixels=pixels, indices=canvas.indices.copy(), painted=painted)
    for mark in marks:
        frames = [n for n in range(len(pixels)) if mark.frame in (None, canvas.first_frame + n)]
        job.check()
        if isinstance(mark, Stroke):
            window, coverage = _coverage(mark, canvas)
            for frame in frames:
                _brush(canvas, frame, window, coverage, rows[mark.entry])
        elif frames and (placed := _placed(mark, canvas)):
            for frame in frames:
                _fill(canvas, frame, *placed, rows[mark.entry])
    return canvas


def _cover(canvas: Canvas, frame: int, window: Window, mask: Flags, entry: int) -> None:
    assert canvas.painted is not None
    pixels = canvas.pixels[frame][window]
    for channel in range(pixels.shape[2]):
        np.copyto(pixels[..., channel], canvas.swatches[entry].sources[0][channel], where=mask)
    np.copyto(canvas.indices[frame][window], entry, where=mask)
    canvas.painted[frame][window] |= mask


def _scales(canvas: Canvas) -> Floats:
    """Pixels of the canvas for each of the source's, across and down."""
    return np.array(canvas.indices.shape[:0:-1]) / canvas.box[2:]


def _window(canvas: Canvas, low: Floats, high: Floats) -> Window:
    (left, top), (right, bottom) = np.clip([np.floor(low), np.ceil(high)], 0, canvas.indices.shape[:0:-1]).astype(int)
    return slice(top, bottom), slice(left, right)


def _coverage(stroke: Stroke, canvas: Canvas) -> tuple[Window, Bytes]:
    """In 255ths. However small the picture has become, a stroke paints the pixels that it runs through."""
    scales = _scales(canvas)
    points, radius = (np.array(stroke.points) - canvas.box[:2]) * scales, stroke.radius * float(scales.mean())
    if radius < 0.75:
        points, radius = np.floor(points) + 0.5, max(radius, 0.5)
    reach = radius + 0.5
    whole = _window(canvas, points.min(axis=0) - reach, points.max(axis=0) + reach)
    coverage = np.zeros([span.stop - span.start for span in whole], np.uint8)
    for start, end in pairwise([points[0], *points]):
        window = _window(canvas, np.minimum(start, end) - reach, np.maximum(start, end) + reach)
        down, across = np.ogrid[window]
        x, y = (across + 0.5 - start[0]).astype(np.float32), (down + 0.5 - start[1]).astype(np.float32)
        way_x, way_y = (end - start).tolist()
        along = ((x * way_x + y * way_y) / max(way_x**2 + way_y**2, 1e-9)).clip(0, 1)
        depths = reach - np.sqrt((x - along * way_x) ** 2 + (y - along * way_y) ** 2)
        part = coverage[tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(window, whole, strict=True))]
        np.maximum(part, (255 * depths.clip(0, 1) + 0.75).astype(np.uint8), out=part)
    return whole, coverage


def _brush(canvas: Canvas, frame: int, window: Window, coverage: Bytes, entry: int) -> None:
    """A pixel is painted or not. Its share of paint still goes into its color, so that a traced stroke is smooth."""
    pixels, edge = canvas.pixels[frame][window], np.nonzero((coverage > 0) & (coverage < 255))
    under, color = premultiplied(pixels[edge]), premultiplied(canvas.swatches[entry].sources[0])
    _cover(canvas, frame, window, coverage >= 128, entry)
    if not canvas.is_pixel_art:
        pixels[edge] = straight(under + coverage[edge][:, None] / 255 * (color - under))[:, : pixels.shape[2]]


def _placed(fill: Fill, canvas: Canvas) -> tuple[Window, Flags] | None:
    """The fill's mask on the canvas, with a margin."""
    scales = _scales(canvas)
    corner, size = (np.array(fill.box[:2]) - canvas.box[:2]) * scales, np.array(fill.box[2:]) * scales
    margin = _LEAST_MARGIN + _MARGIN * size
    window = _window(canvas, corner - margin, corner + size + margin)
    rows, columns = (
        np.floor((np.arange(span.start, span.stop) + 0.5 - start) * count / length).clip(-1, count).astype(np.intp) + 1
        for span, start, length, count in zip(window, corner[::-1], size[::-1], fill.shape, strict=True)
    )
    mask = np.pad(fill.mask(), 1).take(rows, axis=0).take(columns, axis=1)
    return (window, mask) if mask.any() else None


def _fill(canvas: Canvas, frame: int, window: Window, mask: Flags, entry: int) -> None:
    indices = canvas.indices[frame][window]
    regions = areas_of(indices, canvas.swatches)
    covered = regions.sizes(mask)
    is_whole = covered > _MOSTLY * regions.sizes()
    # An area that the window cuts off may be of any size.
    rows, columns = border(*mask.shape)
    height, width = canvas.indices.shape[1:]
    is_cut = [window[0].start > 0, window[0].stop < height, window[1].start > 0, window[1].stop < width]
    cut = np.repeat(is_cut, [mask.shape[1], mask.shape[1], len(mask), len(mask)])
    is_whole[regions.at(rows[cut], columns[cut])] = False
    area, swallowing = regions.mask(np.flatnonzero(is_whole)), ~is_whole & (covered >= _MUCH * covered.sum())
    # Only flat art has areas that are the same under any settings, and sharper than a mask.
    if not canvas.inks or covered[is_whole].sum() < _MOSTLY * covered.sum():
        area |= mask
    elif swallowing.any():
        area |= mask & regions.mask(np.flatnonzero(swallowing))
    edges = _edges(canvas, frame, window, area, entry) if canvas.inks and not canvas.is_pixel_art else []
    _cover(canvas, frame, window, area, entry)
    assert canvas.painted is not None
    for places, colors, entries in edges:
        canvas.pixels[frame][window][places] = colors[:, : canvas.pixels.shape[3]]
        indices[places], canvas.painted[frame][window][places] = entries, True


def _edges(
    canvas: Canvas, frame: int, window: Window, area: Flags, entry: int
) -> list[tuple[tuple[Integers, Integers], Bytes, Bytes]]:
    """The soft edge of each ink in the area, mixed anew with the entry: its places, their colors and their entries."""
    pixels, indices = canvas.pixels[frame][window], canvas.indices[frame][window]
    sources = np.array([swatch.sources[0] for swatch in canvas.swatches], np.uint8)
    is_ink = np.zeros(len(sources), bool)
    is_ink[[*canvas.inks, *(row for row, swatch in enumerate(canvas.swatches) if swatch.id)]] = True
    on_ink, edges = is_ink[indices], []
    for ink in np.flatnonzero(is_ink & (np.bincount(indices[area], minlength=len(sources)) > 0)):
        inside = area & (indices == ink)
        inside |= area & ~on_ink & grown(grown(inside))
        rim = rim_of(pixels, inside, canvas.swatches[ink].sources[0], Inked(sources, indices), on_ink & ~area)
        # Where the mask cuts through an ink there was no edge, and a pixel beyond the edge belongs to another.
        partners = indices[rim.partners]
        kept = (partners != ink) & (inside[rim.places] | ((rim.shares > 0) & ~area[rim.places]))
        entries = entries_between(canvas.swatches, is_ink, entry, partners, rim.shares)
        stays = ~inside[rim.places] & on_ink[rim.places]
        entries = np.where(
            stays, indices[rim.places], np.where(inside[rim.places] & on_ink[rim.places], entry, entries)
        )
        colors = rim.mixed_with(canvas.swatches[entry].sources[0])
        edges.append(((rim.places[0][kept], rim.places[1][kept]), colors[kept], entries[kept].astype(np.uint8)))
    return edges


def entries_between(swatches: Sequence[Swatch], is_ink: Flags, entry: int, partners: Bytes, shares: Floats) -> Bytes:
    """For each mix of a partner with this share of `entry`, the nearest of the two and of the blends between them."""
    shown, entries = premultiplied(np.array([swatch.color for swatch in swatches], np.uint8)), partners.copy()
    for partner in np.unique(partners):
        along, off = projected(shown, shown[partner], shown[entry])
        usable = ~is_ink & (off < _ON_LINE * np.linalg.norm(shown[entry] - shown[partner]))
        offered = np.array([partner, entry, *np.flatnonzero(usable)])
        own = partners == partner
        entries[own] = offered[np.abs(shares[own, None] - along[offered]).argmin(axis=1)]
    return entries
