"""The formats that a result can be saved in, and what each can hold."""

import dataclasses
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.base.shapes import Shapes
from quantizer.files.picture import Picture
from quantizer.files.profiles import to_srgb
from quantizer.files.strips import Bytes
from quantizer.files.writers import bmp, gif, png, svg, tiff, webp
from quantizer.files.writers.indexed import Indexed


@dataclass(frozen=True)
class OutputFormat:
    key: str
    label: str
    suffixes: tuple[str, ...]
    """The first is the default."""
    alpha: Literal["full", "binary", "none"]
    """The transparency that common readers honor."""
    animates: bool
    holds_profile: bool
    longest_side: int = 2**31 - 1
    is_traced: bool = False
    """It holds shapes, not pixels."""


FORMATS = {
    output_format.key: output_format
    for output_format in (
        OutputFormat("png", "PNG", (".png", ".apng"), "full", animates=True, holds_profile=True),
        OutputFormat("gif", "GIF", (".gif",), "binary", animates=True, holds_profile=False, longest_side=65535),
        OutputFormat("webp", "WebP", (".webp",), "full", animates=True, holds_profile=True, longest_side=16383),
        OutputFormat("tiff", "TIFF", (".tif", ".tiff"), "none", animates=False, holds_profile=True),
        OutputFormat("bmp", "BMP", (".bmp",), "none", animates=False, holds_profile=False),
        OutputFormat("svg", "SVG", (".svg",), "full", animates=False, holds_profile=False, is_traced=True),
    )
}

_WRITERS = {"png": png.write, "gif": gif.write, "webp": webp.write, "tiff": tiff.write, "bmp": bmp.write}
_JPEG_SUFFIXES = (".jpg", ".jpeg", ".jpe", ".jfif")
_DEFAULT_DURATION = 100.0


def format_for(path: str | os.PathLike[str]) -> OutputFormat:
    """The format that the suffix of `path` asks for."""
    name, suffix = Path(path).name, Path(path).suffix.lower()
    for output_format in FORMATS.values():
        if suffix in output_format.suffixes:
            return output_format
    if suffix in _JPEG_SUFFIXES:
        raise FileError(
            f"{name} cannot be saved: JPEG has no palette, and its compression would bring thousands of "
            "colors back. Save as PNG or WebP instead."
        )
    *others, last = (output_format.suffixes[0] for output_format in FORMATS.values())
    cause = f"Quantizer does not write {suffix} files" if suffix else "its name does not tell the format"
    raise FileError(f"{name} cannot be saved: {cause}. End the name with {', '.join(others)} or {last}.")


def encode(
    palette: Bytes, indices: Bytes, output_format: OutputFormat, picture: Picture, job: Job | None = None
) -> bytes:
    """The file that shows `palette[indices]`, from (n, 4) colors and (frames, height, width) indices.

    The caller has fitted the palette's alpha and the number of frames to the format.
    """
    count, height, width = indices.shape
    if count > 1 and not output_format.animates:
        raise ValueError(f"{output_format.label} holds one frame, not {count}.")
    if max(width, height) > output_format.longest_side:
        raise FileError(
            f"{picture.name} is {width:,} × {height:,} pixels, and {output_format.label} holds at most "
            f"{output_format.longest_side:,} on a side. Save it as PNG instead."
        )
    durations = (*picture.durations, *[_DEFAULT_DURATION] * count)[:count]
    indexed = Indexed(palette, indices, picture.dpi, picture.profile, durations, picture.plays)
    if picture.profile and not output_format.holds_profile:
        indexed = dataclasses.replace(indexed, palette=to_srgb(palette, picture.profile), profile=None)
    try:
        return _WRITERS[output_format.key](indexed, job or Job())
    except MemoryError as error:
        raise FileError(
            f"There is not enough memory to save {picture.name} as {output_format.label}. "
            "Close other programs or use a smaller picture."
        ) from error


def encode_shapes(palette: Bytes, shapes: Shapes, picture: Picture, job: Job) -> bytes:
    """The SVG file of a traced result."""
    colors = to_srgb(palette, picture.profile) if picture.profile else palette
    return svg.write(shapes, colors, Path(picture.name).stem, picture.dpi, job)
