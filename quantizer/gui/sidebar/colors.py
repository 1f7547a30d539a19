"""How many colors there are, and how they are chosen."""

from PySide6.QtWidgets import QWidget

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, MIN_COLORS
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import check, narrow, quietly, spinner
from quantizer.gui.kit.theme import MARGIN, TIGHT
from quantizer.gui.kit.widgets import STRETCH, button, column, heading, holding, push_button, row
from quantizer.gui.sidebar.binding import Binder, Form
from quantizer.workflow.idle_options import is_all_inks

START_NAMES = {"split": "Best guess", "kmeans++": "K-means++", "random": "Random"}
VIVID = "Bolder than the average: true darks and lights, and more of the palette for the subject, skin and rare hues."
FITTED = "Spread the picture's tones over the palette's, so that forms stay readable. Off is the nearest color."
SMOOTH = "Add blends between the inks, on top of Colors, so that edges are not jagged."
_START = (
    "The colors that the palette starts from, before it is refined. Best guess divides the picture's colors where "
    "they differ most. K-means++ picks unlike colors by chance, and Random picks any: try them, and "
    "other seeds under Advanced, for a different palette of the same picture."
)
# The low numbers, where designers work, each get a step of the slider; the high ones share theirs.
_SLIDER_KS = (*range(2, 32), *range(32, 64, 4), *range(64, 128, 8), *range(128, 257, 16))


class Colors(QWidget):
    def __init__(self, controller: Controller, bound: Binder) -> None:
        super().__init__()
        self._controller, self._form = controller, Form()
        explanation = "How many colors the result has."
        self._k = narrow(spinner(MIN_COLORS, MAX_COLORS, "Colors", explanation, arrows=True))
        self._k.valueChanged.connect(lambda k: controller.change("Change Colors", k=k))
        self._k_slider = bound.slider(
            range(len(_SLIDER_KS)), "Colors", explanation, lambda step: {"k": _SLIDER_KS[step]}
        )
        auto = "Count the inks of flat art, or find a good number for a photo."
        colors = row(self._k, self._k_slider, push_button("Auto", auto, self.choose_k_automatically))
        colors.setStretch(1, 1)
        self._form.addRow(colors)
        self._smooth = bound.check("smooth_edges", "Smooth edges", SMOOTH)
        self._form.addRow(self._smooth)
        self._fitted = check("Fit to the palette", FITTED)
        self._fitted.toggled.connect(
            lambda on: controller.change("Change Fit to the Palette", match="fitted" if on else "nearest", shuffle=0)
        )
        self._shuffle = button("Shuffle", "Try the next best way to give each ink a color.", self._shuffle_on)
        self._shuffle.setObjectName("small")
        self._match = holding(row(self._fitted, STRETCH, self._shuffle))
        self._form.addRow(self._match)
        self._vivid = holding(bound.percentage("vivid", "Vivid", VIVID))
        self._form.add("Vivid", self._vivid)
        self._form.add("Start", bound.choice("init", START_NAMES, "Start", _START))
        self.setLayout(column(heading("Colors"), holding(self._form), margins=(MARGIN, 0), spacing=TIGHT))
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._refresh)
        self._refresh()

    def choose_k_automatically(self) -> None:
        self._controller.choose_k(
            "Auto Colors",
            lambda pipeline, settings, _, job: pipeline.resolve_auto(settings.but(k="auto"), job).most_colors,
        )

    def _shuffle_on(self) -> None:
        self._controller.change("Shuffle", shuffle=self._controller.settings.shuffle + 1)

    def _refresh(self) -> None:
        controller, settings, shown = self._controller, self._controller.settings, self._controller.shown
        k = settings.most_colors
        if settings.uses_whole_palette:
            k = settings.colors_in(shown.swatches) if shown and controller.is_current else len(settings.palette or ())
        # Left alone if it is right, or a result that arrives would wipe out what is being typed.
        if self._k.value() != k:
            quietly(self._k, self._k.setValue, k)
        quietly(self._k_slider, self._k_slider.setValue, sum(step < k for step in _SLIDER_KS))
        quietly(self._fitted, self._fitted.setChecked, settings.match == "fitted")
        self._show_what_can_act()

    def _show_what_can_act(self) -> None:
        controller, settings, shown = self._controller, self._controller.settings, self._controller.shown
        is_inked = shown is not None and is_all_inks(shown.pipeline.fork(), shown.held_settings, Job())
        has_palette, is_traced = settings.palette is not None, controller.output_format.is_traced
        may_blend = is_inked and settings.cleans_edges and controller.step.preset != "sprite"
        self._form.setRowVisible(self._smooth, (may_blend or settings.smooth_edges) and not is_traced)
        self._form.setRowVisible(self._match, has_palette)
        self._shuffle.setVisible(is_inked and settings.match == "fitted")
        # On a given palette it does little, and is there only to be turned down.
        self._form.setRowVisible(self._vivid, not is_inked and (not has_palette or settings.vivid > 0))
        self._smooth.setText("Smooth edges")
        if shown and settings.smooth_edges and shown.settings.smooth_edges:
            inks = shown.settings.colors_in(shown.swatches)
            self._smooth.setText(f"Smooth edges: {inks} + {units.counted(len(shown.swatches) - inks, 'blend')}")
