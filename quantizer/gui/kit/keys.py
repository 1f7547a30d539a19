"""What the keyboard means to widgets that paint themselves."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent

_ARROWS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_STRIDE = 10
_RETURNING = Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason, Qt.FocusReason.MenuBarFocusReason


def arrow(event: QKeyEvent) -> QPointF | None:
    """One step in the arrow key's direction, or ten with Shift."""
    direction = _ARROWS.get(Qt.Key(event.key()))
    stride = _STRIDE if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
    return QPointF(*direction) * stride if direction else None


def is_enter(event: QKeyEvent) -> bool:
    return event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def needs_ring(event: QFocusEvent, had_ring: bool) -> bool:
    """Whoever clicked knows where the focus is, and a colored ring would sway how the colors inside it look."""
    return had_ring if event.reason() in _RETURNING else event.reason() != Qt.FocusReason.MouseFocusReason
