"""From parsed flags to the work that they ask for. Wrong usage is a `SettingsError`."""

import argparse
import dataclasses
import os
from collections.abc import Callable
from pathlib import Path

from quantizer.base.colors import Color
from quantizer.base.errors import FileError, SettingsError
from quantizer.base.settings import MAX_COLORS, Mask, Settings
from quantizer.files.output_formats import FORMATS, OutputFormat, format_for
from quantizer.files.reading import open_mask
from quantizer.workflow.naming import Task, plan_tasks


def settings_from(arguments: argparse.Namespace, say: Callable[[str], None]) -> Settings:
    given = {field.name: getattr(arguments, field.name, None) for field in dataclasses.fields(Settings)}
    options = {name: value for name, value in given.items() if value is not None}
    if arguments.max_bytes and arguments.shared_palette:
        raise SettingsError("--max-bytes chooses K for each file, so it cannot go with --shared-palette.")
    if arguments.max_bytes:
        options.setdefault("k", MAX_COLORS)
    if arguments.matte is not None:
        options.setdefault("transparency", "flatten")
    if arguments.palette is not None:
        options["palette"] = _palette(arguments.palette, say)
    if arguments.importance is not None:
        options["importance"] = Mask(open_mask(arguments.importance))
    return Settings(**options)


def _palette(name: str, say: Callable[[str], None]) -> tuple[Color, ...]:
    from quantizer.files.palettes import BUILT_IN_PALETTES, read_palette

    key = name.lower().replace(" ", "-")
    if key in BUILT_IN_PALETTES and not os.path.isfile(name):
        return BUILT_IN_PALETTES[key].colors
    if not os.path.exists(name) and not Path(name).suffix:
        raise FileError(f"{name} is neither a file nor a built-in palette: {', '.join(BUILT_IN_PALETTES)}.")
    palette = read_palette(Path(name))
    for note in palette.notes:
        say(f"{Path(name).name}: {note}")
    return palette.colors


def names_a_file(output: str | None) -> bool:
    return output is not None and not output.endswith(("/", os.sep)) and not os.path.isdir(output)


def tasks_from(arguments: argparse.Namespace) -> tuple[list[Task], OutputFormat]:
    if names_a_file(arguments.output):
        if len(arguments.inputs) > 1 or os.path.isdir(arguments.inputs[0]):
            raise SettingsError(f"Several pictures need a folder for -o. End it with a slash: {arguments.output}/")
        try:
            output_format = format_for(arguments.output)
        except FileError as error:
            raise SettingsError(str(error)) from None
        if arguments.format not in (None, output_format.key):
            raise SettingsError(f"--format {arguments.format} does not match the name {arguments.output}.")
        tasks = [Task(arguments.inputs[0], Path(arguments.output))]
    else:
        output_format = FORMATS[arguments.format or "png"]
        folder = None if arguments.output is None else Path(arguments.output)
        tasks = plan_tasks(arguments.inputs, folder, output_format.suffixes[0])
    if len(tasks) > 1 and arguments.separations:
        raise SettingsError("--separations takes one picture at a time.")
    if arguments.save_palette:
        _check_palette_target(arguments, tasks)
    return tasks, output_format


def _check_palette_target(arguments: argparse.Namespace, tasks: list[Task]) -> None:
    from quantizer.files.palettes import check_palette_suffix

    target = arguments.save_palette
    try:
        check_palette_suffix(target)
    except FileError as error:
        raise SettingsError(str(error)) from None
    if len(tasks) > 1 and not arguments.shared_palette:
        raise SettingsError("--save-palette writes one palette: give one picture, or add --shared-palette.")
    if os.path.realpath(target) in {os.path.realpath(path) for task in tasks for path in (task.source, task.target)}:
        raise SettingsError(f"--save-palette {target} names one of the pictures. Choose another name.")
    if os.path.exists(target) and not arguments.force:
        raise FileError(f"{target} already exists. Choose another name, or allow replacing it (--force).")
