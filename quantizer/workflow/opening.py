"""From a picture or a project to the open document, with any work that was kept for it."""

from dataclasses import dataclass
from pathlib import Path

from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.output_formats import FORMATS
from quantizer.files.picture import Picture
from quantizer.files.projects import Project, read_project
from quantizer.files.source import Source, first_reading
from quantizer.workflow.document import Document, Step
from quantizer.workflow.kept_work import KeptWork, key_of, key_of_file
from quantizer.workflow.presets import preset_like
from quantizer.workflow.projects import project_picture, restored_settings

_RESTORED = "Your work on this picture was restored. To set it aside, choose File > Start Afresh."
_RESTORED_PROJECT = "Your changes since this project was saved were restored. File > Start Afresh sets them aside."
_BESIDE = "What a second window did to it is under File > Open Recent > Kept Pictures."


@dataclass(frozen=True)
class Opened:
    document: Document
    key: str
    """Its work is kept under this."""
    revision: str
    """Of the work that was kept there."""
    has_file: bool
    """Whether it can be opened again without a copy of its source."""
    frame: int = 0
    note: str = ""
    project_path: Path | None = None


def open_source(source: Source, keep_profile: bool, kept: KeptWork, job: Job, preset: str | None = None) -> Opened:
    """A picture with no kept work is to start in this `preset`, or else in the one that suits it."""
    key = key_of_file(source.path) if source.path and source.data is None else key_of(source.path, [source.held_data()])
    revision, work, note = _find(kept, key, source, _RESTORED)
    picture = first_reading(source, work.keep_profile if work else keep_profile, job.part(0, 0.6))
    fresh = _unworked(picture, keep_profile and not work)
    document = Document(source, picture, _step(work, picture, job.part(0.6, 1)) if work else fresh, fresh)
    document.wanted_preset = preset
    frame = min(work.frame, len(picture.frames) - 1) if work else 0
    return Opened(document, key, revision, source.path is not None, frame, note)


def open_project(path: Path, kept: KeptWork, job: Job) -> Opened:
    key = kept.key_at(path)
    revision, project = kept.revision(key) if key else "", read_project(path)
    picture = project_picture(project, path.name, job.part(0, 0.6))
    saved = _step(project, picture, job.part(0.6, 1))
    if key:
        document = Document(project.source, picture, saved, _unworked(picture, keep_profile=False))
        return Opened(document, key, revision, False, project.frame, _RESTORED)
    key = key_of_file(path)
    revision, work, note = _find(kept, key, project.source, _RESTORED_PROJECT)
    if work and work.keep_profile != project.keep_profile:
        picture = project_picture(work, path.name, job.quiet())
    first = _step(work, picture, job.quiet()) if work else saved
    frame = min((work or project).frame, len(picture.frames) - 1)
    note = note or " ".join(project.notes)
    return Opened(Document(project.source, picture, first, saved), key, revision, True, frame, note, path)


def _unworked(picture: Picture, keep_profile: bool) -> Step:
    """An animation stays in its own format, if we write that. PNG moves too."""
    suffix = Path(picture.name).suffix.lower() if len(picture.frames) > 1 else ""
    own = (each for each in FORMATS.values() if each.animates and suffix in each.suffixes)
    return Step(output_format=next(own, FORMATS["png"]), keep_profile=keep_profile)


def _find(kept: KeptWork, key: str, source: Source, note: str) -> tuple[str, Project | None, str]:
    # First, so that what another window writes in between counts as not seen.
    revision = kept.revision(key)
    try:
        work = kept.find(key, source)
    except FileError as error:
        return revision, None, f"The work that was kept for this picture cannot be restored. {error}"
    return revision, work, " ".join([note] * bool(work) + [_BESIDE] * kept.has_work_beside(key))


def _step(project: Project, picture: Picture, job: Job) -> Step:
    from quantizer.engine.pipeline import Pipeline

    settings = restored_settings(project, Pipeline(picture.frames, picture.indexed), job)
    return Step(settings, project.output_format, project.keep_profile, preset=preset_like(settings))
