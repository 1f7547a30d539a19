"""An opened picture: its pixels, and the few facts that saving carries over."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class IndexedSource(NamedTuple):
    """A still picture as an indexed file has it: `table[indices]` are its pixels."""

    table: NDArray[np.uint8]
    """(entries, 4), in the file's order, with unused and repeated ones."""
    indices: NDArray[np.uint8]
    """(height, width), upright."""


@dataclass(frozen=True, eq=False)
class Picture:
    """Upright 8-bit pixels with straight alpha, in sRGB unless `profile` says otherwise."""

    frames: NDArray[np.uint8]
    """(frames, height, width, 3 or 4), C-contiguous. There are 4 channels only if a pixel is not opaque."""
    name: str = "picture"
    path: Path | None = None
    file_size: int | None = None
    dpi: tuple[float, float] | None = None
    profile: bytes | None = None
    """The ICC profile of the numbers in `frames`, when it was kept."""
    durations: tuple[float, ...] = ()
    """Milliseconds for each frame; empty for a still."""
    plays: int = 0
    """How often an animation plays in all; 0 is forever."""
    notes: tuple[str, ...] = ()
    """What the user should know: a conversion, a broken profile, pages left out."""
    indexed: IndexedSource | None = None

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """The first frame."""
        return self.frames[0]
