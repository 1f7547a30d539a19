"""The error at each iteration: every trial of the chosen start, and one of each other start to compare."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from quantizer.engine.palette.plot_data import other_starts
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.caption import Key
from quantizer.gui.plots.plot import NOTHING_TO_FIT, Plot
from quantizer.gui.shown import Shown
from quantizer.gui.sidebar.colors import START_NAMES

_HINT = "K-means moves the colors until the error stops falling."
_LEAST_RANGE = 2
"""Percent. A smaller difference is not worth the plot's whole height."""


class Convergence(Plot):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Convergence")
        self.trials: tuple[tuple[float, ...], ...] = ()
        self.others: dict[str, tuple[float, ...]] = {}
        self._kept, self._init = 0, ""

    def follow(self, shown: Shown, worker: Worker) -> None:
        trace, settings = shown.result.table.trace, shown.held_settings
        self.trials, self._kept = (trace.trials, trace.winner) if trace else ((), 0)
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
        for side in ("left", "bottom"):
            self.item.showAxis(side, bool(self.trials))
        if not self.trials:
            self.caption.set(NOTHING_TO_FIT)
            return
        used, colors = self.trials[self._kept], dict(zip(START_NAMES, theme.colors().series, strict=True))
        scale = 100 / (used[-1] or used[0] or 1)
        for errors in self.trials:
            self.item.plot(np.array(errors) * scale, pen=pg.mkPen(colors[self._init], width=0.6))
        keys = []
        # The run in use need not be the lowest: the other starts are only shown, and never compete with it.
        for init, errors in {self._init: used, **self.others}.items():
            is_other = init != self._init
            style = Qt.PenStyle.DashLine if is_other else Qt.PenStyle.SolidLine
            self.item.plot(np.array(errors) * scale, pen=pg.mkPen(colors[init], width=2.4 - is_other, style=style))
            end = [len(errors) - 1], [errors[-1] * scale]
            self.item.plot(*end, symbol="o", symbolSize=7, symbolPen=None, symbolBrush=colors[init])
            value = _difference(errors[-1] * scale - used[-1] * scale) if is_other else self._in_use()
            keys.append(Key(START_NAMES[init], value, colors[init], is_other))
        self.caption.set("Error", keys, _HINT)
        self._frame(used, scale)

    def _in_use(self) -> str:
        return f"in use, trial {self._kept + 1}" if len(self.trials) > 1 else "in use"

    def _frame(self, used: tuple[float, ...], scale: float) -> None:
        everything = [*self.trials, *self.others.values()]
        # A random start begins so high that it would flatten all the rest.
        highest = scale * max(used[0], *(errors[min(2, len(errors) - 1)] for errors in everything))
        lowest, last = scale * min(errors[-1] for errors in everything), max(max(map(len, everything)) - 1, 1)
        highest = max(highest, lowest + _LEAST_RANGE)
        self.item.setRange(xRange=(-0.01 * last, 1.02 * last), padding=0)
        self.item.setYRange(lowest, highest, padding=0.1)
        levels = (lowest, (lowest + highest) / 2, highest)
        self.set_ticks("left", {level: f"{level:.0f}%" for level in levels})
        step = next(step for step in (1, 2, 5, 10, 20, 50, last) if last <= 8 * step)
        ticks: dict[float, str] = {number: str(number) for number in range(0, last + 1, step)}
        self.set_ticks("bottom", ticks | {step: f"iteration {step}"} if step < last else ticks)


def _difference(percent: float) -> str:
    return "the same" if abs(percent) < 0.05 else f"{abs(percent):.1f}% {'higher' if percent > 0 else 'lower'}"
