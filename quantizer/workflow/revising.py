"""What becomes of hand work when settings change, or go to another picture."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from quantizer.base.colors import CLEAR
from quantizer.base.settings import DEFAULT_COLORS, MAX_COLORS, Settings, Swatch

_LEAVE_THE_PALETTE = {"edges", "dither", "dither_strength", "simplify", "min_area"}
_LEAVE_THE_COLORS = {"k", "lock", "order", *_LEAVE_THE_PALETTE}
"""These add swatches, remove or move them, and give no reason to change the others."""


def revised(settings: Settings, **changes: Any) -> Settings:
    """The settings with these changes, and as much of the hand work as still has a meaning."""
    changed = {name for name, value in changes.items() if getattr(settings, name) != value}
    if changed <= _LEAVE_THE_PALETTE:
        return settings.but(**changes)
    if "palette" in changed:
        return settings.but(**{"swatches": None, "edits": None, "recolors": (), "sends": (), **changes})
    if changed <= _LEAVE_THE_COLORS:
        return settings.but(**{"swatches": None, **changes})
    return refitted(settings, **changes)


def refitted(settings: Settings, **changes: Any) -> Settings:
    """Has the swatches that no edit touched fitted again."""
    return settings.but(
        **{"swatches": None, "edits": settings.edits and replace(settings.edits, refits=True), **changes}
    )


def with_preset(settings: Settings, changes: Mapping[str, Any], has_clear: bool) -> Settings:
    """An imported palette keeps its K, and otherwise K makes room for the locked and replaced colors."""
    k, held = changes["k"], len({*settings.fixed_colors, *[CLEAR] * has_clear})
    if settings.palette:
        k = settings.k
    elif k != "auto" and held > (k or DEFAULT_COLORS):
        k = min(held, MAX_COLORS)
    return revised(settings, **{**changes, "k": k})


def for_other_pictures(settings: Settings) -> Settings:
    """The settings and locks, without what was made for one picture's own colors and places."""
    k = len(settings.lock) if len(settings.lock) > settings.most_colors else settings.k
    return settings.but(k=k, recolors=(), swatches=None, edits=None, sends=(), importance=None)


def with_palette_of(settings: Settings, swatches: tuple[Swatch, ...]) -> Settings:
    """For other pictures, which are all to get the swatches that these settings gave."""
    is_as_imported = settings.uses_whole_palette and not (settings.swatches or settings.edits)
    return settings.but(importance=None, swatches=None if is_as_imported else swatches)
