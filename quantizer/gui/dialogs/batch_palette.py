"""The batch's choice between a palette for each file and the window's own, with its swatches in view."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QWidget

from quantizer.base.colors import to_hex
from quantizer.base.settings import MIN_COLORS, Settings
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import check
from quantizer.gui.kit.widgets import column, described
from quantizer.gui.shown import Shown
from quantizer.workflow.revising import for_other_pictures, with_palette_of


class _Strip(QWidget):
    def __init__(self, colors: list[QColor]) -> None:
        super().__init__()
        self._colors = colors
        self.setFixedHeight(theme.line_height())

    def paintEvent(self, event: QPaintEvent) -> None:
        width, outline = self.width() / len(self._colors), QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()), theme.TIGHT, theme.TIGHT)
        with QPainter(self) as painter:
            painter.setClipPath(outline)
            painter.setOpacity(1 if self.isEnabled() else 0.3)
            for place, color in enumerate(self._colors):
                for brush in (checkerboard(theme.TIGHT), color)[color.alpha() == 255 :]:
                    painter.fillRect(QRectF(place * width, 0, width, self.height()), brush)


class PaletteChoice(QWidget):
    def __init__(self, shown: Shown) -> None:
        super().__init__()
        self._swatches = shown.swatches
        self.box = check("Use this palette", "Give every file just these colors, whatever its own are.")
        # A whole imported palette was not made from the open picture, and is meant for any.
        self.box.setChecked(shown.settings.uses_whole_palette)
        colors = [QColor(*color) for color in on_screen(shown.result.palette, shown.picture).tolist()]
        codes = " ".join(to_hex(swatch.color) for swatch in shown.result.table.swatches)
        strip = described(_Strip(colors), "Swatches", codes)
        strip.setEnabled(self.box.isChecked())
        self.box.toggled.connect(strip.setEnabled)
        self.setLayout(column(self.box, strip, spacing=theme.TIGHT))

    def applied_to(self, settings: Settings) -> Settings:
        if self.box.isChecked():
            return with_palette_of(settings, self._swatches)
        if settings.uses_whole_palette:
            settings = settings.but(palette=None, k=max(len(self._swatches), MIN_COLORS))
        return for_other_pictures(settings)
