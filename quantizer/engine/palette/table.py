"""The palette as swatches in their order, ready for any picture to be mapped to it."""

from dataclasses import dataclass

from quantizer.base.colors import CLEAR
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, Settings, Swatch, visible
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import as_colors, pack, unpack
from quantizer.engine.color.spaces import Space
from quantizer.engine.palette.blends import follow_inks, with_blends
from quantizer.engine.palette.fitting import Trace, fit_colors
from quantizer.engine.palette.sorting import sorted_order


@dataclass(frozen=True, eq=False)
class ColorTable:
    swatches: tuple[Swatch, ...]
    space: Space
    trace: Trace | None = None
    only_inks: bool = False
    """Whether no entry is spare. In a shared palette, an ink that this picture lacks is still no blend."""


def build_table(histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    """`settings.k` is not "auto" here."""
    if settings.swatches is not None:
        # A palette finished on one picture may be used for another, which has transparency.
        sources = [visible(source) for swatch in settings.swatches for source in swatch.sources]
        lacks_clear = histogram.distinct.has_clear and CLEAR not in sources
        _check_room(len(sources) + lacks_clear)
        return ColorTable(settings.swatches + (Swatch.plain(CLEAR),) * lacks_clear, histogram.space)
    trace = None
    if settings.palette is not None and settings.uses_whole_palette:
        colors = list(settings.palette)
        extras = settings.fixed_colors + ((CLEAR,) if histogram.distinct.has_clear else ())
        present = {visible(color) for color in colors}
        colors += [color for color in dict.fromkeys(extras) if color not in present]
        _check_room(len(colors))
        plain = [Swatch.plain(color) for color in colors]
    else:
        fitted = fit_colors(histogram, settings, settings.most_colors, job)
        plain, trace = [Swatch.plain(color) for color in as_colors(unpack(fitted.colors))], fitted.trace
        if histogram.artwork and settings.palette is None:
            may_move = trace is not None and histogram.artwork.is_all_inks and not settings.from_image
            plain = with_blends(
                fitted.colors, pack(settings.fixed_colors), histogram.artwork, histogram.space, may_move, job
            )
    recolored = {swatch.sources[0]: swatch for swatch in settings.recolors}
    swatches = [recolored.get(swatch.color, swatch) for swatch in plain]
    if recolored:
        swatches = follow_inks(plain, swatches)
    artwork = histogram.artwork
    only_inks = bool(trace and artwork and artwork.is_all_inks and len(swatches) <= len(artwork.colors))
    return ColorTable(
        in_order(swatches, settings), histogram.space, trace, only_inks and not any(s.blend for s in plain)
    )


def in_order(swatches: list[Swatch], settings: Settings) -> tuple[Swatch, ...]:
    if settings.order in ("lightness", "hue") or settings.palette is None:
        order = "hue" if settings.order == "hue" else "lightness"
        swatches = [swatches[i] for i in sorted_order(pack(swatch.color for swatch in swatches), order)]
    return tuple(swatches)


def _check_room(entries: int) -> None:
    if entries > MAX_COLORS:
        raise SettingsError(
            f"With locked colors and transparency the palette would have {entries} entries, and a picture "
            f"can hold {MAX_COLORS}. Set the number of colors, or flatten the transparency on a matte."
        )
