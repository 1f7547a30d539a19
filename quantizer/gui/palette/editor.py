"""Beside the swatches: a picker for the selected one, or for a color to add."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from quantizer.base.colors import Color, parse_hex, to_hex
from quantizer.base.settings import visible
from quantizer.gui.controller import Controller
from quantizer.gui.kit.picker import Picker
from quantizer.gui.kit.theme import GAP, TIGHT
from quantizer.gui.kit.widgets import action_button, column, described, label, row, tooltip_text
from quantizer.gui.palette.editing import PaletteCommands
from quantizer.gui.palette.swatches import SwatchGrid

_WIDTH = 188
_TOGETHER = "The first selected swatch gets this color, and the others keep their steps of lightness from it."
_BUTTONS = ("lock", "transparent", "merge", "restore", "delete")


class ColorEditor(QWidget):
    def __init__(self, controller: Controller, grid: SwatchGrid, commands: PaletteCommands) -> None:
        super().__init__()
        self._controller, self._grid, self._commands = controller, grid, commands
        self.picker, self.hint = (
            Picker(has_opacity=True),
            described(label("Click a swatch or the picture to edit a color.", quiet=True, wrap=True), "Hint"),
        )
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(GAP)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.hint)
        self._pages.addWidget(self.picker)
        self._rows: list[int] = []
        self._is_adding = False
        self._added: str | None = None
        """The code to select once it is in the palette."""
        self._recolor: Callable[[Color], None] | None = None
        self.setFixedWidth(_WIDTH)
        self.picker.began.connect(self._begin)
        self.picker.picked.connect(self._pick)
        self.picker.ended.connect(self._end)
        self.picker.refused.connect(controller.explained)
        self.picker.left.connect(self._leave_code)
        grid.itemSelectionChanged.connect(self._refresh)
        grid.typed.connect(self.type_code)
        controller.settings_changed.connect(self._refresh)
        controller.opened.connect(self.stop_adding)

    def add_commands(self, actions: Mapping[str, QAction]) -> None:
        widgets = {key: action_button(actions[key]) for key in _BUTTONS}
        for widget in widgets.values():
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        buttons = row(*widgets.values(), margins=(GAP - 2, 0), spacing=2)
        layout = column(self._pages, buttons, margins=(TIGHT, TIGHT), spacing=TIGHT)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._refresh()

    def type_code(self, start: str = "") -> None:
        self.picker.code.setFocus()
        self.picker.code.selectAll()
        if start:
            self.picker.code.insert(start)

    def start_adding(self) -> None:
        self._grid.clearSelection()
        self._is_adding = True
        self._refresh()
        self.picker.show_color(None)
        self.type_code()

    def stop_adding(self) -> None:
        self._is_adding, self._added = False, None
        self._leave_code()
        self._refresh()

    def _leave_code(self) -> None:
        """Or the keys of the tools would type letters."""
        if self.picker.code.hasFocus():
            self._grid.setFocus(Qt.FocusReason.MouseFocusReason)

    def _begin(self) -> None:
        self._recolor = None if self._is_adding else self._commands.recoloring()

    def _pick(self, color: Color) -> None:
        if self._recolor:
            for entry in self._grid.selected_rows()[:1]:
                self._grid.preview(entry, QColor(*color))
            self._recolor(color)

    def _end(self) -> None:
        self._recolor = None
        if self._is_adding and (color := self.picker.color):
            self._added = to_hex(visible(color))
            self._commands.add_color(color)
        self._refresh()

    def _refresh(self) -> None:
        chips, rows = self._grid.chips, self._grid.selected_rows()
        if not rows and self._added in (codes := [chip.code for chip in chips]):
            self._grid.select(codes.index(self._added))
            return
        if rows:
            self._is_adding, self._added = False, None
        if self.picker.is_in_gesture:
            return
        is_opening = self._pages.currentWidget() is not self.picker
        if rows and (self._controller.is_current or is_opening or rows != self._rows):
            # As the format shows it, which may have lost its transparency.
            self.picker.show_color(parse_hex(chips[rows[0]].code))
        self._rows = rows
        self.picker.code.setPlaceholderText("New hex code" if self._is_adding else "")
        self.picker.shades.setToolTip(tooltip_text(_TOGETHER if len(rows) > 1 else ""))
        self._pages.setCurrentWidget(self.picker if self._is_adding or rows else self.hint)
