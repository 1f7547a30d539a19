"""The picture as a preset must see it."""

from dataclasses import replace

from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.files.picture import IndexedSource, Picture


def framed(picture: Picture, settings: Settings, job: Job) -> Picture:
    """Cropped and without its background, since the inks that are left decide K. The same picture if neither is set."""
    if settings.crop is None and settings.background == "keep":
        return picture
    from quantizer.engine.pipeline import Pipeline  # The window starts without numba.

    pipeline = Pipeline(picture.frames, picture.indexed)
    indexed = pipeline.own_table(settings)
    return replace(picture, frames=pipeline.source(settings, job), indexed=indexed and IndexedSource(*indexed))
