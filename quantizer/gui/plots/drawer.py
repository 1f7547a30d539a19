"""The drawer that holds the plots. It computes only while open, and only while the main result is not."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit.widgets import column
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.loading import import_gently

if TYPE_CHECKING:
    from quantizer.gui.plots.plot import Plot

# Each name is also its module, which has the class.
PLOTS = {
    "choose_k": ("ChooseK", "Choose K", "How much each further color helps, and what it costs."),
    "convergence": ("Convergence", "Convergence", "How the error fell while K-means worked."),
    "cloud": ("ColorCloud", "Color cloud", "The picture's colors, and how the palette found its place among them."),
}


class Drawer(QWidget):
    names = tuple(PLOTS)
    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.current: str | None = None
        self.plots: dict[str, Plot] = {}
        self._selected: list[int] = []
        self._is_loading = False
        self.working = Worker(self, background=True)
        self.working.failed.connect(controller.explained)
        self._pages = QStackedWidget()
        self.setLayout(column(self._pages))
        controller.computing.busy_changed.connect(self._refresh)

    def show_plot(self, name: str | None) -> None:
        self.current = name
        self._refresh()
        self.changed.emit()

    def select_swatches(self, rows: list[int]) -> None:
        self._selected = rows
        for plot in self.plots.values():
            plot.select_swatches(rows)

    def _load(self, name: str) -> None:
        if self._is_loading:
            return
        self._is_loading = True
        try:
            module = import_gently(f"{__package__}.{name}")
        finally:
            self._is_loading = False
        self.plots[name] = getattr(module, PLOTS[name][0])(self._controller)
        self.plots[name].select_swatches(self._selected)
        self._pages.addWidget(self.plots[name])
        self._refresh()

    def _refresh(self) -> None:
        name, shown = self.current, self._controller.shown
        self.working.cancel()
        if not name or not shown or self._controller.is_working:
            return
        if name not in self.plots:
            self._load(name)
            return
        self._pages.setCurrentWidget(self.plots[name])
        self.plots[name].follow(shown, self.working)
