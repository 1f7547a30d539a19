"""The main window, which only wires the panels together."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from quantizer.base.colors import to_hex
from quantizer.gui.canvas.backdrop import BACKDROPS
from quantizer.gui.canvas.tools import Tools
from quantizer.gui.canvas.views import Views
from quantizer.gui.commands import Parts
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.keeping import Keeper
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.dialogs.opening import Opening, copy_of
from quantizer.gui.dialogs.saving import Saving
from quantizer.gui.dock import Dock
from quantizer.gui.kit.player import Player
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.room import Scroller
from quantizer.gui.kit.theme import THEMES, Theme
from quantizer.gui.kit.widgets import Banner, column, holding, row, rule
from quantizer.gui.kit.worker import Worker
from quantizer.gui.menus import Commands
from quantizer.gui.palette.editing import PaletteCommands
from quantizer.gui.palette.editor import ColorEditor
from quantizer.gui.palette.panel import PalettePanel
from quantizer.gui.plots.drawer import Drawer
from quantizer.gui.save_button import SaveButton
from quantizer.gui.sidebar.controls import Controls
from quantizer.gui.sidebar.layout import Sidebar
from quantizer.gui.status import Status
from quantizer.gui.tool_rail import tool_rail
from quantizer.gui.top_bar import TopBar
from quantizer.gui.welcome import Welcome

_FIRST_SIZE, _SMALL_SIZE = QSize(1360, 820), QSize(960, 500)
_SHORTEST_FRAME_MS, _DEFAULT_FRAME_MS = 10, 100
"""Browsers play a frame that claims no more than the first for as long as the second."""


class MainWindow(QMainWindow):
    leaving = Signal()
    """All that must be kept is written, and only the workers are still waited for."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        Theme.current().choose(preferences.word("theme", THEMES))
        controller = self.controller = Controller(self)
        self.views, self.controls = Views(controller), Controls(controller, preferences)
        self.palette_panel = PalettePanel(controller)
        self.tools, self.banner, self.drawer = Tools(controller, self.views), Banner(self.views), Drawer(controller)
        self.player = Player("Frame", 1, loops=True, is_ready=lambda: not self.views.rendering.current)
        self.keeper = Keeper(self, controller, preferences)
        self.saving = Saving(self, controller, self.keeper, preferences)
        self.palette_commands = PaletteCommands(self, controller, self.palette_panel.grid, preferences)
        self.files = Opening(self, controller, self.keeper, self.palette_commands, preferences)
        self._writers = self.saving.writing, self.palette_commands.working
        slow = *self._writers, controller.opening, controller.searching, controller.computing, self.saving.copying
        self.status = Status(controller, self.palette_panel.detail, (*slow, *controller.drafts.workers), self.cancel)
        self.editor = ColorEditor(controller, self.palette_panel.grid, self.palette_commands)
        panels = self.palette_panel.grid, self.editor, self.controls, self.views, self.tools, self.drawer
        parts = Parts(controller, self.files, self.saving, self.palette_commands, *panels, self.cancel)
        self.commands = Commands(self, parts)
        self._lay_out()
        self._connect()
        self._restore()

    def _lay_out(self) -> None:
        actions, menus = self.commands.actions, self.commands.menus
        self.top_bar = TopBar(self.views, actions, menus)
        self.save_button = SaveButton(self.controller, self.saving, actions)
        self.welcome = Welcome(self.files, self._preferences)
        dock = self._dock = Dock(self.palette_panel, self.editor, self.drawer, actions, menus)
        work = column(self.views, self.player, rule(), dock, spacing=0)
        work.setStretchFactor(self.views, 1)
        stage = column(self.top_bar, rule(), row(tool_rail(actions), rule(upright=True), work, spacing=0), spacing=0)
        self._splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=1)
        self._splitter.addWidget(holding(stage))
        self._splitter.addWidget(Sidebar(self.save_button, self.controls))
        self._splitter.setStretchFactor(0, 1)
        self._pages = QStackedWidget()
        self._pages.addWidget(Scroller(self.welcome))
        self._pages.addWidget(self._splitter)
        self.setCentralWidget(self._pages)
        self.setStatusBar(self.status)
        self.setWindowTitle("Quantizer")
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        controller, grid = self.controller, self.palette_panel.grid
        controller.opened.connect(self._opened)
        controller.failed.connect(lambda message: tell(self, message))
        controller.explained.connect(lambda message: self.banner.set_note("explanation", message))
        self.files.noted.connect(lambda note: self.banner.set_note("restored", note))
        controller.settings_changed.connect(self._withdraw_restored_note)
        self.keeper.troubled.connect(lambda trouble: self.banner.set_note("keeping", trouble))
        self.keeper.project_changed.connect(self._write_title)
        self.saving.reported.connect(self.status.say)
        self.palette_commands.reported.connect(self.status.say)
        self.palette_commands.replaced_source.connect(self.keeper.lost_source)
        self.tools.picked.connect(self.palette_commands.take_color)
        self.player.moved.connect(controller.set_frame)
        grid.hovered.connect(self.views.mark)
        grid.itemSelectionChanged.connect(lambda: self.drawer.select_swatches(grid.selected_rows()))
        for pane in (self.views.left, self.views.right):
            pane.hovered.connect(self.palette_panel.point_at)
            pane.clicked.connect(self.palette_panel.select_at)
            pane.typed.connect(grid.keyboardSearch)
        self.top_bar.custom.picker.refused.connect(controller.explained)

    def _withdraw_restored_note(self) -> None:
        if self.controller.document and self.controller.document.undo_name:
            self.banner.set_note("restored", "")

    def _restore(self) -> None:
        preferences = self._preferences
        if not self.restoreGeometry(preferences.layout("window")):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() * 0.94).expandedTo(_SMALL_SIZE))
        self._splitter.restoreState(preferences.layout("sidebar"))
        self.controls.advanced.setChecked(preferences.is_open("advanced"))
        self.drawer.show_plot(next((name for name in self.drawer.names if preferences.is_open(name)), None))
        self.views.backdrop.choose(preferences.word("backdrop", BACKDROPS), preferences.backdrop_color)
        self.views.backdrop.show_grid(preferences.word("grid", ("on", "off")) == "on")

    def _remember(self) -> None:
        preferences = self._preferences
        preferences.set_layout("window", self.saveGeometry())
        if self.controller.document:
            preferences.set_layout("sidebar", self._splitter.saveState())
        preferences.set_open("advanced", self.controls.advanced.isChecked())
        for name in self.drawer.names:
            preferences.set_open(name, self.drawer.current == name)
        backdrop = self.views.backdrop
        preferences.set_word("theme", Theme.current().choice)
        preferences.set_word("backdrop", backdrop.kind)
        preferences.set_word("backdrop_color", to_hex(backdrop.custom))
        preferences.set_word("grid", "on" if backdrop.has_grid else "off")
        preferences.save()

    def _write_title(self) -> None:
        assert self.controller.document
        name = (self.keeper.project_path or self.controller.document.picture).name
        # Qt takes a lone "[*]" in a title for its own placeholder.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')} — Quantizer")

    def _opened(self) -> None:
        assert self.controller.document
        picture = self.controller.document.picture
        self._pages.setCurrentWidget(self._splitter)
        self.banner.clear()
        self.banner.set_note("picture", " ".join(picture.notes))
        durations = [time if time > _SHORTEST_FRAME_MS else _DEFAULT_FRAME_MS for time in picture.durations]
        self.player.set_steps(durations or [_DEFAULT_FRAME_MS], self.controller.frame)
        self.player.setVisible(len(picture.frames) > 1)
        self.views.right.setFocus(Qt.FocusReason.MouseFocusReason)

    def cancel(self) -> None:
        self.controller.cancel()
        self.saving.copying.cancel()
        self.saving.writing.stop()
        self.tools.select(None)
        self.editor.stop_adding()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._dock.updateGeometry()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        offer = event.mimeData()
        if offer.hasUrls() or offer.hasImage() or offer.hasText():
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        # Taken later, from a copy: a question asked during the drop would hang the program it came from.
        offer = copy_of(event.mimeData())
        QTimer.singleShot(0, self, lambda: self.files.take_offer(offer))
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if busy := next((writer for writer in self._writers if writer.current), None):
            # A file that is being written is finished first; if that fails, the window stays.
            busy.when_done(self.close)
        elif self.keeper.may_leave():
            self._remember()
            self.hide()
            workers = self.findChildren(Worker)
            for worker in workers:
                worker.stop()
            self.leaving.emit()
            for worker in workers:
                worker.close()
            event.accept()
