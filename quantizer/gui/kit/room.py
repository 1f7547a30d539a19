"""What makes the window fit a small screen."""

from collections.abc import Mapping
from functools import cached_property

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QFrame, QLayout, QScrollArea, QSlider, QToolButton, QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import icon

_LEAST_HEIGHT = 120


class YieldingBar(QWidget):
    """A row of buttons, of which some give up their words for icons when it is too narrow."""

    def fill(self, layout: QLayout, icons: Mapping[QToolButton, str]) -> None:
        self._layout, self._buttons = layout, list(icons)
        for button, name in icons.items():
            button.setIcon(icon(name))
            button.setIconSize(QSize(theme.ICON_SIZE, theme.ICON_SIZE))
        self.setLayout(layout)

    def _show_words(self, is_wide: bool) -> None:
        style = Qt.ToolButtonStyle.ToolButtonTextOnly if is_wide else Qt.ToolButtonStyle.ToolButtonIconOnly
        for button in self._buttons:
            button.setToolButtonStyle(style)

    @cached_property
    def _least_widths(self) -> tuple[int, int]:
        """With icons, and with words."""

        def least(is_wide: bool) -> int:
            self._show_words(is_wide)
            for layout in self.findChildren(QLayout):
                layout.invalidate()
            for button in self._buttons:
                button.parentWidget().updateGeometry()  # type: ignore[union-attr]
            return self._layout.minimumSize().width()

        return least(False), least(True)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._least_widths[0], super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_words(self.width() >= self._least_widths[1])


class Scroller(QScrollArea):
    """Scrolls up and down if it must, and is always wide enough."""

    def __init__(self, content: QWidget, least_width: int = 0) -> None:
        super().__init__(widgetResizable=True)
        self._content, self._least_width = content, least_width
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
        return QSize(max(self._least_width, needed), _LEAST_HEIGHT)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            self.updateGeometry()
        elif event.type() == QEvent.Type.Wheel and watched in self._dials and self.verticalScrollBar().maximum():
            # While there is something to scroll to, the wheel must not change whatever passes under it.
            event.ignore()
            return True
        return super().eventFilter(watched, event)
