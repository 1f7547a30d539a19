"""What the network that estimates a pixel's ink is shown: colors around the pixel, and around its color.

The inputs are offsets from the pixel's own color, so what the network learns of one pair of inks holds for any other.
Any change here needs the network to be trained again.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Bytes, Floats, Integers, Packed, read_only
from quantizer.base.jit import helper, kernel
from quantizer.base.jit.vectors import WIDTH, larger, load, repeated, store
from quantizer.engine.analysis.flat_art.mixing import dot, minus, mix_of, to_colors, to_mixes
from quantizer.engine.analysis.flat_art.noise import Noise
from quantizer.engine.analysis.flat_art.window import mirrored
from quantizer.engine.color.packing import channel, pixel_at

SQUARE = np.argwhere(np.ones((3, 3))) - 1
_DISC = np.array([(y, x) for y in range(-3, 4) for x in range(-3, 4) if x * x + y * y <= 10])
_RINGS = np.arange(7).repeat(8)
"""Beyond the disc lie rings of eight points, out to an eighth of the picture."""
_RADII = (3.0, 8.0, 18.0, 40.0)
"""Levels. The last points are the means of the picture's colors within these."""
_NEARNESS = np.array([*(1 + (_DISC**2).sum(axis=1)) ** -0.5, *0.1 / (1 + _RINGS), *[0] * len(_RADII)], np.float32)
_PEERS = 256
POINTS = len(_NEARNESS)


@kernel
def _gather(data: Bytes, shape: tuple[int, int, int], places: Integers, pattern: Integers, colors: Packed) -> None:
    height, width, channels = shape
    for number, at in enumerate(places):
        row, column = at // width % height, at % width
        for i in range(len(pattern)):
            y, x = mirrored(row + pattern[i, 0], height), mirrored(column + pattern[i, 1], width)
            colors[number, i] = pixel_at(data, channels, at + (y - row) * width + x - column)


def colors_near(frames: Bytes, places: Integers, pattern: Integers) -> Packed:
    """(places, pattern): the colors so many rows and columns from each place."""
    colors = np.empty((len(places), len(pattern)), np.uint32)
    _gather(read_only(frames).reshape(-1), frames.shape[1:], places, np.ascontiguousarray(pattern, np.int64), colors)
    return colors


@kernel
def _mean_shift(mixes: Floats, peers: Floats, radius: float, sums: Floats) -> None:
    """`mixes` has a row for each axis. So has `sums`, which adds up the peers nearby, and one more for their weight."""
    count, scale = mixes.shape[1], 1 / radius**2
    for i in range(0, count, WIDTH):
        a, b, c, d = load(mixes, i), load(mixes, count + i), load(mixes, 2 * count + i), load(mixes, 3 * count + i)
        total = repeated(np.float32(1e-5))
        one, two, three, four = total * a, total * b, total * c, total * d
        for peer in peers:
            e, f, g, h = a - peer[0], b - peer[1], c - peer[2], d - peer[3]
            weight = larger(1 - (e * e + f * f + g * g + h * h) * scale, 0) * peer[4]
            one, two, three = one + weight * peer[0], two + weight * peer[1], three + weight * peer[2]
            four, total = four + weight * peer[3], total + weight
        for row, value in enumerate((one, two, three, four, total)):
            store(sums, row * count + i, value)


@dataclass(frozen=True, eq=False)
class Context:
    """What is the same for all of a picture's pixels."""

    measures: Floats
    peers: Floats
    """Some of its colors as mixes, each with the part of the picture that it stands for."""

    @classmethod
    def of(cls, side: int, noise: Noise, drift: float, colors: Packed, areas: Floats) -> "Context":
        distinct, which = np.unique(colors, return_inverse=True)
        odds = np.sqrt(np.bincount(which, areas) / areas.sum())
        spacing = odds.sum() / _PEERS
        drawn, times = np.unique(np.searchsorted(odds.cumsum(), np.arange(0.5, _PEERS) * spacing), return_counts=True)
        peers = np.column_stack([to_mixes(distinct[drawn]), odds[drawn] * times * spacing])
        measures = *np.log([np.clip(side, 48, 1000) / 200, 1 + noise.grain, 1 + noise.ripple]), noise.blurred_chroma
        return cls(np.array([*measures, drift**0.5], np.float32), peers.astype(np.float32))

    def around(self, frames: Bytes, places: Integers, colors: Packed) -> tuple[Packed, Floats]:
        """For the pixels at these places, whose restored `colors` these are: a row of points, and one of measures."""
        radii = 4.4 * (max(*frames.shape[1:3], 112) / 8 / 4.4) ** (_RINGS / _RINGS[-1])
        angles = np.pi / 4 * (np.arange(len(_RINGS)) + _RINGS % 2 / 2)
        rings = np.rint([radii * np.sin(angles), radii * np.cos(angles)]).T
        points = colors_near(frames, places, np.concatenate([_DISC, rings, np.zeros((len(_RADII), 2))]))
        distinct, which = np.unique(colors, return_inverse=True)
        mixes = np.ascontiguousarray(to_mixes(np.pad(distinct, (0, -len(distinct) % WIDTH))).T)
        sums = np.empty((len(_RADII), 5, mixes.shape[1]), np.float32)
        for radius, rows in zip(_RADII, sums, strict=True):
            _mean_shift(mixes, self.peers, radius, rows)
        sizes, means = sums[:, 4].T, (sums[:, :4] / sums[:, 4:]).transpose(2, 0, 1)
        points[:, -len(_RADII) :] = to_colors(means.reshape(-1, 4)).reshape(sizes.shape)[which]
        densities = np.column_stack([sizes[:, :-1] / sizes[:, 1:], np.log(sizes[:, -1]) / 4 + 1])[which]
        return points, np.column_stack([np.tile(self.measures, (len(places), 1)), densities])


@helper
def describe(color: np.uint32, points: Packed, measures: Floats, offsets: Floats, inputs: Floats) -> None:
    """Fills `offsets`, a row for each axis and one for their lengths, and the network's `inputs`.

    Those say how far each point lies along the way to the most unlike neighbor, how far off that way, and in luma.
    """
    own, lumas, blues, reds, alphas, gaps = mix_of(color), offsets[0], offsets[1], offsets[2], offsets[3], offsets[4]
    for i in range(POINTS):
        offset = minus(mix_of(points[i]), own)
        lumas[i], blues[i], reds[i], alphas[i] = offset
        gaps[i] = np.sqrt(dot(offset, offset))
    far, most = 0, np.float32(0)
    for i in range(POINTS):
        if gaps[i] * gaps[i] * _NEARNESS[i] > most:
            far, most = i, gaps[i] * gaps[i] * _NEARNESS[i]
    contrast = gaps[far] + np.float32(1e-3)
    way = lumas[far] / contrast, blues[far] / contrast, reds[far] / contrast, alphas[far] / contrast
    faint, sideways, steps = np.float32(6) + np.float32(0.05) * contrast, inputs[POINTS:], inputs[2 * POINTS :]
    for i in range(POINTS):
        along = dot((lumas[i], blues[i], reds[i], alphas[i]), way)
        off = np.sqrt(larger(gaps[i] * gaps[i] - along * along, np.float32(0)))
        inputs[i] = along / (np.float32(0.5) * (contrast + abs(along)) + np.float32(4))
        sideways[i], steps[i] = off / (off + faint), lumas[i] / (abs(lumas[i]) + np.float32(4))
    levels, rest = (channel(color, 0), channel(color, 1), channel(color, 2)), inputs[3 * POINTS :]
    rest[0], rest[1], rest[2], rest[3] = np.log(contrast + 1) - 3, contrast / 100, way[0], way[3]
    rest[4], rest[5], rest[6], rest[7] = own[0] / 100, own[3] / 128, min(levels) / 255, max(levels) / 255
    for i in range(len(measures)):
        rest[8 + i] = measures[i]
