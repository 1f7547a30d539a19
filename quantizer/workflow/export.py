"""Where results meet file formats: what a format changes, a file of a given size, and separations."""

import math
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from quantizer.base import units
from quantizer.base.arrays import Bytes, Flags
from quantizer.base.colors import CLEAR, to_hex
from quantizer.base.errors import FileError, SettingsError, TooManyShapes
from quantizer.base.job import Job
from quantizer.base.paths import name_fault, reachable
from quantizer.base.settings import MATTED, MAX_COLORS, MIN_COLORS, Settings, Swatch
from quantizer.base.shapes import Shapes
from quantizer.files.atomic import write_file
from quantizer.files.output_formats import FORMATS, OutputFormat, encode, encode_shapes
from quantizer.files.picture import Picture
from quantizer.files.writers.svg_labels import labeled

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline
    from quantizer.engine.result import Reduction
    from quantizer.files.palettes import Palette

_ALPHAS = ("none", "binary", "full")
_LONGEST_NAME = 40
_NEAR_MISS = 1.05
"""Size is not monotonic in K: above a K that misses the limit by less than this, a larger K may still fit."""
_EXTRA_PIXELS, _FEWEST_EXTRA_TRIES = 30_000_000, 2
"""How much work those further tries may take."""
_WORTH_ADVISING = 0.95
"""A remedy is named if it leaves the file at less than this part of its size."""


def settings_for(output_format: OutputFormat, settings: Settings) -> Settings:
    """The settings whose result this format can hold."""
    if output_format.is_traced:
        return settings.but(dither="none", is_traced=True)
    if output_format.alpha == "full":
        return settings
    flatten = output_format.alpha == "none" or settings.transparency == "flatten"
    transparency = "flatten" if flatten else MATTED if settings.transparency == MATTED else "binary"
    # The edits stay as they are: the pipeline limits their result. Locks and a palette are limited before the fit.
    limited, palette = (
        Settings(transparency=transparency, matte=settings.matte, opacities="binary").limited,
        settings.palette,
    )
    return settings.but(
        transparency=transparency,
        opacities="none" if flatten else "binary",
        lock=tuple(map(limited, settings.lock)),
        palette=tuple(map(limited, palette)) if palette and any(color[3] < 255 for color in palette) else palette,
        names=settings.names,
    )


def outgrows_swatches(alphas: Flags, before: OutputFormat, after: OutputFormat, settings: Settings) -> bool:
    """Whether a palette that was finished for one format lacks transparency that the next will keep.

    `alphas` tells which of the 256 levels of opacity the picture has.
    """
    swatches = settings.edits.entries
    if not swatches or settings.transparency == "flatten":
        return False

    def rank(levels: Iterable[int]) -> int:
        return max((_ALPHAS.index("binary" if level == 0 else "full") for level in levels if level < 255), default=0)

    held = rank(source[3] for swatch in swatches for source in swatch.sources)
    allowed = _ALPHAS.index("full" if settings.transparency == "keep" else "binary")
    wanted = min(_ALPHAS.index(after.alpha), allowed, rank(np.flatnonzero(alphas).tolist()))
    return held <= _ALPHAS.index(before.alpha) < wanted


def format_notes(picture: Picture, output_format: OutputFormat, settings: Settings, frame: str) -> list[str]:
    """What the file will not hold of this picture and these settings. `frame` names the one a still format takes."""
    label, notes = output_format.label, []
    if settings.dither != "none" and output_format.is_traced:
        notes.append(f"{label} holds no dither, so dithering is off.")
    elif settings.dither != "none" and settings.calms_regions:
        notes.append(f"Dithering is off while {'Simplify' if settings.simplify else 'a smallest area'} is set.")
    has_faded = any(entry.color[3] < 255 for entry in settings.edits.entries)
    if picture.frames.shape[-1] == 4 or settings.background != "keep" or has_faded:
        if output_format.alpha == "binary" and settings.transparency == "keep":
            notes.append(f"{label} has only on/off transparency, so soft edges are cut at half opacity.")
        elif output_format.alpha == "none" and settings.transparency != "flatten":
            notes.append(f"{label} has no transparency, so it is flattened on {to_hex(settings.matte)}.")
    if len(picture.frames) > 1 and not output_format.animates:
        notes.append(f"{label} holds no animation, so only {frame} is saved.")
    if settings.print_width and output_format.key == "gif":
        notes.append(f"{label} holds no print size, so that is left out.")
    if picture.profile and not output_format.holds_profile:
        notes.append(f"{label} holds no color profile, so its colors are converted to sRGB.")
    return notes


def growth_note(picture: Picture, size: int) -> list[str]:
    if picture.file_size is None or size <= picture.file_size:
        return []
    return [f"The result ({units.file_size(size)}) is larger than the source ({units.file_size(picture.file_size)})."]


def check_alpha_fits(palette: Bytes, output_format: OutputFormat, path: Path) -> None:
    allowed = {"full": range(256), "binary": (0, 255), "none": (255,)}[output_format.alpha]
    if not np.isin(palette[:, 3], allowed).all():
        remedy = "binary" if output_format.alpha == "binary" else "flatten"
        raise FileError(
            f"{path.name} cannot be saved: {output_format.label} cannot hold this result's transparency. "
            f'Quantize with transparency="{remedy}", or save as PNG.'
        )


def at_size(picture: Picture, scale: float) -> Picture:
    """With the DPI at which a result of `scale` times the size prints as large as the picture did."""
    if scale == 1 or not picture.dpi:
        return picture
    return replace(picture, dpi=(picture.dpi[0] * scale, picture.dpi[1] * scale))


def _as_resized(picture: Picture, result: "Reduction") -> Picture:
    picture = at_size(picture, result.zoom)
    return replace(
        picture, dpi=units.print_dpi(result.scale * result.indices.shape[2], result.print_width, picture.dpi)
    )


def color_count(swatches: Sequence[Swatch]) -> str:
    has_clear = any(swatch.color[3] == 0 for swatch in swatches)
    return units.counted(len(swatches), "color") + (f" ({len(swatches) - 1} + clear)" if has_clear else "")


def as_palette(swatches: Sequence[Swatch]) -> "Palette":
    from quantizer.files.palettes import Palette

    names = tuple(swatch.name for swatch in swatches)
    return Palette(tuple(swatch.color for swatch in swatches), names if any(names) else ())


def encode_traced(result: "Reduction", shapes: Shapes, picture: Picture, job: Job) -> bytes:
    if result.scale > 1:
        shapes = shapes.resized(result.scale * shapes.width, result.scale * shapes.height)
    drawing = encode_shapes(result.palette, shapes, _as_resized(picture, result), job)
    return labeled(drawing, [swatch.name for swatch in result.table.swatches])


def encode_result(result: "Reduction", picture: Picture, output_format: OutputFormat, frame: int, job: Job) -> bytes:
    if output_format.is_traced:
        return encode_traced(result, result.traced(frame, job.part(0, 0.8)), picture, job)
    indices = result.indices if output_format.animates else result.indices[frame : frame + 1]
    return _encode_scaled(result.palette, indices, output_format, result, picture, job)


def encode_frame(palette: Bytes, indices: Bytes, result: "Reduction", picture: Picture, job: Job) -> bytes:
    """A PNG of the result's size, from (1, height, width) indices."""
    return _encode_scaled(palette, indices, FORMATS["png"], result, picture, job)


def _encode_scaled(
    palette: Bytes, indices: Bytes, output_format: OutputFormat, result: "Reduction", picture: Picture, job: Job
) -> bytes:
    from quantizer.engine.prepare.resizing import enlarge

    return encode(palette, enlarge(indices, result.scale), output_format, _as_resized(picture, result), job)


def encoded_size(result: "Reduction", picture: Picture, output_format: OutputFormat, frame: int, job: Job) -> float:
    """Infinite if there can be no such file."""
    try:
        return len(encode_result(result, picture, output_format, frame, job))
    except TooManyShapes:
        return math.inf


def fewest_colors(pipeline: "Pipeline", settings: Settings, job: Job) -> int:
    needs_clear = pipeline.survey(settings, job.quiet()).distinct.has_clear and CLEAR not in settings.fixed_colors
    return max(MIN_COLORS, len(settings.fixed_colors) + needs_clear)


def most_colors_within(
    limit: int,
    pipeline: "Pipeline",
    picture: Picture,
    output_format: OutputFormat,
    settings: Settings,
    job: Job,
    most: int = MAX_COLORS,
    frame: int = 0,
) -> int:
    """The largest K found whose real file has at most `limit` bytes."""
    fewest = fewest_colors(pipeline, settings, job)
    sizes: dict[int, float] = {}

    def size_with(tried: Settings) -> float:
        result = pipeline.run(tried, job.quiet())
        return encoded_size(result, picture, output_format, frame, job.quiet())

    def size(k: int) -> float:
        if k not in sizes:
            job.report(len(sizes) / (len(sizes) + 4))
            sizes[k] = size_with(settings.with_k(k))
        return sizes[k]

    if size(most) <= limit:
        return most
    low, high = fewest - 1, most
    while high - low > 1:
        middle = min(max(round((low * high) ** 0.5), low + 1), high - 1)
        low, high = (middle, high) if size(middle) <= limit else (low, middle)
    far_misses = 0
    tries = max(
        _FEWEST_EXTRA_TRIES,
        _EXTRA_PIXELS // len(picture.frames) // math.prod(pipeline.size(settings, job.quiet())) // settings.scale**2,
    )
    for k in range(high, min(high + tries + 1, most)):
        far_misses = far_misses + 1 if size(k) > _NEAR_MISS * limit else 0
        if far_misses > _FEWEST_EXTRA_TRIES + 1:
            break
    fitting = [k for k, count in sizes.items() if count <= limit]
    if not fitting:
        smallest = min(sizes, key=sizes.__getitem__)
        size_text = f"{sizes[smallest]:,}" if math.isfinite(sizes[smallest]) else "too many shapes"
        advice = _advice(settings.with_k(smallest), sizes[smallest], picture, size_with)
        raise SettingsError(
            f"No {output_format.label} of this picture fits in {limit:,} bytes: the smallest, with {smallest} colors, "
            f"has {size_text}. {advice}"
        )
    return max(fitting)


def _advice(settings: Settings, size: float, picture: Picture, size_with: Callable[[Settings], float]) -> str:
    """Each remedy is tried, and named only if it helps."""
    width = settings.size_for(picture.frames.shape)[0]
    remedies = {
        "turn dithering off": settings.dithers and settings.but(dither="none"),
        # Simplify switches a dither off, and must not take the credit for that.
        "raise Simplify": not settings.dithers and settings.simplify < 1 and settings.but(simplify=1),
        "lower Scale": settings.scale > 1 and settings.but(scale=1),
        "set a smaller width": width > 1 and settings.but(width=max(width // 4, 1), height=None),
    }
    helpful = [text for text, tried in remedies.items() if tried and size_with(tried) < _WORTH_ADVISING * size]
    *others, last = ["allow more"] * math.isfinite(size) + helpful or ["choose another format"]
    advice = f"{', '.join(others)}, or {last}." if others else f"{last}."
    return advice[0].upper() + advice[1:]


def _separations(
    result: "Reduction", picture: Picture, output_format: OutputFormat, frame: int, folder: Path
) -> dict[int, Path]:
    """The entries that get a file."""
    from quantizer.engine.tracing.inks import ink_entries

    used = result.counts if len(result.indices) == 1 else np.bincount(result.indices[frame].ravel(), minlength=256)
    if output_format.is_traced:
        # An ink may have no pixels but those of its blends.
        wanted = [entry == index for index, entry in enumerate(ink_entries(result.table.swatches))]
    else:
        wanted = (used > 0).tolist()
    stem, digits = Path(picture.name).stem, len(str(len(result.palette)))
    suffix = ".svg" if output_format.is_traced else ".png"
    return {
        index: folder / f"{stem}-{index + 1:0{digits}}-{_in_file_name(swatch)}{suffix}"
        for index, swatch in enumerate(result.table.swatches)
        if swatch.color[3] and wanted[index]
    }


def _in_file_name(swatch: Swatch) -> str:
    """Only the letters and digits of a name, which every disk takes."""
    return "-".join([to_hex(swatch.color)[1:], *re.findall(r"[^\W_]+", swatch.name[:_LONGEST_NAME])])


def taken_separations(
    result: "Reduction", picture: Picture, output_format: OutputFormat, frame: int, folder: Path
) -> list[Path]:
    return [
        path
        for path in _separations(result, picture, output_format, frame, folder).values()
        if os.path.exists(reachable(path))
    ]


def write_separations(
    result: "Reduction", picture: Picture, output_format: OutputFormat, frame: int, folder: Path, force: bool, job: Job
) -> int:
    """One file for each visible color in use: an SVG if the format is, or else a PNG. Returns how many."""
    if not force and (taken := taken_separations(result, picture, output_format, frame, folder)):
        raise FileError(f"{taken[0].name} already exists in {folder}. Choose another folder, or allow replacing it.")
    paths = _separations(result, picture, output_format, frame, folder)
    shapes = result.traced(frame, job.quiet(), stacked=False) if output_format.is_traced else None
    entries = [outline.entry for outline in shapes.outlines] if shapes else list(paths)
    make_folder(folder)
    for number, index in enumerate(entries):
        job.report(number / len(entries))
        if shapes:
            data = encode_traced(result, replace(shapes, outlines=(shapes.outlines[number],)), picture, job)
        else:
            inked = (result.indices[frame : frame + 1] == index).view(np.uint8)
            palette = np.array([CLEAR, result.palette[index]], np.uint8)
            data = encode_frame(palette, inked, result, picture, job.quiet())
        write_file(paths[index], data, force)
    return len(entries)


def make_folder(folder: Path) -> None:
    for name in folder.parts[bool(folder.anchor) :]:
        if fault := name_fault(name):
            raise FileError(f"The folder {folder} cannot be made: {fault}. Choose another.")
    try:
        reachable(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise FileError(f"The folder {folder} cannot be made: {error.strerror}. Choose another.") from error
