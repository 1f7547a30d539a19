"""Small widgets that several panels use. Users' text is shown as text, never as markup."""

import html
from collections.abc import Callable, Mapping
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QSpinBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from quantizer.gui.kit.theme import QUIET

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


def choice(options: Mapping[str, str], name: str, explanation: str) -> QComboBox:
    """`options` maps each value to its label."""
    box = described(QComboBox(), name, explanation)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(6)
    for value, text in options.items():
        box.addItem(text, value)
    return box


def button(text: str, explanation: str, on_click: Callable[[], object] | None = None) -> QToolButton:
    widget = described(QToolButton(), text.rstrip("…▾ "), explanation)
    widget.setText(text)
    if on_click:
        widget.clicked.connect(lambda: on_click())
    return widget


def action_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    return widget


def disclosure(text: str, explanation: str) -> QToolButton:
    widget = button(f"▸ {text}", explanation)
    widget.setAccessibleName(text)
    widget.setObjectName("disclosure")
    widget.setCheckable(True)
    widget.toggled.connect(lambda is_open: widget.setText(f"{'▾' if is_open else '▸'} {text}"))
    return widget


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


def row(*parts: QWidget | QBoxLayout | None, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margins, spacing)


def column(*parts: QWidget | QBoxLayout | None, margins: tuple[int, int] = (0, 0), spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margins, spacing)


def holding(layout: QBoxLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Spinner(QSpinBox):
    """Keeps only the keys that edit a number. A plain one takes Undo, Copy and Paste from the window."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            command = event.modifiers() & Qt.KeyboardModifier.ControlModifier or event.text().isalpha()
            pastes_number = event.matches(QKeySequence.StandardKey.Paste) and _is_number(
                QApplication.clipboard().text()
            )
            if command and not pastes_number:
                return False
        return super().event(event)


def _is_number(text: str) -> bool:
    """Six digits or more are a hex code."""
    return text.strip().isdigit() and len(text.strip()) < 6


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


class Banner(QFrame):
    """Quiet notes above the pictures, by topic, so that each can be replaced or withdrawn alone."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.text = described(label(wrap=True), "Notes")
        close = described(button("✕", "", self.clear), "Dismiss notes", "Dismiss")
        layout = row(self.text, close, margins=(10, 2))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._notes: dict[str, str] = {}
        self.hide()

    def set_note(self, topic: str, text: str) -> None:
        self._notes[topic] = text
        self.text.setText(" ".join(note for note in self._notes.values() if note))
        self.setVisible(bool(self.text.text()))

    def clear(self) -> None:
        self._notes.clear()
        self.text.clear()
        self.hide()
