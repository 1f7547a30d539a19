"""Trains the network that tells which ink a pixel shows, and writes resources/inks.npz.

    python -m scripts.train_inks FONT_FOLDER

It learns from the drawings of worn_drawings.py. Needs scipy and PyTorch, and about twenty minutes on one core.
"""

import itertools
import sys
from pathlib import Path

import numba
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from quantizer.base.arrays import Floats, Packed
from quantizer.base.locations import resource
from quantizer.engine.analysis.flat_art.estimates import LEAST_SPREAD
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.analysis.flat_art.noise import measure_noise
from quantizer.engine.analysis.flat_art.overview import overview_of
from quantizer.engine.analysis.flat_art.probing import probe
from quantizer.engine.analysis.flat_art.restoring import restore
from quantizer.engine.analysis.flat_art.samples import draw_samples
from quantizer.engine.analysis.flat_art.surroundings import POINTS, Context, describe
from quantizer.engine.color.packing import pack
from scripts.worn_drawings import Worn

_WIDTHS = (3 * POINTS + 17, 192, 128, 96, 3 * POINTS + 9)
_DRAWINGS, _PIXELS, _STEPS, _BATCH = 10_000, 500, 40_000, 2048
_FREEDOM = 6
"""The degrees of freedom of the Student's t distribution whose likelihood is the loss."""


def _examples(random: Generator, fonts: list[Path]) -> tuple[np.ndarray, ...]:
    """Pixels of one drawing: their colors, points and measures, and the offset of each one's ink."""
    drawing = Worn(random, fonts)
    frames = drawing.pixels[None]
    noise = measure_noise(overview := overview_of(frames))
    samples = draw_samples(overview, restore(overview.pixels, noise.grain, noise.blurred_chroma))
    truth = pack(drawing.truth.reshape(-1, 4)[samples.places])
    inks, owners, counts = np.unique(truth, return_inverse=True, return_counts=True)
    mixes, offsets = to_mixes(inks), to_mixes(truth) - to_mixes(samples.colors)
    gaps = (lengths(mixes[:, None] - mixes) + 255 * np.eye(len(inks))).min(axis=1)
    # Rare inks, close ones, and pixels that are far from theirs are the hard cases.
    odds = ((counts + 20.0) ** -0.6 * np.where((gaps > 8) & (gaps < 40), 2.5, 1))[owners]
    odds = np.maximum(odds, 1.3 * odds.mean() * (lengths(offsets) > 15)) * np.where(samples.is_flat, 0.3, 1)
    kept = random.random(len(odds)) < odds * min(_PIXELS, len(odds) / 2) / odds.sum()
    context = Context.of(frames.shape[1], noise, probe(frames).drift, samples.colors, samples.areas)
    return samples.colors[kept], *context.around(frames, samples.places[kept], samples.colors[kept]), offsets[kept]


@numba.njit
def _describe_all(colors: Packed, points: Packed, measures: Floats, offsets: Floats, inputs: Floats) -> None:
    for n in range(len(colors)):
        describe(colors[n], points[n], measures[n], offsets[n], inputs[n])


@numba.njit(fastmath=True, error_model="numpy")
def _sum(weights: Floats, limits: Floats, offsets: Floats, sums: Floats) -> None:
    for n, k in np.ndindex(limits.shape):
        row, limit, (one, two, three, four, gaps) = weights[n, k], limits[n, k], _rows(offsets[n])
        a = b = c = d = np.float32(0)
        for i in range(POINTS):
            part = row[i] * limit / (limit + gaps[i])
            a, b, c, d = a + part * one[i], b + part * two[i], c + part * three[i], d + part * four[i]
        sums[n, k, 0], sums[n, k, 1], sums[n, k, 2], sums[n, k, 3] = a, b, c, d


@numba.njit(fastmath=True, error_model="numpy")
def _sum_backward(
    weights: Floats, limits: Floats, offsets: Floats, slopes: Floats, by_weight: Floats, by_limit: Floats
) -> None:
    for n, k in np.ndindex(limits.shape):
        row, limit, (one, two, three, four, gaps) = weights[n, k], limits[n, k], _rows(offsets[n])
        (a, b, c, d), target, total = slopes[n, k], by_weight[n, k], np.float32(0)
        for i in range(POINTS):
            part = (a * one[i] + b * two[i] + c * three[i] + d * four[i]) / (limit + gaps[i])
            target[i], total = part * limit, total + row[i] * part * gaps[i] / (limit + gaps[i])
        by_limit[n, k] = total


@numba.njit(inline="always")
def _rows(rows: Floats) -> tuple[Floats, ...]:
    return rows[0], rows[1], rows[2], rows[3], rows[4]


class _Sums(torch.autograd.Function):
    """The three sums of `estimates._weighted`. Left to PyTorch, they would take half of the time."""

    @staticmethod
    def forward(state: torch.autograd.function.FunctionCtx, weights: Tensor, limits: Tensor, offsets: Floats) -> Tensor:
        state.given, sums = (weights.detach().numpy(), limits.detach().numpy(), offsets), torch.empty(*limits.shape, 4)
        _sum(*state.given, sums.numpy())
        return sums

    @staticmethod
    def backward(state: torch.autograd.function.FunctionCtx, slopes: Tensor) -> tuple[Tensor, Tensor, None]:
        by_weight, by_limit = (torch.empty(each.shape) for each in state.given[:2])
        _sum_backward(*state.given, slopes.contiguous().numpy(), by_weight.numpy(), by_limit.numpy())
        return by_weight, by_limit, None


def _loss(outputs: Tensor, offsets: Floats, truth: Tensor) -> Tensor:
    weights, scales = (part.float().contiguous() for part in outputs.split(3 * POINTS, dim=1))
    limits, gains, spreads = scales.clamp(-5, 5).exp().split(3, dim=1)
    luma, chroma, way = (
        _Sums.apply(weights.view(-1, 3, POINTS), 30 * limits, offsets) * 0.1 * gains[..., None]
    ).unbind(1)
    spreads = LEAST_SPREAD + 3 * spreads[:, [0, 1, 1, 2]]
    miss, way = (truth - torch.where(torch.tensor([True, False, False, True]), luma, chroma)) / spreads, way / spreads
    stretch = 1 + way.square().sum(1)
    unlikely = (miss.square().sum(1) - (miss * way).sum(1).square() / stretch).clamp(min=0)
    return (spreads.log().sum(1) + stretch.log() / 2 + (_FREEDOM / 2 + 2) * (unlikely / _FREEDOM).log1p()).mean()


def train(examples: list[np.ndarray], random: Generator) -> list[Floats]:
    """Each layer's weights, with its biases as the last row."""
    layers = [torch.nn.Linear(*widths) for widths in itertools.pairwise(_WIDTHS)]
    layers[-1].weight.data *= 0.3
    network = torch.nn.Sequential(*(step for layer in layers for step in (layer, torch.nn.ReLU())))[:-1]
    rates = {
        torch.optim.Muon([layer.weight for layer in layers], weight_decay=0.01): 0.012,
        torch.optim.Adam([layer.bias for layer in layers]): 0.003,
    }
    offsets, inputs, total = np.empty((_BATCH, 5, POINTS), np.float32), np.empty((_BATCH, _WIDTHS[0]), np.float32), 0.0
    for step in range(1, _STEPS + 1):
        chosen = random.integers(len(examples[0]), size=_BATCH)
        *given, truth = (each[chosen] for each in examples)
        _describe_all(*given, offsets, inputs)
        with torch.autocast("cpu", torch.bfloat16):
            outputs = network(torch.from_numpy(inputs))
        (loss := _loss(outputs, offsets, torch.from_numpy(truth))).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 2)
        for optimizer, rate in rates.items():
            optimizer.param_groups[0]["lr"] = rate * min(1 - step / _STEPS, step / 100)
            optimizer.step()
            optimizer.zero_grad()
        total += loss.item()
        if step % 1000 == 0:
            print(f"step {step:,}: loss {total / 1000:.3f}", flush=True)
            total = 0.0
    return [torch.cat([layer.weight.T, layer.bias[None]]).detach().numpy() for layer in layers]


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    generator, found = np.random.default_rng(0), sorted(Path(sys.argv[1]).glob("*.[ot]tf"))
    drawn = [
        np.concatenate(each) for each in zip(*(_examples(generator, found) for _ in range(_DRAWINGS)), strict=True)
    ]
    np.savez_compressed(resource("inks.npz"), *(layer.astype(np.float16) for layer in train(drawn, generator)))
