"""The commands as actions, in the menu bar and in the menus of buttons."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence, QShortcut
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
    "transparent",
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
    "P&icture": ("background", "background_all", _GAP, "fill", "paint", "brush", _GAP, "crop", "trim", "uncrop"),
    "&Palette": ("add_color", "eyedropper", _GAP, *_SWATCH, "sort_menu", _GAP, "import_menu"),
    "&View": (*MODES, "outlines", _GAP, *_ZOOM, _GAP, "backdrop_menu", "theme_menu", _GAP, *PLOTS),
    "&Help": ("about",),
}


class Commands(QObject):
    def __init__(self, window: QMainWindow, parts: Parts) -> None:
        super().__init__(window)
        self._window, self._parts, self._table = window, parts, command_table(window, parts)
        self.actions = {key: self._action(command) for key, command in self._table.items()}
        self._refusals = {key: self._refusal(key) for key, command in self._table.items() if command.shortcuts}
        parts.tools.add_commands(self.actions, parts.grid.selected_rows)
        parts.grid.itemSelectionChanged.connect(parts.tools.swatch_chosen)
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

    def _refusal(self, key: str) -> QShortcut:
        """Takes a command's keys while it is disabled, when Qt would drop them in silence."""

        def explain() -> None:
            if self._parts.controller.document:
                self._parts.controller.explained.emit(self._table[key].needs)
            else:
                self._parts.saving.reported.emit("Open a picture first.")

        shortcut = QShortcut(self._window)
        shortcut.setKeys(self.actions[key].shortcuts())
        shortcut.activated.connect(explain)
        return shortcut

    def _fill(self, menu: QMenu, keys: tuple[str | None, ...]) -> QMenu:
        for key in keys:
            if key is _GAP:
                menu.addSeparator()
            else:
                menu.addAction(self.actions[key])
        return menu

    def refresh(self) -> None:
        for key, command in self._table.items():
            self.actions[key].setEnabled(bool(command.enabled()))
            if key in self._refusals:
                self._refusals[key].setEnabled(not self.actions[key].isEnabled())
            if command.checked:
                self.actions[key].setChecked(command.checked())
        document = self._parts.controller.document
        self.actions["undo"].setText(f"Undo {(document and document.undo_name) or ''}".strip())
        self.actions["redo"].setText(f"Redo {(document and document.redo_name) or ''}".strip())
