"""Which part of a picture is on the screen."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Area:
    """As parts of the picture's width and height, so that it holds at any size."""

    left: float = 0.0
    top: float = 0.0
    right: float = 1.0
    bottom: float = 1.0

    @property
    def share(self) -> float:
        return min((self.right - self.left) * (self.bottom - self.top), 1)

    def holds(self, other: "Area") -> bool:
        margins = other.left - self.left, other.top - self.top, self.right - other.right, self.bottom - other.bottom
        return min(margins) > -1e-9

    def pixels(self, width: int, height: int) -> tuple[int, int, int, int]:
        """Left, top, right and bottom of the pixels that it touches: at least one."""
        left, top = min(int(self.left * width), width - 1), min(int(self.top * height), height - 1)
        right, bottom = min(math.ceil(self.right * width), width), min(math.ceil(self.bottom * height), height)
        return left, top, max(right, left + 1), max(bottom, top + 1)


@dataclass(frozen=True)
class View:
    area: Area
    width: float
    """Of the whole picture, in screen pixels."""
