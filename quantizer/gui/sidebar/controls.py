"""The settings panel. Each control is bound to one field of `Settings`."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QPushButton, QSlider, QSpinBox, QWidget

from quantizer.base.colors import to_hex
from quantizer.base.settings import MATTED, MAX_COLORS, MIN_COLORS
from quantizer.files.output_formats import FORMATS
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.file_size import fit_file_size
from quantizer.gui.dialogs.messages import ask_color
from quantizer.gui.kit.widgets import Spinner, choice, column, described, disclosure, label, row
from quantizer.gui.sidebar.size import SizeControls
from quantizer.workflow import export

START_NAMES = {"split": "Variance split", "kmeans++": "K-means++", "random": "Random"}
_DITHERS = {"none": "None", "diffusion": "Diffusion", "ordered": "Ordered", "blue-noise": "Blue noise"}
_SPACES = {"perceptual": "Perceptual", "rgb": "RGB", "mahalanobis": "Mahalanobis"}
_EDGES = {"auto": "Auto", "clean": "Clean", "nearest": "Nearest color"}
_EFFORTS = {"fast": "Fast", "best": "Best"}
_TRANSPARENCIES = {"keep": "Keep", "binary": "On or off", MATTED: "Matte edges", "flatten": "Flatten"}

# The low numbers, where designers work, each get a step of the slider; the high ones share theirs.
_SLIDER_KS = (*range(2, 32), *range(32, 64, 4), *range(64, 128, 8), *range(128, 257, 16))
_LARGEST_SPIN = 2**31 - 1


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setContentsMargins(0, 0, 0, 0)
    form.setSpacing(6)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def _spinner(least: int, most: int, name: str, explanation: str) -> QSpinBox:
    spinner = described(Spinner(minimum=least, maximum=most), name, explanation)
    spinner.setKeyboardTracking(False)
    return spinner


class Controls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._refreshers: list[Callable[[], object]] = []
        self._drags = 0
        self._main = _form()
        self._add_colors()
        self._add_look()
        self._add_output()
        self.advanced = disclosure("Advanced", "More control over how the colors are found.")
        self._format_note, more = label(quiet=True, wrap=True), self._advanced_panel()
        more.hide()
        self.advanced.toggled.connect(more.setVisible)
        layout = column(self._format_note, row(self.advanced, None), more, None, margins=(12, 10))
        layout.insertLayout(0, self._main)
        self.setLayout(layout)
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._refresh)
        self._refresh()

    def _add_colors(self) -> None:
        explanation = "How many colors the result has."
        self._k = _spinner(MIN_COLORS, MAX_COLORS, "Colors", explanation)
        self._k.valueChanged.connect(lambda k: self._controller.change("Change Colors", k=k))
        self._k_slider = self._slider(len(_SLIDER_KS) - 1, "Colors", explanation, lambda step: {"k": _SLIDER_KS[step]})
        auto = described(QPushButton("Auto"), "Auto", "Count the inks of flat art, or find a good number for a photo.")
        auto.clicked.connect(self.choose_k_automatically)
        colors = row(self._k, auto)
        colors.setStretch(0, 1)
        self._main.addRow("Colors", colors)
        self._main.addRow(self._k_slider)

    def _add_look(self) -> None:
        start = "Where the search for colors begins. Variance split is quick and usually best."
        self._main.addRow("Start", self._choice("init", START_NAMES, "Start", start))
        dither = self._choice("dither", _DITHERS, "Dither", "Mix dots of palette colors to smooth out banding.")
        strength = "How strongly to dither."
        self._strength = self._slider(100, "Dither strength", strength, lambda step: {"dither_strength": step / 100})
        pair = row(dither, self._strength)
        pair.setStretch(0, 5)
        pair.setStretch(1, 4)
        self._main.addRow("Dither", pair)
        simplify = "Trade detail for calm, smooth shapes. What is painted with Emphasis keeps its detail."
        self._simplify = self._slider(100, "Simplify", simplify, lambda step: {"simplify": step / 100})
        self._main.addRow("Simplify", self._simplify)

    def _add_output(self) -> None:
        controller = self._controller
        formats = {key: output_format.label for key, output_format in FORMATS.items()}
        self._format = choice(formats, "Format", "The preview and the size show what this format will hold.")
        self._format.currentIndexChanged.connect(lambda: controller.set_format(FORMATS[self._format.currentData()]))
        fit = described(QPushButton("Fit Size…"), "Fit a file size", "Use the most colors that fit in a file size.")
        fit.clicked.connect(lambda: fit_file_size(self, controller))
        pair = row(self._format, fit)
        pair.setStretch(0, 1)
        self._main.addRow("Resize", SizeControls(controller))
        self._main.addRow("Format", pair)
        explanation = "Keep soft transparency, cut it to on or off, or blend the edges or all of it with the matte."
        self._matte = described(QPushButton(), "Matte", "The color that transparency is flattened on.")
        self._matte.clicked.connect(self._choose_matte)
        self._alpha_row = row(self._choice("transparency", _TRANSPARENCIES, "Transparency", explanation), self._matte)
        self._alpha_row.setStretch(0, 1)
        self._main.addRow("Alpha", self._alpha_row)

    def _advanced_panel(self) -> QWidget:
        form = _form()
        explanation = "Leave no island of one color with fewer pixels than this."
        area = self._number("min_area", 0, _LARGEST_SPIN, "Smallest area", explanation)
        area.setSpecialValueText("Any")
        area.setSuffix(" px")
        form.addRow("Smallest area", area)
        edges = "Clean gives an edge only the colors that meet there. Auto does so on flat art, and not on photos."
        form.addRow("Edges", self._choice("edges", _EDGES, "Edges", edges))
        space = "Judge colors as the eye does, as plain RGB, or stretched to bring out faint hues."
        form.addRow("Space", self._choice("space", _SPACES, "Space", space))
        form.addRow("Effort", self._choice("effort", _EFFORTS, "Effort", "Best searches longer for a closer palette."))
        form.addRow("Trials", self._number("trials", 1, 100, "Trials", "Try this many times and keep the closest."))
        form.addRow("Seed", self._number("seed", 0, _LARGEST_SPIN, "Seed", "Another number gives another variation."))
        self._sample = _spinner(0, 250_000_000, "Sample size", "How many pixels the colors are chosen from.")
        self._sample.setSpecialValueText("Automatic")
        self._sample.setSingleStep(1000)
        self._sample.valueChanged.connect(lambda count: self._controller.change("Change Sample", sample=count or None))
        self._all = described(QCheckBox("All"), "Sample all pixels", "Choose the colors from every pixel. Slower.")
        self._all.toggled.connect(lambda on: self._controller.change("Change Sample", sample="all" if on else None))
        form.addRow("Sample", row(self._sample, self._all))
        form.addRow(self._switch("keep_accents", "Keep accents", "Give small details and rare hues their own color."))
        form.addRow(
            self._switch("keep_flats", "Keep flat colors exact", "Fills, white and black keep their hex codes.")
        )
        form.addRow(
            self._switch("from_image", "Only colors from the picture", "Use no color that is not in the original.")
        )
        name = "Keep the picture's profile"
        self._profile = described(QCheckBox(name), name, "Work in the file's own colors, so that wide gamut survives.")
        self._profile.toggled.connect(self._controller.set_keep_profile)
        form.addRow(self._profile)
        panel = QWidget()
        panel.setLayout(form)
        return panel

    def _bind(
        self, field: str, widget: QWidget, changed: Any, read: Callable[[], object], show: Callable[[Any], object]
    ) -> None:
        changed.connect(lambda: self._controller.change(f"Change {widget.accessibleName()}", **{field: read()}))
        self._refreshers.append(lambda: _quietly(widget, show, getattr(self._controller.settings, field)))

    def _choice(self, field: str, options: dict[str, str], name: str, explanation: str) -> QComboBox:
        box = choice(options, name, explanation)
        self._bind(
            field, box, box.currentIndexChanged, box.currentData, lambda value: box.setCurrentIndex(box.findData(value))
        )
        return box

    def _number(self, field: str, least: int, most: int, name: str, explanation: str) -> QSpinBox:
        spinner = _spinner(least, most, name, explanation)
        self._bind(
            field, spinner, spinner.valueChanged, spinner.value, lambda value: spinner.setValue(min(value, most))
        )
        return spinner

    def _switch(self, field: str, name: str, explanation: str) -> QCheckBox:
        box = described(QCheckBox(name), name, explanation)
        self._bind(field, box, box.toggled, box.isChecked, box.setChecked)
        return box

    def _slider(self, steps: int, name: str, explanation: str, changes: Callable[[int], dict[str, Any]]) -> QSlider:
        slider = described(QSlider(Qt.Orientation.Horizontal), f"{name} slider", explanation)
        slider.setMaximum(steps)

        def moved(step: int) -> None:
            self._controller.change(f"Change {name}", self._drags if slider.isSliderDown() else None, **changes(step))

        slider.sliderPressed.connect(lambda: setattr(self, "_drags", self._drags + 1))
        slider.valueChanged.connect(moved)
        return slider

    def choose_k_automatically(self) -> None:
        self._controller.choose_k(
            "Auto Colors",
            lambda pipeline, settings, job: pipeline.resolve_auto(settings.but(k="auto"), job).most_colors,
        )

    def _choose_matte(self) -> None:
        if color := ask_color(self, "Matte Color", self._controller.settings.matte):
            self._controller.change("Change Matte", matte=color)

    def _refresh(self) -> None:
        controller, settings = self._controller, self._controller.settings
        for refresh in self._refreshers:
            refresh()
        k = settings.most_colors
        if settings.uses_whole_palette:
            k = len(controller.shown.swatches if controller.shown and controller.is_current else settings.palette or ())
        # Left alone if it is right, or a result that arrives would wipe out what is being typed.
        if self._k.value() != k:
            _quietly(self._k, self._k.setValue, k)
        _quietly(self._k_slider, self._k_slider.setValue, sum(step < k for step in _SLIDER_KS))
        _quietly(self._strength, self._strength.setValue, round(100 * settings.dither_strength))
        self._strength.setEnabled(
            export.settings_for(controller.output_format, settings).but(dither_strength=1).dithers
        )
        _quietly(self._simplify, self._simplify.setValue, round(100 * settings.simplify))
        _quietly(self._format, self._format.setCurrentIndex, self._format.findData(controller.output_format.key))
        _quietly(self._all, self._all.setChecked, settings.sample == "all")
        _quietly(
            self._sample,
            self._sample.setValue,
            min(settings.sample, _LARGEST_SPIN) if isinstance(settings.sample, int) else 0,
        )
        self._sample.setEnabled(settings.sample != "all")
        if not controller.opening.current:
            _quietly(self._profile, self._profile.setChecked, controller.keep_profile)
        self._matte.setText(to_hex(settings.matte))
        self._matte.setEnabled(settings.transparency in ("flatten", MATTED) or controller.output_format.alpha == "none")
        picture = controller.document.picture if controller.document else None
        self._main.setRowVisible(self._alpha_row, picture is not None and picture.frames.shape[-1] == 4)
        notes = export.format_notes(picture, controller.output_format, settings, "the shown frame") if picture else []
        self._format_note.setText(" ".join(notes))
        self._format_note.setVisible(bool(notes))


def _quietly(widget: QWidget, show: Callable[[Any], object], value: object) -> None:
    with QSignalBlocker(widget):
        show(value)
