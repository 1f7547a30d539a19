"""What each stage depends on, and the memory that lets a stage run again only when that has changed."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

from quantizer.base.settings import Settings

Value = TypeVar("Value")

_SOURCE = ("crop", "background")
_GRID = (*_SOURCE, "cells")
_SIZE = (*_GRID, "snap", "width", "height", "resample", "redraws", "shrinks_crisply")
_REFERENCE = (*_SIZE, "brightness", "contrast", "saturation", "transparency", "matte")
_PREPARE = (*_REFERENCE, "cuts_soft_edges", "sends")
_SURVEY = (*_PREPARE, "sample", "effort", "seed", "space", "importance")
_DITHER = ("dither", "dither_strength")
_OUTPUT = ("scale", "print_width", "size_limit")


def _all_but(*harmless: str) -> tuple[str, ...]:
    """So that a new setting reruns a stage until it is listed as harmless. Paint comes after all of these stages."""
    names = (field.name for field in fields(Settings) if field.name not in (*harmless, *_OUTPUT, "edits", "is_traced"))
    return *names, "palette_edits", "sends", "redraws", "shrinks_crisply"


DEPENDS_ON = {
    "key_color": (),
    "emphasis": ("importance", "crop"),
    "source": _SOURCE,
    "grid": _GRID,
    "inks": _SOURCE,
    "source_analysis": _SOURCE,
    "resize": _SIZE,
    "reference": _REFERENCE,
    "prepare": _PREPARE,
    "histogram": _SURVEY,
    "analysis": (*_PREPARE, "importance"),
    "survey": _SURVEY,
    "palette": _all_but("simplify", "min_area", *_DITHER),
    "dither_palette": (*_DITHER, "dithers"),
    "carried": (*_all_but("simplify", "min_area"), "dithers"),
    "limits": ("opacities", "transparency", "matte"),
    "map": _all_but(*_DITHER),
}
"""Attributes of `Settings`."""


def _inputs(stage: str, settings: Settings, also: object) -> list[object]:
    return [also, *(getattr(settings, name) for name in DEPENDS_ON[stage])]


class StageCache:
    """The last answer of each stage."""

    def __init__(self) -> None:
        self._answers: dict[str, tuple[object, Any]] = {}

    def copy(self, without: tuple[str, ...] = ()) -> "StageCache":
        twin = StageCache()
        twin._answers = {stage: answer for stage, answer in self._answers.items() if stage not in without}
        return twin

    def has(self, stage: str, settings: Settings, also: object = None) -> bool:
        return stage in self._answers and self._answers[stage][0] == _inputs(stage, settings, also)

    def get(self, stage: str, settings: Settings, compute: Callable[[], Value], also: object = None) -> Value:
        """`also` is an input that the settings do not tell."""
        inputs = _inputs(stage, settings, also)
        if stage not in self._answers or self._answers[stage][0] != inputs:
            # Dropped first, so that two answers as large as the picture are never held at once.
            self._answers.pop(stage, None)
            self._answers[stage] = inputs, compute()
        return self._answers[stage][1]
