"""The settings, from the top: a preset, the colors, the look, the output, and the rest behind Advanced."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Segments
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import Disclosure, column, holding, row, rule
from quantizer.gui.sidebar.advanced import Advanced
from quantizer.gui.sidebar.binding import Binder
from quantizer.gui.sidebar.colors import Colors
from quantizer.gui.sidebar.look import LookSection
from quantizer.gui.sidebar.output import Output
from quantizer.workflow.presets import PRESETS

_LEAST_PADDING = 2
_PADDING_FIRST = 100
"""A stretch that gives spare height to the padding before the end of the sidebar."""


class _Padding(QWidget):
    """Gives way before anything has to scroll."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(_LEAST_PADDING)
        self.setMaximumHeight(GAP + TIGHT)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)

    def hold(self, held: bool) -> None:
        self.setMinimumHeight(self.height() if held else _LEAST_PADDING)


class Controls(QWidget):
    def __init__(self, controller: Controller, preferences: Preferences) -> None:
        super().__init__()
        self._controller, self._bound = controller, Binder(controller, self)
        self.presets = Segments({key: (preset.title, preset.tip) for key, preset in PRESETS.items()}, "Preset")
        self.presets.chosen.connect(controller.use_preset)
        self._colors, look = Colors(controller, self._bound), LookSection(controller, self._bound)
        self.output = Output(controller, self._bound, preferences)
        self.advanced = Disclosure("Advanced", "More control over how the colors are found.")
        more = holding(column(Advanced(controller, self._bound), margins=(MARGIN, TIGHT)))
        more.hide()
        layout = column(row(self.presets, margins=(MARGIN, GAP - 2)), spacing=0)
        for section in (self._colors, look, self.output):
            layout.addWidget(rule())
            if section is not look:  # Its tabs bring their own.
                layout.addWidget(_Padding(), _PADDING_FIRST)
            layout.addWidget(section)
            layout.addWidget(_Padding(), _PADDING_FIRST)
        layout.addLayout(column(rule(), row(self.advanced, margins=(GAP, 0)), more, spacing=0))
        layout.addStretch(1)
        self.setLayout(layout)
        # Or opening Advanced would move its own heading away from under the pointer.
        for padding in self.findChildren(_Padding):
            self.advanced.toggled.connect(padding.hold)
        self.advanced.toggled.connect(more.setVisible)
        controller.settings_changed.connect(self._show_preset)
        controller.result_changed.connect(self._show_preset)
        controller.searching.busy_changed.connect(self._show_preset)
        self._bound.refresh()
        self._show_preset()

    def choose_k_automatically(self) -> None:
        self._colors.choose_k_automatically()

    def _show_preset(self) -> None:
        search = self._controller.searching.search
        if not search or search.is_for_k:
            self.presets.show_value(self._controller.document.preset if self._controller.document else None)
