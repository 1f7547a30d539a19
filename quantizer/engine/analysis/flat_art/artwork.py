"""What choosing a palette needs to know of flat art: how much there is of each ink, and which inks meet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed
from quantizer.base.settings import Mask
from quantizer.engine.analysis.flat_art.ink_map import InkMap
from quantizer.engine.analysis.flat_art.mixing import lengths, project, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.planes import MOST_INKS, NO_INK
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.analysis.sampling import weight_by_emphasis

SHARES = 64
_COUNTED, _MOST_REST = 100_000, 4096
_MOSTLY, _GROUND = 0.35, 0.05
_THIN = 0.7
_NEARLY_NOTHING = 0.03
"""Of all that is not the ground."""


@dataclass(frozen=True, eq=False)
class Artwork:
    """Amounts are parts of the whole picture."""

    colors: Packed
    areas: Floats
    contacts: Floats
    """(inks, inks): the length of the border between two inks, in no particular unit."""
    edges: Floats
    """(inks, partners, SHARES): the pixels that mix two inks, by the partner's share."""
    rest: Packed
    """A sample of the pixels that no inks explain."""
    rest_area: float = 0.0
    noise: Noise = field(default_factory=Noise)

    @property
    def rest_share(self) -> float:
        return self.rest_area / max(1 - float(self.areas.max()), 1e-9)

    def ground_of_line(self, ink: int) -> int | None:
        """The ink that this one is drawn on, if it is only lines with no inside."""
        edges = self.edges[ink].sum(axis=1)
        return int((edges * (np.arange(len(edges)) != ink)).argmax()) if edges.sum() > _THIN * self.areas[ink] else None

    @property
    def is_all_inks(self) -> bool:
        return self.rest_share <= _NEARLY_NOTHING


def _grid(shape: tuple[int, ...]) -> Integers:
    """(frames, rows, columns) places, evenly spread."""
    count, height, width = shape[:3]
    numbers = np.arange(0, count, 1 + count // 8)
    step = 1 + int((len(numbers) * height * width / _COUNTED) ** 0.5)
    step |= 1  # Pixel art and patterns repeat by even steps.
    rows, columns = (np.arange(min(step, size) // 2, size, step) for size in (height, width))
    return (numbers[:, None, None] * height + rows[:, None]) * width + columns


def _areas_and_contacts(inks: Integers, count: int, mask: Mask | None) -> tuple[Floats, Floats]:
    """From the inks on a grid. Emphasis counts as area, and the contacts have a column for `NO_INK` too."""
    weights = None
    if mask:
        rows, columns = (np.arange(n) * size // n for n, size in zip(inks.shape[1:], mask.levels.shape, strict=True))
        weights = np.broadcast_to(weight_by_emphasis(mask.levels)[mask.levels[rows][:, columns]], inks.shape).ravel()
    areas = np.bincount(inks.ravel(), weights, 256)
    contacts = np.zeros((256, 256))
    for first, second in ((inks[:, 1:], inks[:, :-1]), (inks[..., 1:], inks[..., :-1])):
        differ = first != second
        contacts += np.bincount(first[differ].astype(np.int64) << 8 | second[differ], minlength=1 << 16).reshape(
            256, 256
        )
    return areas[:count] / areas.sum(), (contacts + contacts.T)[:count]


def describe_hard_edged(frames: Bytes, colors: Packed, mask: Mask | None) -> Artwork:
    """`colors` are all the picture's, sorted."""
    grid = _grid(frames.shape)
    inks = np.searchsorted(colors, colors_at(frames, grid.ravel()).reshape(grid.shape))
    areas, contacts = _areas_and_contacts(inks, len(colors), mask)
    return Artwork(colors, areas, contacts[:, : len(colors)], np.zeros((len(colors), len(colors), SHARES)), colors[:0])


def parts_of_shading(ink_map: InkMap) -> Flags:
    """Which inks are only calm spots in a photo or a gradient: small, and bordered mostly by what no ink explains."""
    inks = ink_map.own.reshape(-1)[_grid(ink_map.own.shape)]
    areas, contacts = _areas_and_contacts(inks, len(ink_map.inks.colors), None)
    shading = np.zeros(256, bool)
    shading[NO_INK] = True
    for _ in range(3):
        bordered = contacts[:, shading].sum(axis=1) > _MOSTLY * contacts.sum(axis=1)
        shading[: len(areas)] = bordered & (areas < _GROUND) & (ink_map.inks.colors > 0)
    return shading[: len(areas)]


def _is_beyond_noise(colors: Packed, ink_map: InkMap) -> Flags:
    """Whether they are a detail that deserves an entry, and not just the worst of the ringing."""
    starts, ends = ink_map.inks.mixes[np.array(np.nonzero(np.triu(ink_map.meeting | ink_map.meeting.T)))]
    misses = project(to_mixes(colors)[:, None], starts, ends)[1]
    return np.asarray(misses.min(axis=1, initial=np.inf) > 2.5 * ink_map.inks.tolerance)


def describe(frames: Bytes, ink_map: InkMap, mask: Mask | None) -> Artwork:
    own, count, grid = ink_map.own, len(ink_map.inks.colors), _grid(frames.shape)
    inks = own.reshape(-1)[grid]
    areas, contacts = _areas_and_contacts(inks, count, mask)
    step = 1 + sum(len(band.places) for band in ink_map.bands) // _COUNTED
    ink, partner, share, is_odd = np.concatenate([band.mixes[::step] for band in ink_map.bands]).T.astype(np.int64)
    edges = np.bincount((ink * count + partner) * SHARES + share * SHARES // 256, 1 - is_odd, count * count * SHARES)
    odd = np.concatenate([band.places[::step] for band in ink_map.bands])[is_odd > 0]
    if not ink_map.noise.is_clean:
        odd = odd[_is_beyond_noise(colors_at(frames, odd)[:, 0], ink_map)] if len(odd) <= _MOST_REST else odd
    rest = np.concatenate([grid[inks == NO_INK], odd[:: max(1, own.size // grid.size // step)]])
    return Artwork(
        ink_map.inks.colors,
        areas,
        contacts[:, :count],
        edges.reshape(count, count, SHARES) * step / own.size,
        colors_at(frames, rest[:: 1 + len(rest) // _MOST_REST])[:, 0],
        max(1 - float(areas.sum()), 0) + len(odd) * step / own.size,
        ink_map.noise,
    )


def combined(artworks: Sequence[Artwork]) -> Artwork | None:
    """Of several pictures, each counting alike and in any order. None if they have too many inks between them."""
    noisiest = max((artwork.noise for artwork in artworks), key=lambda noise: noise.tolerance)
    # A clean picture's inks come first, since its values are the exact ones.
    ranked = sorted(artworks, key=lambda art: (art.noise.tolerance, art.colors.tobytes(), art.areas.tobytes()))
    colors = list[int]()
    areas, contacts = np.zeros(MOST_INKS), np.zeros((MOST_INKS, MOST_INKS))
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
        np.add.at(areas, numbers, artwork.areas / len(ranked))
        np.add.at(contacts, np.ix_(numbers, numbers), artwork.contacts / max(artwork.contacts.sum(), 1))
        np.add.at(edges, np.ix_(numbers, numbers), artwork.edges / len(ranked))
    used, rest = slice(len(colors)), np.concatenate([artwork.rest for artwork in ranked])
    return Artwork(
        np.array(colors, np.uint32),
        areas[used],
        contacts[used, used],
        edges[used, used],
        rest[:: 1 + len(rest) // _MOST_REST],
        sum(artwork.rest_area for artwork in ranked) / len(ranked),
        replace(noisiest, lighting=None),
    )
