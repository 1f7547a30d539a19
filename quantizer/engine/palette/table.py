"""The palette as swatches in their order, ready for any picture to be mapped to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from quantizer.base.colors import CLEAR, Color
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import MATTED, MAX_COLORS, Settings, Swatch, visible
from quantizer.engine.analysis.histogram import Histogram
from quantizer.engine.color.packing import as_colors, pack, unpack
from quantizer.engine.color.spaces import Space
from quantizer.engine.palette.blends import smoothing_blends, with_blends
from quantizer.engine.palette.fitting import Trace, fit_colors
from quantizer.engine.palette.sorting import sorted_order


@dataclass(frozen=True, eq=False)
class ColorTable:
    swatches: tuple[Swatch, ...]
    space: Space
    trace: Trace | None = None
    only_inks: bool = False
    """Whether no entry is spare. In a shared palette, an ink that this picture lacks is still no blend."""
    anchors: Mapping[Color, tuple[Color, ...]] = field(default_factory=dict)
    """With a fitted match: for a swatch's source, the colors of the picture that take its place in mapping."""

    @property
    def as_seen(self) -> tuple[Swatch, ...]:
        """The swatches, with sources that are colors of the picture."""

        def seen(swatch: Swatch) -> Swatch:
            blend = swatch.blend
            if blend:
                first, second = ((self.anchors.get(end) or (end,))[0] for end in (blend.first, blend.second))
                blend = replace(blend, first=first, second=second)
            sources = tuple(color for source in swatch.sources for color in self.anchors.get(source) or (source,))
            return replace(swatch, sources=sources, blend=blend)

        return tuple(map(seen, self.swatches)) if self.anchors else self.swatches


def build_table(histogram: Histogram, settings: Settings, job: Job) -> ColorTable:
    """`settings.k` is not "auto" here."""
    if finished := settings.edits.finished:
        # A palette finished on one picture may be used for another, which has transparency.
        lacks_clear = histogram.distinct.has_clear and all(source[3] for each in finished for source in each.sources)
        finished = (*without_soft_blends(finished, settings), *[Swatch.plain(CLEAR)] * lacks_clear)
        check_room(finished)
        return ColorTable(finished, histogram.space)
    trace = None
    if settings.palette is not None and settings.uses_whole_palette:
        colors = list(settings.palette)
        extras = settings.fixed_colors + ((CLEAR,) if histogram.distinct.has_clear else ())
        present = {visible(color) for color in colors}
        colors += [color for color in dict.fromkeys(extras) if color not in present]
        plain = [Swatch.plain(color) for color in colors]
        check_room(plain)
    else:
        fitted = fit_colors(histogram, settings, settings.most_colors, job)
        plain, trace = [Swatch.plain(color) for color in as_colors(unpack(fitted.colors))], fitted.trace
        if histogram.artwork and settings.palette is None:
            plain = with_blends(fitted.colors, histogram, trace is not None, settings, job)
    artwork = histogram.artwork
    if artwork and settings.smooth_edges and settings.cleans_edges:
        plain = without_soft_blends(plain + smoothing_blends(plain, artwork, histogram.space), settings)
    only_inks = bool(trace and artwork and artwork.is_all_inks and len(plain) <= len(artwork.colors))
    return ColorTable(in_order(plain, settings), histogram.space, trace, only_inks and not any(s.blend for s in plain))


def in_order(swatches: list[Swatch], settings: Settings) -> tuple[Swatch, ...]:
    if settings.order in ("lightness", "hue") or settings.palette is None:
        order = "hue" if settings.order == "hue" else "lightness"
        swatches = [swatches[i] for i in sorted_order(pack(swatch.color for swatch in swatches), order)]
    return tuple(swatches)


def without_soft_blends(swatches: Sequence[Swatch], settings: Settings) -> list[Swatch]:
    """Where opacity is on or off, an edge against clear is cut at its middle. Its blends would only fatten the ink."""
    is_cut = settings.transparency in ("binary", MATTED)
    return [swatch for swatch in swatches if not (is_cut and swatch.blend and swatch.color[3] < 255)]


def within_limits(table: ColorTable, settings: Settings) -> ColorTable:
    """As the format can hold it. This comes after all edits, so that the preview is the file."""
    if settings.opacities == "full":
        return table

    def limited(swatch: Swatch) -> Swatch:
        held = replace(
            swatch, color=settings.limited(swatch.color), sources=tuple(map(settings.limited, swatch.sources))
        )
        return swatch if held == swatch else replace(held, unlimited=swatch)

    swatches = tuple(map(limited, table.swatches))
    return table if swatches == table.swatches else replace(table, swatches=swatches)


def check_room(swatches: Sequence[Swatch]) -> None:
    entries = sum(len(swatch.sources) for swatch in swatches)
    if entries > MAX_COLORS:
        raise SettingsError(
            f"With locked colors and transparency the palette would have {entries} entries, and a picture "
            f"can hold {MAX_COLORS}. Set the number of colors, or flatten the transparency on a matte."
        )
