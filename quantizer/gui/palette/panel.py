"""The palette: its swatches, the buttons that edit them, and a line about the color under the pointer."""

from collections.abc import Mapping

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from quantizer.base import units
from quantizer.base.colors import to_hex
from quantizer.base.settings import visible
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.canvas.tools import original_color, pixel_at
from quantizer.gui.controller import Controller
from quantizer.gui.kit.widgets import STRETCH, OneLine, action_button, button, column, described, holding, label, row
from quantizer.gui.palette.swatches import Chip, SwatchGrid


def _menu_button(text: str, explanation: str, menu: QMenu) -> QToolButton:
    widget = button(f"{text} ▾", explanation)
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    widget.setMenu(menu)
    # The menu took the pointer, so the button was never told that it left.
    menu.aboutToHide.connect(lambda: widget.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False))
    return widget


class PalettePanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.grid, self.detail = SwatchGrid(), OneLine(quiet=True)
        self.grid.setAccessibleName("Palette")
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.detail.setAccessibleName("Color details")
        self.source = described(OneLine(), "Palette in use", "The result can have only these colors, and locked ones.")
        self.grid.hovered.connect(self._describe)
        self.grid.itemSelectionChanged.connect(lambda: self._describe(None))
        controller.result_changed.connect(self._refresh)

    def add_commands(self, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]) -> None:
        title = label("Palette")
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        sort = _menu_button("Sort", "Put the swatches, and the saved file's palette, in order.", menus["sort"])
        use = _menu_button("Import", "Use a palette of your own, or a built-in one.", menus["import"])
        export = _menu_button("Export", "Copy or save the colors.", menus["export"])
        heading = row(title, STRETCH, sort, use, export, margins=(3, 0), spacing=0)
        edits = row(
            *(action_button(actions[key]) for key in ("lock", "replace", "merge", "delete")), STRETCH, spacing=0
        )
        adds = row(*(action_button(actions[key]) for key in ("add_color", "eyedropper", "brush")), STRETCH, spacing=0)
        source = row(self.source, action_button(actions["no_palette"]), margins=(3, 0))
        source.setStretch(0, 1)
        self._source_row = holding(source)
        self._source_row.hide()
        layout = column(
            heading,
            self._source_row,
            self.grid,
            row(self.detail, margins=(3, 0)),
            edits,
            adds,
            margins=(9, 6),
            spacing=3,
        )
        layout.setStretchFactor(self.grid, 1)
        self.setLayout(layout)

        def show_menu(point: QPoint) -> None:
            menus["swatch"].popup(self.grid.viewport().mapToGlobal(point))

        self.grid.customContextMenuRequested.connect(show_menu)
        self.grid.itemActivated.connect(actions["replace"].trigger)

    def point_at(self, point: QPointF | None) -> None:
        """Mark the swatch of a point in the picture, and show its color before and after."""
        controller = self._controller
        place = pixel_at(controller, point)
        entry = int(controller.shown.result.indices[controller.frame][place]) if place and controller.shown else None
        self.grid.mark(entry)
        self._describe(entry)
        if point is not None and entry is not None:
            self.detail.setText(f"{to_hex(original_color(controller, point))} → {self.detail.text()}")

    def _describe(self, entry: int | None) -> None:
        chips, rows = self.grid.chips, self.grid.selected_rows() if entry is None else [entry]
        if len(rows) == 1 and rows[0] < len(chips):
            self.detail.setText(chips[rows[0]].description)
        else:
            self.detail.setText(
                f"{len(rows)} colors selected" if rows else "Click a swatch to edit it." if chips else ""
            )

    def _refresh(self) -> None:
        shown, chips = self._controller.shown, []
        if shown:
            result, locks = shown.result, set(shown.held_settings.lock)
            colors = on_screen(result.palette, shown.picture).tolist()
            chips = [
                Chip(
                    to_hex(swatch.color),
                    QColor(*color),
                    count / result.indices.size,
                    visible(swatch.color) in locks,
                    QColor(*swatch.sources[0]) if swatch.recolored else None,
                    swatch.name,
                )
                for swatch, color, count in zip(result.table.swatches, colors, result.counts.tolist(), strict=True)
            ]
        offered = self._controller.settings.palette or ()
        self.source.setText(f"From your palette of {units.counted(len(offered), 'color')}")
        self._source_row.setVisible(bool(offered))
        self.grid.set_chips(chips)
        self._describe(None)
