"""A swatch as the window shows it, and how one is painted."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from quantizer.base import units
from quantizer.base.colors import Color, to_hex
from quantizer.base.settings import visible
from quantizer.gui.canvas.backdrop import checkerboard
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.palette.folding import fold
from quantizer.gui.shown import Shown
from quantizer.workflow.palette_edits import sent_to

if TYPE_CHECKING:
    from quantizer.engine.result import Reduction

_LONGEST_NAME = 80
_MARK = 12
EDGE = QColor(128, 128, 128, 110)


@dataclass(frozen=True)
class Chip:
    code: str
    on_screen: QColor
    share: float
    locked: bool
    sources: tuple[Color, ...]
    """What it is known by, whatever color it is given."""
    replaces: QColor | None = None
    name: str = ""
    ink: int | None = None
    """The entry that it is folded beneath, if any."""
    is_blend: bool = False
    sent: tuple[Color, ...] = ()
    """The picture's colors that were sent to it."""
    is_painted: bool = False

    @property
    def label(self) -> str:
        return self.code[1:] if self.on_screen.alpha() else "clear"

    @property
    def short_name(self) -> str:
        return " ".join(self.name.split())[:_LONGEST_NAME]

    @property
    def use(self) -> str:
        return units.share(self.share) if self.share else "unused"

    @property
    def description(self) -> str:
        was = f"was {self.replaces.name()}" if self.replaces else ""
        facts: tuple[str, ...] = (
            self.short_name,
            self.code,
            self.use,
            "blend" * self.is_blend,
            "locked" * self.locked,
            was,
        )
        facts += ("used as paint" * self.is_painted,)
        return " · ".join(filter(None, (*facts, *(f"stands for {to_hex(color)}" for color in self.sent))))


def chips_of(shown: Shown, draft: "Reduction | None" = None) -> list[Chip]:
    result, locks = draft or shown.result, set(shown.held_settings.lock)
    swatches, counts = result.table.swatches, result.counts.tolist()
    folded = fold(swatches, counts, shown.inks, {*locks, *(shown.settings.palette or ())})
    colors = on_screen(result.palette, shown.picture).tolist()
    total = sum(counts)
    return [
        Chip(
            to_hex(swatch.color),
            QColor(*color),
            counts[row] / total,
            visible(swatch.color) in locks,
            swatch.sources,
            QColor(*swatch.sources[0]) if swatch.recolored or swatch.shade_of else None,
            swatch.name,
            folded[row],
            swatch.blend is not None,
            tuple(sent_to(shown.settings, swatch)),
            any(mark.entry == swatch.id for mark in shown.settings.edits.paint),
        )
        for row, (swatch, color) in enumerate(zip(swatches, colors, strict=True))
    ]


def corner_of(area: QRectF) -> float:
    return min(theme.RADIUS, min(area.width(), area.height()) / 6)


def fill_color(painter: QPainter, area: QRectF, color: QColor, corner: float) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    for brush in (checkerboard(4), color)[color.alpha() == 255 :]:
        painter.setBrush(brush)
        painter.drawRoundedRect(area, corner, corner)
    painter.setPen(EDGE)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(area.adjusted(0.5, 0.5, -0.5, -0.5), corner, corner)


def draw_chip(painter: QPainter, chip: Chip, area: QRectF) -> None:
    colors, side = theme.colors(), min(area.width(), area.height())
    if chip.share:
        fill_color(painter, area, chip.on_screen, corner_of(area))
    else:
        # An empty place, with a dab of the color in it.
        painter.setPen(QPen(QColor(colors.disabled), 1, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(area.adjusted(0.5, 0.5, -0.5, -0.5), corner_of(area), corner_of(area))
        dab = QRectF(0, 0, side / 2, side / 2)
        dab.moveCenter(area.center())
        fill_color(painter, dab, chip.on_screen, side / 4)
    mark, is_solid = min(_MARK, 0.7 * side), chip.share and chip.on_screen.alpha() >= 128
    inset = min(mark / 2 + theme.TIGHT, side / 2)
    ink = theme.ink_on(chip.on_screen) if is_solid else QColor(colors.text)
    if chip.replaces:
        painter.setPen(QPen(ink, 1))
        painter.setBrush(chip.replaces)
        painter.drawEllipse(area.bottomLeft() + QPointF(inset, -inset), mark / 2 - 1, mark / 2 - 1)
    if chip.sent or chip.is_painted:
        name = "paint-bucket-fill" if chip.is_painted else "arrow-bend-down-right-bold"
        draw_icon(painter, name, area.topLeft() + QPointF(inset, inset), ink, mark)
    if chip.locked:
        draw_icon(painter, "lock-simple-fill", area.topRight() + QPointF(-inset, inset), ink, mark)


def write_labels(painter: QPainter, chip: Chip, line: QRectF, count: int) -> None:
    """With room for one line only, it is the code."""
    colors = theme.colors()
    texts = (chip.label, colors.text if chip.share else colors.quiet), (chip.short_name or chip.use, colors.quiet)
    for number, (text, color) in enumerate(texts[:count]):
        painter.setPen(color)
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(line.width()))
        painter.drawText(line.translated(0, number * line.height()), Qt.AlignmentFlag.AlignCenter, text)
