"""Left of the pictures: the tools that act on a place in them."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from quantizer.gui.kit.theme import GAP, TIGHT
from quantizer.gui.kit.widgets import STRETCH, action_button, column, holding, rule

_GROUPS = (("crop", "background"), ("fill", "paint", "send"), ("eyedropper", "brush"))


def tool_rail(actions: Mapping[str, QAction]) -> QWidget:
    parts: list[QWidget] = []
    for group in _GROUPS:
        parts += [rule()] * bool(parts) + [action_button(actions[key]) for key in group]
    return holding(column(*parts, STRETCH, margins=(TIGHT, GAP), spacing=TIGHT))
