"""What becomes of hand work when settings change, or go to another picture."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from quantizer.base.colors import CLEAR, Color
from quantizer.base.edits import Edits, Send, Swatch
from quantizer.base.settings import DEFAULT_COLORS, MAX_COLORS, Settings

_LEAVE_THE_PALETTE = {
    *("edges", "dither", "dither_strength", "simplify", "min_area"),
    *("scale", "print_width", "size_limit"),
}
_LEAVE_THE_COLORS = {"k", "lock", "order", "smooth_edges", *_LEAVE_THE_PALETTE}
"""These add swatches, remove or move them, and give no reason to change the others."""


def revised(settings: Settings, **changes: Any) -> Settings:
    """The settings with these changes, and as much of the hand work as still has a meaning."""
    changed, edits = {name for name, value in changes.items() if getattr(settings, name) != value}, settings.edits
    if "palette" in changed:
        edits = paint_only(edits, Settings(k=MAX_COLORS, palette=changes["palette"]).palette)
    elif not changed <= _LEAVE_THE_PALETTE:
        edits = edits.loosened("count" if changed <= _LEAVE_THE_COLORS else "rest")
    return settings.but(**{"edits": edits, **changes})


def paint_only(edits: Edits, palette: tuple[Color, ...] | None) -> Edits:
    """What is left among other colors: fills and strokes, each in the `palette`'s nearest color or else in its own."""
    colors = {entry.id: entry.color for entry in edits.entries}

    def nearest(color: Color) -> Color:
        return min(palette or [color], key=lambda other: math.dist(color, other)) if color[3] else CLEAR

    heirs = {mark.entry: nearest(colors[mark.entry]) for mark in edits.paint}
    ids = {color: number for number, color in heirs.items()}
    marks = tuple(replace(mark, entry=ids[heirs[mark.entry]]) for mark in edits.paint)
    return Edits(tuple(Swatch(color, (color,), id=number) for color, number in ids.items()), marks).loosened("rest")


def with_preset(settings: Settings, changes: Mapping[str, Any], has_clear: bool) -> Settings:
    """An imported palette keeps its K, and otherwise K makes room for the locked and replaced colors."""
    # A typed size stays. Only Sprite's own square goes with its preset.
    if settings.width != settings.height:
        changes = {name: value for name, value in changes.items() if name not in ("width", "height")}
    k, held = changes["k"], len({*settings.fixed_colors, *[CLEAR] * has_clear})
    if settings.palette:
        k = settings.k
    elif k != "auto" and held > (k or DEFAULT_COLORS):
        k = min(held, MAX_COLORS)
    return revised(settings, **{**changes, "k": k})


def for_other_pictures(settings: Settings) -> Settings:
    """The settings and locks, without what was made for one picture's own colors and places."""
    k = len(settings.lock) if len(settings.lock) > settings.most_colors else settings.k
    return settings.but(k=k, edits=Edits(), importance=None, crop=None, cells=None)


def with_palette_of(settings: Settings, swatches: tuple[Swatch, ...]) -> Settings:
    """For other pictures, which are all to get the swatches that these settings gave, and the colors sent to them."""
    sends = Edits(marks=tuple(mark for mark in settings.edits.marks if isinstance(mark, Send)))
    is_as_imported = settings.uses_whole_palette and not settings.edits
    edits = Edits() if is_as_imported else sends.finished_as(swatches)
    return settings.but(edits=edits, importance=None, crop=None, cells=None)
