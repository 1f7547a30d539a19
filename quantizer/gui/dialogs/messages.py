"""Messages and small questions."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

Button = QMessageBox.StandardButton


def message_box(parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> QMessageBox:
    box = QMessageBox(icon, "Quantizer", "", Button.NoButton, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    box = message_box(parent, text, icon)
    box.addButton(Button.Ok)
    box.open()


def ask(parent: QWidget, text: str, choices: Button, default: Button) -> Button:
    box = message_box(parent, text, QMessageBox.Icon.Question)
    box.setStandardButtons(choices)
    box.setDefaultButton(default)
    return Button(box.exec())


def may_replace(parent: QWidget, what: str) -> bool:
    return ask(parent, f"{what} Replace?", Button.Yes | Button.Cancel, Button.Cancel) == Button.Yes
