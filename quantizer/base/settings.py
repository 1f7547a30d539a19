"""Every option, with its default written once. The window, the command line and the API all build a `Settings`."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from quantizer.base.checks import MAX_SEED, one_of, whole_number
from quantizer.base.colors import CLEAR, WHITE, Color, parse_hex
from quantizer.base.errors import SettingsError

if TYPE_CHECKING:
    from quantizer.base.arrays import Bytes

MIN_COLORS, MAX_COLORS, DEFAULT_COLORS = 2, 256, 16
MAX_PALETTE_COLORS = 65_536
MAX_PIXELS = 250_000_000
"""In all frames of a resized picture: as many as can be opened again."""
STARTS = ("split", "kmeans++", "random")
SPACES = ("perceptual", "rgb", "mahalanobis")
EFFORTS = ("fast", "best")
DITHERS = ("none", "diffusion", "ordered", "blue-noise")
TRANSPARENCIES = ("keep", "binary", "flatten")
MATTED = "matted"
"""What `binary` becomes when a matte is given: clear stays clear, and soft edges are blended with the matte."""
EDGES = ("auto", "clean", "nearest")
RESAMPLES = ("smooth", "nearest")
MATCHES = ("nearest", "fitted")
ORDERS = ("natural", "use", "lightness", "hue")
PRESET_NAMES = ("photo", "poster", "logo", "sprite")


@dataclass(frozen=True, eq=False)
class Mask:
    """(height, width) levels of emphasis, stretched over the picture. Compared by identity, which is cheap."""

    levels: "Bytes"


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
    name: str = field(default="", compare=False)
    """What the imported palette calls its color. Each run looks it up anew."""

    @staticmethod
    def plain(color: Color) -> "Swatch":
        return Swatch(color, (color,))


@dataclass(frozen=True)
class Edits:
    """Merges, deletions and a dragged order, which outlast a change of settings."""

    swatches: tuple[Swatch, ...]
    """The palette after the last edit."""
    deleted: tuple[Color, ...] = ()
    is_ordered: bool = False
    """Whether the order was set by hand."""
    refits: bool = False
    """Whether the swatches that no edit touched are out of date. If not, K only adds to them or takes away."""


@dataclass(frozen=True)
class Send:
    """A color of the picture goes to this entry of an imported palette, and not to the nearest."""

    color: Color
    entry: Color
    """Its first source, which Replace leaves alone."""


@dataclass(frozen=True)
class Settings:
    k: int | Literal["auto"] | None = None
    """None is all of `palette`, or without one the default number."""
    init: str = STARTS[0]
    trials: int = 1
    seed: int = 0
    sample: int | Literal["all"] | None = None
    space: str = SPACES[0]
    effort: str = EFFORTS[0]
    keep_accents: bool = True
    keep_flats: bool = True
    from_image: bool = False
    lock: tuple[Color, ...] = ()
    palette: tuple[Color, ...] | None = None
    names: tuple[str, ...] = ()
    """Empty, or one for each color of `palette`."""
    match: str = MATCHES[0]
    """How a picture goes onto `palette`."""
    shuffle: int = 0
    """With a fitted match of flat art: how many better assignments of inks to entries are passed over."""
    vivid: float = 0.0
    brightness: float = 0.0
    contrast: float = 0.0
    saturation: float = 0.0
    importance: Mask | None = None
    width: int | None = None
    height: int | None = None
    resample: str = RESAMPLES[0]
    snap: bool = False
    """Whether enlarged pixel art goes back to one pixel for each cell."""
    cells: int | None = None
    """With `snap`: the picture's width in cells, where the grid that was found is wrong."""
    scale: int = 1
    """By which the finished result is enlarged."""
    print_width: float | None = None
    """Millimeters."""
    edges: str = EDGES[0]
    smooth_edges: bool = False
    """Whether blends come on top of the K inks."""
    dither: str = DITHERS[0]
    dither_strength: float = 0.85
    simplify: float = 0.0
    min_area: int = 0
    transparency: str = TRANSPARENCIES[0]
    matte: Color = WHITE
    order: str = ORDERS[0]
    """Natural is an imported palette's own order, otherwise dark to light."""
    recolors: tuple[Swatch, ...] = ()
    """Replaced colors, which a new fit keeps as it keeps locks."""
    swatches: tuple[Swatch, ...] | None = None
    """A palette finished by hand. While it is set nothing is fitted or sorted."""
    edits: Edits | None = None
    sends: tuple[Send, ...] = ()
    """A new fit keeps their entries as it keeps locks."""

    def __post_init__(self) -> None:
        checked: dict[str, Any] = {
            "init": one_of("init", self.init, STARTS),
            "trials": whole_number("trials", self.trials, 1),
            "seed": whole_number("seed", self.seed, 0, MAX_SEED),
            "space": one_of("space", self.space, SPACES),
            "effort": one_of("effort", self.effort, EFFORTS),
            "edges": one_of("edges", self.edges, EDGES),
            "dither": one_of("dither", self.dither, DITHERS),
            "dither_strength": _fraction("dither_strength", self.dither_strength),
            "simplify": _fraction("simplify", self.simplify),
            "min_area": whole_number("min_area", self.min_area, 0),
            "transparency": one_of("transparency", self.transparency, (*TRANSPARENCIES, MATTED)),
            "resample": one_of("resample", self.resample, RESAMPLES),
            "match": one_of("match", self.match, MATCHES),
            "shuffle": whole_number("shuffle", self.shuffle, 0),
            "vivid": _fraction("vivid", self.vivid),
            **{name: _fraction(name, getattr(self, name), -1) for name in ("brightness", "contrast", "saturation")},
            "scale": whole_number("scale", self.scale, 1, MAX_PIXELS),
            "order": one_of("order", self.order, ORDERS),
            "lock": tuple(dict.fromkeys(visible(color) for color in _colors("lock", self.lock))),
            "matte": _color("matte", self.matte),
        }
        if self.k is not None and not _is_word(self.k, "auto"):
            checked["k"] = whole_number("k (the number of colors)", self.k, MIN_COLORS, MAX_COLORS)
        if self.sample is not None and not _is_word(self.sample, "all"):
            checked["sample"] = whole_number("sample", self.sample, 1)
        if self.palette is not None:
            checked["palette"] = _colors("palette", self.palette)
        for name in ("width", "height", "cells"):
            if getattr(self, name) is not None:
                checked[name] = whole_number(name, getattr(self, name), 1, MAX_PIXELS)
        for name in ("keep_accents", "keep_flats", "from_image", "snap", "smooth_edges"):
            if getattr(self, name) not in (True, False):
                raise SettingsError(f"{name} must be True or False, not {getattr(self, name)!r}.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._check_together()

    def _check_together(self) -> None:
        if self.matte[3] != 255:
            raise SettingsError("The matte color must be opaque.")
        if self.names and len(self.names) != len(self.palette or ()):
            raise SettingsError(f"{len(self.names):,} names do not match a palette of {len(self.palette or ()):,}.")
        if self.palette is not None:
            if not 1 <= len(self.palette) <= MAX_PALETTE_COLORS:
                raise SettingsError(
                    f"A palette must have 1 to {MAX_PALETTE_COLORS:,} colors, not {len(self.palette):,}."
                )
            if self.k is None and len(self.palette) > MAX_COLORS:
                raise SettingsError(
                    f"The palette has {len(self.palette):,} colors, and a picture can hold {MAX_COLORS}. "
                    "Set the number of colors, and the best of them are chosen."
                )
            if self.from_image:
                raise SettingsError("Colors can come from a palette or only from the picture, not both.")
        locked = len(self.fixed_colors)
        if locked > self.most_colors and self.swatches is None:
            held, remedy = ("locked or replaced", "Unlock or restore") if self.recolors else ("locked", "Unlock")
            if self.sends:
                held, remedy = "locked, replaced or sent to", "Free"
            raise SettingsError(
                f"{locked} colors are {held}, so the palette cannot have only {self.most_colors}. "
                f"{remedy} some, or ask for more colors."
            )

    @property
    def uses_whole_palette(self) -> bool:
        return self.palette is not None and self.k is None

    @property
    def cuts_soft_edges(self) -> bool:
        """With no translucent entry to go to, a soft edge would take a paler color: a fringe."""
        if self.palette is None or self.transparency != "keep":
            return False
        return all(color[3] in (0, 255) for color in self.palette)

    @property
    def calms_regions(self) -> bool:
        return self.simplify > 0 or self.min_area > 1

    @property
    def cleans_edges(self) -> bool:
        return self.edges == "clean" or (self.edges == "auto" and self.space != "rgb")

    @property
    def seats_inks(self) -> bool:
        return self.keep_flats and self.space != "rgb"

    @property
    def dithers(self) -> bool:
        return self.dither != "none" and self.dither_strength > 0 and not self.calms_regions

    @property
    def most_colors(self) -> int:
        if isinstance(self.k, int):
            return self.k
        return MAX_COLORS if self.k == "auto" or self.uses_whole_palette else DEFAULT_COLORS

    @property
    def fixed_colors(self) -> tuple[Color, ...]:
        """The colors that a fit must leave exactly as they are."""
        shown = {swatch.color for swatch in self.recolors}
        sources = [swatch.sources[0] for swatch in self.recolors] + [send.entry for send in self.sends]
        return tuple(dict.fromkeys([color for color in self.lock if color not in shown] + sources))

    def size_for(self, shape: tuple[int, ...]) -> tuple[int, int]:
        """The result's width and height, for frames of this shape."""
        count, height, width = shape[:3]
        scales = [wanted / own for wanted, own in ((self.width, width), (self.height, height)) if wanted]
        if not scales:
            return width, height
        width, height = (max(1, round(side * min(scales))) for side in (width, height))
        if count * width * height > MAX_PIXELS:
            frames = f" in each of {count:,} frames" if count > 1 else ""
            raise SettingsError(
                f"{width:,} × {height:,} pixels{frames} is too large: the limit is {MAX_PIXELS // 1_000_000} "
                "megapixels in all. Ask for a smaller size."
            )
        return width, height

    def differences(self, other: "Settings") -> set[str]:
        return {name for name in self.__dataclass_fields__ if getattr(self, name) != getattr(other, name)}

    def but(self, **changes: Any) -> "Settings":
        if "palette" in changes:
            changes.setdefault("names", ())
        return replace(self, **changes)


def with_matte(transparency: str | None) -> str:
    """What giving a matte makes of the transparency that was asked for."""
    return MATTED if transparency == "binary" else transparency or "flatten"


def visible(color: Color) -> Color:
    """Color hidden under full transparency counts for nothing."""
    return color if color[3] else CLEAR


def _is_word(value: object, word: str) -> bool:
    return isinstance(value, str) and value == word


def _fraction(name: str, value: object, least: int = 0) -> float:
    if isinstance(value, numbers.Real) and least <= float(value) <= 1:
        return float(value)
    raise SettingsError(f"{name} must be a number from {least} to 1, not {value!r}.")


def _color(name: str, value: object) -> Color:
    if isinstance(value, str):
        try:
            return parse_hex(value)
        except ValueError as error:
            raise SettingsError(f"{name}: {error}") from None
    channels = list(value) if isinstance(value, Iterable) else []
    if len(channels) not in (3, 4):
        raise SettingsError(f"{name}: {value!r} is not a color. Give a hex code, or 3 or 4 numbers from 0 to 255.")
    red, green, blue, alpha = (whole_number(f"Each channel of {name}", part, 0, 255) for part in [*channels, 255][:4])
    return red, green, blue, alpha


class _Checked(tuple[Color, ...]):
    """Colors that need no second look: a large palette would otherwise slow every change of a setting."""


def _colors(name: str, values: object) -> tuple[Color, ...]:
    if isinstance(values, _Checked):
        return values
    if isinstance(values, str):
        values = [values]
    if not isinstance(values, Iterable):
        raise SettingsError(f"{name} must be a list of colors, not {values!r}.")
    return _Checked(_color(name, value) for value in values)
