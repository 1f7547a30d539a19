"""What choosing a palette needs to know of flat art: its inks in order, which of them meet, and what else there is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.ink_map import fill_edges
from quantizer.engine.analysis.flat_art.interiors import NO_INK, Inks, find_interiors
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.restoring import Restored
from quantizer.engine.analysis.flat_art.search import MOST_INKS
from quantizer.engine.color.packing import unpack

SHARES = 64
_MOST_REST = 4096
_MOSTLY, _BACKGROUND = 0.35, 0.05
_NEARLY_NOTHING = 0.012
"""Of all that is not the background, for each level of tolerance: the worst of the noise is always left over."""


@dataclass(frozen=True, eq=False)
class Artwork:
    """Amounts are parts of the whole picture."""

    colors: Packed
    losses: Floats
    """How much each would be missed."""
    areas: Floats
    contacts: Floats
    """(inks, inks): the length of the border between two inks, in no particular unit."""
    shading: Flags
    """Which are only calm spots in a photo or a gradient: small, and bordered mostly by what no ink explains."""
    edges: Floats
    """(inks, partners, SHARES): the pixels that mix two inks, by the partner's share."""
    rest: Packed
    """A sample of the pixels that no inks explain."""
    rest_area: float
    noise: Noise

    @property
    def rest_share(self) -> float:
        return self.rest_area / max(1 - float(self.areas.max()), 1e-9)

    @property
    def is_all_inks(self) -> bool:
        return self.rest_share <= _NEARLY_NOTHING * self.noise.tolerance

    def ground_of_line(self, ink: int) -> int | None:
        """The ink that this one is drawn on, if it is mostly lines with no interior, and mostly on one ink."""
        contacts = self.contacts[ink]
        is_line = self.edges[ink].sum() > 0.7 * self.areas[ink] and contacts.max() > 0.7 * contacts.sum()
        return int(contacts.argmax()) if is_line else None


def describe(picture: Restored, inks: Inks, losses: Floats, noise: Noise, is_hard: bool, job: Job) -> Artwork:
    """From unmixing the overview. If it `is_hard`, as pixel art is, every pixel is exactly one of the inks."""
    overview, count = picture.overview, len(inks.colors)
    places, mixes = np.empty(0, np.int64), np.empty((0, 4), np.uint8)
    if is_hard:
        order = np.argsort(inks.colors).astype(np.uint8)
        own = order[np.searchsorted(inks.colors[order], overview.pixels)]
    else:
        own = find_interiors(unpack(overview.pixels).reshape(*overview.pixels.shape, 4), inks)
        places, mixes, _ = fill_edges(own, picture.frames, overview.sources, inks, job)
    own, areas, contacts = own.reshape(-1), overview.areas / overview.areas.sum(), np.zeros(1 << 16)
    for offset, step in ((1, 1), (overview.pixels.shape[1], picture.frames.shape[2])):
        borders = np.flatnonzero(own[offset:] != own[:-offset])
        borders = borders[overview.sources[borders + offset] == overview.sources[borders] + step]
        contacts += np.bincount(own[borders].astype(np.intp) << 8 | own[borders + offset], areas[borders], 1 << 16)
    contacts = contacts.reshape(256, 256)[:, np.r_[:count, NO_INK]][np.r_[:count, NO_INK]]
    contacts, shading = contacts + contacts.T, np.arange(count + 1) == count
    # A few stray pixels make no border.
    contacts *= contacts > 0.02 * np.minimum.outer(contacts.sum(axis=0), contacts.sum(axis=0))
    is_small = (np.bincount(own, areas, 256)[:count] < _BACKGROUND) & (inks.colors > 0)
    for _ in range(3):
        shading[:count] = is_small & (contacts[:count, shading].sum(axis=1) >= _MOSTLY * contacts[:count].sum(axis=1))
    ink, partner, share, is_odd = mixes.T.astype(np.intp)
    edges = np.bincount(
        (ink * count + partner) * SHARES + share * SHARES // 256, areas[places] * (1 - is_odd), count**2 * SHARES
    )
    own[places[is_odd > 0]] = NO_INK
    rest = np.flatnonzero(own == NO_INK)
    running, picks = np.cumsum(areas[rest], dtype=np.float64), min(len(rest), _MOST_REST)
    rest_area = float(running[-1]) if picks else 0.0
    return Artwork(
        inks.colors,
        losses,
        np.bincount(own, areas, 256)[:count],
        contacts[:count, :count],
        shading[:count],
        edges.reshape(count, count, SHARES),
        overview.pixels.take(rest[np.searchsorted(running, (np.arange(picks) + 0.5) * rest_area / max(picks, 1))]),
        rest_area,
        noise,
    )


def combined(artworks: Sequence[Artwork]) -> Artwork | None:
    """Of several pictures, each counting alike and in any order. None if they have too many inks between them."""
    noisiest = max((artwork.noise for artwork in artworks), key=lambda noise: noise.tolerance)
    # A clean picture's inks come first, since its values are the exact ones.
    ranked = sorted(artworks, key=lambda art: (art.noise.tolerance, art.colors.tobytes(), art.areas.tobytes()))
    colors = list[int]()
    (losses, areas), contacts = np.zeros((2, MOST_INKS)), np.zeros((MOST_INKS, MOST_INKS))
    edges = np.zeros((MOST_INKS, MOST_INKS, SHARES))
    for artwork in ranked:
        numbers = []
        for color, mix in zip(artwork.colors.tolist(), to_mixes(artwork.colors), strict=True):
            gaps = lengths(to_mixes(np.array([*colors, color], np.uint32)) - mix)
            gaps[-1] = 0.6 * artwork.noise.tolerance
            numbers.append(int(gaps.argmin()))
            colors += [color] * (numbers[-1] == len(colors))
        if len(colors) > MOST_INKS:
            return None
        np.add.at(losses, numbers, artwork.losses)
        np.add.at(areas, numbers, artwork.areas / len(ranked))
        np.add.at(contacts, np.ix_(numbers, numbers), artwork.contacts / max(artwork.contacts.sum(), 1e-9))
        np.add.at(edges, np.ix_(numbers, numbers), artwork.edges / len(ranked))
    order, rest = np.argsort(-losses[: len(colors)], kind="stable"), np.concatenate([art.rest for art in ranked])
    return Artwork(
        np.array(colors, np.uint32)[order],
        losses[order],
        areas[order],
        contacts[np.ix_(order, order)],
        np.zeros(len(order), bool),
        edges[np.ix_(order, order)],
        rest[:: 1 + len(rest) // _MOST_REST],
        sum(artwork.rest_area for artwork in ranked) / len(ranked),
        noisiest,
    )
