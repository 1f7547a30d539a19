"""Pairs of small squares all over a picture: enough to see how its light falls, and that a photo is one."""

import functools
from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import kernel
from quantizer.base.jit.intrinsics import prefetch
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.color.packing import pixel_at

_PAIRS, _SIDE = 700, 3
_APART = 24
"""The two probes of a pair are this part of the picture apart."""
_EDGE = 22.0
"""Levels: probes that differ by more lie in different inks."""
_MOST_DRIFT, _RINGING_WIDTH = 0.42, 16
"""Photos drift more. So does JPEG for this many pixels beside an edge, which is most of a small picture."""


@kernel
def _gather(data: Bytes, channels: int, starts: Integers, offsets: Integers, colors: Packed) -> None:
    for row in range(len(starts)):
        prefetch(data, starts[min(row + 16, len(starts) - 1)] * channels)
        for column in range(len(offsets)):
            colors[row, column] = pixel_at(data, channels, starts[row] + offsets[column])


def colors_at(frames: Bytes, places: Integers, height: int = 1, width: int = 1) -> Packed:
    """(places, height × width): the blocks that start at these places."""
    offsets = (np.arange(height)[:, None] * frames.shape[2] + np.arange(width)).ravel()
    colors = np.empty((len(places), len(offsets)), np.uint32)
    _gather(read_only(frames).reshape(-1), frames.shape[-1], np.ascontiguousarray(places, np.int64), offsets, colors)
    return colors


def scattered(count: int, *sizes: int) -> Integers:
    """(3, count) frames, rows and columns, evenly spread and in line with no grid (Roberts's R2 sequence)."""
    steps = np.array([[0.6180339887498949], [0.7548776662466927], [0.5698402909980532]]) * np.arange(1, count + 1)
    return ((steps - np.floor(steps)) * np.array(sizes)[:, None]).astype(np.int64)


@dataclass(frozen=True)
class Probes:
    """The arrays have a row for the first of each pair, and one for the second."""

    across: Floats
    down: Floats
    """Both from -1 to 1."""
    means: Floats
    spreads: Floats

    @functools.cached_property
    def noise(self) -> float:
        return float(np.partition(self.spreads[0], _PAIRS // 3)[_PAIRS // 3])

    @functools.cached_property
    def drift(self) -> float:
        """Of the pairs with no edge between them, the part that differs by more than noise and uneven light."""
        firsts, gaps = self.means[0], lengths(self.means[0] - self.means[1])
        is_same = gaps <= 2 + 0.7 * min(self.noise, 8) + 0.02 * (firsts[:, 0] + 128)
        # A plain background must not hide a photo on it.
        is_like = lengths(firsts[:32, None] - firsts) < _EDGE / 2
        same = np.count_nonzero(is_same) - 0.7 * np.count_nonzero(is_same & is_like[is_like.sum(axis=1).argmax()])
        calmer, busier = np.sort(self.spreads, axis=0)
        same += 2 * np.count_nonzero((calmer < 0.01) & (busier > _EDGE))  # An edge beside an exact fill.
        drifting = np.count_nonzero(~is_same & (gaps < _EDGE))
        return float(drifting / (drifting + same)) if same else 1.0


def probe(frames: Bytes) -> Probes:
    count, height, width, _ = frames.shape
    tall, wide, gap = min(_SIDE, height), min(_SIDE, width), max(_SIDE, max(height, width) // _APART)
    numbers, rows, columns = scattered(_PAIRS, count, height - tall + 1, width - wide + 1)
    angles = 2.399963 * np.arange(_PAIRS)  # The golden angle.
    rows = np.stack([rows, np.clip(rows + (gap * np.sin(angles)).astype(np.int64), 0, height - tall)])
    columns = np.stack([columns, np.clip(columns + (gap * np.cos(angles)).astype(np.int64), 0, width - wide)])
    colors = colors_at(frames, ((numbers * height + rows) * width + columns).ravel(), tall, wide)
    mixes = to_mixes(colors).reshape(2, _PAIRS, -1, 4)
    means = np.einsum("pijk->pik", mixes) / (tall * wide)
    offsets = mixes - means[:, :, None]
    spreads = np.sqrt(np.einsum("pijk,pijk->pi", offsets, offsets) / (tall * wide))
    return Probes(2 * columns / width - 1, 2 * rows / height - 1, means, spreads)


def is_photo(probes: Probes, shape: tuple[int, ...]) -> bool:
    """Only to spare a picture the search for inks, which would find it shaded."""
    return probes.drift > _MOST_DRIFT + _RINGING_WIDTH / max(*shape[1:3], 3 * _RINGING_WIDTH)
