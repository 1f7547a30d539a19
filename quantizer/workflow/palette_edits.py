"""Editing the palette by hand. Each edit is one step of a document's history.

Edits take the palette as it is `shown`, and leave the swatches that they do not name alone.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from quantizer.base.colors import CLEAR, Color
from quantizer.base.errors import SettingsError
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Edits, Send, Settings, Swatch, visible
from quantizer.workflow.document import Document
from quantizer.workflow.revising import revised


def add_lock(document: Document, color: Color, shown: Sequence[Swatch]) -> None:
    """A new color gets an entry of its own, so that it pushes out none that is in use."""
    settings, current = document.settings, _current(document, shown)
    if present := [swatch for swatch in current if visible(swatch.color) == visible(color)]:
        set_locked(document, present, True, shown)
        return
    if visible(color) in settings.lock:
        return
    # Colors that were added since the palette was shown are not in it yet.
    entries = len(current) + len({*settings.lock} - {visible(swatch.color) for swatch in current})
    is_full = entries >= settings.most_colors and not settings.uses_whole_palette
    k = min(settings.most_colors + 1, MAX_COLORS) if is_full else settings.k
    document.push("Add Locked Color", revised(settings, lock=(*settings.lock, visible(color)), k=k))


def set_locked(document: Document, chosen: Sequence[Swatch], locked: bool, shown: Sequence[Swatch]) -> None:
    colors = [visible(swatch.color) for swatch in chosen]
    locks = [color for color in document.settings.lock if color not in colors] + (colors if locked else [])
    # A locked blend keeps its value, whatever happens to its inks.
    swatches = [replace(s, blend=None) if locked and s in chosen else s for s in _current(document, shown)]
    _finish(document, "Lock" if locked else "Unlock", swatches, locks)


def recolor(document: Document, swatch: Swatch, color: Color, shown: Sequence[Swatch]) -> None:
    current = _current(document, shown)
    if swatch not in current:
        # It has been replaced once already, and that is not on the screen yet.
        swatch = next((other for other in current if other.sources == swatch.sources), swatch)
    new = replace(swatch, color=color, recolored=(color,) != swatch.sources, blend=None)
    locks = [color if lock == swatch.color else lock for lock in document.settings.lock]
    _finish(document, "Replace Color", _followed(current, [new if old == swatch else old for old in current]), locks)


def restore(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """Replaced colors get their own back."""
    old = {swatch: replace(swatch, color=swatch.sources[0], recolored=False) for swatch in chosen if swatch.recolored}
    renamed = {swatch.color: restored.color for swatch, restored in old.items()}
    locks = [renamed.get(lock, lock) for lock in document.settings.lock]
    current = _current(document, shown)
    _finish(document, "Restore Color", _followed(current, [old.get(swatch, swatch) for swatch in current]), locks)


def merge(document: Document, pixel_counts: dict[Swatch, int], shown: Sequence[Swatch], are_inks: bool) -> None:
    """The swatches become one, in the first one's place.

    It has the most used of the locked or replaced colors, or else of the inks. Only a photo's colors are averaged.
    """
    chosen = sorted(pixel_counts, key=pixel_counts.__getitem__, reverse=True)
    _refuse_clear(chosen, "merged")
    decided = [swatch for swatch in chosen if swatch.color in document.settings.lock or swatch.recolored]
    # A mean would be neither in an imported palette nor in the picture, so there the most used color wins.
    may_mix = not (decided or are_inks or document.settings.palette or document.settings.from_image)
    chosen.sort(key=lambda swatch: swatch.blend is not None)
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
    kept = _followed(current, [swatch for swatch in current if swatch not in chosen])
    _shrink(document, "Delete Color", kept, [source for swatch in chosen for source in swatch.sources])


def send_color(document: Document, color: Color, entry: Swatch, shown: Sequence[Swatch]) -> None:
    """The picture's `color` goes to this entry, with its ink's edges in flat art and the colors near it in a photo."""
    settings = document.settings
    if settings.palette is None:
        raise SettingsError(
            "A color can be sent only to an entry of an imported palette. Use Replace or Merge instead."
        )
    if not color[3] or entry.sources[0][3] < 255:
        raise SettingsError("Sending changes no pixel's opacity, so choose a visible color and an opaque entry.")
    others = [send for send in settings.sends if send.color[:3] != color[:3]]
    sends = (*others, Send(color, entry.sources[0]))
    _finish(document, "Send Color", _current(document, shown), settings.lock, sends=sends)


def sent_to(settings: Settings, entry: Swatch) -> list[Color]:
    return [send.color for send in settings.sends if send.entry in entry.sources]


def take_back(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """The colors that were sent to these entries go to their nearest again."""
    settings, sources = document.settings, {source for swatch in chosen for source in swatch.sources}
    sends = tuple(send for send in settings.sends if send.entry not in sources)
    if sends != settings.sends:
        _finish(document, "Take Back Sent Colors", _current(document, shown), settings.lock, sends=sends)


def arrange(document: Document, name: str, swatches: Sequence[Swatch], order: str | None) -> None:
    """`order` is what a later fit is sorted by; with None it keeps these places."""
    settings = document.settings
    edits = settings.edits if order else settings.edits or Edits(())
    edits = edits and replace(edits, is_ordered=not order)
    _finish(document, name, swatches, settings.lock, edits, order=order or settings.order)


def _followed(before: Sequence[Swatch], after: Sequence[Swatch]) -> list[Swatch]:
    from quantizer.engine.palette.blends import follow_inks  # The window starts without numba.

    return follow_inks(before, after)


def _current(document: Document, shown: Sequence[Swatch]) -> Sequence[Swatch]:
    """An edit may follow another before that one is on the screen."""
    return document.settings.swatches or shown


def _shrink(document: Document, name: str, swatches: Sequence[Swatch], deleted: Sequence[Color] = ()) -> None:
    if len(swatches) < MIN_COLORS:
        raise SettingsError(f"A palette needs at least {MIN_COLORS} colors.")
    colors = {visible(swatch.color) for swatch in swatches}
    k = None if document.settings.uses_whole_palette else len(swatches)
    edits = document.settings.edits or Edits(())
    edits = replace(edits, deleted=tuple(dict.fromkeys([*edits.deleted, *deleted])))
    locks = [color for color in document.settings.lock if color in colors]
    # What was sent to an entry that is now part of another is sent to that one, which alone needs a place.
    heirs = {source: swatch.sources[0] for swatch in swatches for source in swatch.sources}
    sends = tuple(replace(send, entry=heirs[send.entry]) for send in document.settings.sends if send.entry in heirs)
    _finish(document, name, swatches, locks, edits, k=k, sends=sends)


def _finish(
    document: Document,
    name: str,
    swatches: Sequence[Swatch],
    locks: Sequence[Color],
    edits: Edits | None = None,
    **changes: Any,
) -> None:
    recolors = tuple(replace(swatch, sources=swatch.sources[:1]) for swatch in swatches if swatch.recolored)
    if len(swatches) > document.settings.most_colors:
        # The edit was made on a palette that was still shown after K had been lowered.
        changes.setdefault("k", len(swatches))
    if edits := edits or document.settings.edits:
        changes["edits"] = replace(edits, swatches=tuple(swatches), refits=False)
    document.push(
        name, document.settings.but(swatches=tuple(swatches), lock=tuple(locks), recolors=recolors, **changes)
    )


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
