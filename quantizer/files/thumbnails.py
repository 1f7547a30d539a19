"""Small views of files, for lists."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from quantizer.base.arrays import Bytes
from quantizer.files.access import open_file
from quantizer.files.projects import is_project, read_project
from quantizer.files.reading import glimpse


def thumbnail(path: Path, side: int) -> Bytes:
    """A picture, or a project's, as upright sRGB RGBA whose longer side is `side`. A failure is a `FileError`."""
    if is_project(path):
        source = read_project(path).source
        return shrunk(glimpse(io.BytesIO(source.held_data()), source.name, side), side)
    with open_file(path, "picture") as stream:
        return shrunk(glimpse(stream, path.name, side), side)


def shrunk(pixels: Bytes, side: int) -> Bytes:
    """RGBA, with `side` pixels on the longer side. A smaller picture is enlarged in squares, as pixel art should be."""
    image = Image.fromarray(pixels)
    scale = side / max(image.size)
    width, height = (max(1, round(length * scale)) for length in image.size)
    resample = Image.Resampling.NEAREST if scale > 1 else Image.Resampling.LANCZOS
    return np.asarray(image.resize((width, height), resample, reducing_gap=3).convert("RGBA"))
