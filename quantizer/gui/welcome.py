"""The empty window."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QPushButton, QWidget

from quantizer.base.locations import resource
from quantizer.gui.kit.widgets import STRETCH, column, described, label, row


class Welcome(QWidget):
    def __init__(self, on_open: Callable[[], None], on_sample: Callable[[], None]) -> None:
        super().__init__()
        icon, heading = label(), label("Drop a picture here")
        icon.setPixmap(QIcon(str(resource("icon.png"))).pixmap(96, 96))
        font = heading.font()
        font.setPointSizeF(font.pointSizeF() * 2)
        heading.setFont(font)
        hint = label("Or paste one. Drop several, or a folder, to reduce them all.", quiet=True)
        for line in (icon, heading, hint):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = []
        for text, on_click in (("Open…", on_open), ("Try the Sample", on_sample)):
            buttons.append(described(QPushButton(text), text.rstrip("…")))
            buttons[-1].setMinimumSize(130, 32)
            buttons[-1].clicked.connect(lambda _=False, on_click=on_click: on_click())
        self.setLayout(
            column(STRETCH, icon, heading, hint, row(STRETCH, *buttons, STRETCH, margins=(0, 10)), STRETCH, spacing=12)
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self.palette().mid().color(), 2, Qt.PenStyle.DashLine))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(28, 28, -28, -28), 16, 16)
