"""Messages and small questions."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPixmap
from PySide6.QtWidgets import QColorDialog, QDialog, QDialogButtonBox, QLineEdit, QMessageBox, QPushButton, QWidget

from quantizer.base.colors import Color, parse_hex, to_hex
from quantizer.gui.kit.widgets import column, described, label, row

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


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


class ColorDialog(QDialog):
    """A hex code first, as designers think of colors; the system's picker is one click away."""

    def __init__(self, parent: QWidget, title: str, start: Color | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.color: Color | None = None
        # Six digits name a color, not an opacity: a soft edge stays soft.
        self._alpha = (start and start[3]) or 255
        self._code = described(QLineEdit(placeholderText="#e07a5f"), "Hex code")
        self._chip, self._hint, self._buttons = label(), label(quiet=True), ok_and_cancel(self)
        picker = QPushButton("Choose…", autoDefault=False)
        picker.clicked.connect(self._pick)
        self.setLayout(column(row(self._chip, self._code, picker), self._hint, self._buttons, margins=(14, 14)))
        self._code.textChanged.connect(self._read)
        self._code.setText(to_hex(start) if start else "")
        self._code.selectAll()
        self._read()

    def _read(self) -> None:
        try:
            code = self._code.text().strip().lstrip("#")
            color = parse_hex(self._code.text())
            self.color = color if len(code) in (4, 8) else (*color[:3], self._alpha)
        except ValueError:
            self.color = None
        chip = QPixmap(26, 26)
        chip.fill(QColor(*self.color) if self.color else self.palette().mid().color())
        self._chip.setPixmap(chip)
        self._hint.setText(" " if self.color else "Type a hex code, like #e07a5f.")
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.color is not None)

    def _pick(self) -> None:
        picked = QColorDialog.getColor(QColor(*self.color) if self.color else QColor("white"), self)
        if picked.isValid():
            self._code.setText(picked.name())


def ask_color(parent: QWidget, title: str, start: Color | None = None) -> Color | None:
    dialog = ColorDialog(parent, title, start)
    accepted = dialog.exec()
    dialog.deleteLater()
    return dialog.color if accepted else None
