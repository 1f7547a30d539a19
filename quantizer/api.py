"""The public functions on pictures: they check what callers pass, then make the call that the window makes."""

import os
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from quantizer.base.arrays import Bytes
from quantizer.base.errors import FileError, TooManyShapes
from quantizer.base.job import Job
from quantizer.base.settings import DEFAULT_COLORS, Mask, Settings, Swatch, with_matte
from quantizer.base.shapes import Shapes
from quantizer.base.units import parse_print_width, print_dpi
from quantizer.engine.color.packing import as_colors
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.prepare.resizing import enlarge
from quantizer.engine.tracing import trace
from quantizer.workflow.idle_options import idle_notes

if TYPE_CHECKING:
    from quantizer.engine.result import Reduction
    from quantizer.files.picture import Picture

_OPTIONS = (
    *("init", "trials", "seed", "sample", "space", "effort", "keep_accents", "keep_flats", "edges"),
    *("dither", "dither_strength", "lock", "palette", "from_image", "importance", "transparency", "matte"),
    *("simplify", "min_area", "width", "height", "resample"),
    *("crop", "background", "brightness", "contrast", "saturation", "print_width", "snap", "cells", "scale"),
    *("vivid", "match", "smooth_edges"),
)


class _Unstated(int):
    """The default K, told apart from a caller's own 16: with a palette and no K, all of the palette is used."""


_DEFAULT_K = _Unstated(DEFAULT_COLORS)


@dataclass(frozen=True, eq=False)
class Result:
    palette: Bytes
    """(n, 4) RGBA."""
    indices: Bytes
    """(height, width)."""
    wcss: float
    _origin: "tuple[Reduction, bool] | None" = field(default=None, repr=False)
    """For tracing and the DPI: the run, and whether it was dithered."""


@dataclass(frozen=True, eq=False)
class OpenedPicture:
    pixels: Bytes
    """(height, width, 3 or 4), upright and in sRGB."""
    notes: tuple[str, ...]
    """Conversions that were made, and anything left out."""
    _picture: "Picture" = field(repr=False)


def quantize(pixels: ArrayLike, k: int | str = _DEFAULT_K, **options: Any) -> Result:
    """Reduce a uint8 array of shape (H, W, 3) or (H, W, 4) to k colors. docs/reference.md lists the options."""
    frames = _checked_pixels(pixels)[None]
    for name in options:
        if name not in _OPTIONS:
            raise TypeError(f"quantize() has no option {name!r}. The options are {', '.join(_OPTIONS)}.")
    options = {name: value for name, value in options.items() if value is not None}
    if "importance" in options:
        options["importance"] = _checked_mask(options["importance"])
    if isinstance(options.get("palette"), str | os.PathLike):
        from quantizer.files.palettes import read_palette

        path = Path(options["palette"])
        palette = read_palette(path)
        options["palette"], options["names"] = palette.colors, palette.names
        for note in palette.notes:
            warnings.warn(f"{path.name}: {note}", stacklevel=2)
    if "matte" in options:
        options["transparency"] = with_matte(options.get("transparency"))
    if "print_width" in options:
        options["print_width"] = parse_print_width(options["print_width"])
    if "cells" in options and not options.setdefault("snap", True):
        raise ValueError("cells sets the grid to snap to, so it cannot go with snap=False.")
    if k is not _DEFAULT_K:
        options["k"] = k
    settings = Settings(**options)
    pipeline = Pipeline(frames)
    reduction = pipeline.run(settings, Job())
    if settings.resample == "crisp" and not (settings.width or settings.height):
        warnings.warn('resample="crisp" does nothing without a width or a height.', stacklevel=2)
    for note in idle_notes(options, settings, pipeline, reduction, Job()):
        warnings.warn(note, stacklevel=2)
    indices = enlarge(reduction.indices, settings.scale)[0]
    return Result(reduction.palette, indices, reduction.wcss, (reduction, settings.dithers))


def open_picture(path: str | os.PathLike[str], *, keep_profile: bool = False) -> OpenedPicture:
    """Read a picture as the window does. Raises OSError with the file's name and the cause."""
    from quantizer.files import reading

    picture = reading.open_picture(Path(path), keep_profile)
    notes = picture.notes
    if len(picture.frames) > 1:
        notes += (f"{picture.name} has {len(picture.frames)} frames; this is the first.",)
        warnings.warn(notes[-1], stacklevel=2)
    return OpenedPicture(picture.pixels, notes, picture)


def save_result(
    result: Result, path: str | os.PathLike[str], *, source: OpenedPicture | None = None, force: bool = False
) -> None:
    """Write a result in the format that the suffix names, with the DPI and any kept profile of `source`.

    An existing file is replaced only if `force` is set. Raises OSError with the file's name and the cause.
    """
    from quantizer.files.atomic import write_file
    from quantizer.files.output_formats import encode, encode_shapes, format_for
    from quantizer.files.picture import Picture
    from quantizer.files.writers.svg_labels import labeled
    from quantizer.workflow.export import at_size, check_alpha_fits

    target = Path(path)
    output_format = format_for(target)
    check_alpha_fits(result.palette, output_format, target)
    picture = source._picture if source else Picture(np.zeros((1, 1, 1, 3), np.uint8), target.name)
    if result._origin:
        reduction = result._origin[0]
        picture = at_size(picture, reduction.zoom)
        picture = replace(picture, dpi=print_dpi(result.indices.shape[1], reduction.print_width, picture.dpi))
        if reduction.print_width and output_format.key == "gif":
            warnings.warn(f"{target.name}: GIF holds no print size, so that is left out.", stacklevel=2)
    if output_format.is_traced:
        data = labeled(encode_shapes(result.palette, _traced(result, target), picture, Job()), _names(result))
    else:
        data = encode(result.palette, result.indices[None], output_format, picture)
    write_file(target, data, force)


def _names(result: Result) -> list[str]:
    """The caller may have changed colors since."""
    swatches = result._origin[0].table.swatches if result._origin else ()
    names = {(place, swatch.color): swatch.name for place, swatch in enumerate(swatches)}
    return [names.get(entry, "") for entry in enumerate(as_colors(result.palette))]


def _traced(result: Result, target: Path) -> Shapes:
    reduction, is_dithered = result._origin or (None, False)
    if is_dithered:
        raise FileError(f'{target.name} cannot be saved: SVG holds no dither. Quantize with dither="none".')
    try:
        if reduction and result.palette.shape == reduction.palette.shape:
            scale = reduction.scale
            small = np.ascontiguousarray(result.indices[None, ::scale, ::scale])
            if small.shape == reduction.indices.shape and np.array_equal(enlarge(small, scale)[0], result.indices):
                shapes = replace(reduction, indices=small).traced(0, Job())
                return shapes.resized(scale * shapes.width, scale * shapes.height) if scale > 1 else shapes
        # The caller has made this result, so its own pixels are all there is to go by.
        swatches = [Swatch.plain(color) for color in as_colors(result.palette)]
        return trace(result.palette[result.indices], result.indices, swatches, Job())
    except TooManyShapes as error:
        raise FileError(f"{target.name} cannot be saved. {error}") from None


def _checked_pixels(pixels: ArrayLike) -> Bytes:
    array = np.asarray(pixels)
    if array.dtype != np.uint8:
        raise TypeError(f"pixels must have dtype uint8, not {array.dtype}.")
    if array.ndim != 3 or array.shape[2] not in (3, 4):
        raise ValueError(f"pixels must have shape (H, W, 3) or (H, W, 4), not {array.shape}.")
    if not array.size:
        raise ValueError(f"The picture has no pixels: its shape is {array.shape}.")
    return np.ascontiguousarray(array)


def _checked_mask(mask: Any) -> Mask:
    if isinstance(mask, str | os.PathLike):
        from quantizer.files.reading import open_mask

        return Mask(open_mask(Path(mask)))
    array = np.asarray(mask)
    if array.ndim != 2 or not array.size:
        raise ValueError(f"importance must have shape (H, W), not {array.shape}.")
    if array.dtype.kind in "bf" and ((array >= 0) & (array <= 1)).all():
        array = np.rint(array * 255.0).astype(np.uint8)
    if array.dtype != np.uint8:
        raise TypeError(f"importance must be uint8, bool, or floats from 0 to 1 with no NaN; it is {array.dtype}.")
    return Mask(np.ascontiguousarray(array))
