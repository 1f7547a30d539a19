"""Many files with the same settings. The window and the command line both run this."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from quantizer.base.arrays import Bytes
from quantizer.base.errors import FileError, SettingsError
from quantizer.base.job import Job
from quantizer.base.parallel import answer_of, core_count
from quantizer.base.settings import MAX_COLORS, Settings, Swatch
from quantizer.engine.palette.table import ColorTable
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.result import Reduction
from quantizer.engine.shared_palette import SharedPalette
from quantizer.files.atomic import write_file
from quantizer.files.output_formats import OutputFormat, format_for
from quantizer.files.picture import Picture
from quantizer.files.profiles import to_srgb
from quantizer.files.projects import Project, encode_project, is_project, read_project
from quantizer.files.reading import open_picture
from quantizer.files.source import Source, first_reading, read_source
from quantizer.files.thumbnails import shrunk
from quantizer.workflow import export
from quantizer.workflow.document import Document, Step
from quantizer.workflow.framing import framed
from quantizer.workflow.idle_options import idle_notes
from quantizer.workflow.naming import Task
from quantizer.workflow.presets import general_changes, preset_changes
from quantizer.workflow.projects import finished_palette, project_picture, restored_settings
from quantizer.workflow.revising import with_preset

Answer = TypeVar("Answer")

_MOST_AT_ONCE = 4
"""Each file in progress holds a whole picture in memory."""
_SURVEY_SHARE = 0.3
_THUMBNAIL_SAMPLES = 4
"""Of the result's pixels across each of its thumbnail's."""


@dataclass(frozen=True)
class Recipe:
    settings: Settings
    output_format: OutputFormat
    shared_palette: bool = False
    force: bool = False
    keep_profile: bool = False
    max_bytes: int | None = None
    separations: Path | None = None
    make_folders: bool = True
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """What to change of a preset, and of a project, which brings its own settings."""
    save_project: Path | None = None
    preset: str | None = None
    """Each picture gets its own version of it, over `settings`."""
    changes_projects: bool = True
    """Whether the preset and the overrides apply to projects too."""
    thumbnail_side: int | None = None


@dataclass(frozen=True)
class Outcome:
    task: Task
    error: str | None = None
    notes: tuple[str, ...] = ()
    palette: tuple[Swatch, ...] = ()
    wcss: float = 0.0
    psnr: float = 0.0
    bytes_before: int = 0
    bytes_after: int = 0
    is_skipped: bool = False
    """Whether the error is only that the result exists."""
    thumbnail: Bytes | None = field(default=None, compare=False, repr=False)
    """Of the result, if the recipe asks for one."""


def run_batch(
    tasks: Sequence[Task], recipe: Recipe, job: Job, on_begin: Callable[[Task], object] = lambda task: None
) -> Iterator[Outcome]:
    """Outcomes in the order of `tasks`. A file that fails does not stop the rest. Any thread calls `on_begin`."""
    shared = None
    if recipe.shared_palette:
        settings = export.settings_for(recipe.output_format, _settings(recipe, None, job))
        shared = _shared_table(tasks, recipe, settings, job.part(0, _SURVEY_SHARE))
        job = job.part(_SURVEY_SHARE, 1)

    def work(task: Task, job: Job) -> Outcome:
        on_begin(task)
        try:
            return _convert(task, recipe, shared, job)
        except FileError as error:
            return Outcome(task, str(error))
        except SettingsError as error:
            return Outcome(task, f"{task.source.name}: {error}")
        except MemoryError:
            return Outcome(task, f"There is not enough memory for {task.source.name}. Close other programs.")

    yield from _in_order(work, tasks, job)


def _in_order(work: Callable[[Task, Job], Answer], tasks: Sequence[Task], job: Job) -> Iterator[Answer]:
    if len(tasks) == 1:
        yield work(tasks[0], job)
        return
    lanes = min(core_count(), _MOST_AT_ONCE)
    running: deque[Future[Answer]] = deque()
    with ThreadPoolExecutor(lanes, thread_name_prefix="quantizer-batch") as pool:
        for number in range(len(tasks)):
            for task in tasks[number + len(running) : number + 2 * lanes]:
                running.append(pool.submit(work, task, job.quiet()))
            # A file that was finished is reported even if the batch has been cancelled since.
            yield answer_of(running.popleft())
            if not job.cancelled:
                job.report((number + 1) / len(tasks))


def _settings(recipe: Recipe, picture: Picture | None, job: Job) -> Settings:
    """For this picture, or with None for the palette that all share."""
    if recipe.preset is None:
        return recipe.settings
    general = general_changes(recipe.preset)
    picture = picture and _framed(picture, recipe.settings, recipe, job)
    changes = preset_changes(recipe.preset, picture, job.quiet()) if picture else general
    if recipe.shared_palette:
        changes |= {name: general[name] for name in ("k", "transparency")}
    has_clear = picture is not None and picture.frames.shape[-1] == 4 and bool(picture.frames[..., 3].min() < 128)
    settings = with_preset(recipe.settings, changes, has_clear).but(**recipe.overrides)
    # A palette that was finished for all the pictures is not a preset's to fit again.
    return settings.but(edits=recipe.settings.edits)


def _framed(picture: Picture, settings: Settings, recipe: Recipe, job: Job) -> Picture:
    framing = {name: recipe.overrides[name] for name in recipe.overrides.keys() & {"crop", "background"}}
    return framed(picture, settings.but(**framing), job.quiet())


def _open(task: Task, recipe: Recipe, job: Job) -> tuple[Project, Picture, list[str]]:
    """A picture is treated as a project that has the recipe's settings."""
    job.check()
    if os.path.isdir(task.source):
        raise FileError(f"The folder {task.source} has no pictures in it.")
    if is_project(task.source):
        return _open_project(task, recipe, job)
    if recipe.save_project:
        source = read_source(task.source)
        picture = first_reading(source, recipe.keep_profile, job)
    else:
        source, picture = (
            Source(task.source.name, None, task.source),
            open_picture(task.source, recipe.keep_profile, job),
        )
    settings = _settings(recipe, picture, job)
    notes = [*picture.notes, *export.format_notes(picture, recipe.output_format, settings, "the first frame")]
    if not recipe.output_format.animates:
        picture = replace(picture, frames=picture.frames[:1])
    return Project(source, settings, recipe.output_format, recipe.keep_profile), picture, notes


def _open_project(task: Task, recipe: Recipe, job: Job) -> tuple[Project, Picture, list[str]]:
    """The same steps that the window would take to open it and make the changes."""
    if recipe.shared_palette:
        raise FileError(f"{task.source.name} is a project, which has its own palette and cannot share one.")
    project, output_format = read_project(task.source), format_for(task.target)
    picture = project_picture(project, task.source.name, job)
    settings = restored_settings(project, Pipeline(picture.frames, picture.indexed), job.quiet())
    document = Document(project.source, picture, Step(settings, project.output_format, project.keep_profile))
    if recipe.keep_profile and not project.keep_profile:
        picture = project.source.picture(True, job.quiet())
        document.switch_profile(True, picture)
    document.set_format(output_format)
    if not recipe.changes_projects:
        recipe = replace(recipe, preset=None, overrides={})
    if recipe.preset:
        seen = _framed(picture, document.settings, recipe, job)
        document.use_preset(recipe.preset, preset_changes(recipe.preset, seen, job.quiet()))
    document.change("", **recipe.overrides)
    notes = [
        *project.notes,
        *picture.notes,
        *export.format_notes(picture, output_format, document.settings, f"frame {project.frame + 1}"),
    ]
    if recipe.max_bytes is None and recipe.overrides.get("k") not in (None, document.settings.k):
        notes.append(f"Its palette has fewer than {recipe.overrides['k']} colors to give.")
    if settings.edits.is_arranged and not document.settings.edits.is_arranged:
        notes.append("Its merges, deletions and order do not apply to these other colors.")
    if settings.sends and not document.settings.sends:
        notes.append("The colors that were sent to entries of its palette go to the nearest again.")
    return (
        Project(project.source, document.settings, output_format, document.keep_profile, project.frame),
        picture,
        notes,
    )


def _shared_table(tasks: Sequence[Task], recipe: Recipe, settings: Settings, job: Job) -> ColorTable | None:
    palette = SharedPalette(settings, len(tasks))

    def look(task: Task, job: Job) -> Callable[[], None]:
        try:
            project, picture, _ = _open(task, recipe, job.quiet())
            own = export.settings_for(recipe.output_format, project.settings)
            seen = palette.look_at(picture.frames, job.quiet(), own)
        except (FileError, SettingsError, MemoryError):
            return lambda: None  # It fails again when its turn comes, and is reported then.
        return lambda: palette.add(*seen)

    for add in _in_order(look, tasks, job):
        add()
    return palette.table(job.quiet())


def _convert(task: Task, recipe: Recipe, shared: ColorTable | None, job: Job) -> Outcome:
    project, picture, notes = _open(task, recipe, job.part(0, 0.3))
    settings, output_format, frame = project.settings, project.output_format, project.frame
    is_source = project.source.is_at(task.target)
    if not recipe.force and os.path.exists(task.target):
        cause = "already exists, and is the source itself" if is_source else "already exists"
        error = f"{task.target} {cause}. Choose another name, or allow replacing it (--force)."
        return Outcome(task, error, is_skipped=True)
    pipeline = Pipeline(picture.frames, picture.indexed)
    if recipe.max_bytes is not None:
        held = export.settings_for(output_format, settings)
        most = MAX_COLORS if held.k is None else pipeline.resolve_auto(held, job.quiet()).most_colors
        search = recipe.max_bytes, pipeline, picture, output_format, held, job.quiet(), most, frame
        settings = settings.with_k(export.most_colors_within(*search)).but(size_limit=recipe.max_bytes)
    if shared:
        # Finished, so that simplifying does not refit it to this one picture.
        settings = settings.finished_as(shared.swatches)
    held = export.settings_for(output_format, settings)
    result = pipeline.run(held, job.part(0.3, 0.6), shared)
    notes += idle_notes(recipe.overrides, held, pipeline, result, job.quiet())
    if output_format.is_traced and recipe.overrides.get("smooth_edges"):
        notes.append("SVG has smooth edges anyway, so it holds the inks and no blends.")
    data = export.encode_result(result, picture, output_format, frame, job.part(0.6, 1))
    if recipe.separations:
        export.write_separations(result, picture, output_format, frame, recipe.separations, recipe.force, job.quiet())
    job.check()
    if recipe.make_folders:
        export.make_folder(task.target.parent)
    if recipe.save_project:
        project = replace(project, settings=settings, finished=finished_palette(settings, result))
        write_file(recipe.save_project, encode_project(project), recipe.force)
    write_file(task.target, data, recipe.force)
    notes += ["The source was replaced by its result."] * is_source + export.growth_note(picture, len(data))
    sizes = picture.file_size or 0, len(data)
    small = _thumbnail(result, picture, frame, recipe.thumbnail_side) if recipe.thumbnail_side else None
    return Outcome(task, None, tuple(notes), result.table.swatches, result.wcss, result.psnr, *sizes, thumbnail=small)


def _thumbnail(result: Reduction, picture: Picture, frame: int, side: int) -> Bytes:
    indices = result.indices[frame]
    # Odd, or an ordered dither would show only one of its colors.
    step = max(indices.shape) // (_THUMBNAIL_SAMPLES * side) | 1
    palette = to_srgb(result.palette, picture.profile) if picture.profile else result.palette
    return shrunk(palette[indices[::step, ::step]], side)
