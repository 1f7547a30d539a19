"""Many files with the same settings. The window and the command line both run this."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from quantizer.base.colors import Color
from quantizer.base.errors import FileError, SettingsError
from quantizer.base.job import Job
from quantizer.base.parallel import core_count
from quantizer.base.settings import MAX_COLORS, Settings
from quantizer.engine.color.packing import as_colors
from quantizer.engine.palette.table import ColorTable
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.shared_palette import SharedPalette
from quantizer.files.atomic import write_file
from quantizer.files.output_formats import OutputFormat
from quantizer.files.picture import Picture
from quantizer.files.reading import open_picture
from quantizer.workflow import export
from quantizer.workflow.naming import Task

Answer = TypeVar("Answer")

_MOST_AT_ONCE = 4
"""Each file in progress holds a whole picture in memory."""
_SURVEY_SHARE = 0.3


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


@dataclass(frozen=True)
class Outcome:
    task: Task
    error: str | None = None
    notes: tuple[str, ...] = ()
    palette: tuple[Color, ...] = ()
    wcss: float = 0.0
    psnr: float = 0.0
    bytes_before: int = 0
    bytes_after: int = 0


def run_batch(tasks: Sequence[Task], recipe: Recipe, job: Job) -> Iterator[Outcome]:
    """Outcomes in the order of `tasks`. A file that fails does not stop the rest."""
    settings = export.settings_for(recipe.output_format, recipe.settings)
    shared = None
    if recipe.shared_palette:
        shared = _shared_table(tasks, recipe, settings, job.part(0, _SURVEY_SHARE))
        job = job.part(_SURVEY_SHARE, 1)

    def work(task: Task, job: Job) -> Outcome:
        try:
            return _convert(task, recipe, settings, shared, job)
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
            yield running.popleft().result()
            if not job.cancelled:
                job.report((number + 1) / len(tasks))


def _open(task: Task, recipe: Recipe, job: Job) -> tuple[Picture, list[str]]:
    job.check()
    if os.path.isdir(task.source):
        raise FileError(f"The folder {task.source} has no pictures in it.")
    picture = open_picture(task.source, recipe.keep_profile, job)
    notes = [
        *picture.notes,
        *export.format_notes(picture, recipe.output_format, recipe.settings, "the first frame"),
    ]
    return (picture if recipe.output_format.animates else replace(picture, frames=picture.frames[:1])), notes


def _shared_table(tasks: Sequence[Task], recipe: Recipe, settings: Settings, job: Job) -> ColorTable | None:
    palette = SharedPalette(settings, len(tasks))

    def look(task: Task, job: Job) -> Callable[[], None]:
        try:
            seen = palette.look_at(_open(task, recipe, job.quiet())[0].frames, job.quiet())
        except (FileError, SettingsError, MemoryError):
            return lambda: None  # It fails again when its turn comes, and is reported then.
        return lambda: palette.add(*seen)

    for add in _in_order(look, tasks, job):
        add()
    return palette.table(job.quiet())


def _convert(task: Task, recipe: Recipe, settings: Settings, shared: ColorTable | None, job: Job) -> Outcome:
    picture, notes = _open(task, recipe, job.part(0, 0.3))
    if not recipe.force and os.path.exists(task.target):
        raise FileError(f"{task.target} already exists. Choose another name, or allow replacing it (--force).")
    pipeline = Pipeline(picture.frames)
    if recipe.max_bytes is not None:
        most = MAX_COLORS if settings.k is None else pipeline.resolve_auto(settings, job.quiet()).most_colors
        search = recipe.max_bytes, pipeline, picture, recipe.output_format, settings, job.quiet(), most
        settings = settings.but(k=export.most_colors_within(*search))
    if shared:
        # Finished, so that simplifying does not refit it to this one picture.
        settings = settings.but(swatches=shared.swatches)
    result = pipeline.run(settings, job.part(0.3, 0.6), shared)
    data = export.encode_result(result, picture, recipe.output_format, 0, job.part(0.6, 1))
    if recipe.separations:
        export.write_separations(
            result, picture, recipe.output_format, 0, recipe.separations, recipe.force, job.quiet()
        )
    job.check()
    if recipe.make_folders:
        export.make_folder(task.target.parent)
    write_file(task.target, data, recipe.force)
    notes += export.growth_note(picture, len(data))
    sizes = picture.file_size or 0, len(data)
    return Outcome(task, None, tuple(notes), as_colors(result.palette), result.wcss, result.psnr, *sizes)
