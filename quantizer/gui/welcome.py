"""The start screen: a place to drop, the recent work, and a sample for each preset."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QHideEvent, QIcon, QImage, QPainter, QPaintEvent, QPen, QShowEvent
from PySide6.QtWidgets import QAbstractButton, QBoxLayout, QWidget

from quantizer.base.arrays import Bytes
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.base.locations import resource
from quantizer.files.thumbnails import thumbnail
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.dialogs.opening import Opening
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import GAP, MARGIN, RADIUS, TIGHT
from quantizer.gui.kit.widgets import STRETCH, column, described, heading, holding, label, push_button, row
from quantizer.gui.kit.worker import Worker
from quantizer.workflow.presets import PRESETS

_SAMPLE, _RECENT = QSize(204, 136), QSize(130, 88)
"""Four of the first are as wide as six of the second."""
_MOST_RECENT = 6
_RIM, _MOST_CROP = 4, 1.15


class _Card(QAbstractButton):
    """Its title is painted, never set as its text, where an & would make a shortcut."""

    def __init__(self, title: str, explanation: str, path: Path, size: QSize, on_click: Callable[[], object]) -> None:
        super().__init__()
        described(self, title, explanation)
        self.path, self.picture_size = path, size
        self.image: QImage | None = None
        self.is_missing = False
        self.setFixedSize(size + QSize(2 * _RIM, 2 * _RIM + theme.line_height() + GAP))
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(lambda: on_click())

    def show_pixels(self, pixels: Bytes | None) -> None:
        self.image, self.is_missing = None if pixels is None else as_image(pixels).copy(), pixels is None
        self.update()

    def _filled(self, image: QImage) -> QImage:
        """Whole, unless a sliver is all that cropping takes. Small pictures keep their pixels crisp."""
        ratio = self.devicePixelRatioF()
        card = QImage(self.picture_size * ratio, QImage.Format.Format_ARGB32_Premultiplied)
        card.fill(theme.colors().field)
        scales = sorted((card.width() / image.width(), card.height() / image.height()))
        scale = scales[scales[1] < _MOST_CROP * scales[0]]
        target = QRectF(QPointF(), QSizeF(image.size()) * scale)
        target.moveCenter(QRectF(card.rect()).center())
        with QPainter(card) as painter:
            painter.fillRect(target.toRect(), checkerboard())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, scale < 1)
            painter.drawImage(target.toRect(), image)
        card.setDevicePixelRatio(ratio)
        return card

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, area = theme.colors(), QRectF(QPointF(_RIM, _RIM), QSizeF(self.picture_size))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colors.line))
            painter.setBrush(QColor(colors.field) if self.image is None else self._filled(self.image))
            painter.setBrushOrigin(area.topLeft())
            painter.drawRoundedRect(area, RADIUS, RADIUS)
            if self.is_missing:
                draw_icon(painter, "file-x", area.center(), colors.quiet, 2 * theme.ICON_SIZE)
            if self.hasFocus() or self.underMouse():
                painter.setPen(QPen(QColor(colors.accent_ink if self.hasFocus() else colors.quiet), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(area.adjusted(-3, -3, 3, 3), RADIUS + 3, RADIUS + 3)
            painter.setPen(colors.quiet if self.is_missing else colors.text)
            title = self.fontMetrics().elidedText(
                self.accessibleName(), Qt.TextElideMode.ElideMiddle, int(area.width())
            )
            painter.drawText(QRectF(area.left(), area.bottom() + GAP, area.width(), theme.line_height()), title)


def _shelf(title: str, cards: list[_Card]) -> QBoxLayout:
    return column(row(heading(title), margins=(_RIM, 0)), row(*cards, STRETCH, spacing=GAP), spacing=TIGHT)


class Welcome(QWidget):
    def __init__(self, files: Opening, preferences: Preferences) -> None:
        super().__init__()
        self.loading = Worker(self)
        self.recent = [
            _Card(path.name, str(path), path, _RECENT, partial(files.open_file, path))
            for path in preferences.recent[:_MOST_RECENT]
        ]
        self.samples = [
            _Card(preset.title, preset.tip, preset.sample, _SAMPLE, partial(files.open_sample, preset=key))
            for key, preset in PRESETS.items()
        ]
        logo = label()
        logo.setPixmap(QIcon(str(resource("icon.png"))).pixmap(64, 64))
        hint = label("Or paste one. Drop several, or a folder, to reduce them all.", quiet=True)
        words = column(STRETCH, heading("Drop a picture here", theme.DISPLAY), hint, STRETCH, spacing=TIGHT)
        batch = push_button("Batch…", "Reduce many pictures at once.", files.start_batch)
        open_ = push_button("Open…", "Open a picture or a project.", files.open_by_dialog, loud=True)
        self._target = holding(
            row(logo, words, STRETCH, batch, open_, margins=(2 * MARGIN, 2 * MARGIN), spacing=MARGIN)
        )
        self._recent_shelf = holding(_shelf("Recent", self.recent))
        page = column(self._target, self._recent_shelf, _shelf("Try a sample", self.samples), spacing=MARGIN + GAP)
        self.setLayout(column(STRETCH, row(STRETCH, page, STRETCH), STRETCH, margins=(MARGIN, MARGIN), spacing=0))
        self._recent_shelf.setVisible(bool(self.recent))
        files.recent_cleared.connect(self._recent_shelf.hide)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def showEvent(self, event: QShowEvent) -> None:
        self.setFocus()
        cards = [card for card in (*self.samples, *self.recent) if card.image is None]
        wanted = [(card.path, round(1.5 * card.picture_size.width() * self.devicePixelRatioF())) for card in cards]

        def work(job: Job) -> Iterator[tuple[int, Bytes | None]]:
            for number, (path, side) in enumerate(wanted):
                job.check()
                try:
                    yield number, thumbnail(path, side)
                except FileError:
                    yield number, None

        self.loading.stream("Reading thumbnails", work, lambda answer: cards[answer[0]].show_pixels(answer[1]))

    def hideEvent(self, event: QHideEvent) -> None:
        self.loading.cancel()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.colors().disabled), 1.5, Qt.PenStyle.DashLine))
            area = QRectF(self._target.geometry()).adjusted(_RIM, 0, -_RIM, 0)
            painter.drawRoundedRect(area, 2 * RADIUS, 2 * RADIUS)
