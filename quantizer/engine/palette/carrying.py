"""A palette that was edited by hand, after its settings have changed.

What the edits made is pinned, as locks are, and the rest is fitted around it. A deleted color is pinned too, and taken
out afterward, so that no free entry moves into its place.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from quantizer.base.colors import CLEAR, Color
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Edits, Settings, Swatch, visible
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.palette.blends import follow_inks
from quantizer.engine.palette.table import in_order

Fit = Callable[[Settings], Sequence[Swatch]]

_MOST_DROPPED = 0.25
"""Of the swatches. With more of them gone, those that are left serve the picture better if they may move."""
_TRIES = 4
"""A fit may spend entries on blends that an edit makes pointless. It is then asked for more."""


def carry_edits(edits: Edits, settings: Settings, has_clear: bool, fit: Fit) -> tuple[Swatch, ...]:
    """`settings.k` is not "auto" here."""
    before = _with_locks(edits.swatches, settings, has_clear)
    if settings.uses_whole_palette:
        return tuple(before)
    k = settings.most_colors
    sent = {send.entry for send in settings.sends}
    fixed = [
        s for s in before if s.recolored or visible(s.color) in settings.lock or _is_clear(s) or sent & {*s.sources}
    ]
    merged = [s for s in before if s not in fixed and len(s.sources) > 1][: max(k - len(fixed), 0)]
    held, excess = fixed + merged, len(before) - k
    if edits.refits or excess > max(1, _MOST_DROPPED * len(before)):
        after = _filled(held, edits.deleted, settings, fit)
    elif excess > 0:
        after = _thinned(before, held, settings, fit)
    else:
        after = _filled(before, edits.deleted, settings, fit)
    after = _in_old_places(after, before)
    return tuple(after) if edits.is_ordered else in_order(after, settings)


def _is_clear(swatch: Swatch) -> bool:
    return visible(swatch.sources[0]) == CLEAR


def _sources(swatches: Sequence[Swatch]) -> list[Color]:
    return list(dict.fromkeys(visible(source) for swatch in swatches for source in swatch.sources))


def _with_locks(swatches: Sequence[Swatch], settings: Settings, has_clear: bool) -> list[Swatch]:
    """The swatches that still have a meaning, and one for each color that has become necessary since."""
    is_soft = settings.transparency == "keep"

    def has_meaning(swatch: Swatch) -> bool:
        if swatch.recolored or visible(swatch.color) in settings.lock or settings.uses_whole_palette:
            return True
        return has_clear if _is_clear(swatch) else is_soft or swatch.color[3] == 255

    kept = [swatch for swatch in swatches if has_meaning(swatch)]
    shown = {visible(swatch.color) for swatch in kept}
    added = [color for color in settings.lock if color not in shown]
    # A color that was merged away and is now locked takes its pixels back.
    kept = [replace(s, sources=tuple(c for c in s.sources if c not in added) or s.sources) for s in kept]
    if has_clear and CLEAR not in (*added, *_sources(kept)):
        added.append(CLEAR)
    return kept + [Swatch.plain(color) for color in added]


def _around(pinned: Sequence[Color], room: int, settings: Settings) -> Settings:
    k = min(max(len(pinned) + room, MIN_COLORS), MAX_COLORS)
    return settings.but(k=k, lock=pinned, recolors=(), edits=None)


def _filled(held: list[Swatch], deleted: Sequence[Color], settings: Settings, fit: Fit) -> list[Swatch]:
    """`held`, and new swatches up to K."""
    k, sources = settings.most_colors, _sources(held)
    if len(held) == k:
        return held
    if len(held) > k:
        # Too many locks for K: the plain fit says so.
        return list(fit(settings.but(edits=None)))
    room = k - len(held)
    gone = [color for color in deleted if color not in sources][: max(MAX_COLORS - len(sources) - room, 0)]
    pinned, best = list(dict.fromkeys(sources + gone)), held
    for _ in range(_TRIES):
        fitted = fit(_around(pinned, room, settings))
        new = [swatch for swatch in fitted if visible(swatch.color) not in pinned]
        swatches = follow_inks([*held, *fitted], held + new)
        if len(best) <= len(swatches) <= k:
            best = swatches
        if len(swatches) >= k or len(new) < room:
            break
        room += k - len(swatches)
    # A picture or palette with nothing else to give gets its deleted colors back, the last one first.
    return best + [Swatch.plain(color) for color in gone[::-1][: k - len(best)]]


def _thinned(before: list[Swatch], held: list[Swatch], settings: Settings, fit: Fit) -> list[Swatch]:
    """Without the swatches that are missed least."""
    room, pinned = settings.most_colors - len(held), _sources(held)
    free = [swatch for swatch in before if swatch not in held]
    if room <= 0:
        return _filled(held, (), settings, fit)
    offered = [visible(swatch.sources[0]) for swatch in free]
    fitted = fit(_around(pinned, room, settings).but(palette=offered, from_image=False))
    chosen = {swatch.color for swatch in fitted}
    # The fit leaves out what no pixel needs, though there may be room for it.
    kept = sorted(free, key=lambda swatch: visible(swatch.sources[0]) not in chosen)[:room]
    after = follow_inks(before, held + kept)
    return after if len(after) == settings.most_colors else _filled(after, (), settings, fit)


def _in_old_places(after: list[Swatch], before: list[Swatch]) -> list[Swatch]:
    """Each swatch goes where the most similar one was."""
    new, old = (PERCEPTUAL.positions(pack(s.sources[0] for s in swatches)) for swatches in (after, before))
    distances = pairwise_distances(new, old)
    return [after[i] for i in np.lexsort((distances.min(axis=1), distances.argmin(axis=1)))]
