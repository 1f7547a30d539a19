"""Which inks of flat art get an entry. They come before any edge color, and keep their values."""

import numpy as np

from quantizer.base.arrays import Packed
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import Space

_ANOTHER_COLOR = 60.0
"""Levels from which one color is no stand-in at all for another."""


def seat_inks(artwork: Artwork, fixed: Packed, offered: Packed | None, k: int, space: Space) -> Packed:
    """The colors to add to the `fixed` ones, the most missed first. `offered` limits them to a set."""
    wanted, mixes = artwork.colors, to_mixes(artwork.colors)
    # An ink's loss was measured against the inks before it. A fixed color that is nearer than those lessens it.
    gaps = np.where(np.tri(len(mixes), k=-1, dtype=bool), lengths(mixes[:, None] - mixes), _ANOTHER_COLOR).min(axis=1)
    stands_in = (fixed >= OPAQUE) | (wanted[:, None] < OPAQUE)
    misses = np.where(stands_in, lengths(mixes[:, None] - to_mixes(fixed)), np.inf).min(axis=1, initial=np.inf)
    order = np.argsort(-artwork.losses * np.minimum(misses / gaps, 1) ** 2, kind="stable")
    if offered is None:
        # A lock that is as near as noise allows stands for the ink.
        wanted = wanted[order[misses[order] > 0.6 * artwork.noise.tolerance]]
    else:
        offered = np.concatenate([fixed, offered])
        wanted = offered[Targets.of(offered, space).nearest(wanted[order])]
    return np.array(list(dict.fromkeys([*fixed.tolist(), *wanted.tolist()]))[len(fixed) : k], np.uint32)
