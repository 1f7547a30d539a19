"""The settings, from the top: a preset, the colors, the look, the output, and the rest behind Advanced."""

from PySide6.QtWidgets import QSizePolicy, QWidget

from quantizer.base.settings import MAX_COLORS, MIN_COLORS
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Segments, narrow, quietly, spinner
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import Disclosure, column, heading, holding, push_button, row, rule
from quantizer.gui.sidebar.advanced import Advanced
from quantizer.gui.sidebar.binding import Binder, Form
from quantizer.gui.sidebar.look import LookSection
from quantizer.gui.sidebar.output import Output
from quantizer.workflow.presets import PRESETS

START_NAMES = {"split": "Variance split", "kmeans++": "K-means++", "random": "Random"}

_START = (
    "The first guess at the palette, which K-means then improves. Variance split divides the picture's colors where "
    "they differ most, and is usually best. K-means++ and Random guess by chance: try them, and other seeds under "
    "Advanced, for a different palette of the same picture."
)
# The low numbers, where designers work, each get a step of the slider; the high ones share theirs.
_SLIDER_KS = (*range(2, 32), *range(32, 64, 4), *range(64, 128, 8), *range(128, 257, 16))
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


def _titled(title: str, content: QWidget) -> QWidget:
    return holding(column(heading(title), content, margins=(MARGIN, 0), spacing=TIGHT))


class Controls(QWidget):
    def __init__(self, controller: Controller, preferences: Preferences) -> None:
        super().__init__()
        self._controller, self._bound = controller, Binder(controller, self)
        self.presets = Segments({key: (preset.title, preset.tip) for key, preset in PRESETS.items()}, "Preset")
        self.presets.chosen.connect(controller.use_preset)
        colors, look = _titled("Colors", holding(self._colors())), LookSection(controller, self._bound)
        self.output = Output(controller, self._bound, preferences)
        self.advanced = Disclosure("Advanced", "More control over how the colors are found.")
        more = holding(column(Advanced(controller, self._bound), margins=(MARGIN, TIGHT)))
        more.hide()
        layout = column(row(self.presets, margins=(MARGIN, GAP - 2)), spacing=0)
        for section in (colors, look, self.output):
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
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._refresh)
        controller.searching.busy_changed.connect(self._show_preset)
        self._bound.refresh()
        self._refresh()

    def _colors(self) -> Form:
        form, explanation = Form(), "How many colors the result has."
        self._k = narrow(spinner(MIN_COLORS, MAX_COLORS, "Colors", explanation, arrows=True))
        self._k.valueChanged.connect(lambda k: self._controller.change("Change Colors", k=k))
        steps = range(len(_SLIDER_KS))
        self._k_slider = self._bound.slider(steps, "Colors", explanation, lambda step: {"k": _SLIDER_KS[step]})
        auto = "Count the inks of flat art, or find a good number for a photo."
        colors = row(self._k, self._k_slider, push_button("Auto", auto, self.choose_k_automatically))
        colors.setStretch(1, 1)
        form.addRow(colors)
        form.add("Start", self._bound.choice("init", START_NAMES, "Start", _START))
        return form

    def choose_k_automatically(self) -> None:
        self._controller.choose_k(
            "Auto Colors",
            lambda pipeline, settings, _, job: pipeline.resolve_auto(settings.but(k="auto"), job).most_colors,
        )

    def _show_preset(self) -> None:
        search = self._controller.searching.search
        if not search or search.is_for_k:
            self.presets.show_value(self._controller.document.preset if self._controller.document else None)

    def _refresh(self) -> None:
        controller, settings = self._controller, self._controller.settings
        k = settings.most_colors
        if settings.uses_whole_palette:
            k = len(controller.shown.swatches if controller.shown and controller.is_current else settings.palette or ())
        # Left alone if it is right, or a result that arrives would wipe out what is being typed.
        if self._k.value() != k:
            quietly(self._k, self._k.setValue, k)
        quietly(self._k_slider, self._k_slider.setValue, sum(step < k for step in _SLIDER_KS))
        self._show_preset()
