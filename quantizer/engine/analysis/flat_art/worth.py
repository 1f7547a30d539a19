"""Whether an ink was drawn, or only stands for a shade, an edge or a shadow of another: its heir, were it dropped.

How much it explains cannot tell. A band of a gradient explains much, and a small fill beside a like one little. So a
small network weighs all the evidence. It has learned from worn drawings (scripts/train_worth.py), and must do so again
after any change to the estimates, the objective, or what it is shown.
"""

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.jit.network import load_layers
from quantizer.engine.analysis.flat_art.mixing import dot, lengths, minus, mix_at, project
from quantizer.engine.analysis.flat_art.objective import PRICE, Objective

_BINS = 10
_BIAS, _POWER = 0.5, 0.65
"""Nats for any ink, and for each e-fold of what it explains: a lost ink is worse than a shade too many."""
_EXACT, _ALL_EXPLAINED = 6.0, 0.02
"""Nats for an exact fill, in a picture that leaves less than this unexplained. There, the faintest is deliberate."""


@kernel
def _pool(values: Floats, weights: Floats, owners: Integers, sums: Floats) -> None:
    for sample, ink in enumerate(owners):
        given, total, weight = values[sample], sums[ink], weights[sample]
        for i in range(len(given)):
            total[i] += weight * given[i]


@kernel
def _profile(colors: Floats, areas: Floats, owners: Integers, inks: Floats, heirs: Integers, bins: Floats) -> None:
    """How the colors of an ink and its heir spread along the line between the two. A gradient leaves no valley."""
    for sample, owner in enumerate(owners):
        for ink in range(len(inks)):
            if ink == owner or heirs[ink] == owner:
                start = mix_at(inks, ink)
                offset, way = minus(mix_at(colors, sample), start), minus(mix_at(inks, heirs[ink]), start)
                place = min(max(_BINS / 2 * dot(offset, way) / (dot(way, way) + 1) + 2, 0), _BINS - 1.001)
                bins[ink, int(place)] += areas[sample] * (1 - place + int(place))
                bins[ink, int(place) + 1] += areas[sample] * (place - int(place))


def _amounts(objective: Objective, mixes: Floats, owners: Integers, costs: Floats) -> Floats:
    """Rows of how much each ink is missed, how much there is of it, and how well it and the next fit its samples."""
    areas, plateaus = objective.samples.areas, objective.plateaus
    spreads, residuals = plateaus * lengths(objective.mixes - mixes[owners]), areas * costs / objective.weights
    summed = costs[1] - costs[0], areas, plateaus, spreads, *residuals, None
    loss, area, plateau, spread, own, other, count = (np.bincount(owners, each, len(mixes)) + 1e-5 for each in summed)
    sizes = loss / PRICE, 1e-3 + area / 1000, 1e-4 + 10 * area / area.sum(), 0.02 + count / 50
    return np.array([*sizes, 0.01 + plateau / area, 1 + spread / plateau, 0.01 + own / area, 0.01 + other / area])


def _geometry(mixes: Floats, heirs: Integers) -> Floats:
    """Rows of how far each ink is from its heir, from any ink and from any mix with its heir; and of its own color."""
    ways, apart = mixes[heirs] - mixes, 255 * np.eye(len(mixes))
    others = lengths(mixes[:, None] - mixes), project(mixes[:, None], mixes[heirs, None], mixes)[1]
    gaps = np.array([lengths(ways), *abs(ways.T[::3]), lengths(ways[:, 1:3]), *(np.array(others) + apart).min(axis=2)])
    looks = mixes[:, 0] / 100, lengths(mixes[:, 1:3]) / 50, mixes[:, 3] / 128, ways[:, 0] / (gaps[0] + 1)
    return np.array([*np.log(gaps / 10 + 0.1), *looks])


def describe_inks(objective: Objective, mixes: Floats, rivals: Integers, costs: Floats) -> tuple[Floats, Integers]:
    """A row for each ink, and its heir. `rivals` are each sample's best two, and `costs` what it would pay for them."""
    count, gains, areas = len(mixes), costs[1] - costs[0], objective.samples.areas
    heirs = np.bincount(rivals[0] * count + rivals[1], gains + 1e-9, count**2).reshape(count, count).argmax(axis=1)
    traits, bins = np.zeros((count, objective.traits.shape[1]), np.float32), np.zeros((2, count, _BINS), np.float32)
    _pool(objective.traits, gains, rivals[0], traits)
    _profile(objective.mixes, objective.plateaus, rivals[0], mixes, heirs, bins[0])
    _profile(objective.means, areas, rivals[0], mixes, heirs, bins[1])
    amounts = _amounts(objective, mixes, rivals[0], costs)
    profiles = (bins / (bins + 200 * np.minimum(amounts[1], amounts[1, heirs])[:, None])).swapaxes(1, 2)
    whole, logs = np.log([[0.01 + costs[0].sum()], [count / 6]]).repeat(count, axis=1) / 2, np.log(amounts) / 2
    rows = logs, traits.T / (PRICE * amounts[0]), logs[:, heirs], _geometry(mixes, heirs), whole, *profiles
    return np.vstack(rows).T.astype(np.float32, order="C"), heirs


def worth_of(objective: Objective, mixes: Floats, rivals: Integers, costs: Floats) -> tuple[Floats, Integers]:
    """In nats: its odds, weighed by what it explains over the price. And the heirs."""
    inputs, heirs = describe_inks(objective, mixes, rivals, costs)
    values = inputs
    for number, layer in enumerate(load_layers("worth.npz")):
        values = np.einsum("ij,kj->ik", np.maximum(values, 0) if number else values, layer[:, :-1]) + layer[:, -1]
    gains = costs[1] - costs[0]
    losses, exact = (np.bincount(rivals[0], each, len(mixes)) for each in (gains, gains * objective.is_exact))
    exactness = exact / (losses + 1e-5) / (1 + (costs[0].sum() / _ALL_EXPLAINED) ** 2)
    return values[:, 0] + _BIAS + _POWER * np.log((losses + 1e-5) / PRICE) + _EXACT * exactness, heirs
