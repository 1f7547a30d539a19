"""Cutting a box out of the picture, and out of its emphasis mask."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quantizer.base.arrays import Bytes
from quantizer.base.settings import Mask
from quantizer.base.view import Area

Crop = tuple[int, int, int, int]
"""Left, top, width and height."""

_MARGIN = 3


def cropped(frames: NDArray[Any], box: Crop) -> NDArray[Any]:
    left, top, width, height = box
    return frames[:, top : top + height, left : left + width]


def with_margin(frames: Bytes, box: Crop) -> tuple[Bytes, Crop]:
    """A little more than the box, and the box within that. A trimmed logo's background lies just outside its box."""
    left, top, width, height = box
    across, down = min(left, _MARGIN), min(top, _MARGIN)
    wider = left - across, top - down, across + width + _MARGIN, down + height + _MARGIN
    return np.ascontiguousarray(cropped(frames, wider)), (across, down, width, height)


def cropped_mask(mask: Mask | None, box: Crop | None, shape: tuple[int, ...]) -> Mask | None:
    """`shape` is that of the uncropped frames, which the mask is stretched over."""
    if not (mask and box):
        return mask
    left, top, width, height = box
    area = Area(left / shape[2], top / shape[1], (left + width) / shape[2], (top + height) / shape[1])
    left, top, right, bottom = area.pixels(*mask.levels.shape[::-1])
    return Mask(np.ascontiguousarray(mask.levels[top:bottom, left:right]))
