"""What the training of the flat art networks shares. It needs scipy and PyTorch."""

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from quantizer.base.job import Job
from quantizer.base.locations import resource
from quantizer.engine.analysis.flat_art.restoring import Restored, restore
from scripts.worn_drawings import Worn

JITTER = 0.1
"""Added to the measures of the whole picture, or a network would know each drawing by them."""
Network = Callable[[Tensor], Tensor]
"""From a column of inputs for each case to a column of outputs."""


def gather(examples_of: Callable[[Worn, Generator], Sequence[np.ndarray]], seeds: range) -> list[np.ndarray]:
    """Of these drawings, in the fonts of the folder that the command line names."""
    random = np.random.default_rng(len(seeds))
    parts = (examples_of(drawing, random) for drawing in _drawings(seeds))
    return [np.concatenate(each) for each in zip(*filter(None, parts), strict=True)]


def restored(drawing: Worn, random: Generator) -> Restored:
    """Some keep their blurred chroma, as very large pictures do."""
    return restore(drawing.pixels[None], Job(), drawing.pixels.size * (random.random() < 0.85))


def _drawings(seeds: range) -> Iterator[Worn]:
    fonts = sorted(Path(sys.argv[1]).glob("*.[ot]tf"))
    return (Worn(np.random.default_rng(seed), fonts) for seed in seeds)


def train(name: str, widths: Sequence[int], steps: int, loss_of: Callable[[Network], Tensor]) -> None:
    """Writes each layer's weights to the resource, with its biases as the last row. `loss_of` draws its own batch."""
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    layers = [torch.nn.Linear(*pair) for pair in itertools.pairwise(widths)]
    layers[-1].weight.data *= 0.3
    weights, biases = [layer.weight for layer in layers], [layer.bias for layer in layers]
    rates, total = {torch.optim.Muon(weights, weight_decay=0.01): 0.012, torch.optim.Adam(biases): 0.003}, 0.0

    def network(values: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16):
            for number, layer in enumerate(layers):
                values = torch.addmm(layer.bias[:, None], layer.weight, values.relu() if number else values)
        return values.float()

    for step in range(1, steps + 1):
        (loss := loss_of(network)).backward()
        torch.nn.utils.clip_grad_norm_(weights + biases, 2)
        for optimizer, rate in rates.items():
            optimizer.param_groups[0]["lr"] = rate * min(1 - step / steps, step / 100)
            optimizer.step()
            optimizer.zero_grad()
        total += loss.item()
        if step % 1000 == 0:
            print(f"step {step:,}: loss {total / 1000:.4f}", flush=True)
            total = 0.0
    learned = (torch.cat([layer.weight.T, layer.bias[None]]).detach().numpy() for layer in layers)
    np.savez_compressed(resource(name), *(layer.astype(np.float16) for layer in learned))
