"""From parsed flags to the work that they ask for. Wrong usage is a `SettingsError`."""

import argparse
import contextlib
import dataclasses
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quantizer.base.errors import FileError, SettingsError
from quantizer.base.paths import may_be_same, reachable
from quantizer.base.settings import MAX_COLORS, Mask, Settings, with_matte
from quantizer.files.output_formats import FORMATS, OutputFormat, format_for
from quantizer.files.projects import PROJECT_SUFFIX, is_project, read_project
from quantizer.files.reading import open_mask
from quantizer.workflow.naming import Task, plan_tasks
from quantizer.workflow.revising import for_other_pictures

if TYPE_CHECKING:
    from quantizer.files.palettes import Palette


@dataclasses.dataclass(frozen=True)
class Request:
    tasks: list[Task]
    settings: Settings
    output_format: OutputFormat
    keep_profile: bool
    overrides: dict[str, Any]
    """The options that flags name."""


def request_from(arguments: argparse.Namespace, say: Callable[[str], None]) -> Request:
    options, has_projects = _options(arguments, say), any(map(is_project, arguments.inputs))
    if has_projects and (arguments.settings or arguments.shared_palette):
        flag = "--settings" if arguments.settings else "--shared-palette"
        raise SettingsError(f"A project has its own settings and palette, so it cannot be an input with {flag}.")
    output_format, keep_profile = FORMATS["png"], arguments.keep_profile
    if arguments.settings:
        model = read_project(arguments.settings)
        settings, output_format = for_other_pictures(model.settings).but(**options), model.output_format
        keep_profile |= model.keep_profile
        for note in model.notes:
            say(f"{arguments.settings.name}: {note}")
    elif all(map(is_project, arguments.inputs)):
        # Only to check the flags: each project has its own K.
        settings = Settings(k=MAX_COLORS).but(**options)
    else:
        settings = Settings(**options)
    if arguments.resample and not (settings.width or settings.height or has_projects or arguments.preset == "sprite"):
        say("--resample does nothing without --width or --height.")
    if settings.palette and isinstance(arguments.k, int) and arguments.k > len({*settings.palette, *settings.lock}) + 1:
        say(f"-k asks for {arguments.k} colors, and the palette has only {len(settings.palette)}.")
    tasks, output_format = _tasks(arguments, output_format)
    return Request(tasks, settings, output_format, keep_profile, options)


def _options(arguments: argparse.Namespace, say: Callable[[str], None]) -> dict[str, Any]:
    """With those that they imply, or rule out of a project's settings."""
    given = {field.name: getattr(arguments, field.name, None) for field in dataclasses.fields(Settings)}
    options = {name: value for name, value in given.items() if value is not None}
    if arguments.max_bytes and arguments.shared_palette:
        raise SettingsError("--max-bytes chooses K for each file, so it cannot go with --shared-palette.")
    if arguments.max_bytes:
        options.setdefault("k", MAX_COLORS)
    if arguments.matte is not None:
        options["transparency"] = with_matte(options.get("transparency"))
    if arguments.palette is not None:
        palette = _palette(arguments.palette, say)
        options = {"k": None, "from_image": False, **options, "palette": palette.colors, "names": palette.names}
    elif arguments.from_image:
        options["palette"] = None
    if options.keys() & {"width", "height"}:
        options = {"width": None, "height": None, **options}
    if arguments.cells is not None and not options.setdefault("snap", True):
        raise SettingsError("--cells sets the grid to snap to, so it cannot go with --no-snap.")
    if arguments.importance is not None:
        options["importance"] = Mask(open_mask(arguments.importance))
    return options


def _palette(name: str, say: Callable[[str], None]) -> "Palette":
    from quantizer.files.palettes import BUILT_IN_PALETTES, read_palette

    key = name.lower().replace(" ", "-")
    if key in BUILT_IN_PALETTES and not os.path.isfile(reachable(name)):
        return BUILT_IN_PALETTES[key]
    if not os.path.exists(name) and not Path(name).suffix:
        raise FileError(f"{name} is neither a file nor a built-in palette: {', '.join(BUILT_IN_PALETTES)}.")
    palette = read_palette(Path(name))
    for note in palette.notes:
        say(f"{Path(name).name}: {note}")
    return palette


def names_a_file(output: str | None) -> bool:
    return output is not None and not output.endswith(("/", os.sep)) and not os.path.isdir(reachable(output))


def _tasks(arguments: argparse.Namespace, usual: OutputFormat) -> tuple[list[Task], OutputFormat]:
    if names_a_file(arguments.output):
        if len(arguments.inputs) > 1 or os.path.isdir(arguments.inputs[0]):
            raise SettingsError(f"Several pictures need a folder for -o. End it with a slash: {arguments.output}/")
        try:
            output_format = format_for(arguments.output)
        except FileError as error:
            raise SettingsError(str(error)) from None
        if arguments.format not in (None, output_format.key):
            raise SettingsError(f"--format {arguments.format} does not match the name {arguments.output}.")
        tasks = [Task(arguments.inputs[0], reachable(arguments.output))]
    else:
        output_format = FORMATS[arguments.format or usual.key]
        folder = None if arguments.output is None else Path(arguments.output)

        def suffix_for(source: Path) -> str:
            if is_project(source) and not arguments.format:
                # One that cannot be read is reported when its turn comes.
                with contextlib.suppress(FileError):
                    return read_project(source).output_format.suffixes[0]
            return output_format.suffixes[0]

        tasks = plan_tasks(arguments.inputs, folder, suffix_for)
    if len(tasks) > 1 and arguments.separations:
        raise SettingsError("--separations takes one picture at a time.")
    if arguments.save_palette:
        _check_palette_target(arguments, tasks)
    if arguments.save_project:
        _check_project_target(arguments, tasks)
    return tasks, output_format


def _check_project_target(arguments: argparse.Namespace, tasks: list[Task]) -> None:
    if not is_project(arguments.save_project):
        raise SettingsError(f"--save-project needs a name that ends in {PROJECT_SUFFIX}.")
    if len(tasks) > 1:
        raise SettingsError("--save-project takes one picture at a time.")
    _check_free(arguments.save_project, arguments.force)


def _check_palette_target(arguments: argparse.Namespace, tasks: list[Task]) -> None:
    from quantizer.files.palettes import check_palette_suffix

    target = arguments.save_palette
    try:
        check_palette_suffix(target)
    except FileError as error:
        raise SettingsError(str(error)) from None
    if len(tasks) > 1 and not arguments.shared_palette:
        raise SettingsError("--save-palette writes one palette: give one picture, or add --shared-palette.")
    if any(may_be_same(reachable(target), path) for task in tasks for path in (task.source, task.target)):
        raise SettingsError(f"--save-palette {target} names one of the pictures. Choose another name.")
    _check_free(target, arguments.force)


def _check_free(target: Path, force: bool) -> None:
    if os.path.exists(reachable(target)) and not force:
        raise FileError(f"{target} already exists. Choose another name, or allow replacing it (--force).")
