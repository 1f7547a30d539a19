"""Trains the network that tells which ink a sample shows, and writes resources/inks.npz.

    python -m scripts.train_inks FONT_FOLDER

Then run train_worth.py, whose network reads this one.
"""

import numba
import numpy as np
import torch
from numpy.random import Generator
from scipy import ndimage
from torch import Tensor

from quantizer.base.arrays import Bytes, Floats, Integers, Packed
from quantizer.base.jit.network import new_rows, row
from quantizer.base.jit.vectors import WIDTH, store
from quantizer.engine.analysis.flat_art.estimates import LEAST_SPREAD
from quantizer.engine.analysis.flat_art.estimating import POINTS, context_of, describe
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.analysis.flat_art.noise import MEASURES
from quantizer.engine.analysis.flat_art.probing import probe
from quantizer.engine.analysis.flat_art.samples import draw_samples
from quantizer.engine.color.packing import pack
from scripts.training import JITTER, Network, gather, restored, train
from scripts.worn_drawings import Worn

_WIDTHS = (3 * POINTS + 13 + MEASURES, 216, 144, 96, 3 * POINTS + 9)
_DRAWINGS, _PIXELS, _STEPS, _BATCH = range(28_000), 300, 40_000, 3088
_SHADE = 0.5
"""The part of a gradient that estimates keep. With none, more close inks under uneven light come out as one."""
_FREEDOM = 6
"""The degrees of freedom of the Student's t distribution whose likelihood is the loss."""


def owners_of(covers: Bytes, places: Integers) -> Integers:
    """A thin stroke's pixel counts as its ink, though it holds more of the ground."""
    around = ndimage.uniform_filter(covers, (1, 5, 5)).reshape(len(covers), -1)[:, places]
    return (covers.reshape(len(covers), -1)[:, places] * (around / 255 + 0.2) ** -0.7).argmax(axis=0)


def _examples(drawing: Worn, random: Generator) -> tuple[np.ndarray, ...]:
    """Pixels of one drawing: their colors, points and measures, and the offset of each one's ink."""
    picture = restored(drawing, random)
    samples = draw_samples(picture.frames, picture.overview, picture.noise.grain)
    truth = drawing.inks[owners_of(drawing.covers, samples.places)]
    inks, owners, counts = np.unique(pack(truth), return_inverse=True, return_counts=True)
    truth[:, :3] = np.rint(truth[:, :3] + _SHADE * drawing.shades.reshape(-1, 3)[samples.places]).clip(0, 255)
    mixes, offsets = to_mixes(inks), to_mixes(pack(truth)) - to_mixes(samples.colors)
    gaps = (lengths(mixes[:, None] - mixes) + 255 * np.eye(len(inks))).min(axis=1)
    # Rare inks, close ones, and pixels that are far from theirs are the hard cases.
    odds = ((counts + 20.0) ** -0.6 * np.where((gaps > 6) & (gaps < 40), 2.5, 1))[owners]
    odds = np.maximum(odds, 1.3 * odds.mean() * (lengths(offsets) > 15)) * np.where(samples.is_flat, 0.3, 1)
    kept = random.random(len(odds)) < odds * min(_PIXELS, len(odds) / 2) / odds.sum()
    points, measures = context_of(samples, len(drawing.pixels), picture.noise, probe(drawing.pixels[None]).drift)
    return samples.colors[kept], points[kept], measures[kept], offsets[kept]


@numba.njit
def _describe_all(colors: Packed, points: Packed, measures: Floats, rows: Floats, columns: Floats) -> None:
    """`columns` gets the offsets, and then the inputs."""
    for first in range(0, len(colors), WIDTH):
        describe(colors, points, measures, first, rows, rows[5 * POINTS :])
        for i in range(len(rows)):
            store(columns, i * len(colors) + first, row(rows, i))


@numba.njit(fastmath=True, error_model="numpy")
def _sum(weights: Floats, limits: Floats, offsets: Floats, sums: Floats) -> None:
    parts = np.empty(weights.shape[-1], np.float32)
    for k, i in np.ndindex(weights.shape[:2]):
        for n in range(len(parts)):
            parts[n] = weights[k, i, n] * limits[k, n] / (limits[k, n] + offsets[i, 4, n])
        for axis in range(4):
            for n in range(len(parts)):
                sums[k, axis, n] += parts[n] * offsets[i, axis, n]


@numba.njit(fastmath=True, error_model="numpy")
def _sum_backward(
    weights: Floats, limits: Floats, offsets: Floats, slopes: Floats, by_weight: Floats, by_limit: Floats
) -> None:
    for k, i in np.ndindex(weights.shape[:2]):
        one, two, limit, parts, total = slopes[k], offsets[i], limits[k], by_weight[k, i], by_limit[k]
        for n in range(len(parts)):
            along = one[0, n] * two[0, n] + one[1, n] * two[1, n] + one[2, n] * two[2, n] + one[3, n] * two[3, n]
            parts[n] = along * limit[n] / (limit[n] + two[4, n])
        for n in range(len(parts)):
            total[n] += weights[k, i, n] * parts[n] * two[4, n] / (limit[n] * (limit[n] + two[4, n]))


class _Sums(torch.autograd.Function):
    """The three sums of `estimating._weighted`. Left to PyTorch, they would take half of the time."""

    @staticmethod
    def forward(state: torch.autograd.function.FunctionCtx, weights: Tensor, limits: Tensor, offsets: Floats) -> Tensor:
        state.given, sums = (weights.detach().numpy(), limits.detach().numpy(), offsets), torch.zeros(3, 4, _BATCH)
        _sum(*state.given, sums.numpy())
        return sums

    @staticmethod
    def backward(state: torch.autograd.function.FunctionCtx, slopes: Tensor) -> tuple[Tensor, Tensor, None]:
        by_weight, by_limit = torch.empty(3, POINTS, _BATCH), torch.zeros(3, _BATCH)
        _sum_backward(*state.given, slopes.contiguous().numpy(), by_weight.numpy(), by_limit.numpy())
        return by_weight, by_limit, None


def _loss(outputs: Tensor, offsets: Floats, truth: Tensor) -> Tensor:
    weights, scales = outputs.split(3 * POINTS)
    limits, gains, spreads = (4 * (scales / 4).asinh()).exp().split(3)
    luma, chroma, way = _Sums.apply(weights.view(3, POINTS, -1), 30 * limits, offsets) * 0.1 * gains[:, None]
    spreads = LEAST_SPREAD + 3 * spreads[[0, 1, 1, 2]]
    miss, way = (truth - torch.cat([luma[:1], chroma[1:3], luma[3:]])) / spreads, way / spreads
    stretch = 1 + way.square().sum(0)
    unlikely = (miss.square().sum(0) - (miss * way).sum(0).square() / stretch).clamp(min=0)
    return (spreads.log().sum(0) + stretch.log() / 2 + (_FREEDOM / 2 + 2) * (unlikely / _FREEDOM).log1p()).mean()


def main() -> None:
    examples, random, rows = gather(_examples, _DRAWINGS), np.random.default_rng(0), new_rows(5 * POINTS + _WIDTHS[0])
    columns = np.empty((len(rows), _BATCH), np.float32)

    def loss_of(network: Network) -> Tensor:
        chosen = random.integers(len(examples[0]), size=_BATCH)
        colors, points, measures, truth = (each.take(chosen, axis=0) for each in examples)
        of_picture = np.arange(measures.shape[1]) < MEASURES + 2
        measures += JITTER * random.standard_normal(measures.shape, np.float32) * of_picture
        _describe_all(colors, points, measures.T.copy(), rows, columns)
        outputs = network(torch.from_numpy(columns[5 * POINTS :]))
        return _loss(outputs, columns[: 5 * POINTS].reshape(POINTS, 5, -1), torch.from_numpy(truth.T))

    train("inks.npz", _WIDTHS, _STEPS, loss_of)


if __name__ == "__main__":
    main()
