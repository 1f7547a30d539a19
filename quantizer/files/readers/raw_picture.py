"""What every reader hands over: a file's own numbers, a strip at a time, and what they mean."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from quantizer.files.profiles import Samples

PIXEL_LIMIT = 250_000_000
SIDEWAYS = (5, 6, 7, 8)
"""The EXIF orientations that swap width and height."""

Rows = Callable[[int, int], Samples]
"""Rows `top` to `bottom` as (rows, width, channels) of 8 or 16 bits. Alpha, if any, is the last channel."""


class Unreadable(Exception):
    """The message continues a sentence that starts with the file's name."""


class Frame(NamedTuple):
    rows: Rows
    duration: float = 0


class IndexedRows(NamedTuple):
    table: Samples
    """(entries, 3 or 4), unused ones included."""
    rows: Rows


@dataclass
class RawPicture:
    size: tuple[int, int]
    frames: Iterable[Frame]
    """A frame is valid only until the next is asked for."""
    frame_count: int = 1
    model: str = "RGB"
    """RGB, GRAY, CMYK or Lab."""
    has_alpha: bool = False
    profile: bytes | None = None
    orientation: int = 1
    dpi: tuple[float, float] | None = None
    plays: int = 0
    indexed: IndexedRows | None = None
    """The same still picture as its file has it, if that is by a color table."""
    notes: list[str] = field(default_factory=list)


def check_size(width: int, height: int, frame_count: int = 1) -> None:
    """Readers call this as soon as the header tells, before they decode or allocate."""
    if min(width, height, frame_count) < 1:
        raise ValueError("no pixels")
    if width * height * frame_count > PIXEL_LIMIT:
        frames = f" in each of {frame_count:,} frames" if frame_count > 1 else ""
        raise too_large(f"{width:,} × {height:,} pixels{frames}")


def too_large(extent: str) -> Unreadable:
    return Unreadable(
        f"is too large: it has {extent}, and the limit is {PIXEL_LIMIT // 1_000_000} megapixels in all. "
        "Scale it down first."
    )


def damaged(cause: str) -> Unreadable:
    return Unreadable(f"is damaged: {cause}. Copy or export it again.")


def unsupported(variant: str) -> Unreadable:
    return Unreadable(f"is {variant}, which Quantizer cannot read. Export it as PNG first.")
