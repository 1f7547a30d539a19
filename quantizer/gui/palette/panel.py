"""The palette: a bar of its shares, its swatches, and a line about the color under the pointer."""

from collections.abc import Mapping

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QAction, QPainter, QPainterPath, QPaintEvent
from PySide6.QtWidgets import QMenu, QWidget

from quantizer.base import units
from quantizer.base.colors import to_hex
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.places import original_color, pixel_at
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import OneLine, action_button, column, described, holding, label, row
from quantizer.gui.palette.chips import EDGE, chips_of
from quantizer.gui.palette.swatches import SwatchGrid


class _Shares(QWidget):
    def __init__(self, grid: SwatchGrid) -> None:
        super().__init__()
        self._grid = grid
        described(self, "Shares", "How much of what is visible each color covers.")
        self.setFixedHeight(GAP)

    def paintEvent(self, event: QPaintEvent) -> None:
        outline, left = QPainterPath(), 0.0
        outline.addRoundedRect(QRectF(self.rect()), 2, 2)
        chips = [chip for chip in self._grid.in_view() if chip.on_screen.alpha()]
        whole = sum(chip.share for chip in chips) or 1
        with QPainter(self) as painter:
            painter.setClipPath(outline)
            for chip in chips:
                right = left + chip.share / whole * self.width()
                for brush in (checkerboard(4), chip.on_screen):
                    painter.fillRect(round(left), 0, round(right) - round(left), self.height(), brush)
                left = right
            painter.setPen(EDGE)
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class PalettePanel(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.grid, self.detail = SwatchGrid(), OneLine(quiet=True)
        self.grid.setAccessibleName("Swatches")
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.detail.setAccessibleName("Color details")
        explanation = "The result can have only these colors, and locked ones."
        self.source, self._shares = described(label(quiet=True), "Palette in use", explanation), _Shares(self.grid)
        self.source.setFont(theme.font(theme.SMALL))
        self.grid.hovered.connect(self._describe)
        self.grid.itemSelectionChanged.connect(lambda: self._describe(None))
        controller.result_changed.connect(self._refresh)
        controller.drafts.changed.connect(self._follow_draft)

    def add_commands(self, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]) -> None:
        stop = action_button(actions["no_palette"])
        stop.setObjectName("small")
        stop.setFont(theme.font(theme.SMALL))
        self._source_row = holding(row(self.source, stop, spacing=TIGHT))
        self._source_row.hide()
        top = row(self._shares, self._source_row, margins=(GAP - 2, 0), spacing=MARGIN)
        top.setStretch(0, 1)
        self.top = holding(top)
        layout = column(self.top, self.grid, spacing=TIGHT)
        layout.setContentsMargins(GAP + 2, GAP, GAP + 2, TIGHT)
        layout.setStretchFactor(self.grid, 1)
        self.setLayout(layout)

        def show_menu(point: QPoint) -> None:
            menus["swatch"].popup(self.grid.viewport().mapToGlobal(point))

        self.grid.customContextMenuRequested.connect(show_menu)
        self.grid.itemActivated.connect(actions["replace"].trigger)

    def _entry_at(self, point: QPointF | None) -> int | None:
        controller, place = self._controller, pixel_at(self._controller.shown, point)
        return int(controller.shown.result.indices[controller.frame][place]) if place and controller.shown else None

    def point_at(self, point: QPointF | None) -> None:
        """Mark the swatch of a point in the picture, and show its color before and after."""
        entry = self._entry_at(point)
        self.grid.mark(entry)
        self._describe(entry)
        if point is not None and entry is not None and (shown := self._controller.shown):
            self.detail.setText(
                f"{to_hex(original_color(shown, self._controller.frame, point))} → {self.detail.text()}"
            )

    def select_at(self, point: QPointF) -> None:
        if (entry := self._entry_at(point)) is None:
            self.grid.clearSelection()
        else:
            self.grid.select(entry)

    def _describe(self, entry: int | None) -> None:
        chips, rows = self.grid.chips, self.grid.selected_rows() if entry is None else [entry]
        self.detail.setText(chips[rows[0]].description if len(rows) == 1 and rows[0] < len(chips) else "")

    def _follow_draft(self) -> None:
        shown, result = self._controller.shown, self._controller.drafts.result
        self.grid.show_draft(chips_of(shown, result) if shown and result else None)
        self._shares.update()

    def _refresh(self) -> None:
        shown, offered = self._controller.shown, self._controller.settings.palette or ()
        self.source.setText(f"From your palette of {units.counted(len(offered), 'color')}")
        self._source_row.setVisible(bool(offered))
        self.grid.set_chips(chips_of(shown) if shown else [])
        self._shares.update()
