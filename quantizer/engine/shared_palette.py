"""One palette for many pictures."""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Bytes, Integers
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.analysis.description import analyze
from quantizer.engine.analysis.distinct_colors import DistinctColors
from quantizer.engine.analysis.flat_art.artwork import Artwork, combined
from quantizer.engine.analysis.histogram import histogram_from_draws, sample_size
from quantizer.engine.analysis.sampling import draw_pixels
from quantizer.engine.palette.auto import auto_k
from quantizer.engine.palette.finishing import finish_table
from quantizer.engine.palette.table import ColorTable, build_table
from quantizer.engine.pipeline import Pipeline

_ALL_DRAWS, _FEWEST_DRAWS = 1_000_000, 64
"""The pictures share a fixed number of draws, so memory does not grow with their number."""


class SharedPalette:
    """Every picture gets the same number of draws, so an icon counts as much as a photo."""

    def __init__(self, settings: Settings, picture_count: int) -> None:
        self._settings = settings
        self._draws_each = sample_size(settings, max(_FEWEST_DRAWS, _ALL_DRAWS // picture_count))
        self._draws: list[Integers] = []
        self._distinct: DistinctColors | None = None
        self._artworks: list[Artwork | None] = []

    def look_at(
        self, frames: Bytes, job: Job, own: Settings | None = None
    ) -> tuple[Integers, DistinctColors, Artwork | None]:
        """Safe on any thread; pass the answer to `add`. The picture's `own` settings size it and cut its alpha."""
        pixels = Pipeline(frames).prepare(own or self._settings, job)
        analysis = analyze(pixels, job, self._settings.importance)
        distinct, flat_art = analysis.distinct, analysis.flat_art(Settings(edges=self._settings.edges), job)
        artwork = flat_art.artwork if flat_art else None
        return draw_pixels(pixels, self._draws_each, self._settings, job), distinct, artwork

    def add(self, draws: Integers, distinct: DistinctColors, artwork: Artwork | None) -> None:
        self._artworks.append(artwork)
        self._draws.append(draws)
        self._distinct = self._distinct.merged(distinct) if self._distinct else distinct

    def table(self, job: Job) -> ColorTable | None:
        """None if no picture was added."""
        if self._distinct is None:
            return None
        # Sorted in full, so that the order of the pictures cannot matter.
        histogram = histogram_from_draws(np.sort(np.concatenate(self._draws)), self._distinct, self._settings)
        settings, artworks = self._settings, [artwork for artwork in self._artworks if artwork]
        artwork = combined(artworks) if len(artworks) == len(self._artworks) else None
        if settings.seats_inks:
            histogram = replace(histogram, artwork=artwork)
        if settings.k == "auto":
            settings = settings.but(k=auto_k(histogram, artwork, settings, job))
        table = finish_table(build_table(histogram, settings, job), histogram, settings, job.quiet())
        # The fit belongs to no one picture, so none has to use every entry.
        return replace(table, trace=None)
