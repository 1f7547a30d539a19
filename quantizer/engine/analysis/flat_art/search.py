"""Which few colors explain a picture most cheaply: the least unexplained, plus a price for each ink.

It is a facility location problem, solved greedily: inks are added while they help at all, then dropped one by one, the
least missed first. That also puts them in order.
"""

from dataclasses import dataclass

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import larger, smaller
from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.objective import PRICE, Objective

MOST_INKS = 64
"""A set of inks is one 64-bit number."""
_WORTH_TRYING = PRICE / 16
_SHADED_PRICE = 2
"""How many times the price is added where colors do not gather at all: there, one more ink is only one more shade."""
_PATIENCE = 8
"""Candidates that may fail to help before the adding stops."""


@dataclass(frozen=True, eq=False)
class Ranking:
    mixes: Floats
    """The inks, the most missed first."""
    losses: Floats
    """What each explains that those before it do not."""
    count: int
    """How many pay their price."""
    cost: float
    owners: Integers
    """Each sample's ink among those."""
    wear: float
    flatness: float
    flatnesses: Floats
    """See `Objective.fit`."""


@kernel
def _two_least(table: Floats, least: Floats, rows: Integers) -> None:
    low, next_low, first, second = least[0], least[1], rows[0], rows[1]
    for row in range(len(table)):
        values, number = table[row], np.int32(row)
        for i in range(len(values)):
            value, a, b, one, two = values[i], low[i], next_low[i], first[i], second[i]
            second[i] = one if value < a else number if value < b else two
            first[i] = number if value < a else one
            low[i], next_low[i] = smaller(a, value), smaller(b, larger(a, value))


class _Set:
    """Inks, and for each sample the best two."""

    def __init__(self, objective: Objective, mixes: Floats) -> None:
        self._objective, self.mixes = objective, mixes
        self._table = np.array([objective.costs(mix) for mix in mixes])
        self._assign()

    def _assign(self) -> None:
        least, rows = np.full((2, self._table.shape[1]), 1e9, np.float32), np.zeros((2, self._table.shape[1]), np.int32)
        _two_least(self._table, least, rows)
        (self._best, self._next), (self.owners, self._heirs) = least, rows
        self.cost = float(self._best.sum())

    def settle(self, ink: int) -> None:
        """Moves it to the center of its samples, unless that explains clearly less."""
        moved = self._objective.center(self.owners, ink)
        if not np.array_equal(moved, self.mixes[ink]):
            costs, others = self._objective.costs(moved), np.where(self.owners == ink, self._next, self._best)
            if np.minimum(costs, others).sum() <= self.cost + 2 * _WORTH_TRYING:
                self.mixes[ink], self._table[ink] = moved, costs
                self._assign()

    def drop_least_missed(self, settles: bool) -> Floats:
        ink = np.bincount(self.owners, self._next - self._best, len(self.mixes)).argmin()
        orphans, mix = self.owners == ink, self.mixes[ink]
        heir = np.bincount(self._heirs[orphans], self._objective.samples.weights[orphans], 1).argmax()
        self.mixes, self._table = np.delete(self.mixes, ink, 0), np.delete(self._table, ink, 0)
        self._assign()
        if settles:
            self.settle(int(heir - (heir > ink)))
        return mix


def _candidates(objective: Objective, job: Job) -> Floats:
    """Each is the center of the group of samples that is the worst explained so far."""
    seeds, trust, failures = objective.seeds.astype(np.int32), 0.1 + np.sqrt(objective.calm), 0
    best, inks = objective.costs(np.full(4, 300, np.float32)), list[Floats]()
    while len(inks) < MOST_INKS and failures < _PATIENCE and trust.any():
        job.report(len(inks) / MOST_INKS)
        seed = int(np.bincount(seeds, best * trust).argmax())
        trust[seeds == seed], ink = 0, objective.center(seeds, seed)
        better = np.minimum(best, objective.costs(ink))
        if (best - better).sum() > _WORTH_TRYING or not inks:
            best = better
            inks.append(ink)
        else:
            failures += 1
    return np.array(inks)


def rank_inks(objective: Objective, job: Job, given: Floats | None = None) -> Ranking:
    """Inks that are `given` are only put in order."""
    inks = _Set(objective, _candidates(objective, job) if given is None else given)
    for ink in range(len(inks.mixes) if given is None else 0):
        inks.settle(ink)
    sets, dropped = [(inks.cost, inks.mixes.copy(), inks.owners)], []
    while given is None and len(inks.mixes) > 1:
        dropped.append(inks.drop_least_missed(settles=True))
        sets.append((inks.cost, inks.mixes.copy(), inks.owners))
    costs, counts = np.array([(cost, len(mixes)) for cost, mixes, _ in sets]).T
    wear, flatness, _ = objective.fit(*sets[(costs + PRICE * counts).argmin()][1:])
    totals = costs + PRICE * (1 + _SHADED_PRICE * (1 - flatness)) * counts
    best = int(totals.argmin())
    # The chosen inks keep their values, so they are put in order without settling.
    inks, dropped, losses = _Set(objective, sets[best][1]), dropped[:best], np.diff(costs[: best + 1]).tolist()
    while len(inks.mixes) > 1:
        before = inks.cost
        dropped.append(inks.drop_least_missed(settles=False))
        losses.append(inks.cost - before)
    ordered, count = np.array([*dropped, inks.mixes[0]][::-1]), int(counts[best])
    rising = np.maximum.accumulate([*losses, 2 * max(losses, default=1)])
    owners = _Set(objective, ordered[:count]).owners
    return Ranking(
        ordered,
        rising[::-1],
        count,
        float(totals[best]),
        owners,
        wear,
        flatness,
        objective.fit(ordered[:count], owners)[2],
    )
