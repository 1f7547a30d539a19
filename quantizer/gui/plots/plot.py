"""What the three plots share: a quiet pyqtgraph plot that follows the theme, over a line of explanation."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from quantizer.gui.controller import Controller, Shown
from quantizer.gui.kit.theme import QUIET, is_dark
from quantizer.gui.kit.widgets import OneLine, column, row
from quantizer.gui.kit.worker import Worker

# Blue, orange and green, for a light and for a dark background.
_SERIES = (("#2467d6", "#c2570c", "#12805c"), ("#6ba3ff", "#ffa552", "#4fd1a1"))
NOTHING_TO_FIT = "K-means had nothing to do: the palette is imported, edited by hand, or holds every color."

pg.setConfigOptions(antialias=True, exitCleanup=False)


class Plot(QWidget):
    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__()
        self.controller = controller
        self.canvas, self.caption = pg.PlotWidget(enableMenu=False, background=None), OneLine()
        self.canvas.setAccessibleName(f"{name} plot")
        self.canvas.setAcceptDrops(False)
        self.item = self.canvas.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.layout.setContentsMargins(4, 8, 8, 2)
        self.column = column(row(self.caption, margins=(10, 2)), self.canvas, spacing=0)
        self.setLayout(self.column)

    def follow(self, shown: Shown, worker: Worker) -> None:
        """Come to show this result, doing anything slow on the worker."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def select_swatches(self, rows: list[int]) -> None:
        """Only the color cloud cares."""

    def series_color(self, number: int) -> QColor:
        return QColor(_SERIES[is_dark(self)][number])

    def redraw(self) -> None:
        self.canvas.setBackground(self.palette().base().color())
        for side in ("left", "bottom"):
            self.item.getAxis(side).setPen(self.palette().mid().color())
            self.item.getAxis(side).setTextPen(self.palette().color(QUIET))
        self.draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.redraw()
