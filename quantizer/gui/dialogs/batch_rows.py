"""One file of a batch: how it has fared, and how its row is drawn."""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter, QPainterPath, QPen

from quantizer.base import units
from quantizer.files.projects import is_project
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.kit.theme import GAP, ICON_SIZE, MARGIN, TIGHT
from quantizer.workflow.naming import Task

if TYPE_CHECKING:
    from quantizer.workflow.batch import Outcome

WAITING, WORKING, DONE, SKIPPED, FAILED = "Waiting", "Working", "Done", "Skipped", "Failed"
_MARKS = {
    WAITING: ("clock", "quiet"),
    WORKING: ("spinner-gap-bold", "accent_ink"),
    DONE: ("check-circle-fill", "good"),
    SKIPPED: ("minus-circle-fill", "text"),
    FAILED: ("warning-circle-fill", "bad"),
}
"""The icon, and its field of `theme.Colors`."""
_WIDEST_SIZES = "99.9 MB → 99.9 KB  −99%"
_LEFT, _RIGHT = (
    Qt.AlignmentFlag.AlignVCenter | side for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


@dataclass(eq=False)
class Row:
    task: Task
    file_size: int | None
    is_begun: bool = False
    """Set on the thread that works on it."""
    outcome: "Outcome | None" = None
    result_image: QImage | None = None

    @property
    def state(self) -> str:
        if not self.outcome:
            return WORKING if self.is_begun else WAITING
        return SKIPPED if self.outcome.is_skipped else FAILED if self.outcome.error else DONE

    @property
    def details(self) -> str:
        outcome, name = self.outcome, self.task.target.name
        if not outcome:
            return f"Will be saved as {name}"
        if outcome.is_skipped:
            return f"{name} already exists, and was left as it is."
        own = ["The project's own settings were used."] * is_project(self.task.source)
        return outcome.error or " ".join([f"Saved as {name}.", *own, *outcome.notes])

    @property
    def has_remark(self) -> bool:
        return self.state == FAILED or bool(self.outcome and self.outcome.notes)

    @property
    def sizes(self) -> str:
        if self.outcome and self.state == DONE:
            return size_change(self.outcome.bytes_before, self.outcome.bytes_after)
        return "" if self.file_size is None else units.file_size(self.file_size)


def size_change(before: int, after: int) -> str:
    return f"{units.file_size(before)} → {units.file_size(after)}  {units.change(before, after)}"


def thumbnail_side() -> int:
    return theme.line_height() + 2 * theme.line_height(theme.SMALL) + TIGHT


def row_height() -> int:
    return thumbnail_side() + 2 * GAP


def draw_row(painter: QPainter, area: QRectF, row: Row, image: QImage | None) -> None:
    """A null image is that of a file which cannot be read."""
    colors, side, state = theme.colors(), thumbnail_side(), row.state
    _draw_thumbnail(painter, QRectF(area.left() + MARGIN, area.top() + GAP, side, side), row.result_image or image)
    small, line, small_line = QFontMetrics(theme.font(theme.SMALL)), theme.line_height(), theme.line_height(theme.SMALL)
    words = area.adjusted(MARGIN + side + GAP + TIGHT, 0, -MARGIN, 0)
    # A reason for failure takes the place of the sizes.
    sizes = "" if state == FAILED else row.sizes
    room = words.width() - max(small.horizontalAdvance(text) for text in (_WIDEST_SIZES, sizes)) - MARGIN
    details = _two_lines(row.details, small, int(room if sizes else words.width()))
    top = area.center().y() - (line + 2 + small_line * len(details)) / 2
    first = QRectF(words.left(), top, words.width(), line)

    painter.setFont(theme.font())
    painter.setPen(QColor(colors.text))
    name = painter.fontMetrics().elidedText(row.task.source.name, Qt.TextElideMode.ElideMiddle, int(room))
    painter.drawText(first, _LEFT, name)
    _draw_state(painter, first, state)
    painter.setFont(theme.font(theme.SMALL))
    below = QRectF(words.left(), top + line + 2, words.width(), small_line)
    painter.setPen(QColor(colors.text if state == DONE else colors.quiet))
    painter.drawText(below, _RIGHT, sizes)
    painter.setPen(QColor(colors.bad if state == FAILED else colors.quiet))
    for number, text in enumerate(details):
        painter.drawText(below.translated(0, number * small_line), _LEFT, text)


def _two_lines(text: str, metrics: QFontMetrics, width: int) -> list[str]:
    words = text.split()
    count = next((n for n in range(len(words), 1, -1) if metrics.horizontalAdvance(" ".join(words[:n])) <= width), 1)
    lines = " ".join(words[:count]), " ".join(words[count:])
    return [metrics.elidedText(line, Qt.TextElideMode.ElideRight, width + 1) for line in lines if line]


def _draw_state(painter: QPainter, line: QRectF, state: str) -> None:
    name, shade = _MARKS[state]
    color = getattr(theme.colors(), shade)
    painter.setPen(QColor(color))
    painter.drawText(line.adjusted(0, 0, -ICON_SIZE - TIGHT - 2, 0), _RIGHT, state)
    painter.save()
    painter.translate(line.right() - ICON_SIZE / 2, line.center().y())
    if state == WORKING:
        painter.rotate(time.monotonic() % 1 * 360)
    draw_icon(painter, name, QPointF(), color)
    painter.restore()


def _draw_thumbnail(painter: QPainter, box: QRectF, image: QImage | None) -> None:
    colors, outline = theme.colors(), QPainterPath()
    if image is not None and not image.isNull():
        middle = box.center()
        box = QRectF(QPointF(), QSizeF(image.size()).scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio))
        box.moveCenter(middle)
        box = QRectF(box.toRect())
    outline.addRoundedRect(box, TIGHT, TIGHT)
    painter.save()
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
    if image is None or image.isNull():
        painter.fillPath(outline, QColor(colors.field))
        draw_icon(painter, "image" if image is None else "file-x", box.center(), colors.disabled)
    else:
        painter.setClipPath(outline)
        painter.fillRect(box, checkerboard(TIGHT))
        painter.drawImage(box, image)
        painter.setClipping(False)
        painter.strokePath(outline, QPen(QColor(colors.line)))
    painter.restore()
