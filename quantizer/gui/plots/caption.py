"""The line over a plot: what each curve is, with its number, and a hint if there is room for one."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import described


class Key(NamedTuple):
    name: str
    value: str
    color: str
    is_dashed: bool = False


class PlotCaption(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._lead, self._hint = "", ""
        self.keys: Sequence[Key] = ()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def set(self, lead: str, keys: Sequence[Key] = (), hint: str = "") -> None:
        self._lead, self.keys, self._hint = lead, keys, hint
        described(self, self.text(), hint)
        self.update()

    def text(self) -> str:
        return " · ".join(filter(None, [self._lead, *(f"{key.name} {key.value}" for key in self.keys)]))

    def sizeHint(self) -> QSize:
        return QSize(0, theme.line_height() + TIGHT)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, area = theme.colors(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)

            def write(text: str, color: str, gap: int, strong: bool = False) -> None:
                painter.setFont(theme.font(theme.SMALL, strong))
                painter.setPen(QColor(color))
                text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)
                area.setLeft(area.left() + painter.fontMetrics().horizontalAdvance(text) + gap * bool(text))

            write(self._lead, colors.text, MARGIN, strong=True)
            for key in self.keys:
                pen = QPen(QColor(key.color), 2, c=Qt.PenCapStyle.FlatCap)
                pen.setDashPattern([2, 1] if key.is_dashed else [])
                painter.setPen(pen)
                painter.drawLine(QLineF(area.left(), area.center().y(), area.left() + MARGIN, area.center().y()))
                area.setLeft(area.left() + MARGIN + TIGHT + 2)
                write(key.name, colors.quiet, TIGHT + 2)
                write(key.value, colors.text, MARGIN)
            painter.setFont(theme.font(theme.SMALL))
            if painter.fontMetrics().horizontalAdvance(self._hint) + GAP <= area.width():
                painter.setPen(QColor(colors.quiet))
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, self._hint)
