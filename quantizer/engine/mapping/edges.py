"""Clean edges: flat art is drawn again in the palette, from its inks and their shares.

An ink goes to its nearest entry. An edge pixel takes the entry of one of its two inks, or one that lies between those
as they are shown. So edges follow an ink that is replaced, merged or deleted.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks
from quantizer.engine.analysis.flat_art.artwork import Artwork
from quantizer.engine.analysis.flat_art.ink_map import Band, InkMap
from quantizer.engine.analysis.flat_art.interiors import NO_INK
from quantizer.engine.analysis.flat_art.mixing import (
    between,
    drawn_faintly,
    lengths,
    mismatch,
    mix_at,
    most_tint,
    most_tint_of,
    squared_gap,
    to_mixes,
)
from quantizer.engine.analysis.flat_art.probing import colors_at
from quantizer.engine.color.packing import OPAQUE, pack
from quantizer.engine.color.search import Targets
from quantizer.engine.palette.table import ColorTable

_OFF_LINE = 3.0
"""A wrong tint shows more than a wrong share."""
_AMPLE = 0.3
"""With blends, or this part of the palette spare, a gray ink may also smooth an edge of black on white. Otherwise the
picture is on its way to a press or a cutter, where that would be a rim of a third ink."""
_MUCH_NEARER = 0.5
"""A pixel that its inks explain badly takes its nearest entry if that is this much nearer."""
_CLOSE = 6.0
"""Levels. An ink that is farther from its entry is dithered."""


@kernel
def _choose_entries(
    pairs: Integers, shown: Floats, sources: Floats, usable: Bytes, costs: Floats, entries: Bytes
) -> None:
    """For each pair of entries and each share. `usable` is 1 for blends, and 2 for any that were replaced by hand."""
    for number in range(len(pairs)):
        first, second = pairs[number, 0], pairs[number, 1]
        row = entries[number]
        for share in range(256):
            row[share], costs[share] = first, min(share, 255 - share) ** 2
        for entry in range(len(usable)):
            mixes = sources if usable[entry] == 2 else shown
            start, end = mix_at(mixes, first), mix_at(mixes, second)
            along, off = between(mix_at(mixes, entry), start, end)
            length = np.sqrt(squared_gap(start, end))
            opaque_enough = shown[entry, 3] >= min(shown[first, 3], shown[second, 3])
            if usable[entry] and opaque_enough and off <= most_tint_of(length) and 0 < along < 1:
                for share in range(256):
                    cost = (share - 255 * along) ** 2 + _OFF_LINE * (255 * off / length) ** 2
                    if cost < costs[share]:
                        row[share], costs[share] = entry, cost


@kernel
def _paint(own: Bytes, entries: Bytes, indices: Bytes) -> None:
    for first in range(0, len(own), 64):
        inks, target = own[first : first + 64], indices[first : first + 64]
        differences = np.uint8(0)
        for i in range(len(inks)):
            differences |= inks[i] ^ inks[0]
        if differences:
            for i in range(len(inks)):
                target[i] = target[i] if inks[i] == NO_INK else entries[inks[i]]
        elif inks[0] != NO_INK:
            entry = entries[inks[0]]
            for i in range(len(inks)):
                target[i] = entry


class EdgeCleaner:
    """For one picture and one table, from any thread. Entries are numbered by source, as `targets` are."""

    def __init__(
        self, frames: Bytes, ink_map: InkMap, artwork: Artwork, table: ColorTable, targets: Targets, owners: Bytes
    ) -> None:
        self._frames, self._ink_map, self._targets = frames, ink_map, targets
        swatches = [table.swatches[owner] for owner in owners]
        self._shown, self._sources = to_mixes(pack(swatch.color for swatch in swatches)), to_mixes(targets.colors)
        plain = np.flatnonzero([not swatch.blend for swatch in swatches])
        inks = ink_map.inks
        self._seats = plain[Targets.of(targets.colors[plain], table.space).nearest(inks.colors)].astype(np.uint8)
        if inks.everywhere:
            # A shadow that has no entry goes to the paper, though a yellow may be nearer.
            costs = mismatch(np.moveaxis(inks.mixes[:, None] - self._sources[plain], -1, 0))
            is_alike = (inks.colors >= OPAQUE)[:, None] & (targets.colors[plain] >= OPAQUE)
            best = plain[np.where(is_alike, costs, np.inf).argmin(axis=1)]
            self._seats = np.where(is_alike.any(axis=1), best, self._seats).astype(np.uint8)
        self._keep_lines_visible(artwork, plain)
        self._is_seat = np.isin(owners, owners[self._seats])
        self._served = lengths(self._sources[self._seats] - inks.mixes) <= max(_CLOSE, inks.tolerance)
        smooth = len(plain) < len(swatches) or (~self._is_seat).mean() >= _AMPLE
        usable = np.where(self._is_seat, smooth, 1 + np.array([swatch.recolored for swatch in swatches]))
        usable *= not table.only_inks
        self._unchanged = lengths(self._shown - self._sources) == 0
        self._may_blend = (usable > 0) & self._unchanged
        self._pair_numbers, self._by_share = self._table_of_edges(usable.astype(np.uint8))

    def _keep_lines_visible(self, artwork: Artwork, offered: Integers) -> None:
        """An ink with no inside that would vanish into its ground goes to the entry that it is a faint line of."""
        mixes = self._ink_map.inks.mixes
        for ink, mix in enumerate(mixes):
            ground = artwork.ground_of_line(ink)
            if ground is not None and self._seats[ink] == self._seats[ground]:
                darker = drawn_faintly(mix, mixes[ground], self._sources[offered])
                self._seats[ink] = self._seats[ink] if darker is None else offered[darker]

    def _table_of_edges(self, usable: Bytes) -> tuple[Integers, Bytes]:
        meeting = self._ink_map.meeting
        pairs = self._seats[np.argwhere(meeting)].astype(np.int64, order="C")
        by_share = np.empty((len(pairs), 256), np.uint8)
        _choose_entries(pairs, self._shown, self._sources, usable, np.empty(256, np.float32), by_share)
        return np.cumsum(meeting).reshape(meeting.shape) - 1, by_share

    def clean(self, band: Band, indices: Bytes) -> None:
        """`indices` are the whole picture's, flat. Pixels that no ink explains are left as they are."""
        span = slice(band.start, band.stop)
        _paint(self._ink_map.own.reshape(-1)[span], self._seats, indices[span])
        inks, partners, shares, _ = band.mixes.T
        entries = self._by_share[self._pair_numbers[inks, partners], shares]
        self._take_nearer(band, entries)
        indices[band.places] = entries

    def _take_nearer(self, band: Band, entries: Bytes) -> None:
        """Where three inks meet, or in a detail too small to be an ink, another entry may be just the pixel's color."""
        inks, partners, _, odd = band.mixes.T
        unedited = self._unchanged[self._seats]
        is_clean = (
            self._ink_map.noise.is_clean and not self._ink_map.inks.everywhere
        )  # With noise, a pixel's own color is no guide.
        tried = np.flatnonzero(unedited[inks] & unedited[partners] & ((odd > 0) | (is_clean and self._may_blend.any())))
        colors, ends = colors_at(self._frames, band.places[tried])[:, 0], self._ink_map.inks
        nearest, mixes = self._targets.nearest(colors), to_mixes(colors)
        near, far = lengths(mixes - self._sources[nearest]), lengths(mixes - self._sources[entries[tried]])
        contrast = lengths(ends.mixes[:, None] - ends.mixes)[inks[tried], partners[tried]]
        alike = (near <= most_tint(contrast)) & (near < far) & is_clean
        # A hairline that was drawn in full, or left out, is off by about half the contrast or more.
        is_odd, may_blend = (odd[tried] > 0) | (far > 0.4 * contrast) & is_clean, self._may_blend[nearest]
        better = (alike & may_blend) | (is_odd & (near < _MUCH_NEARER * far) & (may_blend | (near <= ends.tolerance)))
        entries[tried[better]] = nearest[better]

    def use_entries(self, indices: Bytes, counts: Integers, wanted: Flags) -> None:
        """An ink may be stronger than any pixel of its thin strokes. If it has none, it takes the one most like it."""
        places = np.concatenate([band.places for band in self._ink_map.bands])
        colors = colors_at(self._frames, places)[:, 0]
        for entry in np.flatnonzero((counts == 0) & wanted):
            may_take = (colors > 0) & ((colors < OPAQUE) | (self._targets.colors[entry] >= OPAQUE))
            offered = np.flatnonzero(may_take & (counts[indices[places]] > 1))
            if len(offered):
                place = places[offered[lengths(to_mixes(colors[offered]) - self._sources[entry]).argmin()]]
                counts[indices[place]] -= 1
                indices[place] = entry

    def undither(self, clean: Bytes, dithered: Bytes, job: Job) -> None:
        """Inks that the palette has, and the edges between them, need no dither. Both arrays are flat."""
        own, served = self._ink_map.own.reshape(-1), np.zeros(256, bool)
        served[: len(self._served)] = self._served

        def work(band: Band) -> None:
            span, lacking = slice(band.start, band.stop), band.places[~served[band.mixes[:, 1]]]
            dots = dithered[lacking]
            np.copyto(dithered[span], clean[span], where=served.take(own[span]))
            dithered[lacking] = dots

        map_chunks(work, self._ink_map.bands, job)
