"""The sampled colors as a scatter, with a replay of the real iterations."""

import numpy as np
import pyqtgraph as pg

from quantizer.engine.palette.plot_data import Cloud, replay
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.player import Player
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.plot import NOTHING_TO_FIT, Plot
from quantizer.gui.shown import Shown

_STEP_MS, _LONGEST_REPLAY_MS = 350, 8000
_FADED_ALPHA, _RIM_ALPHA = 22, 50


class ColorCloud(Plot):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Color cloud")
        self.cloud: Cloud | None = None
        self._selected: list[int] = []
        self.dots, self.centroids = pg.ScatterPlotItem(size=5), pg.ScatterPlotItem()
        self.item.addItem(self.dots)
        # Or a dark ring would vanish among dark dots.
        self._halos = pg.ScatterPlotItem(pen=None)
        self.item.addItem(self._halos, ignoreBounds=True)
        self.item.addItem(self.centroids, ignoreBounds=True)
        self.item.hideAxis("left")
        self.item.hideAxis("bottom")
        self.player = Player("Iteration", 0, loops=False)
        self.player.moved.connect(self.redraw)
        if layout := self.player.layout():
            layout.setContentsMargins(0, 0, 0, 0)
        self.header.addWidget(self.player, 2)
        self.header.setStretch(0, 3)

    def follow(self, shown: Shown, worker: Worker) -> None:
        table = shown.result.table
        if trace := table.trace:
            worker.run("Plotting", lambda job: replay(trace, table, job), self._show)
        else:
            self._show(None)

    def _show(self, cloud: Cloud | None) -> None:
        self.cloud, steps = None, len(cloud.steps) if cloud else 1
        self.player.set_steps([min(_STEP_MS, _LONGEST_REPLAY_MS / steps)] * steps, steps - 1)
        self.player.setVisible(cloud is not None)
        self.cloud = cloud
        self.redraw()

    def select_swatches(self, rows: list[int]) -> None:
        self._selected = rows
        if self.isVisible():
            self.redraw()

    def draw(self) -> None:
        cloud = self.cloud
        if cloud is None:
            self.dots.clear()
            self._halos.clear()
            self.centroids.clear()
            self.caption.set(NOTHING_TO_FIT)
            return
        step = cloud.steps[self.player.slider.value()]
        marked = np.zeros(len(step.colors), bool)
        for row in self._selected:
            marked[list(cloud.swatch_clusters[row]) if row < len(cloud.swatch_clusters) else []] = True
        alphas = np.where(marked | ~marked.any(), 255, _FADED_ALPHA).tolist()
        colors = step.colors[:, :3].tolist()
        brushes = [pg.mkBrush(*color, alpha) for color, alpha in zip(colors, alphas, strict=True)]
        # Or white dots would vanish in the light theme, and black ones in the dark.
        rim = self.palette().text().color()
        rim.setAlpha(_FADED_ALPHA if marked.any() else _RIM_ALPHA)
        self.dots.setData(pos=cloud.points, brush=[brushes[label] for label in step.labels.tolist()], pen=pg.mkPen(rim))
        size = 12 if len(colors) <= 64 else 7
        outline = pg.mkPen(self.palette().text().color(), width=1.2)
        self._halos.setData(pos=step.centroids, brush=theme.colors().panel, size=size + 6 * marked + 4)
        self.centroids.setData(pos=step.centroids, brush=brushes, pen=outline, size=size + 6 * marked)
        self.caption.set("Dots are the picture, rings the palette", hint="Select a swatch to see its cluster.")
