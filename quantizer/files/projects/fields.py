"""`project.json`. Every field is written out by name, so that no change to a class can change the format."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from quantizer import __version__
from quantizer.base.colors import to_hex
from quantizer.base.edits import Edits
from quantizer.base.settings import Mask, Settings
from quantizer.files.output_formats import FORMATS
from quantizer.files.projects.edits import check_marks, edits_fields, read_edits, read_palette, swatch_fields
from quantizer.files.projects.migration import read_old_edits
from quantizer.files.projects.project import Project
from quantizer.files.projects.values import Damaged, Fields, as_color, as_text, codes
from quantizer.files.source import Source

FORMAT, VERSION = "quantizer-project", 3
MAX_TRIALS = 10_000
"""Minutes of work. Whoever opens a project has not asked for its trials, and must not wait for ever."""
_NULL = type(None)

PLAIN_SETTINGS: dict[str, tuple[type, ...]] = {
    "k": (int, str, _NULL),
    "init": (str,),
    "trials": (int,),
    "seed": (int,),
    "sample": (int, str, _NULL),
    "space": (str,),
    "effort": (str,),
    "keep_accents": (bool,),
    "keep_flats": (bool,),
    "from_image": (bool,),
    "width": (int, _NULL),
    "height": (int, _NULL),
    "resample": (str,),
    "edges": (str,),
    "dither": (str,),
    "dither_strength": (float, int),
    "simplify": (float, int),
    "min_area": (int,),
    "transparency": (str,),
    "order": (str,),
    "background": (str,),
    "match": (str,),
    "shuffle": (int,),
    **dict.fromkeys(("vivid", "brightness", "contrast", "saturation"), (float, int)),
    "snap": (bool,),
    "cells": (int, _NULL),
    "scale": (int,),
    "print_width": (float, int, _NULL),
    "smooth_edges": (bool,),
    "size_limit": (int, _NULL),
}
"""The settings that JSON holds as they are, with the types that each may have. One that is absent has its default."""


def to_fields(project: Project) -> dict[str, Any]:
    settings = project.settings
    return {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"Quantizer {__version__}",
        "name": project.source.name,
        "keep_profile": project.keep_profile,
        "output_format": project.output_format.key,
        "frame": project.frame,
        "settings": {
            **{name: getattr(settings, name) for name in PLAIN_SETTINGS},
            "matte": to_hex(settings.matte),
            "lock": codes(settings.lock),
            "palette": settings.palette and codes(settings.palette),
            "names": list(settings.names),
            "importance": settings.importance is not None,
            "crop": settings.crop and list(settings.crop),
            "edits": edits_fields(settings.edits),
        },
        "finished": project.finished and swatch_fields(project.finished),
    }


def version_of(value: object) -> int:
    fields = Fields(value, "project.json")
    if fields.take("format", str) != FORMAT or (version := fields.take("version", int)) < 1:
        raise Damaged("project.json is not that of a Quantizer project")
    return int(version)


def from_fields(value: object, source: Callable[[str], Source], mask: Callable[[], Mask]) -> Project:
    """Raises `Damaged`, or a `SettingsError` for a value that is out of range."""
    fields = Fields(value, "project.json")
    for key, kind in (("format", str), ("version", int), ("written_by", str)):
        fields.take(key, kind)
    name, format_key = fields.take("name", str), fields.take("output_format", str)
    if format_key not in FORMATS:
        raise Damaged('"output_format" names no format')
    # Results are named after the picture, so its name must not lead to another folder.
    name = re.sub(r"[/\\:\x00\ud800-\udfff]", "_", name) or "picture"
    settings, keep_profile, frame = fields.inner("settings"), fields.take("keep_profile", bool), fields.count("frame")
    finished = None if fields.is_null("finished") else read_palette(fields, "finished")
    if version_of(value) < 3:
        edits, finished = read_old_edits(settings, version_of(value), finished)
    else:
        edits = read_edits(settings.inner("edits"))
        check_marks(edits.marks, finished or edits.entries)
    stored, notes = _settings(settings, edits, mask), []
    if stored.trials > MAX_TRIALS:
        notes.append(f"A project may ask for {MAX_TRIALS:,} trials, so its {stored.trials:,} were lowered to that.")
        stored = replace(stored, trials=MAX_TRIALS)
    return fields.done(Project(source(name), stored, FORMATS[format_key], keep_profile, frame, finished, tuple(notes)))


def _settings(fields: Fields, edits: Edits, mask: Callable[[], Mask]) -> Settings:
    plain = {name: fields.take(name, *types) for name, types in PLAIN_SETTINGS.items() if fields.has(name)}
    settings = Settings(
        **plain,
        matte=fields.color("matte"),
        lock=fields.each("lock", as_color),
        palette=None if fields.is_null("palette") else fields.each("palette", as_color),
        names=fields.each("names", as_text),
        importance=mask() if fields.take("importance", bool) else None,
        crop=fields.take("crop", list, _NULL) if fields.has("crop") else None,
        edits=edits,
    )
    return fields.done(settings)
