"""The swatches, all in view at once: select, hover, and drag into order."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QRect,
    QRectF,
    QSignalBlocker,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFocusEvent, QFontMetrics, QMouseEvent, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import QAbstractItemView, QApplication, QFrame, QListWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.keys import needs_ring
from quantizer.gui.kit.widgets import tooltip_text
from quantizer.gui.palette.arrangement import Arrangement, arrange
from quantizer.gui.palette.chips import Chip, corner_of, draw_chip, write_labels

AnyIndex = QModelIndex | QPersistentModelIndex
Move = QAbstractItemView.CursorAction
_RING = 3
"""How far a ring reaches past its swatch."""
_BETWEEN_LABELS = 10


class SwatchGrid(QListWidget):
    """A list, for its selection, keys and screen readers. It never scrolls: `arrangement.py` places its rows."""

    hovered = Signal(object)
    """A row, or None."""
    dragged = Signal(list, int)
    """The rows that were moved, and the row before which they were dropped."""
    typed = Signal(str)
    """The start of a hex code."""

    def __init__(self) -> None:
        super().__init__()
        self.chips: Sequence[Chip] = ()
        self.marked: int | None = None
        self._arranged: tuple[QSize, Arrangement] | None = None
        self._draft: tuple[Sequence[Chip], Arrangement] | None = None
        self._hovering: int | None = None
        self._carried = QPoint()
        """How far the selected swatches have been dragged."""
        self._pressed_at: QPoint | None = None
        self._drop: tuple[int, bool] | None = None
        """The row that a drag is nearest to, and whether it is past its middle."""
        self._has_ring = False
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAutoScroll(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.viewport().setAutoFillBackground(False)
        self.itemSelectionChanged.connect(self.viewport().update)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 40)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    @property
    def arrangement(self) -> Arrangement:
        size = self.viewport().size()
        if not self._arranged or self._arranged[0] != size:
            self._arranged = size, self._arrange(self.chips)
        return self._arranged[1]

    def _arrange(self, chips: Sequence[Chip]) -> Arrangement:
        metrics = QFontMetrics(theme.font(theme.SMALL))
        # Measured on the widest digit, so that a color's changing code does not move the swatches.
        digits = max((len(chip.label) for chip in chips if chip.ink is None), default=0)
        width = digits * max(map(metrics.horizontalAdvance, "0abcde")) + _BETWEEN_LABELS
        room = self.viewport().rect().adjusted(_RING, _RING, -_RING, -_RING)
        return arrange([chip.ink for chip in chips], room, QSize(width, metrics.height()))

    def show_draft(self, chips: Sequence[Chip] | None) -> None:
        """Only to look at, while a slider moves. Edits are made on the exact result's swatches."""
        self._draft = (chips, self._arrange(chips)) if chips else None
        self.viewport().update()

    def in_view(self) -> list[Chip]:
        chips, arrangement = self._draft or (self.chips, self.arrangement)
        return [chips[row] for row in arrangement.cells]

    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectedIndexes())

    def set_chips(self, chips: Sequence[Chip]) -> None:
        """The selection follows its swatches, as far as they are still there."""

        def heir(row: int) -> int | None:
            old, nearest = self.chips[row], sorted(range(len(chips)), key=lambda new: abs(new - row))
            same = (new for new in nearest if old.sources[0] in chips[new].sources or old.code == chips[new].code)
            return next(same, None)

        kept, current = {heir(row) for row in self.selected_rows()}, self.currentRow()
        heir_of_current = heir(current) if current >= 0 else None
        with QSignalBlocker(self):
            self.clear()
            self.chips, self.marked, self._arranged, self._draft = chips, None, None, None
            self.addItems([chip.description for chip in chips])
            for row, chip in enumerate(chips):
                self.item(row).setToolTip(tooltip_text(chip.description))
                self.item(row).setSelected(row in kept)
            if heir_of_current is not None:
                self.setCurrentRow(heir_of_current, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.itemSelectionChanged.emit()

    def preview(self, row: int, color: QColor) -> None:
        """Until the next chips come."""
        self.chips = [replace(chip, on_screen=color) if n == row else chip for n, chip in enumerate(self.chips)]
        self.viewport().update()

    def select(self, row: int) -> None:
        self.setCurrentRow(row, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def mark(self, row: int | None) -> None:
        if row != self.marked:
            self.marked = row
            self.viewport().update()

    def visualRect(self, index: AnyIndex) -> QRect:
        return self.arrangement.cells.get(index.row(), QRect())

    def indexAt(self, point: QPoint) -> QModelIndex:
        row = next((row for row, cell in self.arrangement.cells.items() if cell.contains(point)), -1)
        return self.model().index(row, 0)

    def visualRegionForSelection(self, selection: QItemSelection) -> QRegion:
        return QRegion(self.viewport().rect())

    def verticalOffset(self) -> int:
        return 0

    def horizontalOffset(self) -> int:
        return 0

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        """There is nothing to scroll to."""

    def setSelection(self, rect: QRect, command: QItemSelectionModel.SelectionFlag) -> None:
        order, selection = list(self.arrangement.cells), QItemSelection()
        ends = [self.indexAt(corner).row() for corner in (rect.topLeft(), rect.bottomRight())]
        places = [order.index(end) for end in ends if end >= 0]
        for row in order[min(places) : max(places) + 1] if places else ():
            selection.select(self.model().index(row, 0), self.model().index(row, 0))
        self.selectionModel().select(selection, command)

    def moveCursor(self, action: QAbstractItemView.CursorAction, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        cells, row = self.arrangement.cells, self.currentRow()
        order = list(cells)
        if row not in cells:
            return self.model().index(order[0] if order else -1, 0)
        if way := {Move.MoveUp: -1, Move.MoveDown: 1}.get(action):
            beyond = [other for other in order if way * (cells[other].top() - cells[row].top()) > 0]
            row = min(beyond, key=lambda other: self._distance(other, cells[row].center()), default=row)
        else:
            steps = {Move.MoveLeft: -1, Move.MovePrevious: -1, Move.MoveRight: 1, Move.MoveNext: 1}
            step = steps.get(action, -len(order) if action in (Move.MoveHome, Move.MovePageUp) else len(order))
            row = order[min(max(order.index(row) + step, 0), len(order) - 1)]
        return self.model().index(row, 0)

    def _distance(self, row: int, point: QPoint) -> int:
        cell = self.arrangement.cells[row]
        across = max(cell.left() - point.x(), point.x() - cell.right(), 0)
        return across + max(cell.top() - point.y(), point.y() - cell.bottom(), 0)

    def keyboardSearch(self, search: str) -> None:
        """Letters are the tools' keys, so a code that starts with one needs its #."""
        if self.selected_rows() and search in "#0123456789":
            self.typed.emit(search)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._has_ring = needs_ring(event, self._has_ring)
        super().focusInEvent(event)

    def _hover(self, row: int | None) -> None:
        if row != self._hovering:
            self._hovering = row
            self.hovered.emit(row)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        self._pressed_at = point if event.button() == Qt.MouseButton.LeftButton and self.itemAt(point) else None
        self.show_draft(None)
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self._pressed_at is None:
            index = self.indexAt(point)
            self._hover(index.row() if index.isValid() else None)
        elif self.chips and (
            self._drop or (point - self._pressed_at).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._hover(None)
            self._carried = point - self._pressed_at
            nearest = min(self.arrangement.cells, key=lambda row: self._distance(row, point))
            self._drop = nearest, point.x() > self.arrangement.cells[nearest].center().x()
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drop, self._pressed_at, self._drop = self._drop, None, None
        if drop is None:
            super().mouseReleaseEvent(event)
        else:
            self.viewport().update()
            self.dragged.emit(self.selected_rows(), sum(drop))

    def paintEvent(self, event: QPaintEvent) -> None:
        chips, arrangement = self._draft or (self.chips, self.arrangement)
        colors, line = theme.colors(), theme.line_height(theme.SMALL)
        selected, areas = set(self.selected_rows()), {}
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.font(theme.SMALL))
            for row, cell in arrangement.cells.items():
                chip = chips[row]
                painter.setOpacity(0.3 if self._drop and row in selected else 1)
                lines = arrangement.label_lines if chip.ink is None else 0
                inset = _RING if min(cell.width(), cell.height()) > 9 * _RING else 1
                areas[row] = QRectF(cell).adjusted(inset, inset, -inset, -inset - lines * line)
                draw_chip(painter, chip, areas[row])
                write_labels(painter, chip, QRectF(cell.left(), areas[row].bottom() + _RING, cell.width(), line), lines)
            painter.setOpacity(1)
            for row in selected & areas.keys() if self._drop else ():
                areas[row].translate(self._carried)
                draw_chip(painter, chips[row], areas[row])
            rings = dict.fromkeys(selected, colors.text)
            if self.marked is not None:
                rings[self.marked] = colors.quiet
            if self.hasFocus() and (self._has_ring or self.currentRow() in selected):
                rings[self.currentRow()] = colors.accent_ink
            for row in rings.keys() & areas.keys() if len(chips) == len(self.chips) else ():
                _draw_ring(painter, areas[row], rings[row])
            if self._drop and (cell := arrangement.cells.get(self._drop[0], QRect())):
                x = cell.right() if self._drop[1] else cell.left() - 1
                painter.fillRect(QRect(x, cell.top(), 2, cell.height()), QColor(colors.accent_ink))


def _draw_ring(painter: QPainter, area: QRectF, color: str) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for reach, pen in ((0, QPen(QColor(theme.colors().panel), 2)), (_RING - 1, QPen(QColor(color), 2))):
        painter.setPen(pen)
        corner = corner_of(area) + reach
        painter.drawRoundedRect(area.adjusted(-reach, -reach, reach, reach), corner, corner)
