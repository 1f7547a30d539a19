"""A picture reduced to a palette."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Integers, Packed
from quantizer.base.edits import Box, Swatch
from quantizer.base.errors import TooManyShapes
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.base.shapes import Shapes
from quantizer.engine.color.packing import pack
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.index_map import IndexMap, renumbered
from quantizer.engine.mapping.measuring import count_entries, measure
from quantizer.engine.mapping.painting import Canvas, entries_between
from quantizer.engine.palette.naming import with_names
from quantizer.engine.palette.sorting import sorted_order
from quantizer.engine.palette.table import ColorTable
from quantizer.engine.tracing import trace
from quantizer.engine.tracing.redrawing import redraw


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
    undithered: Bytes = field(repr=False)
    box: Box
    """The part of the source that it shows."""
    print_width: float | None = None
    """Millimeters."""
    scale: int = 1
    """By which it is enlarged when it is saved."""
    left_out: int = 0
    """Pixels that the WCSS does not count."""
    drawn_from: "Reduction | None" = field(default=None, repr=False)
    """The smaller result whose shapes were drawn to make this one. The WCSS and `frames` are that one's."""

    @property
    def psnr(self) -> float:
        """Decibels; infinite when no pixel changed."""
        if not self.wcss:
            return math.inf
        return 10 * math.log10(
            255**2 * ((self.drawn_from or self).undithered.size - self.left_out) * self.channels / self.wcss
        )

    @property
    def zoom(self) -> float:
        """Its size when saved, against that of the source."""
        return self.scale * max(self.indices.shape[1:]) / max(self.box[2:])

    def canvas(self, inks: Packed | None, is_pixel_art: bool, first_frame: int) -> Canvas:
        """To paint on. `inks` are flat art's."""
        swatches, entries = self.table.as_seen, list[int]()
        owned = [(source, row) for row, swatch in enumerate(swatches) if not swatch.blend for source in swatch.sources]
        if inks is not None and owned:
            targets = Targets.of(pack(source for source, _ in owned), self.table.space)
            entries = [owned[number][1] for number in targets.nearest(inks)]
        return Canvas(swatches, tuple(entries), is_pixel_art, self.box, first_frame, self.frames, self.undithered)

    def traced(self, frame: int, job: Job, stacked: bool = True) -> Shapes:
        indices = self.indices[frame]
        # A caller of the library may have changed the indices since.
        if self.drawn_from and np.array_equal(indices, self.undithered[frame]):
            return self.drawn_from.traced(frame, job, stacked).resized(*indices.shape[::-1])
        pixels = self.palette[indices] if self.drawn_from else self.frames[frame]
        return trace(pixels, indices, self.table.as_seen, job, self.is_simplified, stacked)


def to_reduction(
    plain: IndexMap, dithered: IndexMap, box: Box, settings: Settings, may_sort: bool, job: Job
) -> Reduction:
    table, owners = with_names(plain.table, settings), plain.owners
    palette = np.array([swatch.color for swatch in table.swatches], np.uint8)
    counts = np.bincount(owners, dithered.counts, len(palette)).astype(np.int64)
    if may_sort and settings.order == "use" and not (settings.edits.finished or settings.edits.is_ordered):
        order = sorted_order(pack(palette), "use", counts)
        table = replace(table, swatches=tuple(table.swatches[i] for i in order))
        palette, counts, owners = palette[order], counts[order], np.argsort(order).astype(np.uint8)[owners]
    indices = renumbered(dithered.indices, owners, job)
    undithered = indices if dithered.indices is plain.indices else renumbered(plain.indices, owners, job)
    return Reduction(
        palette,
        indices,
        plain.wcss,
        counts,
        plain.channels,
        table,
        plain.frames,
        plain.is_simplified,
        undithered,
        box,
        settings.print_width,
        settings.scale,
    )


def as_edited(result: Reduction, canvas: Canvas | None, reference: Bytes, job: Job) -> Reduction:
    """With the canvas's paint on it. What the designer painted or made transparent is no error, and is not measured."""
    is_faded = _faded(result.table.swatches)
    left_out = is_faded[result.undithered] if is_faded.any() else None
    if canvas and canvas.painted is not None:
        left_out = canvas.painted if left_out is None else left_out | canvas.painted
    if left_out is None:
        return result
    wcss, count = _error_without(left_out, result, reference, job), int(np.count_nonzero(left_out))
    result = replace(result, wcss=wcss, left_out=count)
    if not canvas or canvas.painted is None:
        return result
    indices = canvas.indices
    if result.indices is not result.undithered:
        indices = np.where(canvas.painted, indices, result.indices)
    counts = count_entries(indices, len(result.palette), job)
    return replace(result, indices=indices, undithered=canvas.indices, frames=canvas.pixels, counts=counts)


def redrawn(result: Reduction, width: int, height: int, job: Job) -> Reduction:
    """Enlarged by drawing its shapes. Edges are as smooth as the palette's blends allow."""
    swatches, indices = result.table.swatches, np.empty((len(result.indices), height, width), np.uint8)
    is_ink = np.array([not swatch.blend for swatch in swatches])
    clear = next((row for row, swatch in enumerate(swatches) if is_ink[row] and not swatch.color[3]), None)
    for frame, small in enumerate(result.indices):
        try:
            drawn = redraw(result.traced(frame, job, stacked=False), width, height, clear, job)
        except TooManyShapes:
            rows, columns = (np.arange(new) * old // new for new, old in zip((height, width), small.shape, strict=True))
            indices[frame] = small[rows][:, columns]
            continue
        indices[frame], edge = drawn.indices, np.flatnonzero(drawn.shares) if not is_ink.all() else np.empty(0, int)
        others = drawn.others.take(edge)
        for entry in np.unique(others).tolist():
            own = edge[others == entry]
            mixed = entries_between(swatches, is_ink, entry, drawn.indices.take(own), drawn.shares.take(own) / 255)
            indices[frame].put(own, mixed)
    counts = count_entries(indices, len(swatches), job)
    return replace(result, indices=indices, undithered=indices, counts=counts, drawn_from=result)


def _faded(swatches: Sequence[Swatch]) -> Flags:
    """Which entries were given less opacity by hand, or blend one that was."""
    wanted = [swatch.unlimited or swatch for swatch in swatches]
    ends = {s.sources[0] for s in wanted if (s.recolored or s.shade_of) and s.color[3] < s.sources[0][3]}
    if not ends:
        return np.zeros(len(swatches), bool)
    return np.array([bool(ends & ({s.blend.first, s.blend.second} if s.blend else {s.sources[0]})) for s in wanted])


def _error_without(left_out: Flags, result: Reduction, reference: Bytes, job: Job) -> float:
    """Whichever are fewer are measured: the pixels that count, or those that do not."""
    are_few = 2 * np.count_nonzero(left_out) < left_out.size
    places = np.flatnonzero(left_out if are_few else ~left_out)
    pixels, indices = reference.reshape(-1, reference.shape[-1]).take(places, axis=0), result.undithered.take(places)
    error = measure(pixels, indices, pack(result.palette), job)[0] if len(places) else 0.0
    return max(round(result.wcss - error, 5), 0.0) if are_few else error
