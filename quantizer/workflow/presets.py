"""Good starts for four kinds of work, and which of them suits a picture.

The engine is imported only when a picture is looked at, so that the window starts without numba.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quantizer.base.checks import one_of
from quantizer.base.job import Job
from quantizer.base.locations import resource
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, PRESET_NAMES, Settings
from quantizer.files.picture import Picture

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline

_CONTROLS = (
    *("k", "init", "trials", "seed", "sample", "space", "effort", "keep_accents", "keep_flats", "from_image"),
    "vivid",
    *(
        "width",
        "height",
        "resample",
        "snap",
        "cells",
        "edges",
        "dither",
        "dither_strength",
        "simplify",
        "min_area",
        "transparency",
    ),
)
"""Every preset sets all of these, so that none depends on the one before."""
_SPRITE_SIDE = 64
_PIXELS_PER_SPECK, _LARGEST_SPECK = 20_000, 100
"""A poster's smallest area follows the picture's size, but stays small enough to survive a later resizing."""


@dataclass(frozen=True)
class Preset:
    title: str
    tip: str
    sample: Path
    for_any: Mapping[str, Any]
    """How it differs from the defaults, before a picture has been looked at."""
    for_picture: Callable[[Picture, "Pipeline", Job], dict[str, Any]] = lambda picture, pipeline, job: {}


@dataclass(frozen=True)
class Start:
    preset: str
    changes: dict[str, Any]
    pipeline: "Pipeline"
    """With the survey that chose it, which the first result need not repeat."""


def _poster(picture: Picture, pipeline: "Pipeline", job: Job) -> dict[str, Any]:
    height, width = picture.pixels.shape[:2]
    return {"min_area": min(max(round(height * width / _PIXELS_PER_SPECK), 2), _LARGEST_SPECK)}


def _logo(picture: Picture, pipeline: "Pipeline", job: Job) -> dict[str, Any]:
    return {"k": pipeline.resolve_auto(Settings(k="auto", edges="clean"), job).k}


def _sprite(picture: Picture, pipeline: "Pipeline", job: Job) -> dict[str, Any]:
    analysis, snap = pipeline.analysis(Settings(), job), bool(pipeline.grid(Settings(), job))
    distinct = analysis.distinct
    if not (snap or analysis.is_pixel_art):
        is_large = max(picture.pixels.shape[:2]) > _SPRITE_SIDE
        return {"width": _SPRITE_SIDE, "height": _SPRITE_SIDE} if is_large else {}
    k = len((pipeline.fork().survey(Settings(snap=True), job).distinct if snap else distinct).colors)
    if picture.indexed and k == len(distinct.colors):
        # Room for the file's own table, which many programs pad to 256 entries.
        table, indices = picture.indexed
        k = len(table) if len(table) < MAX_COLORS else int(indices.max()) + 1
    return {"k": min(max(k, MIN_COLORS), MAX_COLORS), "snap": snap, "resample": "nearest", "transparency": "keep"}


PRESETS = {
    "photo": Preset("Photo", "16 colors that keep as much of the picture as they can.", resource("sample.jpg"), {}),
    "poster": Preset(
        "Poster",
        "A few colors in calm shapes, without specks.",
        resource("sample-poster.jpg"),
        {"k": 8, "simplify": 0.6, "vivid": 1.0},
        _poster,
    ),
    "logo": Preset(
        "Logo",
        "One color for each of the picture's own inks, with clean edges.",
        resource("sample-logo.jpg"),
        {"k": "auto", "edges": "clean", "resample": "crisp"},
        _logo,
    ),
    "sprite": Preset(
        "Sprite",
        f"Pixel art gets one pixel for each of its cells. Any other picture shrinks to {_SPRITE_SIDE} pixels, crisply.",
        resource("sample-sprite.png"),
        {"transparency": "binary", "resample": "crisp"},
        _sprite,
    ),
}


def general_changes(name: str) -> dict[str, Any]:
    """The fields of `Settings` that a preset gives several pictures at once. K may be "auto"."""
    defaults = {control: getattr(Settings, control) for control in _CONTROLS}
    return {**defaults, **PRESETS[one_of("preset", name, PRESET_NAMES)].for_any}


def preset_changes(name: str, picture: Picture, job: Job, known: "Pipeline | None" = None) -> dict[str, Any]:
    """The fields of `Settings` that a preset gives this picture. `known` may have surveyed it already."""
    return {**general_changes(name), **PRESETS[name].for_picture(picture, known or _pipeline(picture), job)}


def find_start(picture: Picture, job: Job, preset: str | None = None) -> Start:
    """In this `preset`, or else in the one that suits the picture. A poster is a wish, so none is ever guessed."""
    pipeline = _pipeline(picture)
    if preset is None:
        analysis = pipeline.analysis(Settings(), job)
        if analysis.is_pixel_art or pipeline.grid(Settings(), job):
            preset = "sprite"
        else:
            preset = "logo" if analysis.is_drawing(job.quiet()) and not analysis.is_small_print else "photo"
    return Start(preset, preset_changes(preset, picture, job.quiet(), pipeline), pipeline)


def preset_like(settings: Settings) -> str:
    """For a project, which holds settings and not the preset that they began with."""
    sides = [side for side in (settings.width, settings.height) if side]
    if settings.snap or settings.resample == "nearest" or (sides and min(sides) <= 2 * _SPRITE_SIDE):
        return "sprite"
    if settings.edges == "clean":
        return "logo"
    return "poster" if settings.simplify else "photo"


def _pipeline(picture: Picture) -> "Pipeline":
    from quantizer.engine.pipeline import Pipeline

    return Pipeline(picture.frames, picture.indexed)
