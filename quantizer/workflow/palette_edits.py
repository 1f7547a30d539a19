"""Editing the palette by hand. Each edit is one step of a document's history.

Edits take the palette as it is `shown`, and leave the swatches that they do not name alone.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from quantizer.base.colors import CLEAR, Color
from quantizer.base.errors import SettingsError
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Swatch, visible
from quantizer.workflow.document import Document


def add_lock(document: Document, color: Color, shown: Sequence[Swatch]) -> None:
    """Fit the rest around a new color. K grows if the locks would not fit."""
    settings = document.settings
    locks = tuple(dict.fromkeys([*settings.lock, visible(color)]))
    roomy = settings.but(k=MAX_COLORS, lock=locks, swatches=None)
    needed = len({*roomy.fixed_colors, *(CLEAR for swatch in shown if CLEAR in swatch.sources)})
    document.change("Add Locked Color", lock=locks, k=needed if needed > settings.most_colors else settings.k)


def set_locked(document: Document, chosen: Sequence[Swatch], locked: bool, shown: Sequence[Swatch]) -> None:
    colors = [visible(swatch.color) for swatch in chosen]
    locks = [color for color in document.settings.lock if color not in colors] + (colors if locked else [])
    # A locked blend keeps its value, whatever happens to its inks.
    swatches = [replace(s, blend=None) if locked and s in chosen else s for s in _current(document, shown)]
    _finish(document, "Lock" if locked else "Unlock", swatches, locks)


def recolor(document: Document, swatch: Swatch, color: Color, shown: Sequence[Swatch]) -> None:
    new = replace(swatch, color=color, recolored=(color,) != swatch.sources, blend=None)
    locks = [color if lock == swatch.color else lock for lock in document.settings.lock]
    current = _current(document, shown)
    _finish(document, "Replace Color", _followed(current, [new if old == swatch else old for old in current]), locks)


def restore(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """Replaced colors get their own back."""
    old = {swatch: replace(swatch, color=swatch.sources[0], recolored=False) for swatch in chosen if swatch.recolored}
    renamed = {swatch.color: restored.color for swatch, restored in old.items()}
    locks = [renamed.get(lock, lock) for lock in document.settings.lock]
    current = _current(document, shown)
    _finish(document, "Restore Color", _followed(current, [old.get(swatch, swatch) for swatch in current]), locks)


def merge(document: Document, pixel_counts: dict[Swatch, int], shown: Sequence[Swatch]) -> None:
    """The swatches become one, in the first one's place: a locked or replaced color if any, else their mean."""
    chosen = sorted(pixel_counts, key=pixel_counts.__getitem__, reverse=True)
    _refuse_clear(chosen, "merged")
    decided = [swatch for swatch in chosen if swatch.color in document.settings.lock or swatch.recolored]
    # A mean would be neither in an imported palette nor in the picture, so there the most used color wins.
    may_mix = not (decided or document.settings.palette or document.settings.from_image)
    color = _mean_color(pixel_counts) if may_mix else (decided + chosen)[0].color
    sources = tuple(source for swatch in dict.fromkeys(decided + chosen) for source in swatch.sources)
    merged = Swatch(color, sources, recolored=bool(decided) and decided[0].recolored)
    current = _current(document, shown)
    first = next((place for place, swatch in enumerate(current) if swatch in chosen), None)
    kept = [merged if place == first else s for place, s in enumerate(current) if place == first or s not in chosen]
    _shrink(document, "Merge Colors", _followed(current, kept))


def delete(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """Their pixels go to the nearest colors that are left."""
    _refuse_clear(chosen, "deleted")
    current = _current(document, shown)
    _shrink(document, "Delete Color", _followed(current, [swatch for swatch in current if swatch not in chosen]))


def arrange(document: Document, name: str, swatches: Sequence[Swatch], order: str) -> None:
    """`order` is what a later fit is sorted by."""
    _finish(document, name, swatches, document.settings.lock, order == document.settings.order, order=order)


def _followed(before: Sequence[Swatch], after: Sequence[Swatch]) -> list[Swatch]:
    from quantizer.engine.palette.blends import follow_inks  # The window starts without numba.

    return follow_inks(before, after)


def _current(document: Document, shown: Sequence[Swatch]) -> Sequence[Swatch]:
    """An edit may follow another before that one is on the screen."""
    return document.settings.swatches or shown


def _shrink(document: Document, name: str, swatches: Sequence[Swatch]) -> None:
    if len(swatches) < MIN_COLORS:
        raise SettingsError(f"A palette needs at least {MIN_COLORS} colors.")
    colors = {visible(swatch.color) for swatch in swatches}
    k = None if document.settings.uses_whole_palette else len(swatches)
    _finish(document, name, swatches, [color for color in document.settings.lock if color in colors], True, k=k)


def _finish(
    document: Document,
    name: str,
    swatches: Sequence[Swatch],
    locks: Sequence[Color],
    loose: bool = False,
    **changes: Any,
) -> None:
    recolors = tuple(replace(swatch, sources=swatch.sources[:1]) for swatch in swatches if swatch.recolored)
    settings = document.settings.but(swatches=tuple(swatches), lock=tuple(locks), recolors=recolors, **changes)
    document.push(name, settings, loose=loose)


def _refuse_clear(chosen: Sequence[Swatch], verb: str) -> None:
    if any(visible(source) == CLEAR for swatch in chosen for source in swatch.sources):
        raise SettingsError(f"The transparent entry cannot be {verb}. To remove transparency, flatten it on a matte.")


def _mean_color(pixel_counts: dict[Swatch, int]) -> Color:
    weights = [(swatch.color, max(count, 1) * max(swatch.color[3], 1)) for swatch, count in pixel_counts.items()]
    total = sum(weight for _, weight in weights)
    red, green, blue = (round(sum(color[i] * weight for color, weight in weights) / total) for i in range(3))
    alphas = [swatch.color[3] for swatch in pixel_counts]
    mean_alpha = round(total / sum(max(count, 1) for count in pixel_counts.values()))
    return red, green, blue, 255 if 255 in alphas else mean_alpha
