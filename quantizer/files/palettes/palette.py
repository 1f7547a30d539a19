"""The palette that every format reads into and writes from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice, repeat

from quantizer.base.colors import Color
from quantizer.files.palettes.problems import MAX_COLORS, Skipped, too_many_colors

Entry = tuple[Color, str]
"""A color and its name, which is "" if it has none."""


@dataclass(frozen=True)
class Palette:
    """Colors in order, duplicates included."""

    colors: tuple[Color, ...]
    names: tuple[str, ...] = ()
    """Empty, or one for each color with "" for none."""
    title: str = ""
    notes: tuple[str, ...] = ()
    """What the user should know: the parts of the file that were skipped."""

    def __post_init__(self) -> None:
        if self.names and len(self.names) != len(self.colors):
            raise ValueError(f"A palette of {len(self.colors)} colors cannot have {len(self.names)} names.")

    @property
    def entries(self) -> list[Entry]:
        return list(zip(self.colors, self.names or repeat(""), strict=False))


def collect(entries: Iterable[Entry], title: str = "", skipped: Skipped | None = None) -> Palette:
    """Gather entries into a palette, and stop reading at the first one too many."""
    taken = list(islice(entries, MAX_COLORS + 1))
    if len(taken) > MAX_COLORS:
        raise too_many_colors()
    names = tuple(name for _, name in taken)
    notes = skipped.notes if skipped else ()
    return Palette(tuple(color for color, _ in taken), names if any(names) else (), title, notes)


def one_line(text: str) -> str:
    """Users' text, made unable to end the line that it is written on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", " ", text).strip()
