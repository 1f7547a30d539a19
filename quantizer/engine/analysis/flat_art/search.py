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
_WORTH_TRYING = PRICE / 25
_MOST_SURCHARGE = 5 * PRICE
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
        moved = self._objective.center(self.owners == ink)
        if not np.array_equal(moved, self.mixes[ink]):
            costs, others = self._objective.costs(moved), np.where(self.owners == ink, self._next, self._best)
            if np.minimum(costs, others).sum() <= self.cost + 2 * _WORTH_TRYING:
                self.mixes[ink], self._table[ink] = moved, costs
                self._assign()

    def drop_least_missed(self, settles: bool) -> Floats:
        ink = np.bincount(self.owners, self._next - self._best, len(self.mixes)).argmin()
        orphans, mix = self.owners == ink, self.mixes[ink]
        heir = np.bincount(self._heirs[orphans], self._objective.samples.areas[orphans], 1).argmax()
        self.mixes, self._table = np.delete(self.mixes, ink, 0), np.delete(self._table, ink, 0)
        self._assign()
        if settles:
            self.settle(int(heir - (heir > ink)))
        return mix


def _candidates(objective: Objective, job: Job) -> Floats:
    """Each is the center of the group of samples that is the worst explained so far."""
    cells, trust, failures = objective.cells, 0.1 + objective.sureness, 0
    best, inks = objective.costs(np.full(4, 1000, np.float32)), list[Floats]()
    while len(inks) < MOST_INKS and failures < _PATIENCE and trust.any():
        job.report(len(inks) / MOST_INKS)
        is_in = cells == np.bincount(cells, best * trust).argmax()
        ink = objective.center(is_in * (best + 1e-9))
        better = np.minimum(best, objective.costs(ink))
        if (best - better).sum() > _WORTH_TRYING or not inks:
            best = better
            inks.append(ink)
        else:
            trust[is_in], failures = 0, failures + 1
    return np.array(inks)


def rank_inks(objective: Objective, job: Job, given: Floats | None = None) -> Ranking:
    """Inks that are `given` are only put in order."""
    inks = _Set(objective, _candidates(objective, job) if given is None else given)
    for ink in range(len(inks.mixes) if given is None else 0):
        inks.settle(ink)
    sets, dropped = [(inks.cost, inks.mixes.copy())], []
    while given is None and len(inks.mixes) > 1:
        dropped.append(inks.drop_least_missed(settles=True))
        sets.append((inks.cost, inks.mixes.copy()))
    costs, counts = np.array([(cost, len(mixes)) for cost, mixes in sets]).T
    # In shaded art one more ink is only one more shade, so what stays unexplained adds to the price.
    unexplained = costs[(costs + PRICE * objective.discount * counts).argmin()]
    price = (PRICE + min(unexplained, _MOST_SURCHARGE)) * objective.discount
    best = int((costs + price * counts).argmin())
    # The chosen inks keep their values, so they are put in order without settling.
    inks, dropped, losses = _Set(objective, sets[best][1]), dropped[:best], np.diff(costs[: best + 1]).tolist()
    while len(inks.mixes) > 1:
        before = inks.cost
        dropped.append(inks.drop_least_missed(settles=False))
        losses.append(inks.cost - before)
    ordered, count = np.array([*dropped, inks.mixes[0]][::-1]), int(counts[best])
    rising = np.maximum.accumulate([*losses, 2 * max(losses, default=1)])
    owners = _Set(objective, ordered[:count]).owners
    return Ranking(ordered, rising[::-1], count, owners, *objective.fit(ordered[:count], owners))
