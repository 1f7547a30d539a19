"""Trains the network that tells whether an ink was drawn, and writes resources/worth.npz.

python -m scripts.train_worth FONT_FOLDER
"""

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.inks import objective_of
from quantizer.engine.analysis.flat_art.mixing import lengths, to_mixes
from quantizer.engine.analysis.flat_art.probing import probe
from quantizer.engine.analysis.flat_art.search import propose_inks
from quantizer.engine.analysis.flat_art.worth import describe_inks
from quantizer.engine.color.packing import pack
from scripts.train_inks import owners_of
from scripts.training import Network, gather, restored, train
from scripts.worn_drawings import Worn

_WIDTHS = (64, 32, 6)
_DRAWINGS, _STEPS, _BATCH = range(28_000), 8000, 1024
_NOISE = 0.2
"""Added to the inputs, so that no single one is relied on."""


def _examples(drawing: Worn, random: Generator) -> tuple[np.ndarray, ...]:
    """Each ink on the way from the proposed ones down to the true ones, and whether a true one would go with it."""
    truth = to_mixes(pack(drawing.inks))
    objective = objective_of(restored(drawing, random), probe(drawing.pixels[None]).drift, False, Job())
    owners = (lengths(truth[:, None] - truth) < 4).argmax(axis=1)[owners_of(drawing.covers, objective.samples.places)]
    shades = np.abs(drawing.shades.reshape(-1, 3)[objective.samples.places]).max(axis=1)
    np.maximum.at(leeway := np.zeros(len(truth)), owners, shades)
    inks, inputs, labels = propose_inks(objective, Job()), [], []
    while (count := len(inks.mixes)) > 1:
        votes = np.bincount(inks.rivals[0] * len(truth) + owners, inks.costs[1] - inks.costs[0], count * len(truth))
        meant = votes.reshape(count, -1).argmax(axis=1)
        gaps = lengths(truth[meant, None] - inks.mixes)
        own = gaps.diagonal()[:, None]
        stands_in = gaps <= own + (meant[:, None] == meant) * (own + 8 + leeway[meant, None])
        is_needed = stands_in.sum(axis=1) == 1
        kept = random.random(count) < np.where(is_needed, 3, 8) / (2 + np.count_nonzero(~is_needed))
        rows, heirs = describe_inks(objective, inks.mixes, inks.rivals, inks.costs)
        inputs.append(rows[kept])
        labels.append(is_needed[kept])
        if is_needed.all():
            break
        ink = int(np.where(is_needed, np.inf, inks.losses * random.lognormal(size=count)).argmin())
        inks.drop([ink], {heirs[ink]} - {ink})
    return (np.concatenate(inputs), np.concatenate(labels)) if inputs else ()


def main() -> None:
    inputs, labels = (torch.from_numpy(each).float() for each in gather(_examples, _DRAWINGS))

    def loss_of(network: Network) -> Tensor:
        chosen = torch.randint(len(labels), (_BATCH,))
        odds = network((inputs[chosen] + _NOISE * torch.randn(_BATCH, inputs.shape[1])).T)[0]
        return torch.nn.functional.binary_cross_entropy_with_logits(odds, labels[chosen])

    train("worth.npz", (inputs.shape[1], *_WIDTHS), _STEPS, loss_of)


if __name__ == "__main__":
    main()
