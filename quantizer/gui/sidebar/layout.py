"""Save above the controls. With Advanced open, the controls may have to scroll."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QFrame, QScrollArea, QSlider, QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.widgets import column, holding, row, rule

_LEAST_WIDTH, _WIDTH_IN_DIGITS = 288, 35
_LEAST_HEIGHT = 120


class _Scroller(QScrollArea):
    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self._content = content
        self._dials = [dial for kind in (QComboBox, QAbstractSpinBox, QSlider) for dial in content.findChildren(kind)]
        self.setWidget(content)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for dial in self._dials:
            dial.installEventFilter(self)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        needed = self._content.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        return QSize(
            max(self.fontMetrics().horizontalAdvance("0" * _WIDTH_IN_DIGITS), _LEAST_WIDTH, needed), _LEAST_HEIGHT
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        elif event.type() == QEvent.Type.Wheel and watched in self._dials and self.verticalScrollBar().maximum():
            # While there is something to scroll to, the wheel must not change whatever passes under it.
            event.ignore()
            return True
        return super().eventFilter(watched, event)


class Sidebar(QWidget):
    def __init__(self, save: QWidget, controls: QWidget) -> None:
        super().__init__()
        top = holding(row(save, margins=(theme.MARGIN, 0)))
        top.setFixedHeight(theme.bar_height())
        self.setLayout(column(top, rule(), _Scroller(controls), spacing=0))
