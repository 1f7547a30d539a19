"""Phosphor icons, by name, in the theme's colors.

The font is read from QtAwesome's folder. Importing QtAwesome would load a dozen fonts, and on Windows install them.
"""

import functools
import importlib.util
import json
from pathlib import Path

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QIconEngine, QPainter, QPainterPath, QPixmap, QRawFont

from quantizer.gui.kit import theme

_EM = 256


def font_files() -> tuple[Path, Path]:
    """The font, and the table of its names."""
    package = importlib.util.find_spec("qtawesome")
    if not package or not package.submodule_search_locations:
        raise ModuleNotFoundError("The window's icons need the QtAwesome package.", name="qtawesome")
    folder = Path(next(iter(package.submodule_search_locations)), "fonts")
    return max(folder.glob("phosphor*.ttf")), max(folder.glob("phosphor-charmap*.json"))


@functools.cache
def _font() -> tuple[bytes, dict[str, str]]:
    glyphs, names = font_files()
    return glyphs.read_bytes(), json.loads(names.read_bytes())


@functools.cache
def _outline(name: str) -> QPainterPath:
    """In a square of `_EM` around the origin."""
    data, codes = _font()
    font = QRawFont(data, _EM, QFont.HintingPreference.PreferNoHinting)
    (glyph,) = font.glyphIndexesForString(chr(int(codes[name], 16)))
    return font.pathForGlyph(glyph).translated(-_EM / 2, (font.ascent() - font.descent()) / 2)


def draw_icon(
    painter: QPainter, name: str, center: QPointF, color: QColor | str, size: float = theme.ICON_SIZE
) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(center)
    painter.scale(size / _EM, size / _EM)
    painter.fillPath(_outline(name), QColor(color))
    painter.restore()


class _Engine(QIconEngine):
    def __init__(self, name: str, color: str) -> None:
        super().__init__()
        self._name, self._color = name, color

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        shade = "disabled" if mode == QIcon.Mode.Disabled else "accent_ink" if state == QIcon.State.On else self._color
        color = getattr(theme.colors(), shade)
        draw_icon(painter, self._name, QRectF(rect).center(), color, min(rect.width(), rect.height()))

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _Engine(self._name, self._color)


@functools.cache
def icon(name: str, color: str = "text") -> QIcon:
    """`color` names a field of `theme.Colors`. It is looked up at each paint, so the icon follows the theme."""
    _outline(name)
    return QIcon(_Engine(name, color))
