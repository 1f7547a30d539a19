"""The swap search: replace entries by other colors, let the rest settle, and keep the result if it costs less.

K-means stops at the nearest minimum of squared error. This gets out of it, and can be given any cost.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from quantizer.base.arrays import Flags, Floats, Packed
from quantizer.base.jit import kernel
from quantizer.base.job import Job
from quantizer.engine.color.search import Targets
from quantizer.engine.color.spaces import Space

_TRIES_PER_FAILURE = 4
"""Ends a search that keeps finding small gains."""


@dataclass(frozen=True)
class Freedom:
    """Which entries may move, and where to."""

    space: Space
    free: Flags
    """The others are fixed entries."""
    offered: Targets | None = None
    """The only colors that a free entry may have, each once."""

    def colors_at(self, positions: Floats) -> Packed:
        colors = self.space.colors(positions)
        return self.offered.colors[self.offered.nearest(colors)] if self.offered else colors

    def moved(self, colors: Packed, positions: Floats) -> Packed:
        """With each free entry as near to its position as it may be."""
        new = np.where(self.free, self.colors_at(positions), colors)
        return without_clashes(new, colors) if self.offered else new


@kernel
def _undo_clashes(new: Packed, old: Packed) -> None:
    for entry in range(len(new)):
        color, clashes = new[entry], False
        for other in range(len(new)):
            clashes |= (old[other] == color) | (new[other] == color) & (other < entry)
        new[entry] = old[entry] if clashes else color


def without_clashes(new: Packed, old: Packed) -> Packed:
    """`new`, but an entry that would land on another keeps its old color."""
    _undo_clashes(new := new.copy(), old)
    return new


@dataclass(frozen=True)
class Trial:
    colors: Packed
    cost: float


Swaps = Callable[[Packed], Iterator[Packed]]
"""Gives palettes that are worth trying in place of a palette, the most promising first."""


class Cost(Protocol):
    def settled(self, colors: Packed) -> Trial:
        """After the free entries have taken a few steps downhill."""

    @property
    def swaps(self) -> Swaps: ...


def swap_search(cost: Cost, colors: Packed, patience: int, job: Job) -> list[Trial]:
    """Each palette that was better than the one before. The search gives up after `patience` failures."""
    kept, failures = [cost.settled(colors)], 0
    swaps = cost.swaps(kept[-1].colors)
    for _ in range(min(_TRIES_PER_FAILURE, patience) * patience):
        job.report(failures / patience)
        if failures == patience or (swapped := next(swaps, None)) is None:
            break
        trial = cost.settled(swapped)
        if trial.cost < kept[-1].cost:
            kept.append(trial)
            swaps = cost.swaps(trial.colors)
        else:
            failures += 1
    return kept
