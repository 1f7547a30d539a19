"""Turning a palette into a file's bytes, and saying what that format loses."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from quantizer.base.errors import FileError
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.palette_formats import PALETTE_FORMATS, PaletteFormat
from quantizer.files.palettes.problems import MAX_BYTES

# File names that are not valid Unicode bring these into titles, and no encoding can hold them.
_SURROGATE = re.compile("[\ud800-\udfff]")


def check_palette_suffix(path: str | os.PathLike[str]) -> None:
    """Raise FileError unless a palette can be written under this suffix."""
    _writer(Path(path))


def encode_palette(palette: Palette, path: str | os.PathLike[str]) -> bytes:
    """The bytes of the file that `path` names by its suffix. Writes nothing. Raises FileError."""
    path = Path(path)
    row, write = _writer(path)
    if obstacle := _obstacle(palette, row):
        raise FileError(f"{path.name} cannot be saved. {obstacle}")
    data = write(_encodable(palette))
    if len(data) > MAX_BYTES and not row.sheet_losses:
        raise FileError(f"{path.name} would be too large to open again. Shorten the colors' names.")
    return data


def palette_losses(palette: Palette, path: str | os.PathLike[str]) -> list[str]:
    """Sentences on what the format of `path` cannot hold of this palette."""
    path = Path(path)
    row, write = _writer(path)
    if obstacle := _obstacle(palette, row):
        return [obstacle]
    if row.sheet_losses:
        return row.sheet_losses(_encodable(palette))
    # Reading back what would be written cannot drift from what the writers really do.
    kept = row.read(Contents(write(_encodable(palette)), path)) if row.read else palette
    return [f"{path.suffix[1:].upper()} files {loss}" for loss in _differences(palette, kept)]


def _writer(path: Path) -> tuple[PaletteFormat, Callable[[Palette], bytes]]:
    for row in PALETTE_FORMATS:
        if row.write and path.suffix.lower() in row.suffixes:
            return row, row.write
    *others, last = sorted(suffix for row in PALETTE_FORMATS if row.write for suffix in row.suffixes)
    raise FileError(f"{path.name} cannot be saved as a palette. End its name in {', '.join(others)} or {last}.")


def _obstacle(palette: Palette, row: PaletteFormat) -> str:
    if not palette.colors:
        return "The palette has no colors. Add one first."
    if len(palette.colors) > row.most_colors:
        return (
            f"This format holds at most {row.most_colors:,} colors, and the palette has "
            f"{len(palette.colors):,}. Use fewer colors or another format."
        )
    return ""


def _encodable(palette: Palette) -> Palette:
    title, *names = (_SURROGATE.sub("\ufffd", text) for text in (palette.title, *palette.names))
    return Palette(palette.colors, tuple(names), title)


def _differences(palette: Palette, kept: Palette) -> list[str]:
    losses = []
    if changed := sum(before != after for before, after in zip(palette.colors, kept.colors, strict=True)):
        count = "1 color is" if changed == 1 else f"{changed:,} colors are"
        losses.append(f"cannot hold this transparency, so {count} saved opaque. JSON, CSS and HEX keep transparency.")
    if any(palette.names) and not kept.names:
        losses.append("cannot hold these names, so they are left out. JSON keeps them.")
    elif [name for _, name in palette.entries] != [name for _, name in kept.entries]:
        losses.append("cannot hold some names exactly, so those are simplified. JSON keeps them.")
    if palette.title != kept.title:
        outcome = "simplified" if kept.title else "left out"
        losses.append(f"cannot hold this title, so it is {outcome}. JSON keeps it.")
    return losses
