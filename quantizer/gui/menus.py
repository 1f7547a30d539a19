"""The commands as actions, in the menu bar and in the menus of buttons."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from quantizer.files.palettes import BUILT_IN_PALETTES
from quantizer.gui.canvas.backdrop import BACKDROPS
from quantizer.gui.canvas.views import MODES
from quantizer.gui.commands import SORTS, Command, Parts, command_table
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.theme import THEMES
from quantizer.gui.kit.widgets import tooltip_text
from quantizer.gui.plots.drawer import PLOTS
from quantizer.workflow.presets import PRESETS

_GAP = None
_SWATCH = (
    "copy_code",
    "copy_all",
    _GAP,
    "lock",
    "replace",
    "restore",
    "merge",
    "delete",
    _GAP,
    "send",
    "take_back",
    _GAP,
    "earlier",
    "later",
)
_ZOOM = ("zoom_in", "zoom_out", "fit", "actual", _GAP, "grid")
_POPUPS = {
    "sort": ("Sort", SORTS),
    "import": ("Import", ("import", "paste_codes", _GAP, *BUILT_IN_PALETTES, _GAP, "whole_palette", "no_palette")),
    "export": ("Export", ("copy_all", "export_palette", "separations")),
    "swatch": ("Swatch", _SWATCH),
    "zoom": ("Zoom", _ZOOM),
    "backdrop": ("Backdrop", tuple(f"backdrop_{key}" for key in BACKDROPS)),
    "theme": ("Theme", tuple(f"theme_{key}" for key in THEMES)),
    "samples": ("Open a Sample", tuple(f"sample_{key}" for key in PRESETS)),
    "presets": ("Use a Preset", tuple(f"preset_{key}" for key in PRESETS)),
    "recent": ("Open Recent", ()),
}
_MENU_BAR = {
    "&File": (
        *("open", "recent_menu", "samples_menu", "afresh", _GAP),
        *("save", "save_project", "export_palette", "separations", "batch", _GAP, "quit"),
    ),
    "&Edit": ("undo", "redo", _GAP, "copy", "paste", _GAP, "presets_menu", "auto", "fit_size", _GAP, "cancel"),
    "&Palette": ("add_color", "eyedropper", "brush", _GAP, *_SWATCH, "sort_menu", _GAP, "import_menu"),
    "&View": (*MODES, _GAP, *_ZOOM, _GAP, "backdrop_menu", "theme_menu", _GAP, *PLOTS),
    "&Help": ("about",),
}


class Commands(QObject):
    def __init__(self, window: QMainWindow, parts: Parts) -> None:
        super().__init__(window)
        self._window, self._parts, self._table = window, parts, command_table(window, parts)
        self.actions = {key: self._action(command) for key, command in self._table.items()}
        self.actions["quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self.menus = {name: self._fill(QMenu(title, window), keys) for name, (title, keys) in _POPUPS.items()}
        self.menus["recent"].aboutToShow.connect(lambda: parts.files.fill_recent(self.menus["recent"]))
        self.actions |= {f"{name}_menu": menu.menuAction() for name, menu in self.menus.items()}
        for title, keys in _MENU_BAR.items():
            self._fill(window.menuBar().addMenu(title), keys)
        controller = parts.controller
        changes = controller.settings_changed, controller.result_changed, parts.tools.changed, parts.drawer.changed
        for signal in (*changes, parts.grid.itemSelectionChanged, parts.views.backdrop.changed):
            signal.connect(self.refresh)
        self.refresh()

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window)
        action.setShortcuts(QKeySequence.listFromString(command.shortcuts) if command.shortcuts else [])
        action.setCheckable(command.checked is not None)
        action.setIconText(command.short)
        if command.icon:
            action.setIcon(icon(command.icon))
            action.setIconVisibleInMenu(False)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip_text(f"{command.tip.rstrip('.')} ({keys})" if command.tip and keys else command.tip))
        action.triggered.connect(lambda: command.run())
        action.triggered.connect(self.refresh)
        return action

    def _fill(self, menu: QMenu, keys: tuple[str | None, ...]) -> QMenu:
        for key in keys:
            if key is _GAP:
                menu.addSeparator()
            else:
                menu.addAction(self.actions[key])
        return menu

    def refresh(self) -> None:
        for key, command in self._table.items():
            self.actions[key].setVisible(command.visible())
            self.actions[key].setEnabled(bool(command.enabled()))
            if command.checked:
                self.actions[key].setChecked(command.checked())
        document = self._parts.controller.document
        self.actions["undo"].setText(f"Undo {(document and document.undo_name) or ''}".strip())
        self.actions["redo"].setText(f"Redo {(document and document.redo_name) or ''}".strip())
