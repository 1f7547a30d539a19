"""Giving swatches the names that their colors have in an imported palette."""

from collections import defaultdict
from dataclasses import replace

from quantizer.base.colors import Color
from quantizer.base.settings import Settings
from quantizer.engine.palette.table import ColorTable


def with_names(table: ColorTable, settings: Settings) -> ColorTable:
    """A color that the palette has twice gets its names in turn."""
    if not (settings.names or any(swatch.name for swatch in table.swatches)):
        return table
    names = defaultdict[Color, list[str]](list)
    for color, name in zip(settings.palette or (), settings.names, strict=False):
        names[color].append(name)
    named = (replace(s, name=names[s.color].pop(0) if names[s.color] else "") for s in table.swatches)
    return replace(table, swatches=tuple(named))
