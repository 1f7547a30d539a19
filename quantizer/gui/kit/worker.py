"""Work off the GUI thread. A request that has gone stale is cancelled, and its answers are dropped.

Work must not define a Qt class, or be the first to use one: PySide then grows a table that the GUI thread reads
without a lock, and the process may crash.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from quantizer.base.errors import Cancelled, FileError, SettingsError
from quantizer.base.job import Job

Answer = TypeVar("Answer")


@dataclass(eq=False)
class Request:
    title: str
    on_answer: Callable[[Any], object]
    job: Job = field(init=False)
    progress: float = 0.0
    afterward: Callable[[], object] | None = None
    started: float = field(default_factory=time.monotonic)


class Worker(QObject):
    """One thread. Callbacks and signals all arrive on the GUI thread."""

    failed = Signal(str)
    """With a message for the user."""
    broke = Signal()
    """An exception that nobody expected is about to be raised on the GUI thread."""
    busy_changed = Signal()
    _answered = Signal(object, object)
    _ended = Signal(object, object)

    def __init__(self, parent: QObject, background: bool = False, queues: bool = False) -> None:
        """A new request cancels the one before, unless the worker `queues`."""
        super().__init__(parent)
        self._background, self._queues, self._closed = background, queues, False
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="quantizer-window")
        self._wanted: list[Request] = []
        self._answered.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def current(self) -> Request | None:
        return self._wanted[0] if self._wanted else None

    def run(self, title: str, work: Callable[[Job], Answer], on_answer: Callable[[Answer], object]) -> None:
        self.stream(title, lambda job: iter([work(job)]), on_answer)

    def stream(
        self, title: str, work: Callable[[Job], Iterator[Answer]], on_answer: Callable[[Answer], object]
    ) -> None:
        if self._closed:
            return
        if not self._queues:
            self._drop_all()
        request = Request(title, on_answer)
        request.job = Job(lambda fraction: setattr(request, "progress", fraction), self._background)
        self._wanted.append(request)
        self._thread.submit(self._perform, request, work)
        self.busy_changed.emit()

    def when_done(self, afterward: Callable[[], object]) -> None:
        """Call this if the last request ends well."""
        self._wanted[-1].afterward = afterward

    def cancel(self) -> None:
        self._drop_all()
        self.busy_changed.emit()

    def stop(self) -> None:
        """Cancel, but still deliver what the work finishes before it notices."""
        for request in self._wanted:
            request.job.cancel()

    def close(self) -> None:
        self._closed = True
        self._drop_all()
        self._thread.shutdown()

    def _drop_all(self) -> None:
        self.stop()
        self._wanted.clear()

    def _perform(self, request: Request, work: Callable[[Job], Iterator[Any]]) -> None:
        outcome: BaseException | str | None = None
        try:
            request.job.check()
            for answer in work(request.job):
                self._answered.emit(request, [answer])
        except Cancelled:
            pass
        except (FileError, SettingsError) as error:
            outcome = str(error)
        except MemoryError:
            outcome = "There is not enough memory for this picture. Close other programs, or use a smaller picture."
        except BaseException as error:
            outcome = error
        self._ended.emit(request, outcome)

    def _deliver(self, request: Request, answers: list[Any]) -> None:
        if request in self._wanted:
            request.on_answer(answers.pop())

    def _finish(self, request: Request, outcome: BaseException | str | None) -> None:
        # A request refers to itself through its job; the pictures that its callback holds should not wait on that.
        del request.on_answer
        if request not in self._wanted:
            return
        self._wanted.remove(request)
        if isinstance(outcome, str):
            self.failed.emit(outcome)
        elif outcome:
            self.broke.emit()
        self.busy_changed.emit()
        if request.afterward and not outcome and not request.job.cancelled:
            request.afterward()
        if isinstance(outcome, BaseException):
            raise outcome
