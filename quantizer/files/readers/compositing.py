"""Playing an animation's patches onto one canvas, as browsers do."""

import enum
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from quantizer.base.job import Job
from quantizer.files.profiles import to_eight_bits
from quantizer.files.readers.raw_picture import Frame, Rows
from quantizer.files.strips import Bytes, strips


class Disposal(enum.Enum):
    """What happens to a patch's area before the next is drawn. The values are those of APNG."""

    KEEP = 0
    ERASE = 1
    RESTORE = 2


class Patch(NamedTuple):
    rows: Rows
    """Gray or RGB, with or without alpha."""
    left: int
    top: int
    width: int
    height: int
    blends: bool
    disposal: Disposal
    duration: float


def play(size: tuple[int, int], patches: Iterable[Patch], job: Job) -> Iterator[Frame]:
    """RGBA frames. Whatever reaches beyond the canvas is cut off."""
    canvas = np.zeros((size[1], size[0], 4), np.uint8)
    for patch in patches:
        area = canvas[patch.top : patch.top + patch.height, patch.left : patch.left + patch.width]
        before = area.copy() if patch.disposal is Disposal.RESTORE else 0
        for top, bottom in strips(len(area), patch.width):
            job.check()
            layer = _as_rgba(to_eight_bits(patch.rows(top, bottom)))[:, : area.shape[1]]
            if patch.blends:
                _blend(area[top:bottom], layer)
            else:
                area[top:bottom] = layer
        yield Frame(lambda top, bottom: canvas[top:bottom], patch.duration)
        if patch.disposal is not Disposal.KEEP:
            area[...] = before


def _as_rgba(pixels: Bytes) -> Bytes:
    channels = pixels.shape[2]
    if channels == 4:
        return pixels
    rgba = np.empty((*pixels.shape[:2], 4), np.uint8)
    rgba[..., :3] = pixels if channels == 3 else pixels[..., :1]
    rgba[..., 3] = pixels[..., 1] if channels == 2 else 255
    return rgba


def _blend(below: Bytes, above: Bytes) -> None:
    alpha = above[..., 3]
    np.copyto(below.view(np.uint32)[..., 0], above.view(np.uint32)[..., 0], where=alpha == 255)
    partial = (alpha > 0) & (alpha < 255)
    if partial.any():
        upper, lower = above[partial].astype(np.float64), below[partial].astype(np.float64)
        showing = lower[:, 3:] * (1 - upper[:, 3:] / 255)
        total = upper[:, 3:] + showing
        color = (upper[:, :3] * upper[:, 3:] + lower[:, :3] * showing) / total
        below[partial] = np.rint(np.hstack([color, total]))
