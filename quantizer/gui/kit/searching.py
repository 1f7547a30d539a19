"""A change that takes a while to work out, such as a preset or Auto. Nothing that the user does meanwhile is lost."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer

from quantizer.base.job import Job
from quantizer.gui.kit.worker import Worker


@dataclass(frozen=True)
class Search:
    title: str
    work_for_now: Callable[[], Callable[[Job], Any]]
    """Reads the controls, and gives the work."""
    apply: Callable[[Any], object]
    is_for_k: bool


class Searching(Worker):
    def __init__(self, parent: QObject, is_held_up: Callable[[], bool]) -> None:
        """`is_held_up` tells whether something else is about to change the controls. Call `go_on` after that."""
        super().__init__(parent)
        self.search: Search | None = None
        self.moved: set[str] = set()
        """The settings that the user has changed since it began."""
        self._is_held_up = is_held_up
        self._waiting: dict[str, Callable[[], object]] = {}
        self.failed.connect(self._forget)
        self.broke.connect(self._forget)

    def begin(self, search: Search) -> None:
        def arrived(answer: object) -> None:
            self.search = None
            search.apply(answer)

        self.search, self.moved = search, set()
        self.run(search.title, search.work_for_now(), arrived)
        self.when_done(self.go_on)

    def follow(self, moved: set[str]) -> None:
        """A search for K gives way to a K that was set by hand, and begins again after any other change."""
        self.moved |= moved
        if self.search and self.search.is_for_k:
            if "k" in moved:
                self.search = None
                super().cancel()
                QTimer.singleShot(0, self, self.go_on)
            else:
                self.begin(self.search)

    def postpones(self, name: str, action: Callable[[], object]) -> bool:
        """If the controls are about to change, `action` follows that, once for each name."""
        if must_wait := self.search is not None or self._is_held_up():
            self._waiting[name] = action
        return must_wait

    def go_on(self) -> None:
        while self._waiting and not (self.search or self._is_held_up()):
            self._waiting.pop(next(iter(self._waiting)))()

    def cancel(self) -> None:
        self._forget()
        super().cancel()

    def _forget(self) -> None:
        self.search = None
        self._waiting.clear()
