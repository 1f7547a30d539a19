"""Editing the palette and painting by hand. Each edit is one step of a document's history.

Edits take the palette as it is `shown`, and leave the swatches that they do not name alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from quantizer.base.colors import CLEAR, Color
from quantizer.base.edits import Edits, Mark, Send, Swatch
from quantizer.base.errors import SettingsError
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings, visible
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
    entries = settings.colors_in(current) + len({*settings.lock} - {visible(swatch.color) for swatch in current})
    is_full = entries >= settings.most_colors and not settings.uses_whole_palette
    k = min(settings.most_colors + 1, MAX_COLORS) if is_full else settings.k
    document.push("Add Locked Color", revised(settings, lock=(*settings.lock, visible(color)), k=k))


def set_locked(document: Document, chosen: Sequence[Swatch], locked: bool, shown: Sequence[Swatch]) -> None:
    colors = [visible(swatch.color) for swatch in chosen]
    locks = [color for color in document.settings.lock if color not in colors] + (colors if locked else [])
    swatches = _current(document, shown)
    for row in _rows(swatches, chosen) if locked else ():
        # A locked blend or shade keeps its value, whatever happens to what it followed.
        swatch = swatches[row]
        swatches[row] = _recolored(swatch, swatch.color, swatches) if swatch.shade_of else replace(swatch, blend=None)
    _finish(document, "Lock" if locked else "Unlock", swatches, lock=locks)


def recolor(
    document: Document, swatch: Swatch, color: Color, shown: Sequence[Swatch], along: Sequence[Swatch] = ()
) -> None:
    """The swatches that go `along` keep their steps of lightness from it."""
    from quantizer.engine.palette.shades import shade  # The window starts without numba.

    chosen = [swatch, *along]
    colors = [shade(each.color, swatch.color, color) for each in chosen]
    _give_colors(document, "Replace Color" if color[3] else "Make Transparent", chosen, colors, shown)


def restore(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """Replaced colors get their own back."""
    chosen = [swatch for swatch in chosen if swatch.recolored or swatch.shade_of]
    _give_colors(document, "Restore Color", chosen, [swatch.sources[0] for swatch in chosen], shown)


def _give_colors(
    document: Document, name: str, chosen: Sequence[Swatch], colors: Sequence[Color], shown: Sequence[Swatch]
) -> None:
    before, after, renamed = _current(document, shown), _current(document, shown), {}
    for swatch, color in zip(chosen, colors, strict=True):
        for row in _rows(before, [swatch]):
            after[row], renamed[visible(before[row].color)] = _recolored(before[row], color, after), color
    locks = [renamed.get(lock, lock) for lock in document.settings.lock]
    _finish(document, name, _followed(before, after), lock=locks)


def _recolored(swatch: Swatch, color: Color, among: Sequence[Swatch]) -> Swatch:
    return replace(_named(swatch, among), color=color, recolored=color != swatch.sources[0])


def _named(swatch: Swatch, among: Sequence[Swatch]) -> Swatch:
    """With an id, and following no other entry."""
    number = swatch.id or max(each.id for each in among) + 1
    return replace(swatch, id=number, blend=None, shade_of=0, recolored=swatch.recolored or swatch.shade_of > 0)


def merge(document: Document, pixel_counts: dict[Swatch, int], shown: Sequence[Swatch], are_inks: bool) -> None:
    """The swatches become one, in the first one's place.

    It has the most used of the locked or replaced colors, or else of the inks. Only a photo's colors are averaged.
    """
    settings, current = document.settings, _current(document, shown)
    counts = {current[row]: count for swatch, count in pixel_counts.items() for row in _rows(current, [swatch])}
    chosen = sorted(counts, key=counts.__getitem__, reverse=True)
    _refuse_clear(chosen, "merged")
    if not chosen:
        return
    decided = [swatch for swatch in chosen if settings.locks(swatch) or swatch.recolored or swatch.shade_of]
    # A mean would be neither in an imported palette nor in the picture, so there the most used color wins.
    may_mix = not (decided or are_inks or settings.palette or settings.from_image)
    chosen = list(dict.fromkeys(decided + sorted(chosen, key=lambda swatch: swatch.blend is not None)))
    sources = tuple(source for swatch in chosen for source in swatch.sources)
    heir, ids = _named(chosen[0], current), {swatch.id for swatch in chosen} - {0}
    merged = Swatch(_mean_color(counts) if may_mix else heir.color, sources, heir.recolored, id=heir.id)
    first = _rows(current, chosen)[0]
    kept = [merged if place == first else s for place, s in enumerate(current) if place == first or s not in chosen]
    kept = [replace(swatch, shade_of=heir.id) if swatch.shade_of in ids else swatch for swatch in kept]
    marks = tuple(replace(mark, entry=heir.id) if mark.entry in ids else mark for mark in settings.edits.marks)
    _shrink(document, "Merge Colors", _followed(current, kept), replace(settings.edits, marks=marks))


def delete(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """Their pixels go to the nearest colors that are left, and what was painted in them is unpainted."""
    current, edits = _current(document, shown), document.settings.edits
    gone = [current[row] for row in _rows(current, chosen)]
    _refuse_clear(gone, "deleted")
    deleted = tuple(dict.fromkeys([*edits.deleted, *(source for swatch in gone for source in swatch.sources)]))
    kept = _followed(current, [swatch for swatch in current if swatch not in gone])
    _shrink(document, "Delete Color", kept, replace(edits, deleted=deleted))


def add_mark(
    document: Document, name: str, entry: Swatch | None, mark: Callable[[int], Mark], shown: Sequence[Swatch]
) -> None:
    """`mark` makes it from the entry's id. No entry stands for clear, which is added if the palette lacks it."""
    edits, swatches = document.settings.edits, _current(document, shown)
    wanted = entry or next((each for each in swatches if not each.sources[0][3]), Swatch.plain(CLEAR))
    if not (rows := _rows(swatches, [wanted])):
        if sum(len(swatch.sources) for swatch in swatches) >= MAX_COLORS:
            raise SettingsError(f"The palette is full at {MAX_COLORS} colors, with no room for this one. Delete one.")
        # At the end, so that no other entry's index changes.
        rows, swatches = [len(swatches)], [*swatches, replace(wanted, id=0)]
    swatches[rows[0]] = _named(swatches[rows[0]], swatches)
    made = mark(swatches[rows[0]].id)
    others = [old for old in edits.marks if not _is_same_send(old, made)]
    _finish(document, name, swatches, replace(edits, marks=(*others, made)))


def _is_same_send(old: Mark, new: Mark) -> bool:
    return isinstance(old, Send) and isinstance(new, Send) and old.color[:3] == new.color[:3]


def send_color(document: Document, color: Color, entry: Swatch, shown: Sequence[Swatch]) -> None:
    """The picture's `color` goes to this entry, with its ink's edges in flat art and the colors near it in a photo."""
    if not color[3] or entry.sources[0][3] < 255:
        raise SettingsError("Sending changes no pixel's opacity, so choose a visible color and an opaque entry.")
    add_mark(document, "Send Color", entry, lambda number: Send(number, color), shown)


def marks_of(settings: Settings, entry: Swatch) -> list[Mark]:
    return [mark for mark in settings.edits.marks if mark.entry == entry.id]


def sent_to(settings: Settings, entry: Swatch) -> list[Color]:
    return [mark.color for mark in marks_of(settings, entry) if isinstance(mark, Send)]


def take_back(document: Document, chosen: Sequence[Swatch], shown: Sequence[Swatch]) -> None:
    """The colors that were sent to these entries go to their nearest again, and their paint is removed."""
    edits, current = document.settings.edits, _current(document, shown)
    ids = {current[row].id for row in _rows(current, chosen)}
    marks = tuple(mark for mark in edits.marks if mark.entry not in ids)
    if marks != edits.marks:
        _finish(document, "Take Back", current, replace(edits, marks=marks))


def arrange(document: Document, name: str, swatches: Sequence[Swatch], order: str | None) -> None:
    """`order` is what a later fit is sorted by; with None it keeps these places."""
    settings, current = document.settings, _current(document, swatches)
    rows = dict.fromkeys(row for swatch in swatches for row in _rows(current, [swatch]))
    ordered = [current[row] for row in (*rows, *(row for row in range(len(current)) if row not in rows))]
    if sorted(map(repr, swatches)) == sorted(map(repr, current)):
        ordered = list(swatches)  # Entries that are alike in all respects stay apart.
    _finish(document, name, ordered, replace(settings.edits, is_ordered=not order), order=order or settings.order)


def _followed(before: Sequence[Swatch], after: Sequence[Swatch]) -> list[Swatch]:
    from quantizer.engine.palette.blends import follow_inks
    from quantizer.engine.palette.shades import follow_replaced

    return follow_inks(before, follow_replaced(after))


def _current(document: Document, shown: Sequence[Swatch]) -> list[Swatch]:
    """An edit may follow another before that one is on the screen."""
    finished = document.settings.edits.finished
    if not finished:
        # A change of settings that is not shown yet must not lose the entries that marks name.
        named = {swatch.id: swatch for swatch in document.settings.edits.entries if swatch.id}
        return [named.pop(swatch.id, swatch) for swatch in shown] + list(named.values())
    lacks_clear = all(swatch.sources[0][3] for swatch in finished)
    return [*finished, *(swatch for swatch in shown[-1:] if lacks_clear and not swatch.sources[0][3])]


def _rows(current: Sequence[Swatch], chosen: Sequence[Swatch]) -> list[int]:
    """One that has been edited since it was chosen is still known by its sources."""
    changed = {swatch.sources for swatch in chosen if swatch not in current}
    return [row for row, swatch in enumerate(current) if swatch in chosen or swatch.sources in changed]


def _shrink(document: Document, name: str, swatches: Sequence[Swatch], edits: Edits) -> None:
    settings = document.settings
    if settings.colors_in(swatches) < MIN_COLORS:
        raise SettingsError(f"A palette needs at least {MIN_COLORS} colors.")
    colors = {visible(swatch.color) for swatch in swatches}
    k = None if settings.uses_whole_palette else settings.colors_in(swatches)
    _finish(document, name, swatches, edits, k=k, lock=[color for color in settings.lock if color in colors])


def _finish(
    document: Document, name: str, swatches: Sequence[Swatch], edits: Edits | None = None, **changes: Any
) -> None:
    settings = document.settings
    if settings.colors_in(swatches) > settings.most_colors:
        # Clear was added, or the edit was made on a palette that was still shown after K had been lowered.
        changes.setdefault("k", settings.colors_in(swatches))
    edits = (settings.edits if edits is None else edits).finished_as(swatches)
    document.push(name, settings.but(edits=edits, **changes))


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
