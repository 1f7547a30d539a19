"""The whole way from pixels to a result: prepare, survey, palette, map."""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Bytes
from quantizer.base.colors import CLEAR
from quantizer.base.edits import Box, Fill, Stroke, Swatch
from quantizer.base.job import Job
from quantizer.base.settings import Mask, Settings
from quantizer.engine.analysis.description import Analysis, FlatArt, analyze
from quantizer.engine.analysis.histogram import Histogram, histogram_of
from quantizer.engine.analysis.pixel_grid import PixelGrid, find_grid
from quantizer.engine.color.packing import as_colors, unpack
from quantizer.engine.mapping.index_map import IndexMap, dither, map_pixels, with_own_indices
from quantizer.engine.mapping.painting import Canvas, paint
from quantizer.engine.palette.auto import auto_k
from quantizer.engine.palette.carrying import carry_edits
from quantizer.engine.palette.finishing import finish_table
from quantizer.engine.palette.inherited import Indexed, key_color, own_swatches, with_key_color
from quantizer.engine.palette.table import ColorTable, build_table, within_limits
from quantizer.engine.prepare.adjusting import adjusted
from quantizer.engine.prepare.areas import Inked
from quantizer.engine.prepare.background import content_box, find_background, is_partly_cleared, without_background
from quantizer.engine.prepare.cropping import Crop, cropped, cropped_mask
from quantizer.engine.prepare.emphasis import check_mask
from quantizer.engine.prepare.resizing import resize
from quantizer.engine.prepare.sending import repainted
from quantizer.engine.prepare.transparency import apply_transparency
from quantizer.engine.result import Reduction, as_edited, redrawn, to_reduction
from quantizer.engine.shrinking.flat_art import shrink_inks
from quantizer.engine.shrinking.photos import shrink_photo
from quantizer.engine.shrinking.snapping import snap
from quantizer.engine.stages import StageCache

_TINY = 160
"""Pixels. Shrunk below this, shading looks like the edges between inks, so the picture is judged at its own size."""


class Pipeline:
    """For one picture of shape (frames, height, width, 3 or 4), on one thread at a time.

    Any stage can be asked for alone. Each is worked out again only if its settings changed; see `stages.py`.
    """

    def __init__(self, frames: Bytes, indexed: Indexed | None = None) -> None:
        self._frames, self._indexed = frames, indexed
        self._cache = StageCache()
        self._rough: Histogram | None = None
        self._paint: tuple[object, IndexMap, tuple[Fill | Stroke, ...], Canvas] | None = None

    def fork(self) -> "Pipeline":
        """A pipeline for another thread, which starts with what this one has worked out."""
        fork = Pipeline(self._frames, self._indexed)
        fork._cache, fork._paint = self._cache.copy(), self._paint
        return fork

    def run(
        self, settings: Settings, job: Job, shared: ColorTable | None = None, part: tuple[Box, int] | None = None
    ) -> Reduction:
        """`shared` is a palette that was fitted elsewhere. `part` is the box and frame of a draft's pixels."""
        size = self.size(settings, job.quiet())  # Too large a scale is refused, though no stage depends on it.
        pixels = self.prepare(settings, job)
        if not shared:
            self.survey(settings, job.part(0, 0.1))
        edited = shared or self.table(settings, job.part(0.1, 0.5))
        table = self._cache.get("limits", settings, lambda: within_limits(edited, settings), also=edited)
        plain = mapped = self.map(table, settings, job.part(0.5, 0.7))
        if (indexed := self.own_table(settings)) and not (settings.calms_regions or settings.sends):
            plain = with_own_indices(plain, *indexed)
        dithered = dither(pixels, plain, settings, job.part(0.7, 1))
        box, frame = part or (self.shown_box(settings, job), 0)
        result = to_reduction(plain, dithered, box, settings, shared is None, job.quiet())
        canvas = self._painted(result, mapped, frame, settings, job.quiet()) if settings.edits.paint else None
        result = as_edited(result, canvas, self.reference(settings, job), job.quiet())
        return result if size == result.indices.shape[:0:-1] else redrawn(result, *size, job.quiet())

    def table(self, settings: Settings, job: Job) -> ColorTable:
        """The palette that `run` maps to, before the format's limits."""
        if settings.edits.finished or not settings.edits:
            return self.dither_palette(settings, job)
        histogram = self.survey(settings, job.quiet())

        def fit(around: Settings) -> tuple[Swatch, ...]:
            return finish_table(build_table(histogram, around, job), histogram, around, job.quiet()).swatches

        def work() -> ColorTable:
            swatches = carry_edits(self.resolve_auto(settings, job.quiet()), histogram.distinct.has_clear, fit)
            table = self._with_key_color(ColorTable(swatches, histogram.space), settings)
            return finish_table(table, histogram, settings, job.quiet())

        return self._cache.get("carried", settings, work)

    def _painted(self, result: Reduction, mapped: IndexMap, frame: int, settings: Settings, job: Job) -> Canvas:
        """A further stroke is added to the last canvas."""
        marks, under = settings.edits.paint, (id(mapped), result.table.swatches, result.box, frame)
        if self._paint and self._paint[0] == under and self._paint[2] == marks[: len(self._paint[2])]:
            canvas, new = self._paint[3], marks[len(self._paint[2]) :]
        else:
            flat_art = self.flat_art(settings, job) if settings.cleans_edges else None
            inks = flat_art.artwork.colors if flat_art and flat_art.artwork.is_all_inks else None
            is_exact = self.analysis(settings, job).is_pixel_art
            canvas, new = result.canvas(inks, is_exact, frame), marks
        self._paint = under, mapped, marks, paint(canvas, new, job) if new else canvas
        return self._paint[3]

    def roughened(self, settings: Settings, job: Job) -> "Pipeline":
        """A fork that fits on a few thousand colors, whatever its settings."""
        fork, rough = self.fork(), self.survey(settings, job).rough
        fork._cache, fork._rough = self._cache.copy(without=("palette", "dither_palette", "carried")), rough
        return fork

    def box(self, settings: Settings) -> Crop:
        return settings.box_for(self._frames.shape)

    def source(self, settings: Settings, job: Job) -> Bytes:
        """The picture, cropped and without its background if that was asked for."""

        def work() -> Bytes:
            box, everywhere = self.box(settings), settings.background == "remove-all"
            if settings.background == "keep":
                return np.ascontiguousarray(cropped(self._frames, box))
            return np.ascontiguousarray(without_background(self._frames, box, everywhere, inks_of, relit, job))

        return self._cache.get("source", settings, work)

    def has_clear_background(self, settings: Settings) -> bool:
        background = find_background(self._frames, self.box(settings))
        return bool(background and background.color == CLEAR)

    def leaves_background(self, settings: Settings, job: Job) -> bool:
        """Whether it was to be removed, and is too uneven for all of it to go."""
        frames = cropped(self._frames, self.box(settings))
        return settings.background != "keep" and is_partly_cleared(frames, self.source(settings, job))

    def trimmed(self, settings: Settings, job: Job) -> Crop:
        """The crop that leaves just what is not background."""
        return content_box(self._frames, self.box(settings), inks_of, relit, job)

    def emphasis(self, settings: Settings) -> Mask | None:
        """The part of the mask that lies over `source`."""
        shape = self._frames.shape
        return self._cache.get("emphasis", settings, lambda: cropped_mask(settings.importance, settings.crop, shape))

    def _in_crop(self, settings: Settings) -> Settings:
        return settings.but(importance=self.emphasis(settings)) if settings.importance else settings

    def own_table(self, settings: Settings) -> Indexed | None:
        if not self._indexed or settings.background != "keep":
            return None
        indices = cropped(self._indexed[1][None], self.box(settings))[0]
        grid = self.grid(settings, Job()) if settings.snap else None
        return self._indexed[0], np.ascontiguousarray(grid.sample(indices) if grid else indices)

    def grid(self, settings: Settings, job: Job) -> PixelGrid | None:
        """The cells of `source`, if it is pixel art that was enlarged."""
        return self._cache.get("grid", settings, lambda: find_grid(self.source(settings, job), job, settings.cells))

    def shown_box(self, settings: Settings, job: Job) -> Box:
        """The part of the source that the result shows: the crop, less any sliver outside the grid."""
        box = self.box(settings)
        if not (grid := settings.snap and self.grid(settings, job.quiet())):
            return box
        (left, right), (top, bottom) = grid.columns[[0, -1]].tolist(), grid.rows[[0, -1]].tolist()
        return box[0] + left, box[1] + top, right - left, bottom - top

    def size(self, settings: Settings, job: Job) -> tuple[int, int]:
        """The result's width and height, before `scale`."""
        grid = self.grid(settings, job) if settings.snap else None
        return settings.size_for(self._frames.shape, grid.size if grid else self.box(settings)[2:])

    def resized(self, settings: Settings, job: Job) -> Bytes:
        job = job.quiet()
        width, height = self.size(settings, job)

        def work() -> Bytes:
            frames, is_crisp = self.source(settings, job), settings.shrinks_crisply
            if grid := settings.snap and self.grid(settings, job):
                return resize(snap(frames, grid, job), width, height, "nearest" if is_crisp else settings.resample, job)
            if settings.redraws and width * height > frames[0, ..., 0].size:
                return frames  # `run` enlarges the result.
            if not is_crisp or width * height >= frames[0, ..., 0].size:
                return resize(frames, width, height, settings.resample, job)
            if inked := self._cache.get("inks", settings, lambda: inks_of(frames, job)):
                return shrink_inks(inked.colors[:, : frames.shape[-1]], inked.labels, width, height, job)
            return shrink_photo(frames, width, height, job)

        return self._cache.get("resize", settings, work)

    def reference(self, settings: Settings, job: Job) -> Bytes:
        """The picture as the user wants it, which the result is measured against."""

        def work() -> Bytes:
            frames = adjusted(self.resized(settings, job), settings, job.quiet())
            return apply_transparency(frames, settings.transparency, settings.matte, job.quiet())

        return self._cache.get("reference", settings, work)

    def knows(self, stage: str, settings: Settings) -> bool:
        return self._cache.has(stage, settings)

    def prepare(self, settings: Settings, job: Job) -> Bytes:
        """The pixels to survey and map: the reference with its colors sent, less soft edges that the palette lacks."""
        check_mask(settings.importance, *self._frames.shape[1:3])

        def work() -> Bytes:
            alpha = "binary" if settings.cuts_soft_edges else "keep"
            frames = apply_transparency(self.reference(settings, job), alpha, settings.matte, job.quiet())
            if not settings.sends:
                return frames
            # Snapping cleans the colors, so one that was picked from the original may be gone.
            is_exact = not settings.snap and analyze(frames, job.quiet()).is_pixel_art
            # A color is picked from the original.
            colors, paints = zip(*settings.sends, strict=True)
            colors = as_colors(adjusted(np.array(colors, np.uint8), settings, job.quiet()))
            return repainted(
                frames,
                list(zip(colors, paints, strict=True)),
                None if is_exact else inks_of(frames, job),
                is_exact,
                job.quiet(),
            )

        return self._cache.get("prepare", settings, work)

    def survey(self, settings: Settings, job: Job) -> Histogram:
        if self._rough:
            return self._rough
        histogram = self._histogram(settings, job.part(0, 0.5))
        flat_art = self.flat_art(settings, job.part(0.5, 1)) if settings.seats_inks else None
        if not flat_art:
            return histogram
        return self._cache.get("survey", settings, lambda: replace(histogram, artwork=flat_art.artwork), also=flat_art)

    def _histogram(self, settings: Settings, job: Job) -> Histogram:
        def work() -> Histogram:
            return histogram_of(self.prepare(settings, job), self._in_crop(settings), job)

        return self._cache.get("histogram", settings, work)

    def analysis(self, settings: Settings, job: Job) -> Analysis:
        def work() -> Analysis:
            distinct = self._histogram(settings, job.quiet()).distinct
            return Analysis(self.prepare(settings, job), distinct, self.emphasis(settings))

        return self._cache.get("analysis", settings, work)

    def flat_art(self, settings: Settings, job: Job) -> FlatArt | None:
        """None for a photo, unless its edges are to be clean."""
        analysis = self.analysis(settings, job)
        is_tiny = max(analysis.frames.shape[1:3]) < min(_TINY, max(self.box(settings)[2:]))
        if is_tiny and settings.edges != "clean" and not analysis.is_pixel_art:
            source = self._cache.get("source_analysis", settings, lambda: analyze(self.source(settings, job), job))
            if not source.is_drawing(job.quiet()):
                return None
            settings = Settings(edges="clean", k=settings.k if isinstance(settings.k, int) else None)
        return analysis.flat_art(settings, job)

    def palette(self, settings: Settings, job: Job) -> ColorTable:
        def work() -> ColorTable:
            histogram = self.survey(settings, job.quiet())
            if (indexed := self.own_table(settings)) and (swatches := own_swatches(indexed, settings)):
                return ColorTable(swatches, histogram.space)
            return self._with_key_color(build_table(histogram, self.resolve_auto(settings, job.quiet()), job), settings)

        return self._cache.get("palette", settings, work)

    def _with_key_color(self, table: ColorTable, settings: Settings) -> ColorTable:
        if CLEAR in (settings.palette or ()) or all(swatch.color != CLEAR for swatch in table.swatches):
            return table
        return with_key_color(table, self._cache.get("key_color", settings, lambda: key_color(self._frames)))

    def dither_palette(self, settings: Settings, job: Job) -> ColorTable:
        """The palette, fitted to the dither if there is one."""
        table = self.palette(settings, job.part(0, 0.8))

        def work() -> ColorTable:
            return finish_table(table, self.survey(settings, job.quiet()), settings, job.part(0.8, 1))

        return self._cache.get("dither_palette", settings, work, also=table)

    def map(self, table: ColorTable, settings: Settings, job: Job) -> IndexMap:
        """Undithered."""

        def work() -> IndexMap:
            flat_art = self.flat_art(settings, job.quiet()) if settings.cleans_edges else None
            frames, reference = self.prepare(settings, job), self.reference(settings, job)
            return map_pixels(frames, reference, table, self._in_crop(settings), flat_art, job)

        return self._cache.get("map", settings, work, also=table)

    def resolve_auto(self, settings: Settings, job: Job) -> Settings:
        if settings.k != "auto":
            return settings
        histogram, flat_art = self.survey(settings, job.quiet()), self.flat_art(settings, job.quiet())
        return settings.but(k=auto_k(histogram, flat_art.artwork if flat_art else None, settings, job))


def relit(frames: Bytes, job: Job) -> tuple[Bytes, bool] | None:
    analysis = analyze(frames, job.quiet())
    return (analysis.lighting.even(frames, job.quiet()), analysis.has_grain) if analysis.lighting else None


def inks_of(frames: Bytes, job: Job) -> Inked | None:
    """None unless the picture is a drawing."""
    analysis = analyze(frames, job.quiet())
    flat_art = analysis.flat_art(Settings(edges="clean"), job.quiet()) if analysis.is_drawing(job.quiet()) else None
    if not flat_art:
        return None
    colors, ink_map = flat_art.artwork.colors, flat_art.ink_map(job.quiet())
    if ink_map:
        return Inked(unpack(colors), ink_map.own)
    result = Pipeline(frames).run(Settings(palette=as_colors(unpack(colors)), edges="nearest"), job.quiet())
    return Inked(result.palette, result.indices)
