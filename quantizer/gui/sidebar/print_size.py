"""How large the result prints, in millimeters or inches. It can be typed."""

import re

from PySide6.QtWidgets import QSizePolicy, QWidget

from quantizer.base import units
from quantizer.base.errors import SettingsError
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Entry
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import TIGHT
from quantizer.gui.kit.widgets import button, described, row
from quantizer.workflow import export

_EXPLANATION = "Type a width, such as 80 mm or 3 in. It sets the DPI, and changes no pixel. 0 is the picture's own."


class PrintSize(QWidget):
    def __init__(self, controller: Controller, preferences: Preferences) -> None:
        super().__init__()
        self._controller, self._preferences = controller, preferences
        self._millimeters = (1.0, 1.0)
        self._field = described(Entry(), "Print size", _EXPLANATION)
        self._field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._field.editingFinished.connect(self._take)
        self._unit = button("mm", "Switch between millimeters and inches.", self._switch_unit)
        self._unit.setAccessibleName("Print unit")
        self._unit.setFixedWidth(self._unit.sizeHint().width())
        layout = row(self._field, self._unit, spacing=TIGHT // 2)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        controller.result_changed.connect(self._follow_result)

    def _switch_unit(self) -> None:
        self._preferences.set_word("unit", "in" if self._preferences.unit == "mm" else "mm")
        self._write()

    def _text(self) -> str:
        return units.lengths(self._millimeters, self._preferences.unit).rpartition(" ")[0]

    def _take(self) -> None:
        if not self._field.isModified():
            return
        text, unit = self._field.text().strip(), self._preferences.unit
        self._write()
        try:
            width = None if text in ("", "0") else self._width_in(text, unit)
        except SettingsError as error:
            self._controller.explained.emit(str(error))
        else:
            self._controller.change("Change Print Size", print_width=width)

    def _width_in(self, text: str, unit: str) -> float:
        """Of "80 × 50" the width counts, unless only the height was changed. A unit at the end is that of both."""
        sides = [side.strip() for side in re.split("[×xX]", text, maxsplit=1)]
        if len(sides) == 1:
            return units.parse_print_width(text, unit)
        if sides[0] in ("", self._text().split()[0]):
            return units.parse_print_width(sides[1], unit) * self._millimeters[0] / self._millimeters[1]
        last_unit = sides[1].lstrip("0123456789., ") if sides[0][-1].isdigit() else ""
        return units.parse_print_width(sides[0] + last_unit, unit)

    def _follow_result(self) -> None:
        self.setEnabled(self._controller.shown is not None)
        if shown := self._controller.shown:
            result, (width, height) = shown.result, (shown.result.scale * side for side in shown.size)
            dpi = units.print_dpi(width, result.print_width, export.at_size(shown.picture, result.zoom).dpi)
            self._millimeters = units.print_size(width, height, dpi)
        if not self._field.isModified():
            self._write()

    def _write(self) -> None:
        self._field.setText(self._text() if self._controller.shown else "")
        self._field.setCursorPosition(0)
        self._unit.setText(self._preferences.unit)
