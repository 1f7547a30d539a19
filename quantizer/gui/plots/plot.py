"""What the three plots share: a low, quiet pyqtgraph plot that follows the theme, under its caption."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import column, row
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.caption import PlotCaption
from quantizer.gui.shown import Shown

NOTHING_TO_FIT = "K-means had nothing to do: the palette is imported, edited by hand, or holds every color."

pg.setConfigOptions(antialias=True, exitCleanup=False)


class Plot(QWidget):
    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__()
        self.controller = controller
        self.canvas, self.caption = pg.PlotWidget(enableMenu=False, background=None), PlotCaption()
        self.canvas.setAccessibleName(f"{name} plot")
        self.canvas.setAcceptDrops(False)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.item = self.canvas.getPlotItem()
        self.item.setMouseEnabled(False, False)
        self.item.hideButtons()
        self.item.layout.setContentsMargins(GAP, GAP, GAP, 0)
        self.header = row(self.caption)
        self.header.setContentsMargins(MARGIN, TIGHT, MARGIN, 0)
        self.setLayout(column(self.header, self.canvas, spacing=0))

    def follow(self, shown: Shown, worker: Worker) -> None:
        """Come to show this result, doing anything slow on the worker."""
        raise NotImplementedError

    def draw(self) -> None:
        raise NotImplementedError

    def select_swatches(self, rows: list[int]) -> None:
        """Only the color cloud cares."""

    def set_ticks(self, side: str, ticks: dict[float, str], color: str | None = None) -> None:
        """The axis gets just the room that these need."""
        axis, font = self.item.getAxis(side), theme.font(theme.SMALL)
        metrics = QFontMetrics(font)
        axis.setTicks([list(ticks.items())])
        axis.setStyle(tickFont=font, tickLength=0, tickTextOffset=TIGHT, hideOverlappingLabels=False)
        axis.setPen(theme.colors().line if side == "bottom" else pg.mkPen(None))
        axis.setTextPen(color or theme.colors().quiet)
        if side == "bottom":
            axis.setHeight(metrics.height() + GAP)
        else:
            # Never less than most labels need, so that the plot holds still while they come in.
            axis.setWidth(max(map(metrics.horizontalAdvance, ["000 KB", *ticks.values()])) + GAP)

    def redraw(self) -> None:
        self.canvas.setBackground(theme.colors().panel)
        self.draw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.isVisible():
            self.redraw()
