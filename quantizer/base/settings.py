"""Every option, with its default written once. The window, the command line and the API all build a `Settings`."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from quantizer.base.checks import MAX_SEED, one_of, whole_number
from quantizer.base.colors import CLEAR, WHITE, Color, parse_hex
from quantizer.base.edits import Blend as Blend
from quantizer.base.edits import Edits, Send
from quantizer.base.edits import Swatch as Swatch
from quantizer.base.errors import SettingsError
from quantizer.base.units import parse_print_width

if TYPE_CHECKING:
    from quantizer.base.arrays import Bytes

MIN_COLORS, MAX_COLORS, DEFAULT_COLORS = 2, 256, 16
MAX_PALETTE_COLORS = 65_536
MAX_PIXELS = 250_000_000
"""In all frames of a resized picture: as many as can be opened again."""
BACKGROUNDS = ("keep", "remove", "remove-all")
STARTS = ("split", "kmeans++", "random")
SPACES = ("perceptual", "rgb", "mahalanobis")
EFFORTS = ("fast", "best")
DITHERS = ("none", "diffusion", "ordered", "blue-noise")
TRANSPARENCIES = ("keep", "binary", "flatten")
MATTED = "matted"
"""What `binary` becomes when a matte is given: clear stays clear, and soft edges are blended with the matte."""
EDGES = ("auto", "clean", "nearest")
RESAMPLES = ("smooth", "nearest", "crisp")
MATCHES = ("nearest", "fitted")
ORDERS = ("natural", "use", "lightness", "hue")
_LARGEST_CHART = 128
PRESET_NAMES = ("photo", "poster", "logo", "sprite")


@dataclass(frozen=True, eq=False)
class Mask:
    """(height, width) levels of emphasis, stretched over the picture. Compared by identity, which is cheap."""

    levels: "Bytes"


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
    crop: tuple[int, int, int, int] | None = None
    """Left, top, width and height, in pixels of the upright source."""
    background: str = BACKGROUNDS[0]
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
    size_limit: int | None = None
    """Bytes. The window chooses K by it, and no stage reads it."""
    edits: Edits = field(default_factory=Edits)
    opacities: str = "full"
    """What the format can hold: "full", "binary" or "none". It follows from the format, so no project stores it."""
    is_traced: bool = False
    """Whether the format holds shapes. No project stores this either."""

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
            "background": one_of("background", self.background, BACKGROUNDS),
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
        if self.crop is not None:
            checked["crop"] = _crop(self.crop)
        if self.print_width is not None:
            checked["print_width"] = parse_print_width(self.print_width, "mm")
        if self.size_limit is not None:
            checked["size_limit"] = whole_number("size_limit", self.size_limit, 1)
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
        if locked > self.most_colors and not self.edits.finished:
            held, remedy = "locked", "Unlock"
            if self.edits.marks:
                held, remedy = "locked, replaced, painted with or sent to", "Free"
            elif any(entry.recolored for entry in self.edits.entries):
                held, remedy = "locked or replaced", "Unlock or restore"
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
    def redraws(self) -> bool:
        """Whether a size above the source's is reached by drawing the traced shapes, as under Logo."""
        is_logo = self.edges == "clean" and self.resample == "crisp" and not (self.snap or self.dithers)
        return is_logo and bool(self.width or self.height)

    @property
    def shrinks_crisply(self) -> bool:
        """Curves and blends come from soft edges. A logo as small as a chart of stitches keeps its squares."""
        is_chart = min(self.width or MAX_PIXELS, self.height or MAX_PIXELS) <= _LARGEST_CHART
        needs_soft_edges = self.smooth_edges or (self.is_traced and self.redraws and not is_chart)
        return self.resample == "crisp" and not needs_soft_edges

    @property
    def most_colors(self) -> int:
        if isinstance(self.k, int):
            return self.k
        return MAX_COLORS if self.k == "auto" or self.uses_whole_palette else DEFAULT_COLORS

    @property
    def fixed_colors(self) -> tuple[Color, ...]:
        """The colors that a fit must leave exactly as they are."""
        held = [entry for entry in self.edits.entries if entry.is_held]
        shown = {visible(self.limited(entry.color)) for entry in held}
        sources = [visible(self.limited(entry.sources[0])) for entry in held]
        return tuple(dict.fromkeys([color for color in self.lock if color not in shown] + sources))

    @property
    def sends(self) -> tuple[tuple[Color, Color], ...]:
        """Each color that was sent, and the source of its entry."""
        sources = {entry.id: entry.sources[0] for entry in self.edits.entries}
        return tuple((mark.color, sources[mark.entry]) for mark in self.edits.marks if isinstance(mark, Send))

    @property
    def palette_edits(self) -> Edits:
        """All that the palette depends on, so that a stroke of the brush fits and maps nothing again."""
        return replace(self.edits, marks=()) if self.edits.marks else self.edits

    def locks(self, swatch: Swatch) -> bool:
        return visible(self.limited(swatch.color)) in self.lock

    def colors_in(self, swatches: Iterable[Swatch]) -> int:
        """As K counts them."""
        return sum(not (self.smooth_edges and swatch.blend) for swatch in swatches)

    def limited(self, color: Color) -> Color:
        """With an opacity that the format can hold."""
        red, green, blue, alpha = color
        if alpha == 255 or self.opacities == "full":
            return color
        if self.transparency != "flatten":
            return (red, green, blue, 255) if alpha >= 128 else color if alpha == 0 else CLEAR
        red, green, blue = ((color[i] * alpha + self.matte[i] * (255 - alpha) + 127) // 255 for i in range(3))
        return red, green, blue, 255

    def box_for(self, shape: tuple[int, ...]) -> tuple[int, int, int, int]:
        """Left, top, width and height of what the crop leaves of frames of this shape."""
        left, top, width, height = self.crop or (0, 0, shape[2], shape[1])
        if left + width > shape[2] or top + height > shape[1]:
            raise SettingsError(
                f"The crop reaches {left + width:,} pixels across and {top + height:,} down, "
                f"but the picture is {shape[2]:,} × {shape[1]:,}."
            )
        return left, top, width, height

    def size_for(self, shape: tuple[int, ...], cells: tuple[int, int] | None = None) -> tuple[int, int]:
        """The result's width and height before `scale`, for uncropped frames of this shape, snapped to `cells`."""
        count, size = shape[0], cells or self.box_for(shape)[2:]
        scales = [wanted / own for wanted, own in zip((self.width, self.height), size, strict=True) if wanted]
        width, height = (max(1, round(side * min(scales, default=1))) for side in size)
        # Until its grid is known, a picture that is to be snapped has no size.
        if (
            scales or (self.scale > 1 and (cells or not self.snap))
        ) and count * width * height * self.scale**2 > MAX_PIXELS:
            width, height = width * self.scale, height * self.scale
            frames = f" in each of {count:,} frames" if count > 1 else ""
            raise SettingsError(
                f"{width:,} × {height:,} pixels{frames} is too large: the limit is {MAX_PIXELS // 1_000_000} "
                "megapixels in all. Ask for a smaller size" + " or scale" * (self.scale > 1) + "."
            )
        return width, height

    def differences(self, other: "Settings") -> set[str]:
        return {name for name in self.__dataclass_fields__ if getattr(self, name) != getattr(other, name)}

    def but(self, **changes: Any) -> "Settings":
        if "palette" in changes:
            changes.setdefault("names", ())
        return replace(self, **changes)

    def finished_as(self, swatches: Iterable[Swatch]) -> "Settings":
        return self.but(edits=self.edits.finished_as(swatches))

    def with_k(self, k: int) -> "Settings":
        """For a search over K, which a finished palette would not heed."""
        return self.but(k=k, edits=self.edits.loosened("count"))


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


def _crop(value: object) -> tuple[int, int, int, int]:
    sides = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else []
    if len(sides) != 4:
        raise SettingsError(f"crop must be four whole numbers: left, top, width and height. It is {value!r}.")
    left, top, width, height = (
        whole_number(f"The crop's {name}", side, least, MAX_PIXELS)
        for name, side, least in zip(("left", "top", "width", "height"), sides, (0, 0, 1, 1), strict=True)
    )
    return left, top, width, height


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
