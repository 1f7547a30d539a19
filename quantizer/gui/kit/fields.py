"""Controls that hold a value. The theme styles them by their class names."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QSpinBox,
    QStyle,
    QStyledItemDelegate,
    QWidget,
)

from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.kit.widgets import button, described, draw_caret

_HANDLE, _BOX = 16, 16


def quietly(widget: QWidget, show: Callable[..., object], value: object) -> None:
    """Show a value without announcing it as the user's."""
    with QSignalBlocker(widget):
        show(value)


def set_wrong(field: QWidget, is_wrong: bool) -> None:
    if bool(field.property("wrong")) != is_wrong:
        field.setProperty("wrong", is_wrong)
        field.style().polish(field)


class Choice(QComboBox):
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        draw_caret(self, self.width() - 14)


def choice(options: Mapping[str, str], name: str, explanation: str) -> Choice:
    """`options` maps each value to its label."""
    box = described(Choice(), name, explanation)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    # A combo box's own delegate ignores the style sheet.
    box.setItemDelegate(QStyledItemDelegate(box))
    for value, text in options.items():
        box.addItem(text, value)
    return box


def _is_for_the_window(event: QEvent) -> bool:
    """A plain number field takes Undo, Copy and Paste from the window."""
    if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride):
        return False
    if event.matches(QKeySequence.StandardKey.Paste):
        # Six digits or more are a hex code.
        text = QApplication.clipboard().text().strip()
        return not (text.isdigit() and len(text) < 6)
    if event.matches(QKeySequence.StandardKey.SelectAll):
        return False
    return bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier or event.text().isalpha())


def _select_on_arrival(field: QAbstractSpinBox | QLineEdit, event: QEvent) -> None:
    """So that a click and a number replace the value. It waits for the click to place its cursor."""
    if isinstance(event, QFocusEvent) and event.gotFocus() and event.reason() == Qt.FocusReason.MouseFocusReason:
        QTimer.singleShot(0, field, field.selectAll)


class Spinner(QSpinBox):
    def event(self, event: QEvent) -> bool:
        _select_on_arrival(self, event)
        return not _is_for_the_window(event) and super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.buttonSymbols() != QAbstractSpinBox.ButtonSymbols.NoButtons:
            with QPainter(self) as painter:
                for name, part in (("caret-up-bold", 0.33), ("caret-down-bold", 0.67)):
                    center = QPointF(self.width() - 11, self.height() * part)
                    draw_icon(painter, name, center, self.palette().color(theme.QUIET), 9)


class Decimal(QDoubleSpinBox):
    def event(self, event: QEvent) -> bool:
        _select_on_arrival(self, event)
        return not _is_for_the_window(event) and super().event(event)

    def textFromValue(self, value: float) -> str:
        return self.locale().toString(value, "g", 12).replace(self.locale().groupSeparator(), "")


class Entry(QLineEdit):
    """Undo is the window's, unless something has been typed."""

    def event(self, event: QEvent) -> bool:
        _select_on_arrival(self, event)
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            history = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
            if any(event.matches(keys) for keys in history):
                return False
        return super().event(event)


def spinner(least: int, most: int, name: str, explanation: str, suffix: str = "", arrows: bool = False) -> Spinner:
    field = described(Spinner(minimum=least, maximum=most, suffix=suffix), name, explanation)
    field.setKeyboardTracking(False)
    if not arrows:
        field.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
    # Its own minimum would make room for the largest value, which may have ten digits.
    widest = max(str(most)[:5], str(least), key=len)
    field.setMinimumWidth(field.fontMetrics().horizontalAdvance(widest + suffix) + 20 + 12 * arrows)
    field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return field


def narrow(field: Spinner) -> Spinner:
    """For the number beside a slider."""
    field.setFixedWidth(field.minimumWidth())
    field.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    return field


class Slider(QSlider):
    """The handle comes to the pointer, wherever the track is pressed."""

    def __init__(self, least: int = 0, most: int = 100) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(least, most)
        self.setMinimumWidth(3 * _HANDLE)

    def _move_to(self, event: QMouseEvent) -> None:
        place, span = round(event.position().x()) - _HANDLE // 2, self.width() - _HANDLE
        self.setValue(QStyle.sliderValueFromPosition(self.minimum(), self.maximum(), place, span))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            handle = QStyle.sliderPositionFromValue(
                self.minimum(), self.maximum(), self.value(), self.width() - _HANDLE
            )
            if not handle <= event.position().x() <= handle + _HANDLE:
                self._move_to(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            self._move_to(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)


class Check(QCheckBox):
    def sizeHint(self) -> QSize:
        width = _BOX + theme.GAP + self.fontMetrics().horizontalAdvance(self.text()) + theme.TIGHT
        return QSize(width, max(theme.line_height(), _BOX) + theme.GAP)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def hitButton(self, point: QPoint) -> bool:
        return point.x() <= self.sizeHint().width() and self.rect().contains(point)

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, box = theme.colors(), QRectF(2, (self.height() - _BOX) // 2, _BOX, _BOX)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            fill = self.palette().accent().color() if self.isChecked() else QColor(colors.field)
            painter.setPen(fill if self.isChecked() else QColor(colors.disabled))
            painter.setBrush(fill)
            painter.drawRoundedRect(box.adjusted(0.5, 0.5, -0.5, -0.5), theme.TIGHT, theme.TIGHT)
            if self.isChecked():
                draw_icon(painter, "check-bold", box.center(), theme.ON_ACCENT, 12)
            if self.hasFocus():
                painter.setPen(QPen(QColor(colors.text if self.isChecked() else colors.accent_ink), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(box, theme.TIGHT, theme.TIGHT)
            painter.setPen(self.palette().windowText().color())
            text = self.rect().adjusted(_BOX + theme.GAP + 2, 0, 0, 0)
            painter.drawText(text, Qt.AlignmentFlag.AlignVCenter, self.text())


def check(text: str, explanation: str) -> Check:
    box = described(Check(text), text, explanation)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return box


class Segments(QFrame):
    """A few choices side by side, of which at most one is on."""

    chosen = Signal(str)
    """Also when it was on already."""

    def __init__(self, options: Mapping[str, tuple[str, str]], name: str) -> None:
        """`options` maps each value to its label and its explanation."""
        super().__init__()
        self.setAccessibleName(name)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(0)
        self.buttons = {value: button(*words) for value, words in options.items()}
        self.value: str | None = None
        for value, each in self.buttons.items():
            each.setCheckable(True)
            each.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            each.clicked.connect(lambda _=False, value=value: self._clicked(value))
            layout.addWidget(each, 1)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_value(self, value: str | None) -> None:
        self.value = value
        for other, each in self.buttons.items():
            each.setChecked(other == value)

    def _clicked(self, value: str) -> None:
        self.show_value(value)
        self.chosen.emit(value)
