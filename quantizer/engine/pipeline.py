"""The whole way from pixels to a result: prepare, survey, palette, map."""

from dataclasses import replace

from quantizer.base.arrays import Bytes
from quantizer.base.colors import CLEAR
from quantizer.base.job import Job
from quantizer.base.settings import Edits, Settings, Swatch
from quantizer.engine.analysis.flat_art.recognizing import FlatArt, survey_flat_art
from quantizer.engine.analysis.histogram import Histogram, histogram_of
from quantizer.engine.mapping.index_map import IndexMap, dither, map_pixels, with_own_indices
from quantizer.engine.palette.auto import auto_k
from quantizer.engine.palette.carrying import carry_edits
from quantizer.engine.palette.dither_fit import fit_to_dither
from quantizer.engine.palette.inherited import Indexed, key_color, own_swatches, with_key_color
from quantizer.engine.palette.naming import with_names
from quantizer.engine.palette.sending import repainted
from quantizer.engine.palette.table import ColorTable, build_table
from quantizer.engine.prepare.emphasis import check_mask
from quantizer.engine.prepare.resizing import resize
from quantizer.engine.prepare.transparency import apply_transparency
from quantizer.engine.result import Reduction, to_reduction
from quantizer.engine.stages import StageCache

_TINY, _TELLING = 160, 640
"""Pixels. Shrunk below the first, shading looks like the edges between inks, so the picture is judged at the second."""


class Pipeline:
    """For one picture of shape (frames, height, width, 3 or 4), on one thread at a time.

    Any stage can be asked for alone. Each is worked out again only if its settings changed; see `stages.py`.
    """

    def __init__(self, frames: Bytes, indexed: Indexed | None = None) -> None:
        self._frames, self._indexed = frames, indexed
        self._cache = StageCache()
        self._rough: Histogram | None = None

    def fork(self) -> "Pipeline":
        """A pipeline for another thread, which starts with what this one has worked out."""
        fork = Pipeline(self._frames, self._indexed)
        fork._cache = self._cache.copy()
        return fork

    def run(self, settings: Settings, job: Job, shared: ColorTable | None = None) -> Reduction:
        """`shared` is a palette that was fitted elsewhere, to several pictures."""
        pixels = self.prepare(settings, job)
        by_use = False
        if not shared:
            self.survey(settings, job.part(0, 0.1))
            by_use = settings.order == "use" and settings.swatches is None
            by_use &= not (settings.edits and settings.edits.is_ordered)
            settings = self._with_edits(settings, job.part(0.1, 0.5))
        table = shared or self.dither_palette(settings, job.part(0.1, 0.5))
        mapped = self.map(table, settings, job.part(0.5, 0.7))
        if self._indexed and not (settings.calms_regions or settings.sends):
            mapped = with_own_indices(mapped, *self._indexed)
        mapped = dither(pixels, mapped, settings, job.part(0.7, 1))
        return to_reduction(replace(mapped, table=with_names(mapped.table, settings)), by_use, job.quiet())

    def table(self, settings: Settings, job: Job) -> ColorTable:
        """The palette that `run` maps to."""
        return self.dither_palette(self._with_edits(settings, job), job)

    def _with_edits(self, settings: Settings, job: Job) -> Settings:
        if settings.edits and settings.swatches is None:
            return settings.but(swatches=self._edited_palette(settings.edits, settings, job))
        return settings

    def roughened(self, settings: Settings, job: Job) -> "Pipeline":
        """A fork that fits on a few thousand colors, whatever its settings."""
        fork, rough = self.fork(), self.survey(settings, job).rough
        fork._cache, fork._rough = self._cache.copy(without=("palette", "dither_palette", "edits")), rough
        return fork

    def reference(self, settings: Settings, job: Job) -> Bytes:
        """The picture as the user wants it, which the result is measured against."""

        def resized() -> Bytes:
            return resize(self._frames, *settings.size_for(self._frames.shape), settings.resample, job.quiet())

        def work() -> Bytes:
            frames = self._cache.get("resize", settings, resized)
            return apply_transparency(frames, settings.transparency, settings.matte, job.quiet())

        return self._cache.get("reference", settings, work)

    def prepare(self, settings: Settings, job: Job) -> Bytes:
        """The pixels to survey and map: the reference with its colors sent, less soft edges that the palette lacks."""
        check_mask(settings.importance, *self._frames.shape[1:3])

        def work() -> Bytes:
            alpha = "binary" if settings.cuts_soft_edges else "keep"
            frames = apply_transparency(self.reference(settings, job), alpha, settings.matte, job.quiet())
            return repainted(frames, settings.sends, job.quiet())

        return self._cache.get("prepare", settings, work)

    def survey(self, settings: Settings, job: Job) -> Histogram:
        def work() -> Histogram:
            histogram = self._histogram(settings, job.part(0, 0.5))
            flat_art = self.flat_art(settings, job.part(0.5, 1)) if settings.seats_inks else None
            return replace(histogram, artwork=flat_art.artwork) if flat_art else histogram

        return self._rough or self._cache.get("survey", settings, work)

    def _histogram(self, settings: Settings, job: Job) -> Histogram:
        return self._cache.get("histogram", settings, lambda: histogram_of(self.prepare(settings, job), settings, job))

    def flat_art(self, settings: Settings, job: Job) -> FlatArt | None:
        """The inks and where they are. None for a photo."""

        def work() -> FlatArt | None:
            distinct = self._histogram(settings, job.quiet()).distinct
            frames = self.prepare(settings, job)
            flat_art = survey_flat_art(frames, distinct, settings.importance, job)
            is_tiny = max(frames.shape[1:3]) < min(_TINY, max(self._frames.shape[1:3]))
            return None if flat_art and flat_art.ink_map and is_tiny and self._is_shaded(job.quiet()) else flat_art

        return self._cache.get("flat_art", settings, work)

    def _is_shaded(self, job: Job) -> bool:
        def work() -> bool:
            side = min(_TELLING, max(self._frames.shape[1:3]))
            flat_art = Pipeline(self._frames[:1]).flat_art(Settings(width=side, height=side), job)
            return not (flat_art and flat_art.artwork.is_all_inks)

        return self._cache.get("is_shaded", Settings(), work)

    def palette(self, settings: Settings, job: Job) -> ColorTable:
        def work() -> ColorTable:
            histogram = self.survey(settings, job.quiet())
            if self._indexed and (swatches := own_swatches(self._indexed, settings)):
                return ColorTable(swatches, histogram.space)
            table = build_table(histogram, self.resolve_auto(settings, job.quiet()), job)
            if histogram.distinct.has_clear and CLEAR not in (settings.palette or ()):
                return with_key_color(table, self._cache.get("key_color", settings, lambda: key_color(self._frames)))
            return table

        return self._cache.get("palette", settings, work)

    def dither_palette(self, settings: Settings, job: Job) -> ColorTable:
        """The palette, fitted to the dither if there is one."""
        table = self.palette(settings, job.part(0, 0.8))

        def work() -> ColorTable:
            return fit_to_dither(table, self.survey(settings, job.quiet()), settings, job.part(0.8, 1))

        return self._cache.get("dither_palette", settings, work, also=table)

    def _edited_palette(self, edits: Edits, settings: Settings, job: Job) -> tuple[Swatch, ...]:
        def fit(around: Settings) -> tuple[Swatch, ...]:
            return self.dither_palette(around, job).swatches

        def work() -> tuple[Swatch, ...]:
            has_clear = self.survey(settings, job.quiet()).distinct.has_clear
            return carry_edits(edits, self.resolve_auto(settings, job.quiet()), has_clear, fit)

        return self._cache.get("edits", settings, work)

    def map(self, table: ColorTable, settings: Settings, job: Job) -> IndexMap:
        """Undithered."""

        def work() -> IndexMap:
            flat_art = self.flat_art(settings, job.quiet()) if settings.cleans_edges else None
            return map_pixels(
                self.prepare(settings, job), self.reference(settings, job), table, settings, flat_art, job
            )

        return self._cache.get("map", settings, work, also=table)

    def resolve_auto(self, settings: Settings, job: Job) -> Settings:
        if settings.k != "auto":
            return settings
        histogram, flat_art = self.survey(settings, job.quiet()), self.flat_art(settings, job.quiet())
        return settings.but(k=auto_k(histogram, flat_art.artwork if flat_art else None, settings, job))
