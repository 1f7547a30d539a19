"""The files of a batch. Only the rows in view are drawn, and only theirs get a thumbnail."""

from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPoint, QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QFrame, QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from quantizer.base.arrays import Bytes
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.thumbnails import thumbnail
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.dialogs.batch_rows import WORKING, Row, draw_row, row_height, thumbnail_side
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.kit.theme import GAP, ICON_SIZE, MARGIN, RADIUS, TIGHT
from quantizer.gui.kit.widgets import described, tooltip_text
from quantizer.gui.kit.worker import Worker

Index = QModelIndex | QPersistentModelIndex


class _Delegate(QStyledItemDelegate):
    def __init__(self, files: "FileList") -> None:
        super().__init__(files)
        self._files = files

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, row_height())

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        colors, area, row = theme.colors(), QRectF(option.rect), self._files.rows[index.row()]
        painter.save()
        painter.fillRect(QRectF(MARGIN, area.bottom() - 1, area.width() - 2 * MARGIN, 1), QColor(colors.line))
        if option.state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_HasFocus):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colors.accent_ink if self._files.hasFocus() else colors.field), 2))
            painter.setBrush(QColor(colors.field))
            painter.drawRoundedRect(area.adjusted(GAP, 2, -GAP, -3), RADIUS, RADIUS)
        draw_row(painter, area, row, self._files.thumbnails.get(row.task.source))
        painter.restore()


class FileList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        described(self, "Files")
        self.rows: list[Row] = []
        self.thumbnails: dict[Path, QImage] = {}
        self.setItemDelegate(_Delegate(self))
        self.setUniformItemSizes(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.viewport().setAutoFillBackground(False)
        self.reading = Worker(self)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._read_next)
        self.reading.busy_changed.connect(self._read_next)

    @property
    def thumbnail_pixels(self) -> int:
        return round(thumbnail_side() * self.devicePixelRatioF())

    def set_rows(self, rows: list[Row]) -> None:
        self.clear()
        self.rows = rows
        sources = {row.task.source for row in rows}
        self.thumbnails = {path: image for path, image in self.thumbnails.items() if path in sources}
        self.addItems([row.task.source.name for row in rows])
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus if rows else Qt.FocusPolicy.NoFocus)
        for number in range(len(rows)):
            self.show_change(number)

    def show_change(self, number: int) -> None:
        row, item = self.rows[number], self.item(number)
        item.setToolTip(tooltip_text(str(row.task.source)) + tooltip_text(row.details))
        item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, f"{row.state}. {row.sizes}. {row.details}")

    def follow(self, number: int) -> None:
        """Turn the page when the work reaches its foot, unless the user has scrolled elsewhere."""
        if number in self.in_view()[-2:]:
            self.scrollToItem(self.item(number), QListWidget.ScrollHint.PositionAtTop)

    def repaint_working(self) -> None:
        for number in self.in_view():
            if self.rows[number].state == WORKING:
                self.viewport().update(self.visualItemRect(self.item(number)))

    def in_view(self) -> range:
        first, last = (self.indexAt(QPoint(TIGHT, y)).row() for y in (0, self.viewport().height() - 1))
        return range(max(first, 0), last + 1 if last >= 0 else len(self.rows))

    def _read_next(self) -> None:
        if self.reading.current:
            return
        rows = (self.rows[number] for number in self.in_view())
        unread = [row.task.source for row in rows if not (row.result_image or row.task.source in self.thumbnails)]
        if not unread:
            return
        path, side = unread[0], self.thumbnail_pixels

        def work(job: Job) -> Bytes | None:
            try:
                return thumbnail(path, side)
            except (FileError, MemoryError):
                return None

        def arrived(pixels: Bytes | None) -> None:
            self.thumbnails[path] = QImage() if pixels is None else as_image(pixels).copy()
            self.viewport().update()

        self.reading.run("Reading thumbnails", work, arrived)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.rows:
            self._soon.start()
            return
        colors, area = theme.colors(), QRectF(self.viewport().rect()).adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
        with QPainter(self.viewport()) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(colors.disabled), 1.5, Qt.PenStyle.DashLine))
            painter.drawRoundedRect(area, 2 * RADIUS, 2 * RADIUS)
            draw_icon(painter, "stack", area.center() - QPointF(0, ICON_SIZE + GAP), colors.quiet, 2 * ICON_SIZE)
            painter.setPen(QColor(colors.text))
            painter.setFont(theme.font(theme.HEADING, strong=True))
            painter.drawText(area.translated(0, MARGIN), Qt.AlignmentFlag.AlignCenter, "Drop pictures or folders here")
