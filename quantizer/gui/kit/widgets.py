"""Small widgets that several panels use. Users' text is shown as text, never as markup."""

import html
from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QAction, QColor, QFontMetrics, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon, icon
from quantizer.gui.kit.theme import GAP, ICON_SIZE, MARGIN, QUIET, TIGHT

Widget = TypeVar("Widget", bound=QWidget)
Layout = TypeVar("Layout", bound=QBoxLayout)
STRETCH = None


def tooltip_text(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")


def described(widget: Widget, name: str, explanation: str = "") -> Widget:
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(explanation)
    widget.setToolTip(tooltip_text(explanation))
    return widget


def label(text: str = "", quiet: bool = False, wrap: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    if quiet:
        widget.setForegroundRole(QUIET)
    return widget


def heading(text: str, size: float = theme.BODY) -> QLabel:
    widget = label(text)
    widget.setFont(theme.font(size, strong=True))
    return widget


def rule(upright: bool = False) -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    (line.setFixedWidth if upright else line.setFixedHeight)(1)
    return line


def button(text: str, explanation: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    """A quiet one, with no fill until it is pointed at."""
    widget = described(QToolButton(), text.rstrip("…"), explanation)
    widget.setText(text)
    widget.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
    if on_click:
        widget.clicked.connect(lambda: on_click())
    return widget


def icon_button(name: str, text: str, explanation: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    """`name` is the icon's. `text` is for screen readers."""
    widget = button(text, explanation, on_click)
    widget.setIcon(icon(name))
    return widget


def push_button(text: str, explanation: str, on_click: Callable[[], object], loud: bool = False) -> QPushButton:
    widget = described(QPushButton(text, autoDefault=False), text.rstrip("…"), explanation)
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.setObjectName("loud" if loud else "")
    widget.clicked.connect(lambda: on_click())
    return widget


def action_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
    widget.setAccessibleName(action.iconText())
    return widget


def draw_caret(widget: QWidget, x: float, direction: str = "down") -> None:
    color = theme.colors().quiet if widget.isEnabled() else theme.colors().disabled
    with QPainter(widget) as painter:
        draw_icon(painter, f"caret-{direction}-bold", QPointF(x, widget.height() / 2), color, 11)


class MenuButton(QToolButton):
    def __init__(self, text: str, explanation: str, menu: QMenu) -> None:
        super().__init__()
        described(self, text, explanation)
        self.setText(text)
        self.setIconSize(QSize(ICON_SIZE, ICON_SIZE))
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setMenu(menu)
        # The menu took the pointer, so the button was never told that it left.
        menu.aboutToHide.connect(lambda: self.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        draw_caret(self, self.width() - (14 if self.objectName() else 11))


class Tab(QToolButton):
    def __init__(self, text: str, explanation: str) -> None:
        super().__init__()
        described(self, text, explanation)
        self.setText(text)
        self.setObjectName("tab")
        self.setCheckable(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isChecked():
            with QPainter(self) as painter:
                line = QRectF(GAP, self.height() - 2, self.width() - 2 * GAP, 2)
                painter.fillRect(line, QColor(theme.colors().accent_ink))


class Disclosure(QToolButton):
    """A heading that opens what is under it."""

    def __init__(self, text: str, explanation: str) -> None:
        super().__init__()
        described(self, text, explanation)
        self.setObjectName("tab")
        self.setCheckable(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setFont(theme.font(strong=True))
            painter.setPen(theme.colors().text)
            painter.drawText(self.rect().adjusted(GAP, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.accessibleName())
        draw_caret(self, self.width() - GAP - 14, "down" if self.isChecked() else "right")


def _filled(
    layout: Layout, parts: tuple[QWidget | QBoxLayout | None, ...], margins: tuple[int, int], spacing: int
) -> Layout:
    layout.setContentsMargins(*margins, *margins)
    layout.setSpacing(spacing)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, QBoxLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def row(*parts: QWidget | QBoxLayout | None, margins: tuple[int, int] = (0, 0), spacing: int = GAP) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margins, spacing)


def column(*parts: QWidget | QBoxLayout | None, margins: tuple[int, int] = (0, 0), spacing: int = GAP) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margins, spacing)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class OneLine(QLabel):
    """A label that gives way with an ellipsis, so that long text never widens the window."""

    def __init__(self, quiet: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        if quiet:
            self.setForegroundRole(QUIET)

    def minimumSizeHint(self) -> QSize:
        return QSize(20, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(area, int(self.alignment()), text)


class Caption(OneLine):
    """The words before the first dot stand out, and the rest are quiet."""

    def sizeHint(self) -> QSize:
        lead = self.text().partition(" · ")[0]
        extra = QFontMetrics(theme.font(strong=True)).horizontalAdvance(lead) - self.fontMetrics().horizontalAdvance(
            lead
        )
        return super().sizeHint() + QSize(extra + GAP, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        (lead, _, rest), area = self.text().partition(" · "), self.contentsRect()
        with QPainter(self) as painter:
            for text, strong, color in ((lead, True, theme.colors().text), (rest, False, theme.colors().quiet)):
                painter.setFont(theme.font(strong=strong))
                painter.setPen(color)
                text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, area.width() + 1)
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)
                area.setLeft(area.left() + painter.fontMetrics().horizontalAdvance(text) + GAP)


class Banner(QFrame):
    """Quiet notes by topic, so that each can be replaced or withdrawn alone.

    It floats at the foot of its parent: in a row of its own it would move the pictures just as the user takes aim.
    """

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self.setObjectName("note")
        self.setBackgroundRole(QPalette.ColorRole.Window)  # Its text's color follows from this.
        self.text = described(label(wrap=True), "Notes")
        close = icon_button("x", "Dismiss notes", "Dismiss.", self.clear)
        layout = row(self.text, close)
        layout.setContentsMargins(MARGIN, TIGHT, TIGHT, TIGHT)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._over, self._notes = over, dict[str, str]()
        self._beside_text = MARGIN + GAP + close.sizeHint().width() + 2 * GAP
        over.installEventFilter(self)
        self.hide()

    def set_note(self, topic: str, text: str) -> None:
        self._notes[topic] = text
        self.text.setText(" ".join(note for note in self._notes.values() if note))
        self.setVisible(bool(self.text.text()))
        self._place()

    def clear(self) -> None:
        self._notes.clear()
        self.text.clear()
        self.hide()

    def _place(self) -> None:
        room = self._over.rect().adjusted(GAP, GAP, -GAP, -GAP)
        width = min(self.fontMetrics().horizontalAdvance(self.text.text()) + self._beside_text, room.width())
        height = min(self.heightForWidth(width), room.height())
        self.setGeometry(room.center().x() + 1 - width // 2, room.bottom() + 1 - height, width, height)
        self.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False
