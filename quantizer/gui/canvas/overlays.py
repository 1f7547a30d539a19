"""Lines over the original, to judge a result by: the traced outlines, and the grid that pixel art was snapped to."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QColor

from quantizer.base.arrays import Floats
from quantizer.base.job import Job
from quantizer.gui.canvas.figures import traced_figure
from quantizer.gui.canvas.layers import Layer
from quantizer.gui.canvas.pane import Pane
from quantizer.gui.controller import Controller
from quantizer.gui.kit.worker import Worker

_LINE = QColor(255, 0, 200)


def _as_parts(cuts: Floats) -> Floats:
    return np.asarray((cuts[1:-1] - cuts[0]) / (cuts[-1] - cuts[0]))


class Overlays(QObject):
    def __init__(self, parent: QObject, controller: Controller, panes: tuple[Pane, Pane]) -> None:
        super().__init__(parent)
        self._controller, self._panes, self._tracing = controller, panes, Worker(self)
        self.shows_outlines = False
        controller.result_changed.connect(self._trace)
        controller.result_changed.connect(self._rule)
        controller.frame_changed.connect(self._trace)

    def toggle_outlines(self) -> None:
        self.shows_outlines = not self.shows_outlines
        self._trace()

    def _rule(self) -> None:
        grid = self._controller.shown.grid if self._controller.shown else None
        for pane in self._panes:
            pane.cuts = (_as_parts(grid.columns), _as_parts(grid.rows)) if grid else None
            pane.update()

    def _trace(self) -> None:
        shown, frame = self._controller.shown, self._controller.frame
        self._tracing.cancel()
        self._show(None)
        if not (shown and self.shows_outlines):
            return

        def work(job: Job) -> Layer | None:
            # Stacked shapes run on beneath each other, where they have no visible outline.
            figure = traced_figure(replace(shown.result, indices=shown.result.undithered), frame, job, stacked=False)
            return Layer((), [_LINE.rgba()] * len(shown.swatches), replace(figure, is_stroked=True)) if figure else None

        def arrived(layer: Layer | None) -> None:
            self._show(layer)
            if not layer:
                self._controller.explained.emit(
                    "There are too many shapes to outline. Raise Simplify, or lower Colors."
                )

        self._tracing.run("Tracing", work, arrived)

    def _show(self, layer: Layer | None) -> None:
        for pane in self._panes:
            if pane.outlines is not layer:
                pane.outlines = layer
                pane.update()
