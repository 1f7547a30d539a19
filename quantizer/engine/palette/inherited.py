"""What a result takes over from its source, for programs that rely on it: an indexed file's table, and a key color."""

from dataclasses import replace

import numpy as np

from quantizer.base.arrays import Bytes, read_only
from quantizer.base.colors import CLEAR
from quantizer.base.jit import kernel
from quantizer.base.settings import Settings, Swatch
from quantizer.engine.color.packing import as_colors
from quantizer.engine.palette.table import ColorTable

Indexed = tuple[Bytes, Bytes]
"""A file's (entries, 4) table and its (height, width) indices."""


def own_swatches(indexed: Indexed, settings: Settings) -> tuple[Swatch, ...] | None:
    """The file's table as it is, unless it does not fit K or the settings ask for another."""
    table, indices = indexed
    if settings.k == "auto" or settings.palette or settings.edits or settings.order != "natural":
        return None
    if len(table) > settings.most_colors:
        # Many programs pad the table to 256 entries.
        table = table[: int(indices.max()) + 1]
    colors = as_colors(table)
    alphas = {"keep": range(256), "flatten": (255,)}.get(settings.transparency, (0, 255))
    fits = len(colors) <= settings.most_colors and all(color[3] in alphas for color in colors)
    is_resized = settings.but(crop=None).size_for((1, *indices.shape)) != indices.shape[::-1]
    if not fits or is_resized or not set(settings.lock) <= {*colors, CLEAR}:
        return None
    return tuple(Swatch.plain(color) for color in colors)


@kernel
def _one_hidden_color(data: Bytes) -> int:
    """Or 0 if clear pixels hide several."""
    found = -1
    for i in range(len(data) // 4):
        if not data[4 * i + 3]:
            color = np.int64(data[4 * i] | data[4 * i + 1] << 8 | data[4 * i + 2] << 16)
            if 0 <= found != color or not color:
                return 0
            found = color  # type: ignore[assignment]
    return max(found, 0)


def key_color(frames: Bytes) -> int:
    """Packed. Games and older programs take this color for transparent."""
    return _one_hidden_color(read_only(frames).reshape(-1)) if frames.shape[-1] == 4 else 0


def with_key_color(table: ColorTable, key: int) -> ColorTable:
    red, green, blue = key.to_bytes(3, "little")
    keyed = red, green, blue, 0
    return replace(
        table,
        swatches=tuple(
            replace(each, color=keyed) if each.sources == (each.color,) == (CLEAR,) else each for each in table.swatches
        ),
    )
