"""Options that cannot act on a picture, and why. Asking for one gets a message."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from quantizer.base.job import Job
from quantizer.base.settings import Settings

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline
    from quantizer.engine.result import Reduction

NO_GRID = "No pixel grid was found, so nothing was snapped. Give the width in cells to set one."
UNEVEN_BACKGROUND = "In places the background has no clear edge, so part of it may be left. Fill can clear that."


def is_all_inks(pipeline: "Pipeline", settings: Settings, job: Job) -> bool:
    """Takes no time after a run with these settings."""
    if settings.edges == "clean":
        return True
    artwork = pipeline.survey(settings, job).artwork
    return artwork is not None and artwork.is_all_inks


def idle_notes(
    asked: Collection[str], settings: Settings, pipeline: "Pipeline", result: "Reduction", job: Job
) -> list[str]:
    """On those of the `asked` options that were set and did nothing, or only part of their work."""
    reasons = {}
    if "background" in asked and settings.background != "keep":
        kept = pipeline.fork().source(settings.but(background="keep"), job)
        if np.array_equal(pipeline.source(settings, job), kept):
            reasons["background"] = "The background is clear already, so there is none to remove."
        elif pipeline.leaves_background(settings, job):
            reasons["background"] = UNEVEN_BACKGROUND
    if settings.snap and not pipeline.grid(settings, job):
        reasons["snap"] = NO_GRID
    if settings.vivid and is_all_inks(pipeline, settings, job):
        reasons["vivid"] = "Vivid leaves flat art alone, since its inks stay exact."
    elif not result.wcss:
        reasons["vivid"] = "Vivid does nothing here, since the palette holds every color of the picture."
    if settings.palette is None:
        reasons["match"] = "A fitted match does nothing without a palette to fit the picture to."
    if not any(swatch.blend for swatch in result.table.swatches):
        reasons["smooth_edges"] = "Smooth edges added no blends: they need flat art with clean edges."
    return [
        reason
        for name, reason in reasons.items()
        if name in asked and getattr(settings, name) != getattr(Settings, name)
    ]
