"""Which inks of flat art get an entry. They come before any edge color, and keep their values."""

import numpy as np

from quantizer.base.arrays import Packed
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.flat_art.mixing import drawn_faintly, lengths, to_mixes
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import Space

_LOST_SHAPE = 10.0
"""Levels: what it adds if an ink merges with one that it touches, which wipes out a shape."""
_FAINT_LINE = 0.15
"""Gray lines lose little when they are drawn in black."""


def seat_inks(artwork: Artwork, fixed: Packed, offered: Packed | None, k: int, space: Space) -> Packed:
    """The colors to add to the `fixed` ones, the most missed first. `offered` limits them to a set."""
    wanted, mixes = artwork.colors, to_mixes(artwork.colors)
    before = np.where(np.tri(len(mixes), k=-1, dtype=bool), lengths(mixes[:, None] - mixes), 255)
    contacts = artwork.contacts / (artwork.contacts.sum(axis=1, keepdims=True) + 1e-9)
    parts, losses = np.ones(len(mixes)), artwork.losses.clip(0)
    for ink, mix in enumerate(mixes):
        ground = artwork.ground_of_line(ink)
        darker = None if ground is None else drawn_faintly(mix, mixes[ground], mixes)
        if darker is not None:
            # The darker ink stands for both.
            parts[ink], before[darker, ink], losses[darker] = _FAINT_LINE, 255, max(losses[[darker, ink]])
    gaps = parts * (before.min(axis=1) + _LOST_SHAPE * contacts[np.arange(len(mixes)), before.argmin(axis=1)])
    stands_in = (fixed >= OPAQUE) | (wanted[:, None] < OPAQUE)
    misses = np.where(stands_in, lengths(mixes[:, None] - to_mixes(fixed)), np.inf).min(axis=1, initial=np.inf)
    # With too few entries, how far an ink would move matters more than how much there is of it.
    order = np.argsort(-(losses**0.25) * np.minimum(gaps, misses), kind="stable")
    if offered is None:
        # A lock that is as near as noise allows stands for the ink.
        wanted = wanted[order[misses[order] > 0.6 * artwork.noise.tolerance]]
    else:
        offered = np.concatenate([fixed, offered])
        wanted = offered[Targets.of(offered, space).nearest(wanted[order])]
    return np.array(list(dict.fromkeys([*fixed.tolist(), *wanted.tolist()]))[len(fixed) : k], np.uint32)
