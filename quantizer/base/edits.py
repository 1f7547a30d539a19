"""The designer's work on one picture: a list of palette entries, and the marks that name entries by their ids.

The fit reads which entries are held, mapping reads their sources and the marks, and output reads their colors.
"""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from quantizer.base.colors import Color

if TYPE_CHECKING:
    from quantizer.base.arrays import Flags

Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""Left, top, width and height. Points and boxes are in pixels of the upright source, before any crop."""
REFITS = ("nothing", "count", "rest")


@dataclass(frozen=True)
class Blend:
    """A mix of two swatches, named by their first sources, which Replace leaves alone."""

    first: Color
    second: Color
    share: float
    """Of the second."""


@dataclass(frozen=True)
class Swatch:
    """A palette entry: the pixels nearest to any of `sources` are shown in `color`."""

    color: Color
    sources: tuple[Color, ...]
    recolored: bool = False
    blend: Blend | None = None
    """Set if its color follows two others'."""
    id: int = 0
    """0 until it is replaced or a mark names it. From then on every fit keeps the entry."""
    shade_of: int = 0
    """The id of the replaced entry whose color it follows, as a lighter or darker shade."""
    name: str = field(default="", compare=False)
    """What the imported palette calls its color. Each run looks it up anew."""
    unlimited: "Swatch | None" = field(default=None, compare=False, repr=False)
    """As it was before the format changed its opacity, if that happened."""

    @staticmethod
    def plain(color: Color) -> "Swatch":
        return Swatch(color, (color,))

    @property
    def is_held(self) -> bool:
        return self.recolored or self.id > 0


@dataclass(frozen=True)
class Send:
    """A color of the picture goes to this entry, and not to the nearest."""

    entry: int
    color: Color


@dataclass(frozen=True)
class Stroke:
    entry: int
    points: tuple[Point, ...]
    radius: float
    frame: int | None = None
    """None is every frame."""


@dataclass(frozen=True)
class Fill:
    """The area as it was when it was clicked. A point alone would flood the picture once Colors joins two areas."""

    entry: int
    box: Box
    shape: tuple[int, int]
    """The rows and columns of the mask, which is stretched over the box."""
    bits: bytes = field(repr=False)
    """The mask, eight pixels to a byte and deflated."""
    frame: int | None = None
    """None is every frame."""

    @staticmethod
    def of(entry: int, box: Box, mask: "Flags", frame: int | None) -> "Fill":
        import numpy as np  # `--help` starts without it.

        return Fill(entry, box, (mask.shape[0], mask.shape[1]), zlib.compress(np.packbits(mask).tobytes(), 1), frame)

    def mask(self) -> "Flags":
        import numpy as np

        count = self.shape[0] * self.shape[1]
        return np.unpackbits(np.frombuffer(zlib.decompress(self.bits), np.uint8))[:count].view(bool).reshape(self.shape)


Mark = Send | Stroke | Fill


@dataclass(frozen=True)
class Edits:
    entries: tuple[Swatch, ...] = ()
    """The palette after the last edit. Empty if there was none."""
    marks: tuple[Mark, ...] = ()
    """Oldest first."""
    deleted: tuple[Color, ...] = ()
    is_ordered: bool = False
    """Whether the order was set by hand."""
    refits: Literal["nothing", "count", "rest"] = "nothing"
    """What later settings have left to the fit: nothing, adding and dropping entries, or all that no edit touched."""

    def __bool__(self) -> bool:
        return bool(self.entries)

    @property
    def finished(self) -> tuple[Swatch, ...]:
        """The palette, if nothing is left to fit or sort."""
        return self.entries if self.refits == "nothing" else ()

    @property
    def is_arranged(self) -> bool:
        """Whether there is a merge, a deletion or a dragged order."""
        return self.is_ordered or bool(self.deleted) or any(len(entry.sources) > 1 for entry in self.entries)

    @property
    def paint(self) -> tuple[Stroke | Fill, ...]:
        return tuple(mark for mark in self.marks if not isinstance(mark, Send))

    def finished_as(self, entries: Iterable[Swatch]) -> "Edits":
        """Marks and shades whose entries are gone end, and so does the id of an entry that nothing needs."""
        entries = tuple(entries)
        ids, replaced = {each.id for each in entries}, {each.id for each in entries if each.recolored}
        marks = tuple(mark for mark in self.marks if mark.entry in ids)
        needed = replaced | {mark.entry for mark in marks}
        entries = tuple(
            replace(each, id=each.id * (each.id in needed), shade_of=each.shade_of * (each.shade_of in replaced))
            for each in entries
        )
        return replace(self, entries=entries, marks=marks, refits="nothing")

    def loosened(self, refits: Literal["count", "rest"]) -> "Edits":
        """After a change of settings. Only an arranged palette is worth keeping where a new fit would do better."""
        if not self.is_arranged:
            return replace(self, refits="rest") if any(entry.is_held for entry in self.entries) else Edits()
        return replace(self, refits="rest" if self.refits == "rest" else refits)
