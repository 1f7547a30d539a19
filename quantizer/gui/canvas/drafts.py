"""What the result pane shows while the exact result cannot keep up: under a slider, or while the engine compiles.

A draft that has begun is always finished, and the next is of the newest settings. So a slow machine drops frames and
never starves, as it would if each step cancelled the one before.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from quantizer.base.job import Job
from quantizer.base.parallel import core_count
from quantizer.base.settings import Settings
from quantizer.base.view import Area, View
from quantizer.files.picture import Picture
from quantizer.files.quick_colors import quick_colors
from quantizer.gui.canvas.layers import Layer, difference_layer, on_screen, result_layer
from quantizer.gui.kit.worker import Worker

if TYPE_CHECKING:
    from quantizer.engine.drafting import Draft
    from quantizer.engine.pipeline import Pipeline
    from quantizer.engine.result import Reduction

_ROUGH_PIXELS = 120_000


@dataclass(frozen=True)
class Wish:
    picture: Picture
    settings: Settings
    frame: int
    pipeline: "Pipeline | None"
    """None if the engine has given no result yet."""


class Drafts(QObject):
    changed = Signal()
    caught_up = Signal()
    """The newest wish has its draft, or has failed, as the exact run then will."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.view: Callable[[], View] = lambda: View(Area(), 1000)
        self.shows_difference = False
        self.layer: Layer | None = None
        self.result: Reduction | None = None
        """Of the pixels in view. None for a rough draft."""
        self.pipeline: Pipeline | None = None
        """With the last draft's stages, for the exact run to start from."""
        # Fitting keeps to one core, so two drafts at a time come nearly twice as often.
        self.workers = [Worker(self) for _ in range(min(core_count(), 2))]
        self._begun = self._shown = 0
        self._wish: Wish | None = None
        self._last: Draft | None = None
        self._is_behind = False
        for worker in self.workers:
            worker.busy_changed.connect(self._go_on)

    @property
    def is_working(self) -> bool:
        return any(worker.current for worker in self.workers)

    def ask(self, wish: Wish) -> None:
        self._wish, self._is_behind = wish, True
        self._go_on()

    def clear(self) -> None:
        self._wish = self.pipeline = None
        self._is_behind = False
        for worker in self.workers:
            worker.cancel()
        if self.layer:
            self.layer = self.result = None
            self.changed.emit()

    def forget_picture(self) -> None:
        self.clear()
        self._last = None

    def _go_on(self) -> None:
        free = next((worker for worker in self.workers if not worker.current), None)
        if free and (wish := self._wish):
            self._wish, self._begun = None, self._begun + 1
            free.run("Drafting", self._work_for(wish), partial(self._arrived, self._begun))
        elif self._is_behind and not self.is_working:
            self._is_behind = False
            self.caught_up.emit()

    def _work_for(self, wish: Wish) -> Callable[[Job], tuple[Layer, "Draft | None"]]:
        view, heat, pipeline = self.view(), self.shows_difference, self.pipeline or wish.pipeline
        if pipeline is None:
            return lambda job: (_rough_layer(wish), None)
        before = self._last.excerpt if self._last else None

        def work(job: Job) -> tuple[Layer, "Draft"]:
            from quantizer.engine.drafting import draft

            made = draft(pipeline.fork(), wish.settings, view, wish.frame, before, job)
            if heat:
                layer = difference_layer(made.result, made.excerpt.pixels[None], 0, job)
            else:
                layer = result_layer(made.result, wish.picture, 0, job)
            return replace(layer, area=made.excerpt.area, is_draft=True), made

        return work

    def _arrived(self, number: int, answer: tuple[Layer, "Draft | None"]) -> None:
        if number < self._shown:
            return
        self._shown, (self.layer, made) = number, answer
        self.result = made.result if made else None
        if made:
            self._last, self.pipeline = made, made.pipeline
        self.changed.emit()


def _rough_layer(wish: Wish) -> Layer:
    pixels, settings = wish.picture.frames[wish.frame], wish.settings
    step = math.ceil((pixels.shape[0] * pixels.shape[1] / _ROUGH_PIXELS) ** 0.5)
    reduced = quick_colors(pixels[::step, ::step], settings.most_colors, settings.palette)
    return Layer((on_screen(reduced, wish.picture).copy(),), is_draft=True)
