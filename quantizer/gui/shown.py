"""One exact run, made ready for the window. The engine is imported on the worker that asks for it."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from quantizer.base.arrays import Bytes
from quantizer.base.colors import Color
from quantizer.base.job import Job
from quantizer.base.settings import Settings, Swatch
from quantizer.files.output_formats import OutputFormat
from quantizer.files.picture import Picture
from quantizer.gui.canvas.figures import traced_figure
from quantizer.gui.canvas.layers import Layer, result_layer
from quantizer.workflow import export
from quantizer.workflow.projects import finished_palette

if TYPE_CHECKING:
    from quantizer.engine.analysis.pixel_grid import PixelGrid
    from quantizer.engine.pipeline import Pipeline
    from quantizer.engine.prepare.areas import Regions
    from quantizer.engine.result import Reduction


@dataclass(frozen=True, eq=False)
class Shown:
    """A finished run, and all that went into it."""

    picture: Picture
    settings: Settings
    output_format: OutputFormat
    result: "Reduction"
    reference: Bytes
    """The frames that the result is measured against: flattened, if that was asked for."""
    pipeline: "Pipeline"
    """A snapshot of the stages; fork it to run it."""
    seconds: float
    frame: int
    layer: Layer
    inks: tuple[Color, ...]
    """Of flat art, if the run looked for them."""
    grid: "PixelGrid | None"
    """The cells that it was snapped to."""

    @property
    def swatches(self) -> tuple[Swatch, ...]:
        """As the document knows them: a format may have changed the alpha of what is on the screen."""
        return finished_palette(self.settings, self.result)

    @property
    def size(self) -> tuple[int, int]:
        return self.result.indices.shape[2], self.result.indices.shape[1]

    def regions(self, frame: int) -> "Regions":
        """The areas that Fill tells apart."""
        from quantizer.engine.mapping.painting import areas_of

        return areas_of(self.result.undithered[frame], self.result.table.swatches)

    @property
    def has_inks(self) -> bool:
        return not self.result.wcss or self.pipeline.fork().flat_art(self.held_settings, Job()) is not None

    @property
    def held_settings(self) -> Settings:
        return export.settings_for(self.output_format, self.settings)


def forked(pipeline: "Pipeline | None", picture: Picture) -> "Pipeline":
    from quantizer.engine.pipeline import Pipeline

    return pipeline.fork() if pipeline else Pipeline(picture.frames, picture.indexed)


def compute(
    picture: Picture, settings: Settings, output_format: OutputFormat, frame: int, before: "Pipeline | None", job: Job
) -> Shown:
    """Runs on a worker. Stages that `before` has already worked out are not run again."""
    from quantizer.engine.color.packing import as_colors, unpack

    pipeline = forked(before, picture)
    held, start = export.settings_for(output_format, settings), time.perf_counter()
    result = pipeline.run(held, job.part(0, 0.9))
    seconds = time.perf_counter() - start
    figure = traced_figure(result, frame, job.quiet()) if output_format.is_traced else None
    layer = result_layer(result, picture, frame, job.quiet(), figure=figure)
    flat_art = pipeline.flat_art(held, job.quiet()) if held.seats_inks else None
    inks = tuple(as_colors(unpack(flat_art.artwork.colors))) if flat_art else ()
    grid = pipeline.grid(held, job.quiet()) if held.snap else None
    reference = pipeline.reference(held, job)
    return Shown(picture, settings, output_format, result, reference, pipeline, seconds, frame, layer, inks, grid)
