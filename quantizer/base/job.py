"""The link between long work and whoever waits for it: progress one way, cancelling the other."""

import copy
import threading
from collections.abc import Callable

from quantizer.base.errors import Cancelled

compiling = threading.Event()
"""Set while a kernel is being compiled, which takes a second or two and reports no progress."""


class Job:
    """Long work calls `check` or `report` between chunks; both raise `Cancelled` after `cancel`."""

    def __init__(self, on_progress: Callable[[float], None] | None = None, background: bool = False) -> None:
        self._on_progress = on_progress
        self._cancelled = threading.Event()
        self.background = background
        """Background work keeps to one core."""

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def sleep(self, seconds: float) -> None:
        self._cancelled.wait(seconds)
        self.check()

    def report(self, fraction: float) -> None:
        self.check()
        if self._on_progress:
            self._on_progress(fraction)

    def part(self, start: float, end: float) -> "Job":
        """A stage whose own 0 to 1 covers `start` to `end` of this job."""
        if not self._on_progress:
            return self
        return self._child(lambda fraction: self.report(start + (end - start) * fraction))

    def quiet(self) -> "Job":
        """A step that is cancelled with this job but says nothing about its progress."""
        return self._child(None) if self._on_progress else self

    def _child(self, on_progress: Callable[[float], None] | None) -> "Job":
        child = copy.copy(self)
        child._on_progress = on_progress
        return child
