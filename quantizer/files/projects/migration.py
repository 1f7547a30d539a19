"""The edits of formats 1 and 2, which lie in four fields and name an entry by its first source."""

from dataclasses import replace

from quantizer.base.colors import Color
from quantizer.base.edits import Edits, Send, Swatch
from quantizer.files.projects.edits import read_palette
from quantizer.files.projects.values import Damaged, Fields, as_color

Palette = tuple[Swatch, ...]


def read_old_edits(settings: Fields, version: int, finished: Palette | None) -> tuple[Edits, Palette | None]:
    """The edits, and the `finished` palette with the same ids."""
    recolors = read_palette(settings, "recolors", fewest=0)
    sends = settings.each("sends", _send) if version >= 2 else ()
    edits = Edits(refits="rest") if settings.is_null("edits") else _edits(settings.inner("edits"))
    if not settings.is_null("swatches"):
        edits = replace(edits, entries=read_palette(settings, "swatches"), refits="nothing")
    if not edits and (recolors or sends):
        # The other entries tell which new colors are shades of the replaced ones.
        edits = replace(edits, entries=(*recolors, *(swatch for swatch in finished or () if not swatch.recolored)))
    if not edits:
        return Edits(), finished
    sent = [entry for _, entry in sends]
    named = list(dict.fromkeys([*sent, *(swatch.sources[0] for swatch in edits.entries if swatch.recolored)]))
    marks = tuple(Send(named.index(entry) + 1, color) for color, entry in sends)
    return replace(edits, entries=_numbered(edits.entries, named, sent), marks=marks), finished and _numbered(
        finished, named, sent
    )


def _numbered(swatches: Palette, named: list[Color], sent: list[Color]) -> Palette:
    """The swatch of each `named` source gets its place there, from 1, as its id. What was `sent` to must exist."""
    entries = list(swatches)
    for number, source in enumerate(named, 1):
        if rows := [row for row, entry in enumerate(entries) if source in entry.sources and not entry.id]:
            row = max(rows, key=lambda row: entries[row].recolored)
            entries[row] = replace(entries[row], id=number)
        elif source in sent:
            entries.append(Swatch(source, (source,), id=number))
    return tuple(entries)


def _edits(fields: Fields) -> Edits:
    entries, deleted = read_palette(fields, "swatches"), fields.each("deleted", as_color)
    is_ordered, refits = fields.take("is_ordered", bool), fields.take("refits", bool)
    return fields.done(Edits(entries, (), deleted, is_ordered, "rest" if refits else "count"))


def _send(value: object, key: str) -> tuple[Color, Color]:
    fields = Fields(value, key)
    color, entry = fields.color("color"), fields.color("entry")
    if not color[3] or entry[3] < 255:
        raise Damaged(f'"{key}" holds a clear color, or an entry that is not opaque')
    return fields.done((color, entry))
