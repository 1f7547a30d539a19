"""Trading detail for calm regions: the least color error plus a price on outline (a Potts model).

A pixel takes the entry that costs it least, counting its own error and the neighbors that disagree. Such steps alone
get stuck on anything wider than their window, so they run on halved copies first, from the smallest up. Only entries
that are already nearby are tried, so neither time nor memory depends on K.
"""

import numpy as np

from quantizer.base.arrays import Bytes, Flags, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import map_chunks, spans
from quantizer.base.settings import Mask, Settings
from quantizer.clustering.points import pairwise_distances
from quantizer.engine.color.packing import pack_run
from quantizer.engine.color.search import Targets
from quantizer.engine.mapping.regions.calm_borders import with_calm_borders
from quantizer.engine.mapping.regions.islands import dissolve_islands, opacity
from quantizer.engine.palette.vivid import skin_likeness

_WINDOW = np.array(
    [
        [0, 0, 2, 2, 2, 0, 0],
        [0, 3, 5, 6, 5, 3, 0],
        [2, 5, 8, 9, 8, 5, 2],
        [2, 6, 9, 0, 9, 6, 2],
        [2, 5, 8, 9, 8, 5, 2],
        [0, 3, 5, 6, 5, 3, 0],
        [0, 0, 2, 2, 2, 0, 0],
    ],
    np.uint8,
)
"""Each neighbor's vote. It is round, so that outlines favor no direction, and its sum fits a byte."""
_REACH, _ALL_VOTES = len(_WINDOW) // 2, int(_WINDOW.sum())
_DOWNS, _ACROSSES = map(np.ascontiguousarray, np.nonzero(_WINDOW))
_VOTES = _WINDOW[_DOWNS, _ACROSSES]
_EDGE_VOTES = _ALL_VOTES // 6
"""With these on both sides, a band is a pixel or two wide."""
_PRICES = {0: 0.0, 0.1: 0.08, 0.25: 0.24, 0.5: 0.74, 0.75: 2.0, 1: 5.5}
"""For each `simplify`: what a pixel pays to differ from all its neighbors, in squared steps between entries."""
_PRICED_SIDE = 627
"""The side of a square picture at which those prices hold. In a larger one a pixel is less, and pays more."""
_COARSEST_SIDE = 100
"""Starting smaller gives bolder regions, and loses more of what is thin and faint."""
_SPECK_SHARE, _SPECK_PRICE = 1e-4, 3.5
"""The window undercharges an island smaller than itself, so those up to this share of the picture, times `simplify`,
are judged whole. A higher price clears more specks, and in the end the glint in an eye."""
_SPARED_SKIN = 0.6
"""Vivid takes this much off the price in skin, where a small shape is an eye or a mouth."""
_SMOOTHED = 8
"""Times the price, where a calm border has been moved. With less it creeps back."""
_SWEEPS = 4
_STRIP_PIXELS, _FEWEST_ROWS, _OVERLAP = 1 << 18, 96, 10
"""Strips are settled apart. They overlap by more rows than a border is apt to move, so no seam shows."""


def simplify(pixels: Bytes, given: Bytes, targets: Targets, settings: Settings, job: Job) -> Bytes:
    levels = [(read_only(pixels), read_only(given))]
    while levels[-1][1].size > (2 * _COARSEST_SIDE) ** 2 or len(levels) == 1:
        job.check()
        levels.append(_halved(*levels[-1], targets))
    price = np.interp(settings.simplify, list(_PRICES), list(_PRICES.values())) * _typical_step(targets) / _PRICED_SIDE
    by_entry = 1 - _SPARED_SKIN * settings.vivid * skin_likeness(targets.colors)
    labels = with_calm_borders(*levels[-1], targets, settings.simplify)
    smoothed = labels != levels[-1][1]
    for depth, (colors, own) in reversed(list(enumerate(levels))):
        if labels.shape != own.shape:
            labels, smoothed = (
                each.repeat(2, 0).repeat(2, 1)[: len(own), : own.shape[1]] for each in (labels, smoothed)
            )
        votes = (price * own.size**0.5 / _ALL_VOTES * by_entry).astype(np.float32)
        # On a coarser copy, a band one pixel wide is a real region.
        is_fine = not depth or own.size > _PRICED_SIDE**2 / 2
        labels = _settled(
            colors,
            own,
            labels,
            smoothed,
            targets,
            votes,
            is_fine,
            settings.importance,
            job.quiet() if depth else job.part(0, 0.8),
        )
    speck = round(_SPECK_SHARE * settings.simplify * given.size)
    speck_price = _SPECK_PRICE * price * given.size**0.5
    dissolve_islands(pixels, labels, targets, speck, job.part(0.8, 1), speck_price, settings.importance)
    return labels


def for_part(simplify: float, share: float) -> float:
    """The value that gives this share of a picture, cut out, about the look that it has in the whole."""
    price = np.interp(simplify, list(_PRICES), list(_PRICES.values())) / share**0.5
    return float(np.interp(price, list(_PRICES.values()), list(_PRICES)))


def _typical_step(targets: Targets) -> float:
    """The squared distance from an entry to its nearest. Unlike the error, it is the same at any resolution."""
    positions = targets.coordinates.T[np.unique(targets.colors, return_index=True)[1]].astype(np.float64)
    if len(positions) == 1:
        return 0.0
    return float(np.median(np.sort(pairwise_distances(positions, positions), axis=1)[:, 1]))


def _halved(pixels: Bytes, given: Bytes, targets: Targets) -> tuple[Bytes, Bytes]:
    shape = (given.shape[0] + 1) // 2, (given.shape[1] + 1) // 2
    means, chosen = np.empty((*shape, pixels.shape[2]), np.uint8), np.empty(shape, np.uint8)
    _halve(pixels, given, targets.colors.view(np.uint8).reshape(-1, 4), means, chosen)
    return read_only(means), read_only(chosen)


@kernel
def _halve(pixels: Bytes, given: Bytes, palette: Bytes, means: Bytes, chosen: Bytes) -> None:
    """A block takes the best of its own four entries: the nearest to its mean could be a third ink."""
    height, width, channels = pixels.shape
    for y in range(len(chosen)):
        top, bottom = np.uint64(2 * y), np.uint64(min(2 * y + 1, height - 1))
        for x in range(chosen.shape[1]):
            left, right = np.uint64(2 * x), np.uint64(min(2 * x + 1, width - 1))
            places = (top, left), (top, right), (bottom, left), (bottom, right)
            for c in range(channels):
                total = pixels[top, left, c] + pixels[top, right, c] + pixels[bottom, left, c]
                means[y, x, c] = (total + pixels[bottom, right, c] + 2) // 4
            if channels == 4 and means[y, x, 3] < 255:
                for c in range(3):
                    weighted, alpha = np.int64(0), np.int64(0)
                    for row, column in places:
                        weighted += np.int64(pixels[row, column, c]) * np.int64(pixels[row, column, 3])
                        alpha += np.int64(pixels[row, column, 3])
                    means[y, x, c] = weighted // (alpha + (alpha == 0))
            best, least = given[top, left], np.int64(1 << 30)
            if not best == given[top, right] == given[bottom, left] == given[bottom, right]:
                for row, column in places:
                    entry, distance = given[row, column], np.int64(0)
                    for c in range(channels):
                        distance += (np.int64(means[y, x, c]) - np.int64(palette[entry, c])) ** 2
                    if distance < least:
                        best, least = entry, distance
            chosen[y, x] = best


def _settled(
    pixels: Bytes,
    given: Bytes,
    start: Bytes,
    smoothed: Flags,
    targets: Targets,
    votes: Floats,
    is_fine: bool,
    mask: Mask | None,
    job: Job,
) -> Bytes:
    height, width = given.shape
    settled = np.empty_like(given)
    entries = np.ascontiguousarray(targets.coordinates.T)

    def work(span: tuple[int, int]) -> None:
        top, bottom = max(span[0] - _OVERLAP, 0), min(span[1] + _OVERLAP, height)
        packed = np.empty((bottom - top) * width, np.uint32)
        _pack(pixels.reshape(-1), pixels.shape[2], top * width, packed)
        colors = targets.space.coordinates(packed)
        prices = votes.take(start[top:bottom])
        prices[smoothed[top:bottom]] *= _SMOOTHED
        if mask:
            rows, columns = mask.levels.shape
            painted = mask.levels[np.arange(top, bottom) * rows // height][:, np.arange(width) * columns // width]
            prices *= (1 - painted / np.float32(255)) ** 2
        labels = np.pad(start[top:bottom], _REACH, "edge")
        memory = np.empty_like(prices), np.full(prices.shape, 255, np.uint8)
        scratch = np.empty(width, np.uint8), np.zeros(256, np.int32), np.empty(64, np.uint8)
        _settle(colors, given[top:bottom], entries, targets.colors, prices, is_fine, labels, *memory, *scratch)
        settled[slice(*span)] = labels[_REACH + span[0] - top : _REACH + span[1] - top, _REACH:-_REACH]

    map_chunks(work, spans(height, max(_FEWEST_ROWS, _STRIP_PIXELS // width)), job)
    return settled


@kernel
def _pack(data: Bytes, channels: int, start: int, packed: Packed) -> None:
    pack_run(data, channels, start, len(packed), packed)


@helper
def _loss(colors: Floats, at: int, entries: Floats, palette: Packed, given: int, entry: int) -> float:
    """What a pixel loses by leaving its given entry. A nearer one is a loss too: cleaned edges shun it on purpose."""
    if opacity(palette[entry]) != opacity(palette[given]):
        return np.inf
    change = np.float32(0)
    for axis in range(4):
        new, old, color = entries[entry, axis], entries[given, axis], colors[axis, np.uint64(at)]
        change += (new - old) * (new + old - color - color)
    return abs(change)  # type: ignore[return-value]


@helper
def _edge_loss(colors: Floats, at: int, entries: Floats, palette: Packed, rivals: Bytes, votes: Integers) -> float:
    """What a pixel on the edge of two regions loses by joining one. The window misses its band's second outline."""
    given, one, other = rivals[0], -1, -1
    for entry in rivals[1:]:
        if votes[entry] >= _EDGE_VOTES and entry != given and entry != one:
            one, other = np.int64(entry), one  # type: ignore[assignment]
    if other < 0:
        return 0.0
    alike = 0.0
    for axis in range(4):
        alike += (entries[one, axis] - entries[given, axis]) * (entries[other, axis] - entries[given, axis])
    least = min(_loss(colors, at, entries, palette, given, one), _loss(colors, at, entries, palette, given, other))
    return least if alike < 0 and least < np.inf else 0.0


@helper
def _count_support(labels: Bytes, y: int, support: Bytes) -> None:
    """The votes for each pixel's present entry, a whole row at a time."""
    middle = labels[y + _REACH, _REACH:]
    for x in range(len(support)):
        support[x] = 0
    for down in range(len(_WINDOW)):
        for across in range(len(_WINDOW)):
            vote, others = _WINDOW[down, across], labels[y + down, across:]
            for x in range(len(support) if vote else 0):
                support[x] += vote if others[x] == middle[x] else np.uint8(0)


@helper
def _count_votes(labels: Bytes, y: int, x: int, votes: Integers, rivals: Bytes) -> int:
    """Lists the window's entries in `rivals` from its second place on, and gives the length of that list."""
    count = np.uint64(1)
    for tap in range(len(_DOWNS)):
        entry = labels[np.uint64(y + _DOWNS[tap]), np.uint64(x + _ACROSSES[tap])]
        rivals[count] = entry
        count += np.uint64(votes[entry] == 0)
        votes[entry] += _VOTES[tap]
    return np.int64(count)  # type: ignore[return-value]


@kernel
def _settle(
    colors: Floats,
    given: Bytes,
    entries: Floats,
    palette: Packed,
    prices: Floats,
    is_fine: bool,
    labels: Bytes,
    losses: Floats,
    judged: Bytes,
    support: Bytes,
    votes: Integers,
    rivals: Bytes,
) -> None:
    """`labels` has a margin of `_REACH`. A pixel is judged again only once its support differs from `judged`."""
    height, width = given.shape
    for y in range(height):
        for x in range(width):
            entry, own = labels[y + _REACH, x + _REACH], given[y, x]
            losses[y, x] = 0 if entry == own else _loss(colors, y * width + x, entries, palette, own, entry)
    for sweep in range(_SWEEPS):
        for step in range(height):
            y = height - 1 - step if sweep % 2 else step
            _count_support(labels, y, support)
            row_losses, row_prices = losses[y], prices[y]
            for x in range(width):
                # Most pixels would stay even if all other votes went to an entry that costs them nothing.
                if row_losses[x] <= row_prices[x] * np.float32(2 * np.int32(support[x]) - _ALL_VOTES):
                    continue
                if support[x] == judged[y, x]:
                    continue
                rivals[0] = given[y, x]
                count = _count_votes(labels, y, x, votes, rivals)
                least, waived = np.inf, 0.0
                if is_fine:
                    waived = _edge_loss(colors, y * width + x, entries, palette, rivals[:count], votes)
                    waived = min(waived, row_prices[x] * _ALL_VOTES)
                for entry in rivals[:count]:
                    loss = _loss(colors, y * width + x, entries, palette, given[y, x], entry)
                    loss = max(loss - waived, 0.0)
                    if loss - row_prices[x] * votes[entry] < least:
                        least = loss - row_prices[x] * votes[entry]
                        labels[y + _REACH, x + _REACH], row_losses[x], judged[y, x] = entry, loss, votes[entry]
                    votes[entry] = 0
