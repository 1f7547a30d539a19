"""The error at each iteration: every trial of the chosen start, and one of each other start to compare."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from quantizer.engine.palette.plot_data import other_starts
from quantizer.gui.controller import Controller, Shown
from quantizer.gui.kit.theme import QUIET
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.plot import NOTHING_TO_FIT, Plot
from quantizer.gui.sidebar.controls import START_NAMES


class Convergence(Plot):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Convergence")
        self.trials: tuple[tuple[float, ...], ...] = ()
        self.others: dict[str, tuple[float, ...]] = {}
        self._winner, self._init = 0, ""
        self._legend = self.item.addLegend(offset=(-10, 4), verSpacing=-6)
        self.item.getAxis("left").enableAutoSIPrefix(False)

    def follow(self, shown: Shown, worker: Worker) -> None:
        trace, settings = shown.result.table.trace, shown.held_settings
        self.trials, self._winner = (trace.trials, trace.winner) if trace else ((), 0)
        self.others, self._init = {}, settings.init
        self.redraw()
        if trace:
            worker.run(
                "Plotting",
                lambda job: other_starts(
                    shown.pipeline.fork().survey(settings, job), settings, settings.most_colors, job
                ),
                self._compare,
            )

    def _compare(self, others: dict[str, tuple[float, ...]]) -> None:
        self.others = others
        self.redraw()

    def draw(self) -> None:
        self.item.clear()
        if not self.trials:
            self.caption.setText(NOTHING_TO_FIT)
            return
        quiet, best = self.palette().color(QUIET), self.trials[self._winner]
        scale = 100 / (best[-1] or best[0] or 1)
        self._legend.setLabelTextColor(self.palette().text().color())
        self.item.setLabel("left", "Error, % of the winner's", color=quiet.name())
        self.item.setLabel("bottom", "Iteration", color=quiet.name())
        colors = {init: self.series_color(number) for number, init in enumerate(START_NAMES)}
        for trial, errors in enumerate(self.trials):
            won = trial == self._winner
            name = f"{START_NAMES[self._init]}, trial {trial + 1} (winner)" if won else None
            self.item.plot(
                np.array(errors) * scale, pen=pg.mkPen(colors[self._init], width=2.6 if won else 0.8), name=name
            )
        for init, errors in self.others.items():
            pen = pg.mkPen(colors[init], width=1.4, style=Qt.PenStyle.DashLine)
            self.item.plot(
                np.array(errors) * scale, pen=pen, name=f"{START_NAMES[init]}: ends at {errors[-1] * scale:.1f}%"
            )
        self.item.plot(
            [len(best) - 1],
            [best[-1] * scale],
            symbol="star",
            symbolSize=15,
            symbolPen=None,
            symbolBrush=colors[self._init],
        )
        everything = [*self.trials, *self.others.values()]
        # A random start begins so high that it would flatten all the rest.
        highest = max(best[0], *(errors[min(2, len(errors) - 1)] for errors in everything))
        self.item.setYRange(min(errors[-1] for errors in everything) * scale, highest * scale, padding=0.08)
        self.caption.setText(
            "K-means moves the colors until the error stops falling. Dashed lines show the other starts."
        )
