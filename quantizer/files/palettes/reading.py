"""Reading a palette: by its content first, with the suffix as a hint."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from quantizer.files.access import open_file, read_failure
from quantizer.files.palettes import color_list, json_palette, picture_colors, source_text
from quantizer.files.palettes.contents import Contents
from quantizer.files.palettes.palette import Palette
from quantizer.files.palettes.palette_formats import PALETTE_FORMATS
from quantizer.files.palettes.problems import MAX_BYTES, PaletteProblem, too_large

# The magic numbers of an Aseprite file's header and of its first frame.
_ASEPRITE = re.compile(rb".{4}\xe0\xa5(?:.{126}\xfa\xf1|.{0,127}\Z)", re.DOTALL)
_MARKUP = re.compile(r"\s*<[?!a-z]", re.IGNORECASE)


def read_palette(path: str | os.PathLike[str]) -> Palette:
    """Read a palette file, or a picture of few colors. Raises FileError."""
    path = Path(path)
    with open_file(path, "palette") as file:
        try:
            data = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise read_failure(path.name, error) from error
    return _read(Contents(data, path), path.name)


def parse_palette_text(text: str, name: str = "The pasted text") -> Palette:
    """Read pasted hex codes, or the content of any text palette. Raises FileError."""
    return _read(Contents(text[: MAX_BYTES + 1].encode(errors="replace")), name)


def _read(source: Contents, name: str) -> Palette:
    try:
        palette = _reader(source)(source)
        if not palette.colors and palette.notes:
            raise PaletteProblem(f"has no colors that can be read. {palette.notes[0]}")
        if not palette.colors:
            raise PaletteProblem("is empty: it has no colors. Choose a palette that has some.")
    except PaletteProblem as problem:
        raise problem.about(name) from problem
    return palette


def _reader(source: Contents) -> Callable[[Contents], Palette]:
    if len(source.data) > MAX_BYTES:
        # Pictures have limits of their own.
        if source.path and picture_colors.recognizes(source):
            return picture_colors.read
        raise too_large()
    hinted = [row for row in PALETTE_FORMATS if source.suffix in row.suffixes]
    if _ASEPRITE.match(source.data) and source.suffix != ".act":
        raise PaletteProblem(
            "is an Aseprite drawing, not an Adobe palette. In Aseprite, save its palette as GPL or PNG."
        )
    for row in (*hinted, *PALETTE_FORMATS):
        if row.read and row.recognizes and row.recognizes(source):
            return row.read
    if not source.text.strip():
        return color_list.read
    if source.is_text:
        if _MARKUP.match(source.text):
            raise PaletteProblem("is a drawing or a web page, not a palette. Choose a palette file or a PNG.")
        # These may lack what marks them, and their own readers say best what is wrong.
        if not any(row.read in (source_text.read, json_palette.read) for row in hinted) or _is_color_list(source):
            return color_list.read
    for row in hinted:
        if row.read and (source.is_text or row.read is not color_list.read):
            return row.read
    raise PaletteProblem("is not a palette that Quantizer knows. Export it as ASE, GPL or a list of hex codes.")


def _is_color_list(source: Contents) -> bool:
    try:
        palette = color_list.read(source)
        return bool(palette.colors) and not palette.notes
    except PaletteProblem:
        return False
