"""Pictures made ready for the screen, on a worker: each with copies at half size, quarter size and so on."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage

from quantizer.base.arrays import Bytes, Packed
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.base.view import Area
from quantizer.files.picture import Picture
from quantizer.files.profiles import to_srgb
from quantizer.gui.canvas.figures import Figure

if TYPE_CHECKING:
    from quantizer.engine.result import Reduction

_SCREEN_FORMAT = QImage.Format.Format_ARGB32_Premultiplied
_SMALLEST_SIDE = 128
_STRIP_PIXELS = 1 << 19
"""Qt may hold the GIL while it scales, so it gets a strip at a time."""
_HEAT = {0: (0, 0, 4), 40: (66, 10, 104), 100: (188, 55, 84), 170: (249, 142, 9), 255: (252, 255, 164)}


def as_image(pixels: NDArray[Any]) -> QImage:
    """Shares the memory of a C-contiguous array: RGB, RGBA, indices, or uint32 in the screen's format."""
    if pixels.ndim == 3:
        kind = QImage.Format.Format_RGB888 if pixels.shape[2] == 3 else QImage.Format.Format_RGBA8888
    else:
        kind = QImage.Format.Format_Indexed8 if pixels.dtype == np.uint8 else _SCREEN_FORMAT
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], kind)


def color_table(palette: Bytes) -> list[int]:
    return list(np.ascontiguousarray(palette[:, [2, 1, 0, 3]]).view("<u4")[:, 0].tolist())


@dataclass(frozen=True, eq=False)
class Layer:
    levels: tuple[NDArray[Any], ...]
    table: list[int] | None = None
    """The colors of the first level, if it holds indices."""
    figure: Figure | None = None
    """Shapes to show in the same colors. The levels then only stand in while those are being drawn."""
    area: Area = field(default_factory=Area)
    """The part of the picture that it shows."""
    is_draft: bool = False

    def crop(self, level: int, area: QRect) -> QImage:
        pixels = self.levels[level][area.top() : area.bottom() + 1, area.left() : area.right() + 1]
        pixels = np.ascontiguousarray(pixels)
        image = as_image(pixels)
        if self.table and not level:
            image.setColorTable(self.table)
        return image.copy() if level else image.convertToFormat(_SCREEN_FORMAT)


def _halve(pixels: NDArray[Any], job: Job) -> Packed:
    half = np.empty((pixels.shape[0] // 2, pixels.shape[1] // 2), np.uint32)
    for top, bottom in spans(len(half), 1 + _STRIP_PIXELS // (2 * pixels.shape[1])):
        job.check()
        strip = as_image(pixels[2 * top : 2 * bottom]).convertToFormat(_SCREEN_FORMAT)
        smooth = Qt.AspectRatioMode.IgnoreAspectRatio, Qt.TransformationMode.SmoothTransformation
        strip = strip.scaled(half.shape[1], bottom - top, *smooth)
        half[top:bottom] = np.frombuffer(strip.constBits(), np.uint32).reshape(bottom - top, -1)
    return half


def _can_halve(pixels: NDArray[Any]) -> bool:
    return min(pixels.shape[:2]) >= 2 and max(pixels.shape[:2]) > _SMALLEST_SIDE


def _with_smaller_levels(levels: list[NDArray[Any]], job: Job) -> tuple[NDArray[Any], ...]:
    while _can_halve(levels[-1]):
        levels.append(_halve(levels[-1], job))
    return tuple(levels)


def on_screen(colors: Bytes, picture: Picture) -> Bytes:
    return to_srgb(colors, picture.profile) if picture.profile else colors


def original_layer(picture: Picture, frame: int, job: Job) -> Layer:
    return Layer(_with_smaller_levels([np.ascontiguousarray(on_screen(picture.frames[frame], picture))], job))


def _indexed_layer(indices: Bytes, palette: Bytes, job: Job) -> Layer:
    from quantizer.engine.preview import halve_indexed

    levels: list[NDArray[Any]] = [indices]
    if _can_halve(indices):
        premultiplied = palette[:, [2, 1, 0, 3]].astype(np.uint16)
        premultiplied[:, :3] = (premultiplied[:, :3] * premultiplied[:, 3:] + 127) // 255
        levels.append(halve_indexed(indices, premultiplied.astype(np.uint8), job))
    return Layer(_with_smaller_levels(levels, job), color_table(palette))


def result_layer(
    result: "Reduction", picture: Picture, frame: int, job: Job, marked: int | None = None, figure: Figure | None = None
) -> Layer:
    """With a `marked` entry, all the others fade toward whichever of dark and light it stands out from."""
    palette = on_screen(result.palette, picture)
    if marked is not None:
        red, green, blue, alpha = palette[marked].tolist()
        veil = 24 if 3 * red + 6 * green + blue > 1000 and alpha else 255
        faded = palette.copy()
        faded[:, :3] = 0.85 * veil + 0.15 * palette[:, :3].mean(axis=1, keepdims=True)
        faded[marked] = palette[marked] if alpha else (36, 103, 214, 255)
        palette = faded
    return replace(_indexed_layer(result.indices[frame], palette, job), figure=figure)


def difference_layer(result: "Reduction", reference: Bytes, frame: int, job: Job) -> Layer:
    from quantizer.engine.color.packing import pack
    from quantizer.engine.preview import difference

    result = result.drawn_from or result
    ramp = [np.interp(range(256), list(_HEAT), channel) for channel in zip(*_HEAT.values(), strict=True)]
    palette = np.column_stack([*ramp, np.full(256, 255)]).astype(np.uint8)
    return _indexed_layer(difference(reference[frame], result.indices[frame], pack(result.palette), job), palette, job)
