"""Which inks of flat art get an entry. They come before any edge color, and keep their values."""

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.flat_art.mixing import drawn_faintly, lengths, to_mixes
from quantizer.engine.color.packing import OPAQUE
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import Space

_AREA_POWER = 0.25
"""An ink matters less than in step with its area: a small logo is not a thousandth of its page."""
_LOST_SHAPE, _ANY_SHAPE = 2.0, 0.04
"""Merging with an ink that it touches wipes out a shape. That costs this many times the change of color, and as much
again as a change of this size (black to white being 1), since even a faint card is missed."""
_ANOTHER_COLOR = 0.15
"""A larger change than this makes an ink another color, and costs more than in step."""
_FAINT_LINE = 0.1
"""Gray lines lose little when they are drawn in black."""
_TWIN_LEVELS, _TWIN_AREA = 12.0, 0.001
"""A speck this like a larger ink, which it does not touch, is that ink. Screenshots have many."""


def seat_inks(artwork: Artwork, fixed: Packed, offered: Packed | None, k: int, space: Space) -> Packed:
    """The colors to add to the `fixed` ones. `offered` limits them to a set."""
    wanted = artwork.colors[~_is_twin(artwork)]
    if offered is not None:
        offered = np.concatenate([fixed, offered])
        wanted = offered[Targets.of(offered, space).nearest(wanted)]
    elif len(fixed):
        # A lock that is as near as noise allows stands for the ink.
        gaps = lengths(to_mixes(wanted)[:, None] - to_mixes(fixed)).min(axis=1)
        wanted = wanted[gaps > 0.6 * artwork.noise.tolerance]
    seats = np.array(list(dict.fromkeys([*fixed.tolist(), *wanted.tolist()])), np.uint32)
    if len(seats) == len(fixed):
        return seats[:0]
    merging = _Merging(artwork, seats, space)
    kept = np.ones(len(seats), bool)
    while np.count_nonzero(kept) > k:
        choices = kept & (np.arange(len(seats)) != np.flatnonzero(kept)[len(fixed) :, None])
        kept = choices[merging.costs(choices).argmin()]
    return seats[kept][len(fixed) :]


def _is_twin(artwork: Artwork) -> Flags:
    mixes, areas = to_mixes(artwork.colors), artwork.areas
    alike = (lengths(mixes[:, None] - mixes) < _TWIN_LEVELS) & (areas[:, None] < areas) & (artwork.contacts == 0)
    alike &= (artwork.colors[:, None] >= OPAQUE) == (artwork.colors >= OPAQUE)
    return np.asarray(alike.any(axis=1) & (areas < _TWIN_AREA))


class _Merging:
    """What it costs when each ink goes to the nearest of some of the seats."""

    def __init__(self, artwork: Artwork, seats: Packed, space: Space) -> None:
        inks = space.positions(artwork.colors)
        self._distances = np.sqrt(pairwise_distances(inks, space.positions(seats)))
        self._distances[(artwork.colors >= OPAQUE)[:, None] & (seats < OPAQUE)] = 1e3
        self._weights = (artwork.areas + 1e-7) ** _AREA_POWER
        mixes = to_mixes(artwork.colors)
        for ink, mix in enumerate(mixes):
            ground = artwork.ground_of_line(ink)
            if ground is not None and drawn_faintly(mix, mixes[ground], np.delete(mixes, ink, axis=0)) is not None:
                self._weights[ink] *= _FAINT_LINE
        touching = artwork.contacts / np.maximum(artwork.contacts.sum(axis=1), 1e-9)[:, None]
        lost = self._weights[:, None] * touching * _LOST_SHAPE * (np.sqrt(pairwise_distances(inks, inks)) + _ANY_SHAPE)
        # A shape is lost once, and it is the smaller one's.
        self._lost_shapes = np.where(artwork.areas[:, None] <= artwork.areas, lost, 0)

    def costs(self, choices: Flags) -> Floats:
        """For each row of (choices, seats)."""
        offered = np.where(choices[:, None], self._distances, 1e4)
        seats, distances = offered.argmin(axis=2), offered.min(axis=2)
        merged = seats[:, :, None] == seats[:, None]
        return np.einsum("ci,i->c", distances**2 / _ANOTHER_COLOR, self._weights) + np.einsum(
            "cij,ij->c", merged, self._lost_shapes
        )
