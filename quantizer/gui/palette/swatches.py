"""The grid of swatches: select, hover, and drag into order."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QPoint, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from quantizer.base import units
from quantizer.gui.canvas.painting import checkerboard
from quantizer.gui.kit.theme import QUIET
from quantizer.gui.kit.widgets import tooltip_text

_MOST_LABELED = 32
"""With more swatches than this, the hex code and share move to the tooltip and the line below."""
_LABELED_WIDTH, _CHIP_HEIGHT, _SMALLEST_CELL = 62, 30, 16
_LONGEST_NAME = 80
AnyIndex = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class Chip:
    code: str
    on_screen: QColor
    share: float
    locked: bool
    replaces: QColor | None = None
    name: str = ""

    @property
    def short_name(self) -> str:
        return " ".join(self.name.split())[:_LONGEST_NAME]

    @property
    def description(self) -> str:
        was = f" · was {self.replaces.name()}" if self.replaces else ""
        name = f"{self.short_name} · " if self.name else ""
        return f"{name}{self.code} · {units.share(self.share)}{' · locked' if self.locked else ''}{was}"


class _Painter(QStyledItemDelegate):
    def __init__(self, grid: "SwatchGrid") -> None:
        super().__init__(grid)
        self._grid = grid

    def sizeHint(self, option: QStyleOptionViewItem, index: AnyIndex) -> QSize:
        return self._grid.gridSize()

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: AnyIndex) -> None:
        grid, chip, cell = self._grid, self._grid.chips[index.row()], QRectF(option.rect)
        inset, corner = (3, 4) if cell.width() > 26 else (1, 2)
        area = cell.adjusted(inset, inset, -inset, -inset)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if grid.labeled:
            area.setBottom(area.bottom() - 2 * grid.line_height)
            self._write(painter, chip, QRectF(cell.left(), area.bottom() + 2, cell.width(), grid.line_height))
        painter.setPen(QColor(128, 128, 128, 90))
        for brush in (checkerboard(), chip.on_screen)[chip.on_screen.alpha() == 255 :]:
            painter.setBrush(brush)
            painter.drawRoundedRect(area, corner, corner)
        if chip.replaces:
            dot = min(area.height() / 2, 12)
            painter.setPen(QPen(grid.palette().base().color(), 1.2))
            painter.setBrush(chip.replaces)
            painter.drawEllipse(QRectF(area.left() + dot / 4, area.bottom() - 1.25 * dot, dot, dot))
        if chip.locked:
            _draw_lock(painter, area, chip.on_screen)
        selected = option.state & QStyle.StateFlag.State_Selected
        if selected or index.row() == grid.marked or option.state & QStyle.StateFlag.State_HasFocus:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(QPen(grid.palette().base().color(), 1.5))
            painter.drawRoundedRect(area.adjusted(1, 1, -1, -1), corner - 1, corner - 1)
            ring = grid.palette().highlight() if selected and index.row() != grid.marked else grid.palette().text()
            painter.setPen(QPen(ring.color(), 2))
            painter.drawRoundedRect(area.adjusted(-0.5, -0.5, 0.5, 0.5), corner, corner)
        painter.restore()

    def _write(self, painter: QPainter, chip: Chip, line: QRectF) -> None:
        painter.setFont(self._grid.small_font)
        painter.setPen(self._grid.palette().text().color())
        painter.drawText(line, Qt.AlignmentFlag.AlignCenter, chip.code)
        painter.setPen(self._grid.palette().color(QUIET))
        name = painter.fontMetrics().elidedText(chip.short_name, Qt.TextElideMode.ElideRight, int(line.width()) - 2)
        below = line.translated(0, line.height() - 1)
        painter.drawText(below, Qt.AlignmentFlag.AlignCenter, name or units.share(chip.share))


def _draw_lock(painter: QPainter, area: QRectF, under: QColor) -> None:
    ink = QColor(
        "black" if under.alpha() < 128 or 3 * under.red() + 6 * under.green() + under.blue() > 1350 else "white"
    )
    x, y = area.right() - 10, area.top() + 7
    painter.setPen(QPen(ink, 1.3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(QRectF(x + 1.4, y - 3.5, 4.2, 7), 2.1, 2.1)
    painter.fillRect(QRectF(x, y, 7, 5.5), ink)


class SwatchGrid(QListWidget):
    hovered = Signal(object)
    """A row, or None."""
    dragged = Signal(list, int)
    """The rows that were moved, and the row before which they were dropped."""

    def __init__(self) -> None:
        super().__init__()
        self.chips: Sequence[Chip] = ()
        self.marked: int | None = None
        self.small_font = QFont(self.font())
        self.small_font.setPointSizeF(self.font().pointSizeF() * 0.86)
        self.line_height = round(self.fontMetrics().height() * 0.9)
        self._hovering: int | None = None
        self._pressed_at: QPoint | None = None
        self._drop_before: int | None = None
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.setItemDelegate(_Painter(self))
        self.viewport().setAutoFillBackground(False)

    def minimumSizeHint(self) -> QSize:
        return QSize(2 * _LABELED_WIDTH, 2 * (_CHIP_HEIGHT + 2 * self.line_height + 6))

    def sizeHint(self) -> QSize:
        """No more than the minimum: the grid takes what the controls leave."""
        return self.minimumSizeHint()

    @property
    def labeled(self) -> bool:
        return len(self.chips) <= _MOST_LABELED

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectedIndexes())

    def set_chips(self, chips: Sequence[Chip]) -> None:
        """The selection follows its colors, as far as they are still there."""
        kept = {self.chips[row].code for row in self.selected_rows()}
        current = self.chips[self.currentRow()].code if self.currentRow() >= 0 else None
        new = {chip.code for chip in chips} - {chip.code for chip in self.chips}
        if kept and len(new) == 1 and len(chips) <= len(self.chips) and not kept & {chip.code for chip in chips}:
            # They were replaced or merged.
            kept, current = new, min(new)
        scrolled = self.verticalScrollBar().value()
        self.clear()
        self.chips, self.marked = chips, None
        self.addItems([chip.description for chip in chips])
        for row, chip in enumerate(chips):
            self.item(row).setToolTip(tooltip_text(chip.description))
            if chip.code == current:
                self.setCurrentRow(row, self.selectionModel().SelectionFlag.NoUpdate)
            if chip.code in kept:
                self.item(row).setSelected(True)
        self._size_cells()
        self.verticalScrollBar().setValue(scrolled)

    def mark(self, row: int | None) -> None:
        if row != self.marked:
            self.marked = row
            self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._size_cells()
        super().resizeEvent(event)

    def _size_cells(self) -> None:
        # The list keeps room for a scroll bar whether it shows one or not.
        width = self.width() - self.style().pixelMetric(QStyle.PixelMetric.PM_ScrollBarExtent) - 2
        if self.labeled:
            longest = max((self.fontMetrics().horizontalAdvance(chip.code) for chip in self.chips), default=0)
            columns = max(1, width // max(_LABELED_WIDTH, round(0.86 * longest) + 4))
            cell = QSize(width // columns, _CHIP_HEIGHT + 2 * self.line_height + 6)
        else:
            columns = 8
            while (
                -(-len(self.chips) // columns) * (width // columns) > self.height()
                and width // (columns + 1) >= _SMALLEST_CELL
            ):
                columns += 1
            cell = QSize(width // columns, width // columns)
        if cell != self.gridSize():
            self.setGridSize(cell)

    def _hover(self, row: int | None) -> None:
        if row != self._hovering:
            self._hovering = row
            self.hovered.emit(row)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self._pressed_at = point if event.button() == Qt.MouseButton.LeftButton and self.itemAt(point) else None
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed_at is None:
            index = self.indexAt(point)
            self._hover(index.row() if index.isValid() else None)
            super().mouseMoveEvent(event)
        elif (
            self._drop_before is not None
            or (point - self._pressed_at).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._hover(None)
            self._drop_before = self._gap_at(point)
            self.scrollToItem(self.item(min(self._drop_before, self.count() - 1)))
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        before, self._pressed_at, self._drop_before = self._drop_before, None, None
        if before is None:
            super().mouseReleaseEvent(event)
        else:
            self.viewport().update()
            self.dragged.emit(self.selected_rows(), before)

    def _gap_at(self, point: QPoint) -> int:
        cells = (self.visualItemRect(self.item(row)) for row in range(self.count()))
        return sum(
            cell.bottom() < point.y() or (cell.top() <= point.y() and cell.center().x() < point.x()) for cell in cells
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._drop_before is not None and self.count():
            cell = self.visualItemRect(self.item(min(self._drop_before, self.count() - 1)))
            x = cell.left() if self._drop_before < self.count() else cell.right() - 2
            with QPainter(self.viewport()) as painter:
                painter.fillRect(QRect(x, cell.top(), 3, cell.height()), self.palette().highlight())
