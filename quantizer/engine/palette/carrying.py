"""A palette that was edited by hand, under the settings of now.

What the edits made is pinned, as locks are, and the rest is fitted around it. A deleted color is pinned too, and taken
out afterward, so that no free entry moves into its place.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from quantizer.base.colors import CLEAR, Color
from quantizer.base.edits import Edits, Swatch
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings, visible
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.palette.blends import follow_inks
from quantizer.engine.palette.shades import with_shades
from quantizer.engine.palette.table import check_room, in_order, without_soft_blends

Fit = Callable[[Settings], Sequence[Swatch]]

_MOST_DROPPED = 0.25
"""Of the swatches. With more of them gone, those that are left serve the picture better if they may move."""
_TRIES = 4
"""A fit may spend entries on blends that an edit makes pointless. It is then asked for more."""


def carry_edits(settings: Settings, has_clear: bool, fit: Fit) -> tuple[Swatch, ...]:
    """`settings.k` is not "auto" here."""
    edits, k = settings.edits, settings.most_colors
    before = _with_locks(settings, has_clear)
    if settings.palette and settings.uses_whole_palette:
        known = {*_sources(before, settings), *map(visible, edits.deleted)}
        after = before + [Swatch.plain(color) for color in settings.palette if visible(color) not in known]
        places = {visible(color): place for place, color in reversed(list(enumerate(settings.palette)))}
        if not edits.is_ordered:
            after.sort(key=lambda swatch: places.get(visible(swatch.sources[0]), len(settings.palette or ())))
    else:
        fixed = [s for s in before if s.is_held or settings.locks(s) or _is_clear(s)]
        merged = [s for s in before if s not in fixed and len(s.sources) > 1][: max(k - len(fixed), 0)]
        held, excess = fixed + merged, settings.colors_in(before) - k
        if edits.refits == "rest" or excess > max(1, _MOST_DROPPED * len(before)):
            after = _filled(held, edits.deleted, settings, fit)
        elif excess > 0:
            after = _thinned(before, held, settings, fit)
        else:
            after = _filled(before, edits.deleted, settings, fit)
        after = _in_old_places(after, before)
    check_room(after)
    return tuple(after) if edits.is_ordered else in_order(after, settings)


def _is_clear(swatch: Swatch) -> bool:
    return visible(swatch.sources[0]) == CLEAR


def _sources(swatches: Sequence[Swatch], settings: Settings) -> list[Color]:
    return list(dict.fromkeys(visible(settings.limited(source)) for swatch in swatches for source in swatch.sources))


def _with_locks(settings: Settings, has_clear: bool) -> list[Swatch]:
    """The entries that still have a meaning, and one for each color that has become necessary since."""

    def has_meaning(swatch: Swatch) -> bool:
        if swatch.is_held or settings.locks(swatch) or settings.uses_whole_palette:
            return True
        return has_clear if _is_clear(swatch) else settings.transparency == "keep" or swatch.sources[0][3] == 255

    kept = [swatch for swatch in without_soft_blends(settings.edits.entries, settings) if has_meaning(swatch)]
    shown = {visible(settings.limited(swatch.color)) for swatch in kept}
    added = [color for color in settings.lock if color not in shown]
    # A color that was merged away and is now locked takes its pixels back.
    kept = [replace(s, sources=tuple(c for c in s.sources if c not in added) or s.sources) for s in kept]
    if has_clear and CLEAR not in (*added, *_sources(kept, settings)):
        added.append(CLEAR)
    return kept + [Swatch.plain(color) for color in added]


def _around(pinned: Sequence[Color], room: int, settings: Settings) -> Settings:
    k = min(max(len(pinned) + room, MIN_COLORS), MAX_COLORS)
    return settings.but(k=k, lock=pinned, edits=Edits())


def _filled(held: list[Swatch], deleted: Sequence[Color], settings: Settings, fit: Fit) -> list[Swatch]:
    """`held`, and new swatches up to K."""
    if settings.smooth_edges:
        held = [swatch for swatch in held if not swatch.blend]
    k, sources, count = settings.most_colors, _sources(held, settings), settings.colors_in
    if len(held) == k and not settings.smooth_edges:
        return held
    if len(held) > k:
        # Too many locks for K: the plain fit says so.
        return list(fit(settings))
    room = k - len(held)
    gone = [color for color in deleted if color not in sources][: max(MAX_COLORS - len(sources) - room, 0)]
    pinned, best = list(dict.fromkeys(sources + gone)), held
    for _ in range(_TRIES):
        fitted = fit(_around(pinned, room, settings))
        new = with_shades([s for s in fitted if visible(s.sources[0]) not in pinned], settings.edits.entries)
        swatches = without_soft_blends(follow_inks([*held, *fitted], held + new), settings)
        if count(best) <= count(swatches) <= k:
            best = swatches
        if count(swatches) >= k or count(new) < room:
            break
        room += k - count(swatches)
    # A picture or palette with nothing else to give gets its deleted colors back, the last one first.
    return best + [Swatch.plain(color) for color in gone[::-1][: k - count(best)]]


def _thinned(before: list[Swatch], held: list[Swatch], settings: Settings, fit: Fit) -> list[Swatch]:
    """Without the swatches that are missed least."""
    room, pinned = settings.most_colors - len(held), _sources(held, settings)
    free = [swatch for swatch in before if swatch not in held and settings.colors_in([swatch])]
    if room <= 0:
        return _filled(held, (), settings, fit)
    offered = [visible(swatch.sources[0]) for swatch in free]
    fitted = fit(_around(pinned, room, settings).but(palette=offered, from_image=False, match="nearest"))
    chosen = {swatch.sources[0] for swatch in fitted}
    # The fit leaves out what no pixel needs, though there may be room for it.
    kept = sorted(free, key=lambda swatch: visible(swatch.sources[0]) not in chosen)[:room]
    return _filled(follow_inks(before, held + kept), (), settings, fit)


def _in_old_places(after: list[Swatch], before: list[Swatch]) -> list[Swatch]:
    """Each swatch goes where the most similar one was."""
    new, old = (PERCEPTUAL.positions(pack(s.sources[0] for s in swatches)) for swatches in (after, before or after))
    distances = pairwise_distances(new, old)
    return [after[i] for i in np.lexsort((distances.min(axis=1), distances.argmin(axis=1)))]
