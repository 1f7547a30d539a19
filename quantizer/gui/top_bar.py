"""Above the pictures: opening, undo, and how to look."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from quantizer.gui.canvas.views import MODES, Views
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import Segments
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.picker import PickerPopup
from quantizer.gui.kit.room import YieldingBar
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import STRETCH, MenuButton, action_button, row

_MODE_ICONS = {"side": "columns", "wipe": "arrows-left-right", "difference": "fire"}


class TopBar(YieldingBar):
    def __init__(self, views: Views, actions: Mapping[str, QAction], menus: Mapping[str, QMenu]) -> None:
        super().__init__()
        self._views = views
        self._modes = Segments({mode: (text, "") for mode, (text, _) in MODES.items()}, "View")
        self._modes.chosen.connect(lambda mode: actions[mode].trigger())
        for mode, segment in self._modes.buttons.items():
            segment.setToolTip(actions[mode].toolTip())
            segment.setObjectName("roomy")
            actions[mode].toggled.connect(lambda: self._modes.show_value(views.mode))
        self._modes.show_value(views.mode)
        backdrop = MenuButton("Backdrop", "What the pictures lie on.", menus["backdrop"])
        backdrop.setIcon(icon("square-half"))
        self.custom = PickerPopup(self)
        self.custom.picker.picked.connect(lambda color: views.backdrop.choose("custom", color))
        actions["backdrop_custom"].triggered.connect(lambda: self.custom.open_under(backdrop, views.backdrop.custom))
        self.zoom = MenuButton("Zoom", "Scroll or pinch on a picture to zoom.", menus["zoom"])
        self.zoom.setObjectName("filled")
        self.zoom.setFixedWidth(self.fontMetrics().horizontalAdvance("Fit · 6400%") + 3 * MARGIN)
        views.viewport.changed.connect(self._show_zoom)
        files = row(*(action_button(actions[key]) for key in ("open", "batch", "copy")), spacing=TIGHT)
        history = row(*(action_button(actions[key]) for key in ("undo", "redo")), spacing=TIGHT)
        left, right = row(files, history, STRETCH, spacing=MARGIN), row(STRETCH, backdrop, self.zoom)
        layout = row(left, self._modes, right, margins=(GAP + 2, 0))
        layout.setStretch(0, 1)
        layout.setStretch(2, 1)
        self.fill(layout, {segment: _MODE_ICONS[mode] for mode, segment in self._modes.buttons.items()})
        self.setFixedHeight(theme.bar_height())

    def _show_zoom(self) -> None:
        viewport = self._views.viewport
        self.zoom.setText(f"{'Fit · ' * viewport.is_fitted}{viewport.zoom:.0%}")
