"""Save above the controls. With Advanced open, or on a small screen, the controls may have to scroll."""

from PySide6.QtWidgets import QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.room import Scroller
from quantizer.gui.kit.widgets import column, holding, row, rule

_LEAST_WIDTH, _WIDTH_IN_DIGITS = 288, 34


class Sidebar(QWidget):
    def __init__(self, save: QWidget, controls: QWidget) -> None:
        super().__init__()
        top = holding(row(save, margins=(theme.MARGIN, 0)))
        top.setFixedHeight(theme.bar_height())
        width = max(self.fontMetrics().horizontalAdvance("0" * _WIDTH_IN_DIGITS), _LEAST_WIDTH)
        self.setLayout(column(top, rule(), Scroller(controls, width), spacing=0))
