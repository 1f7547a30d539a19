"""The one zoom and pan that both views share."""

from PySide6.QtCore import QObject, QPointF, QRectF, QSizeF, Signal

from quantizer.base.view import Area, View

_MOST_ZOOM = 64.0
_FIT_MARGIN = 12


class Viewport(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.picture_size, self._pane_size, self._pixel_ratio = QSizeF(1, 1), QSizeF(1, 1), 1.0
        self.zoom = 1.0
        """Screen pixels for each picture pixel, so 100% is sharp on any display."""
        self._center, self.is_fitted = QPointF(), True

    @property
    def scale(self) -> float:
        """Widget units for each picture pixel."""
        return self.zoom / self._pixel_ratio

    def picture_rect(self) -> QRectF:
        """Where the picture lies in a pane, on whole screen pixels."""
        corner = self._middle() - self._center * self.scale
        return QRectF(
            QPointF((corner * self._pixel_ratio).toPoint()) / self._pixel_ratio, self.picture_size * self.scale
        )

    def view(self) -> View:
        whole = self.picture_rect()
        seen = (whole & QRectF(QPointF(), self._pane_size)).translated(-whole.topLeft())
        width, height = whole.width(), whole.height()
        area = Area(seen.left() / width, seen.top() / height, seen.right() / width, seen.bottom() / height)
        return View(area, width * self._pixel_ratio)

    def to_picture(self, point: QPointF) -> QPointF:
        return (point - self.picture_rect().topLeft()) / self.scale

    def set_picture(self, width: int, height: int) -> None:
        self.picture_size = QSizeF(width, height)
        self.fit()

    def resize_picture(self, width: int, height: int) -> None:
        """The same part of the picture stays in view."""
        factor, self.picture_size = width / self.picture_size.width(), QSizeF(width, height)
        if self.is_fitted:
            self.fit()
        else:
            self.zoom = min(self.zoom / factor, _MOST_ZOOM)
            self._move_to(self._center * factor)

    def set_pane(self, size: QSizeF, pixel_ratio: float) -> None:
        self._pane_size, self._pixel_ratio = size, pixel_ratio
        if self.is_fitted:
            self.fit()
        else:
            self._move_to(self._center)

    def fit(self) -> None:
        self.zoom, self.is_fitted = self._fitting_zoom(), True
        self._move_to(self._center)

    def zoom_to(self, zoom: float, around: QPointF | None = None) -> None:
        offset = QPointF() if around is None else around - self._middle()
        anchor = self._center + offset / self.scale
        self.zoom, self.is_fitted = min(max(zoom, min(self._fitting_zoom(), 1) / 2), _MOST_ZOOM), False
        self._move_to(anchor - offset / self.scale)

    def pan(self, distance: QPointF) -> None:
        self._move_to(self._center - distance / self.scale)

    def room_in(self, pane: QSizeF) -> float:
        """The largest scale at which the whole picture would fit."""
        across = max(pane.width() - 2 * _FIT_MARGIN, 1) / self.picture_size.width()
        return min(across, max(pane.height() - 2 * _FIT_MARGIN, 1) / self.picture_size.height())

    def to_pane(self, point: QPointF) -> QPointF:
        return self.picture_rect().topLeft() + point * self.scale

    def reveal(self, point: QPointF) -> None:
        """Pan just far enough to bring a point of the picture into view."""
        place, room = self.to_pane(point), self._pane_size
        x = min(max(place.x(), _FIT_MARGIN), room.width() - _FIT_MARGIN)
        y = min(max(place.y(), _FIT_MARGIN), room.height() - _FIT_MARGIN)
        self.pan(QPointF(x, y) - place)

    def _middle(self) -> QPointF:
        return QPointF(self._pane_size.width(), self._pane_size.height()) / 2

    def _fitting_zoom(self) -> float:
        zoom = self.room_in(self._pane_size) * self._pixel_ratio
        # A small picture grows by whole steps, so that its pixels are all one size.
        return zoom if zoom < 1 else min(float(int(zoom)), _MOST_ZOOM)

    def _move_to(self, center: QPointF) -> None:
        def within(position: float, picture: float, pane: float) -> float:
            half = min((pane / 2 - _FIT_MARGIN) / self.scale, picture / 2)
            return min(max(position, half), picture - half)

        self._center = QPointF(
            within(center.x(), self.picture_size.width(), self._pane_size.width()),
            within(center.y(), self.picture_size.height(), self._pane_size.height()),
        )
        self.changed.emit()
