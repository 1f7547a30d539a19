"""Under the pictures: the palette with its editor, and the plots as tabs beside it."""

from collections.abc import Mapping

from PySide6.QtCore import QRectF
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.theme import GAP, TIGHT
from quantizer.gui.kit.widgets import STRETCH, MenuButton, action_button, column, described, row, rule
from quantizer.gui.palette.editor import ColorEditor
from quantizer.gui.palette.panel import PalettePanel
from quantizer.gui.plots.drawer import PLOTS, Drawer

_HEIGHT_IN_CONTROLS = 6.5
_PLOT_HEIGHT, _STRIP_HEIGHT = 170, 56
"""Under a plot the palette shrinks to a strip, and stays whole."""


class _Tab(QToolButton):
    def __init__(self, text: str, explanation: str) -> None:
        super().__init__()
        described(self, text, explanation)
        self.setText(text)
        self.setObjectName("tab")
        self.setCheckable(True)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isChecked():
            with QPainter(self) as painter:
                line = QRectF(GAP, self.height() - 2, self.width() - 2 * GAP, 2)
                painter.fillRect(line, QColor(theme.colors().accent_ink))


class Dock(QWidget):
    def __init__(
        self,
        palette: PalettePanel,
        editor: ColorEditor,
        drawer: Drawer,
        actions: Mapping[str, QAction],
        menus: Mapping[str, QMenu],
    ) -> None:
        super().__init__()
        self._palette, self._drawer = palette, drawer
        palette.add_commands(actions, menus)
        editor.add_commands(actions)
        self._tabs: dict[str | None, _Tab] = {None: _Tab("Palette", "The result's colors, to lock, change and sort.")}
        self._tabs |= {name: _Tab(title, tip) for name, (_, title, tip) in PLOTS.items()}
        for name, tab in self._tabs.items():
            tab.clicked.connect(lambda is_on, name=name: drawer.show_plot(name if is_on else None))
        tools = (action_button(actions[key]) for key in ("add_color", "eyedropper", "brush"))
        sort = MenuButton("Sort", "Put the swatches, and the saved file's palette, in order.", menus["sort"])
        sort.setIcon(icon("sort-ascending"))
        use = MenuButton("Import", "Use a palette of your own, or a built-in one.", menus["import"])
        export = MenuButton("Export", "Copy or save the colors.", menus["export"])
        header = row(*self._tabs.values(), STRETCH, *tools, sort, use, export, spacing=0)
        header.setContentsMargins(GAP, TIGHT + 2, GAP, 2)
        self.setLayout(row(column(header, drawer, palette, spacing=0), rule(upright=True), editor, spacing=0))
        drawer.setFixedHeight(_PLOT_HEIGHT)
        drawer.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        current = self._drawer.current
        for name, tab in self._tabs.items():
            tab.setChecked(name == current)
        self._drawer.setVisible(current is not None)
        self._palette.top.setVisible(current is None)
        with_plot = theme.control_height() + GAP + _PLOT_HEIGHT + _STRIP_HEIGHT
        self.setFixedHeight(with_plot if current else round(_HEIGHT_IN_CONTROLS * theme.control_height()))
