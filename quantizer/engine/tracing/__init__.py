"""Takes an entry for each pixel; gives each ink's outlines.

A border between two inks is found, placed and fitted once, and both inks use it, so their shapes always meet.
"""

from collections.abc import Sequence

from quantizer.base.arrays import Bytes
from quantizer.base.job import Job
from quantizer.base.settings import Swatch
from quantizer.base.shapes import Shapes
from quantizer.engine.analysis.description import analyze
from quantizer.engine.tracing.borders import find_borders
from quantizer.engine.tracing.crumbs import remove_crumbs
from quantizer.engine.tracing.curves import fit_curves, pixel_sides
from quantizer.engine.tracing.grid import Grid
from quantizer.engine.tracing.inks import Inks
from quantizer.engine.tracing.placing import place_points
from quantizer.engine.tracing.stacking import cut_out, stack
from quantizer.engine.tracing.subpixels import place_subpixels

_MOST_FINE_STEPS = 600_000
"""Pixels of outline. More are traced along whole pixels, since subpixels would take too long and too much memory."""


def trace(
    pixels: Bytes, indices: Bytes, swatches: Sequence[Swatch], job: Job, smooth: bool = False, stacked: bool = True
) -> Shapes:
    """Of one frame. `smooth` asks for curves even on pixel art. May raise `TooManyShapes`."""
    inks = Inks.of(pixels, indices, swatches)
    grid = Grid.of(inks.labels, 1)
    borders = find_borders(grid, job.quiet())
    job.report(0.1)
    squares = not smooth and analyze(pixels[None], job.quiet()).is_pixel_art
    is_shaded = smooth and inks.are_shades(pixels)
    if not (squares or is_shaded or len(borders.steps) > _MOST_FINE_STEPS):
        grid = place_subpixels(pixels, inks, job.part(0.1, 0.5))
        borders = find_borders(grid, job.quiet())
        if remove_crumbs(grid, borders, inks.labels):
            borders = find_borders(grid, job.quiet())
    if squares:
        curves = pixel_sides(borders)
    else:
        curves = fit_curves(borders, place_points(grid, borders, is_shaded), job.part(0.6, 0.8))
    last = job.part(0.8, 1)
    outlines = (
        stack(inks, grid, borders, curves, not squares, last) if stacked else cut_out(inks, borders, curves, last)
    )
    return Shapes(indices.shape[1], indices.shape[0], tuple(outlines), squares)
