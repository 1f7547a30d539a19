"""From a result to a project, and from a project back to the same result."""

import contextlib
from typing import TYPE_CHECKING

from quantizer.base.errors import FileError, SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import MIN_COLORS, Settings, Swatch
from quantizer.engine.prepare.emphasis import check_mask
from quantizer.files.picture import Picture
from quantizer.files.projects import Project
from quantizer.workflow import export

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline
    from quantizer.engine.result import Reduction

_MOST_TRIALS = 100
"""With more, a project opens on its finished palette without waiting for a fit."""


def finished_palette(settings: Settings, result: "Reduction") -> tuple[Swatch, ...]:
    """As the settings know the swatches: a format may have changed the alpha of those in the result."""
    return tuple(swatch.unlimited or swatch for swatch in result.table.swatches)


def project_picture(project: Project, name: str, job: Job) -> Picture:
    """Messages call the project `name`."""
    try:
        picture = project.source.picture(project.keep_profile, job)
        check_mask(project.settings.importance, *picture.frames.shape[1:3])
        project.settings.size_for(picture.frames.shape)
    except (FileError, SettingsError) as error:
        raise FileError(f"{name} cannot be opened. {error}") from error
    if project.frame >= len(picture.frames):
        raise FileError(f"{name} is damaged: its picture has no frame {project.frame + 1:,}. Copy or save it again.")
    return picture


def restored_settings(project: Project, pipeline: "Pipeline", job: Job) -> Settings:
    """Settings that give the project's finished palette.

    If a fit still finds that palette they are the project's own, and work goes on as if it had never stopped.
    """
    settings, finished = project.settings, project.finished
    if settings.k == "auto":
        held = export.settings_for(project.output_format, settings)
        settings = settings.but(k=max(len(finished), MIN_COLORS) if finished else pipeline.resolve_auto(held, job).k)
    if finished is None or settings.edits.finished:
        return settings
    if settings.trials <= _MOST_TRIALS:
        with contextlib.suppress(SettingsError):
            result = pipeline.run(export.settings_for(project.output_format, settings), job)
            if finished_palette(settings, result) == finished:
                return settings
    # An older release stored them as the format showed them.
    named = {entry.id: entry for entry in settings.edits.entries if entry.id}
    return settings.finished_as(named.get(swatch.id, swatch) for swatch in finished)
