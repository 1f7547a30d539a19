"""The controls above the palette. When both do not fit, the controls scroll."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QComboBox, QFrame, QScrollArea, QSizePolicy, QSlider, QSpinBox, QWidget

from quantizer.gui.kit.widgets import column

_WIDTH_IN_LETTERS = 41


class _Scroller(QScrollArea):
    """Asks for just the height of what it holds."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self._content = content
        self._dials = [dial for kind in (QComboBox, QSpinBox, QSlider) for dial in content.findChildren(kind)]
        self.setWidget(content)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        for dial in self._dials:
            dial.installEventFilter(self)

    def sizeHint(self) -> QSize:
        width = max(self.fontMetrics().horizontalAdvance("x") * _WIDTH_IN_LETTERS, self.minimumSizeHint().width())
        return QSize(width, max(self._content.heightForWidth(self.width()), self._content.minimumSizeHint().height()))

    def minimumSizeHint(self) -> QSize:
        return QSize(self._content.minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width(), 120)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        elif event.type() == QEvent.Type.Wheel and watched in self._dials and self.verticalScrollBar().maximum():
            # While there is something to scroll to, the wheel must not change whatever passes under it.
            event.ignore()
            return True
        return super().eventFilter(watched, event)


class Sidebar(QWidget):
    def __init__(self, controls: QWidget, palette: QWidget) -> None:
        super().__init__()
        rule = QFrame()
        rule.setFixedHeight(1)
        rule.setObjectName("rule")
        layout = column(_Scroller(controls), rule, palette, spacing=0)
        layout.setStretchFactor(palette, 1)
        self.setLayout(layout)
