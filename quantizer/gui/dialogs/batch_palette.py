"""The batch's choice between a palette for each file and the window's own, with its swatches in view."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from quantizer.base.colors import to_hex
from quantizer.base.settings import MIN_COLORS, Settings
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.controller import Shown
from quantizer.gui.kit.widgets import described, row
from quantizer.workflow.revising import for_other_pictures, with_palette_of

_CHIP_WIDTH, _CHIP_HEIGHT = 22, 18


class _Strip(QWidget):
    def __init__(self, colors: list[QColor]) -> None:
        super().__init__()
        self._colors = colors

    def sizeHint(self) -> QSize:
        return QSize(_CHIP_WIDTH, _CHIP_HEIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        width = min(_CHIP_WIDTH, self.width() / len(self._colors))
        with QPainter(self) as painter:
            for place, color in enumerate(self._colors):
                for brush in (checkerboard(), color):
                    painter.fillRect(QRectF(place * width, 0, width, self.height()), brush)


class PaletteChoice(QWidget):
    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self._swatches = shown.swatches
        name = "Use this palette"
        self.box = described(QCheckBox(name), name, "Give every file just these colors, whatever its own are.")
        # A whole imported palette was not made from the open picture, and is meant for any.
        self.box.setChecked(shown.settings.uses_whole_palette)
        colors = [QColor(*color) for color in on_screen(shown.result.palette, shown.picture).tolist()]
        codes = " ".join(to_hex(swatch.color) for swatch in shown.result.table.swatches)
        layout = row(self.box, described(_Strip(colors), "Swatches", codes), spacing=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def applied_to(self, settings: Settings) -> Settings:
        if self.box.isChecked():
            return with_palette_of(settings, self._swatches)
        if settings.uses_whole_palette:
            settings = settings.but(palette=None, k=max(len(self._swatches), MIN_COLORS))
        return for_other_pictures(settings)
