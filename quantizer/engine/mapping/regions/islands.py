"""Small islands of one color: each goes to the neighbor whose color suits its pixels best."""

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.job import Job
from quantizer.base.parallel import spans
from quantizer.base.settings import Mask
from quantizer.clustering.tile import LANES, new_tile
from quantizer.engine.analysis.flat_art.crumbs import LARGE, UNSEEN, flood
from quantizer.engine.color.packing import OPAQUE, pixel_at
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import fill_tile

_GROWTH = 4
"""The limit rises by this factor from pass to pass, so specks go first and may add up to an island that stays."""
_CHUNK = 1 << 19


def dissolve_islands(
    pixels: Bytes,
    labels: Bytes,
    targets: Targets,
    min_area: int,
    job: Job,
    price: float = np.inf,
    mask: Mask | None = None,
) -> None:
    """Changes `labels` in place.

    With a `price`, an island stays if its loss would add more error than that for each pixel of its width, or
    change its opacity. The `mask` lowers the price.
    """
    limits = [min(min_area, labels.size)]
    while limits[0] > _GROWTH and price == np.inf:
        limits.insert(0, -(-limits[0] // _GROWTH))
    if limits[0] < 2:
        return
    terms = price, read_only(mask.levels if mask else np.zeros((1, 1), np.uint8))
    picture = read_only(pixels).reshape(-1), pixels.shape[2], labels.shape[1], labels.reshape(-1)
    palette = targets.colors, targets.coordinates, targets.space.recipe
    scratch = np.empty(limits[-1] + 8, np.int64), np.zeros(LANES, np.uint32), new_tile(0), np.zeros(256, np.uint8)
    for number, limit in enumerate(limits):
        states = np.zeros(labels.size, np.uint8)
        for start, stop in spans(labels.size, _CHUNK):
            job.report((number + start / labels.size) / len(limits))
            _dissolve(*picture, states, start, stop, limit, *terms, *palette, *scratch)


@helper
def opacity(color: np.uint32) -> int:
    """Clear, translucent or opaque."""
    return 2 if color >= OPAQUE else 1 if color else 0


@kernel
def _dissolve(
    data: Bytes,
    channels: int,
    width: int,
    labels: Bytes,
    states: Bytes,
    start: int,
    stop: int,
    limit: int,
    price: float,
    mask: Bytes,
    colors: Packed,
    entries: Floats,
    recipe: Floats,
    island: Integers,
    lanes: Packed,
    tile: Floats,
    touches: Bytes,
) -> None:
    """Islands only ever grow, so one that was found large stays so."""
    for seed in range(start, stop):
        if seed >= width and labels[seed - width] == labels[seed] and states[seed - width] == LARGE:
            states[seed] = LARGE
        while states[seed] != LARGE:
            count, is_large = flood(labels, width, states, seed, limit, island)
            for at in island[:count]:
                states[at] = LARGE if is_large else UNSEEN
            if is_large:
                break
            touches[labels[seed]] = 1
            for at in island[:count]:
                x = at % width
                touches[labels[at - 1 if x else at]] = touches[labels[at + 1 if x < width - 1 else at]] = 1
                touches[labels[at - width if at >= width else at]] = 1
                touches[labels[at + width if at + width < len(labels) else at]] = 1
            used = min(count, LANES)
            for lane in range(used):
                lanes[lane] = pixel_at(data, channels, island[lane * count // used])
            fill_tile(lanes, recipe, tile)
            own, own_error, best, least = np.int64(labels[seed]), 0.0, 0, np.inf
            for entry in range(entries.shape[1]):
                if touches[entry]:
                    touches[entry], error = 0, 0.0
                    for axis in range(4):
                        for lane in range(used):
                            error += (tile[axis * LANES + lane] - entries[axis, entry]) ** 2
                    if entry == own:
                        own_error = error
                    elif error < least and (price == np.inf or opacity(colors[entry]) == opacity(colors[own])):
                        best, least = entry, error
            painted = mask[seed // width * len(mask) // (len(labels) // width), seed % width * mask.shape[1] // width]
            stays = (least - own_error) * count / used >= price * count**0.5 * (1 - painted / 255) ** 2
            for at in island[:count]:
                labels[at], states[at] = own if stays else best, LARGE if stays else UNSEEN
