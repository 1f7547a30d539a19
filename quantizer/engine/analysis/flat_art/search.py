"""Which few colors explain a picture most cheaply: the least unexplained, plus a price for each ink.

It is a facility location problem, solved greedily: inks are proposed while they help at all, and those that are not
worth their price are dropped. Dropping the rest one by one, the least missed first, puts them in order.
"""

from collections.abc import Iterable

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import kernel
from quantizer.base.jit.vectors import larger, smaller
from quantizer.base.job import Job
from quantizer.engine.analysis.flat_art.objective import PRICE, Objective
from quantizer.engine.analysis.flat_art.worth import worth_of

MOST_INKS = 64
"""A set of inks is one 64-bit number."""
_WORTH_TRYING = PRICE / 25
_PATIENCE = 8
"""Candidates that may fail to help before the adding stops."""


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


class InkSet:
    """Inks, and for each sample its `rivals`, the best two, and their `costs`."""

    def __init__(self, objective: Objective, mixes: Floats) -> None:
        self.objective, self.mixes = objective, mixes
        self._table = np.array([objective.costs(mix) for mix in mixes])
        self._assign()

    def _assign(self) -> None:
        shape = 2, self._table.shape[1]
        self.costs, self.rivals = np.full(shape, 1e9, np.float32), np.zeros(shape, np.int32)
        _two_least(self._table, self.costs, self.rivals)

    @property
    def losses(self) -> Floats:
        """How much each would be missed."""
        return np.bincount(self.rivals[0], self.costs[1] - self.costs[0], len(self.mixes))

    def settle(self, ink: int) -> None:
        """Moves it to the center of its samples, unless that explains clearly less."""
        moved = self.objective.center(is_own := self.rivals[0] == ink)
        if not np.array_equal(moved, self.mixes[ink]):
            costs, others = self.objective.costs(moved), np.where(is_own, self.costs[1], self.costs[0])
            if np.minimum(costs, others).sum() <= self.costs[0].sum() + 2 * _WORTH_TRYING:
                self.mixes[ink], self._table[ink] = moved, costs
                self._assign()

    def drop(self, inks: list[int], heirs: Iterable[int] = ()) -> list[tuple[Floats, float]]:
        """Gives them, and how much each is missed. Their heirs settle."""
        dropped = list(zip(self.mixes[inks], self.losses[inks], strict=True))
        self.mixes, self._table = np.delete(self.mixes, inks, 0), np.delete(self._table, inks, 0)
        self._assign()
        for heir in heirs:
            self.settle(heir - sum(ink < heir for ink in inks))
        return dropped


def propose_inks(objective: Objective, job: Job) -> InkSet:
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
    proposed = InkSet(objective, np.array(inks))
    for number in range(len(inks)):
        proposed.settle(number)
    return proposed


def drop_unworthy(inks: InkSet) -> list[tuple[Floats, float]]:
    """Until all pay their price. Gives the rest, the least worthy first, each missed the less the less it is worth."""
    dropped = []
    while len(inks.mixes) > 1:
        worths, heirs = worth_of(inks.objective, inks.mixes, inks.rivals, inks.costs)
        going = dict[int, int]()
        for ink in np.argsort(worths)[: np.count_nonzero(worths < 0)].tolist():
            # Of two halves of one ink, neither is worth keeping until the other has gone.
            if {ink, heirs[ink]}.isdisjoint([*going, *going.values()]) and heirs[ink] != ink:
                going[ink] = int(heirs[ink])
        if not going:
            break
        parts = np.exp(worths[list(going)] / 3)
        dropped += [
            (mix, loss * part) for (mix, loss), part in zip(inks.drop(list(going), going.values()), parts, strict=True)
        ]
    return dropped


def rank_inks(objective: Objective, job: Job, given: Floats | None = None) -> tuple[Floats, Floats, int]:
    """The inks, the most missed first; what each explains that those before it do not; and how many are worth their
    price. Inks that are `given` are only put in order."""
    inks = propose_inks(objective, job) if given is None else InkSet(objective, given)
    dropped = drop_unworthy(inks) if given is None else []
    # The chosen inks keep their values, so they are put in order without settling.
    count = len(inks.mixes)
    while len(inks.mixes) > 1:
        dropped += inks.drop([int(inks.losses.argmin())])
    dropped.append((inks.mixes[0], 2 * max((loss for _, loss in dropped), default=1)))
    ordered, losses = (np.array(each[::-1]) for each in zip(*dropped, strict=True))
    losses[:count] = np.maximum.accumulate(losses[count - 1 :: -1])[::-1]
    return ordered, losses, count
