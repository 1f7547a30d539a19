"""The one table of commands that feeds the menus, the toolbar and the shortcuts."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QMessageBox, QToolBar

from quantizer import __version__
from quantizer.files.palettes import BUILT_IN_PALETTES
from quantizer.gui.canvas.tools import Tools
from quantizer.gui.canvas.views import Views
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.file_size import fit_file_size
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.dialogs.opening import Opening
from quantizer.gui.dialogs.saving import Saving
from quantizer.gui.kit.widgets import described, label, tooltip_text
from quantizer.gui.palette.editing import PaletteCommands
from quantizer.gui.palette.swatches import SwatchGrid
from quantizer.gui.plots.drawer import Drawer
from quantizer.gui.sidebar.controls import Controls
from quantizer.workflow.document import Document

_ZOOM_STEP = 2**0.5
_GAP = None
_ABOUT = (
    f"Quantizer {__version__}\n\nReduces a picture to K colors with K-means. Free software under the MIT license.\n\n"
    "Scroll or pinch to zoom, drag to move, and hold O to see the original.\n\n"
    "Built with Qt for Python (LGPL), NumPy, Numba and Pillow."
)
_SORTS = ("sort_use", "sort_lightness", "sort_hue")
_POPUPS = {
    "sort": _SORTS,
    "import": ("import", "paste_codes", _GAP, *BUILT_IN_PALETTES, _GAP, "whole_palette", "no_palette"),
    "export": ("copy_all", "export_palette", "separations"),
    "swatch": (
        "copy_code",
        "copy_all",
        _GAP,
        "lock",
        "replace",
        "restore",
        "merge",
        "delete",
        _GAP,
        "earlier",
        "later",
    ),
}
_MENU_BAR = {
    "&File": (
        *("open", "recent", "sample", "afresh", _GAP),
        *("save", "save_project", "export_palette", "separations", "batch", _GAP, "quit"),
    ),
    "&Edit": ("undo", "redo", _GAP, "copy", "paste", _GAP, "auto", "fit_size", _GAP, "cancel"),
    "&Palette": ("add_color", "eyedropper", "brush", _GAP, *_POPUPS["swatch"], "sort_menu", _GAP, "import_menu"),
    "&View": ("side", "wipe", "difference", _GAP, "zoom_in", "zoom_out", "fit", "actual", _GAP, *Drawer.names),
    "&Help": ("about",),
}
_TOOLBAR = ("open", "save", "copy", _GAP, "undo", "redo", _GAP, "side", "wipe", "difference", _GAP, "fit", "actual")


@dataclass(frozen=True)
class Command:
    text: str
    run: Callable[[], object]
    shortcuts: str = ""
    tip: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None
    short: str = ""
    """The text on a button, if it differs."""


@dataclass(frozen=True)
class Parts:
    """What commands act on."""

    controller: Controller
    files: Opening
    saving: Saving
    palette: PaletteCommands
    grid: SwatchGrid
    controls: Controls
    views: Views
    tools: Tools
    drawer: Drawer
    cancel: Callable[[], None]


def _table(window: QMainWindow, parts: Parts) -> dict[str, Command]:
    controller, files, saving, palette = parts.controller, parts.files, parts.saving, parts.palette
    views, viewport, tools, drawer = parts.views, parts.views.viewport, parts.tools, parts.drawer

    def has_picture() -> bool:
        return controller.document is not None

    def has_result() -> bool:
        return controller.shown is not None

    def has_palette() -> bool:
        return controller.settings.palette is not None

    def view(text: str, mode: str, key: str, tip: str) -> Command:
        return Command(text, lambda: views.set_mode(mode), key, tip, has_picture, lambda: views.mode == mode)

    def tool(text: str, name: str, key: str, tip: str, short: str) -> Command:
        def toggle() -> None:
            tools.select(None if tools.active == name else name)

        return Command(text, toggle, key, tip, has_result, lambda: tools.active == name, short)

    def plot(text: str, name: str, key: str) -> Command:
        def toggle() -> None:
            drawer.show_plot(None if drawer.current == name else name)

        return Command(text, toggle, key, enabled=has_picture, checked=lambda: drawer.current == name)

    def sort(order: str) -> Command:
        return Command(f"By {order.title()}", lambda: palette.sort(order), enabled=has_result)

    def built_in(key: str) -> Command:
        return Command(BUILT_IN_PALETTES[key].title, lambda: palette.use(BUILT_IN_PALETTES[key]), enabled=has_picture)

    def zoom(text: str, keys: str, factor: float) -> Command:
        return Command(text, lambda: viewport.zoom_to(viewport.zoom * factor), keys, enabled=has_picture)

    def can(name: str) -> Callable[[], object]:
        return lambda: controller.document and getattr(controller.document, name)

    chosen = palette.chosen
    return {
        "open": Command("Open…", files.open_by_dialog, "Ctrl+O", "Open a picture."),
        "sample": Command("Open the Sample", files.open_sample),
        "save": Command("Save…", saving.save, "Ctrl+S", "Save the result as it is shown.", has_picture),
        "save_project": Command("Save Project…", saving.save_project, "Ctrl+Shift+S", enabled=has_picture),
        "afresh": Command(
            "Start Afresh",
            lambda: controller.edit(Document.start_afresh),
            enabled=lambda: controller.document and controller.document.step != controller.document.fresh,
        ),
        "export_palette": Command("Export Palette…", palette.export, "Ctrl+E", enabled=has_result),
        "separations": Command("Export Separations…", saving.export_separations, enabled=has_result),
        "batch": Command("Batch…", files.start_batch, "Ctrl+B"),
        "quit": Command("Quit", window.close, "Ctrl+Q"),
        "undo": Command(
            "Undo", lambda: controller.edit(Document.undo), "Ctrl+Z", "Undo.", can("undo_name"), short="Undo"
        ),
        "redo": Command(
            "Redo",
            lambda: controller.edit(Document.redo),
            "Ctrl+Shift+Z; Ctrl+Y",
            "Redo.",
            can("redo_name"),
            short="Redo",
        ),
        "copy": Command(
            "Copy Result", saving.copy, "Ctrl+C", "Copy the result, with its transparency.", has_result, short="Copy"
        ),
        "paste": Command("Paste", files.paste, "Ctrl+V"),
        "auto": Command("Auto Colors", parts.controls.choose_k_automatically, enabled=has_picture),
        "fit_size": Command("Fit a File Size…", lambda: fit_file_size(window, controller), enabled=has_picture),
        "cancel": Command("Cancel", parts.cancel, "Esc"),
        "add_color": Command(
            "Add Locked Color…",
            palette.add_color,
            "Ctrl+Shift+L",
            "Add an exact color by its hex code.",
            has_result,
            short="Add Hex",
        ),
        "eyedropper": tool("Eyedropper", "eyedropper", "I", "Lock a color from the original.", ""),
        "brush": tool("Emphasis Brush", "brush", "B", "Paint over what deserves more of the palette.", "Emphasis"),
        "copy_code": Command("Copy Hex Code", lambda: palette.copy_codes(False), "Ctrl+Shift+C", enabled=chosen),
        "copy_all": Command("Copy All Hex Codes", lambda: palette.copy_codes(True), enabled=has_result),
        "lock": Command(
            "Lock",
            palette.toggle_lock,
            "Ctrl+L",
            "Keep this color exact when others change.",
            chosen,
            palette.all_chosen_are_locked,
        ),
        "replace": Command(
            "Replace…", palette.replace, "Ctrl+R", "Give these pixels another color.", lambda: len(chosen()) == 1
        ),
        "restore": Command(
            "Restore Replaced Color", palette.restore, enabled=lambda: any(swatch.recolored for swatch in chosen())
        ),
        "merge": Command(
            "Merge",
            palette.merge,
            "Ctrl+M",
            "Make one color of the selected ones. Ctrl-click to select several.",
            lambda: len(chosen()) > 1,
        ),
        "delete": Command(
            "Delete", palette.delete, "Del; Backspace", "Its pixels go to the nearest other colors.", chosen
        ),
        "earlier": Command("Move Earlier", lambda: palette.nudge(-1), "Ctrl+[", enabled=chosen),
        "later": Command("Move Later", lambda: palette.nudge(1), "Ctrl+]", enabled=chosen),
        **{key: sort(key.removeprefix("sort_")) for key in _SORTS},
        "import": Command("From a File…", palette.import_by_dialog, "Ctrl+I", enabled=has_picture),
        "paste_codes": Command("From Copied Hex Codes", files.paste_codes, enabled=has_picture),
        **{key: built_in(key) for key in BUILT_IN_PALETTES},
        "whole_palette": Command(
            "Use All of the Palette", palette.use_whole_palette, enabled=lambda: has_palette() and controller.settings.k
        ),
        "no_palette": Command("Stop Using the Palette", palette.stop_using_palette, enabled=has_palette, short="Stop"),
        "side": view("Side by Side", "side", "F2", "The original beside the result."),
        "wipe": view("Wipe", "wipe", "F3", "One picture, with a divider to drag."),
        "difference": view("Difference", "difference", "F4", "A heat map of where the colors changed."),
        "choose_k": plot("Choose K", "choose_k", "F7"),
        "convergence": plot("Convergence", "convergence", "F8"),
        "cloud": plot("Color Cloud", "cloud", "F9"),
        "zoom_in": zoom("Zoom In", "Ctrl+=; Ctrl++", _ZOOM_STEP),
        "zoom_out": zoom("Zoom Out", "Ctrl+-", 1 / _ZOOM_STEP),
        "fit": Command("Fit", viewport.fit, "Ctrl+0", "Show the whole picture.", has_picture),
        "actual": Command(
            "100%", lambda: viewport.zoom_to(1), "Ctrl+1", "One picture pixel for each screen pixel.", has_picture
        ),
        "about": Command("About Quantizer", lambda: tell(window, _ABOUT, QMessageBox.Icon.Information)),
    }


class Commands(QObject):
    def __init__(self, window: QMainWindow, parts: Parts) -> None:
        super().__init__(window)
        self._window, self._parts, self._table = window, parts, _table(window, parts)
        self.actions = {key: self._action(command) for key, command in self._table.items()}
        self.actions["quit"].setMenuRole(QAction.MenuRole.QuitRole)
        self.menus = {name: self._fill(QMenu(window), keys) for name, keys in _POPUPS.items()}
        recent = QMenu("Open Recent", window)
        recent.aboutToShow.connect(lambda: parts.files.fill_recent(recent))
        self.menus["sort"].setTitle("Sort")
        self.menus["import"].setTitle("Import")
        submenus = {"recent": recent, "sort_menu": self.menus["sort"], "import_menu": self.menus["import"]}
        self.actions |= {key: menu.menuAction() for key, menu in submenus.items()}
        for title, keys in _MENU_BAR.items():
            self._fill(window.menuBar().addMenu(title), keys)
        self._add_toolbar()
        controller = parts.controller
        changes = controller.settings_changed, controller.result_changed, parts.tools.changed, parts.drawer.changed
        for signal in (*changes, parts.grid.itemSelectionChanged):
            signal.connect(self.refresh)
        self.refresh()

    def _action(self, command: Command) -> QAction:
        action = QAction(command.text, self._window)
        action.setShortcuts(QKeySequence.listFromString(command.shortcuts) if command.shortcuts else [])
        action.setCheckable(command.checked is not None)
        action.setIconText(command.short)
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(tooltip_text(f"{command.tip.rstrip('.')} ({keys})" if command.tip else ""))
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

    def _add_toolbar(self) -> None:
        toolbar = QToolBar(
            "Toolbar", self._window, movable=False, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextOnly
        )
        toolbar.toggleViewAction().setVisible(False)
        for key in _TOOLBAR:
            if key is _GAP:
                toolbar.addSeparator()
            else:
                toolbar.addAction(self.actions[key])
        zoom, viewport = described(label(quiet=True), "Zoom"), self._parts.views.viewport
        zoom.setIndent(8)
        viewport.changed.connect(
            lambda: zoom.setText(f"Zoom {viewport.zoom:.0%}" if self._parts.controller.document else "")
        )
        toolbar.addWidget(zoom)
        self._window.addToolBar(toolbar)

    def refresh(self) -> None:
        for key, command in self._table.items():
            self.actions[key].setEnabled(bool(command.enabled()))
            if command.checked:
                self.actions[key].setChecked(command.checked())
        document = self._parts.controller.document
        self.actions["undo"].setText(f"Undo {(document and document.undo_name) or ''}".strip())
        self.actions["redo"].setText(f"Redo {(document and document.redo_name) or ''}".strip())
