"""Under the pictures: the palette with its editor, and the plots as tabs beside it."""

from collections.abc import Mapping

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.room import YieldingBar
from quantizer.gui.kit.theme import GAP, TIGHT
from quantizer.gui.kit.widgets import STRETCH, MenuButton, Tab, action_button, column, row, rule
from quantizer.gui.palette.editor import ColorEditor
from quantizer.gui.palette.panel import PalettePanel
from quantizer.gui.plots.drawer import PLOTS, Drawer

_TAB_ICONS = {None: "palette", "choose_k": "chart-line", "convergence": "trend-down", "cloud": "circles-three"}
_HEIGHT_IN_CONTROLS = 7.3
_PLOT_HEIGHT, _STRIP_HEIGHT = 170, 56
"""Under a plot the palette shrinks to a strip, and stays whole."""
_MOST_OF_WINDOW = 0.38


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
        self._tabs: dict[str | None, Tab] = {None: Tab("Palette", "The result's colors, to lock, change and sort.")}
        self._tabs |= {name: Tab(title, tip) for name, (_, title, tip) in PLOTS.items()}
        for name, tab in self._tabs.items():
            tab.clicked.connect(lambda is_on, name=name: drawer.show_plot(name if is_on else None))
        sort = MenuButton("Sort", "Put the swatches, and the saved file's palette, in order.", menus["sort"])
        sort.setIcon(icon("sort-ascending"))
        use = MenuButton("Import", "Use a palette of your own, or a built-in one.", menus["import"])
        export = MenuButton("Export", "Copy or save the colors.", menus["export"])
        buttons = row(*self._tabs.values(), STRETCH, action_button(actions["add_color"]), sort, use, export, spacing=0)
        buttons.setContentsMargins(GAP, TIGHT + 2, GAP, 2)
        header = YieldingBar()
        header.fill(buttons, {tab: _TAB_ICONS[name] for name, tab in self._tabs.items()})
        header.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        panels = column(header, drawer, palette, spacing=0)
        panels.setStretchFactor(drawer, 1)
        self.setLayout(row(panels, rule(upright=True), editor, spacing=0))
        palette.setMinimumHeight(_STRIP_HEIGHT)
        drawer.setMinimumHeight(_PLOT_HEIGHT // 2)
        drawer.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        current = self._drawer.current
        for name, tab in self._tabs.items():
            tab.setChecked(name == current)
        self._drawer.setVisible(current is not None)
        self._palette.top.setVisible(current is None)
        self._palette.setMaximumHeight(_STRIP_HEIGHT if current else self.screen().size().height())
        usual, with_plot = _HEIGHT_IN_CONTROLS * theme.control_height(), _PLOT_HEIGHT + _STRIP_HEIGHT
        self.setMinimumHeight(round(usual))
        self.setMaximumHeight(theme.control_height() + GAP + with_plot if current else round(usual))

    def sizeHint(self) -> QSize:
        return QSize(
            super().sizeHint().width(), min(self.maximumHeight(), round(_MOST_OF_WINDOW * self.window().height()))
        )
