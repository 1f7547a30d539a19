"""A batch's own look, palette and format. They start as the window's."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout, QLabel, QWidget

from quantizer.base import units
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings
from quantizer.files.output_formats import FORMATS, OutputFormat
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.batch_palette import PaletteChoice, SharedPalette
from quantizer.gui.dialogs.file_names import ask_for_folder
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import Segments, check, choice, quietly, spinner
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import (
    STRETCH,
    OneLine,
    column,
    described,
    heading,
    icon_button,
    label,
    row,
    rule,
    tooltip_text,
)
from quantizer.gui.sidebar.binding import Form
from quantizer.gui.sidebar.colors import FITTED, SMOOTH, VIVID
from quantizer.gui.sidebar.look import DITHER_NAMES
from quantizer.gui.sidebar.size import MOST_SCALE, SCALE
from quantizer.workflow import export
from quantizer.workflow.look import Look
from quantizer.workflow.presets import PRESETS
from quantizer.workflow.revising import for_other_pictures

_BESIDE = "Beside each picture"


def _section(title: str, *parts: QWidget | Form) -> QBoxLayout:
    body = column(heading(title), margins=(MARGIN, GAP + TIGHT), spacing=TIGHT)
    for part in parts:
        body.addLayout(part) if isinstance(part, Form) else body.addWidget(part)
    return column(rule(), body, spacing=0)


def _note(name: str) -> QLabel:
    note = described(label(quiet=True, wrap=True), name)
    note.setFont(theme.font(theme.SMALL))
    return note


class BatchOptions(QWidget):
    targets_changed = Signal()
    """The results' folder or format."""

    def __init__(self, controller: Controller, preferences: Preferences) -> None:
        super().__init__()
        self._preferences, self._window_settings = preferences, controller.settings
        self._look = Look.of(controller.document)
        self.folder: Path | None = None
        self._presets = Segments({key: (preset.title, preset.tip) for key, preset in PRESETS.items()}, "Preset")
        self._presets.chosen.connect(self._use_preset)
        self._choice = PaletteChoice(controller.shown) if controller.shown and controller.is_current else None
        self._shared = check("One palette for all", "The same colors, in the same order, in every file.")
        self._replace = check("Replace existing results", "Sources are never replaced.")
        self.shared_palette = SharedPalette(preferences)
        self.note = _note("About the look")
        sections = (
            _section("Look", self._look_form(), self.note, self._background),
            _section("Palette", self._shared, self.shared_palette, *filter(None, [self._choice])),
            _section("Output", self._output_form(controller.output_format), self._replace),
        )
        self.setLayout(column(row(self._presets, margins=(MARGIN, GAP)), *sections, STRETCH, spacing=0))
        self._shared.toggled.connect(self._refresh)
        self._shared.toggled.connect(lambda: self.shared_palette.show_swatches())
        if self._choice:
            box = self._choice.box
            box.toggled.connect(self._refresh)
            box.clicked.connect(lambda: self._shared.setChecked(False))
            self._shared.clicked.connect(lambda: box.setChecked(False))
        self._refresh()

    def _look_form(self) -> Form:
        settings, form = self._window_settings, Form()
        offered = None if settings.uses_whole_palette else settings.palette
        # One more, for a file that needs a clear entry.
        most = min(len({*offered, *settings.lock}) + 1, MAX_COLORS) if offered else MAX_COLORS
        explanation = "How many colors each result has. Below the fewest is Auto, which finds each picture's own."
        self._colors = spinner(max(MIN_COLORS, len(settings.lock)) - 1, most, "Colors", explanation, arrows=True)
        self._colors.setSpecialValueText("Auto")
        self._colors.valueChanged.connect(
            lambda k: self._set_look(
                self._look.with_k("auto" if k == self._colors.minimum() else k, self.shares_palette)
            )
        )
        self._dither = choice(DITHER_NAMES, "Dither", "Mix dots of palette colors to smooth out banding.")
        self._dither.currentIndexChanged.connect(
            lambda: self._set_look(self._look.but(dither=self._dither.currentData()))
        )
        self._vivid = spinner(0, 100, "Vivid", VIVID, "%", arrows=True)
        self._vivid.setSingleStep(10)
        self._vivid.valueChanged.connect(lambda percent: self._set_look(self._look.but(vivid=percent / 100)))
        self._smooth, self._fitted = check("Smooth edges", SMOOTH), check("Fit to the palette", FITTED)
        self._smooth.toggled.connect(lambda on: self._set_look(self._look.but(smooth_edges=on)))
        self._fitted.toggled.connect(lambda on: self._set_look(self._look.but(match="fitted" if on else "nearest")))
        self._background = check("Remove background", "Clear the plain color that joins each picture's border.")
        removal = "remove" if settings.background == "keep" else settings.background
        self._background.toggled.connect(
            lambda on: self._set_look(self._look.but(background=removal if on else "keep"))
        )
        self._look_rows = form
        form.add("Colors", self._colors)
        form.addRow(self._smooth)
        form.addRow(self._fitted)
        form.add("Vivid", self._vivid)
        form.add("Dither", self._dither)
        return form

    def _output_form(self, output_format: OutputFormat) -> Form:
        self._format = choice({key: each.label for key, each in FORMATS.items()}, "Format", "Of every result.")
        self._format.setCurrentIndex(self._format.findData(output_format.key))
        self._format.currentIndexChanged.connect(lambda: self._save_to(self.folder))
        self._destination = OneLine()
        self._beside = icon_button("x", "Save beside each picture", f"{_BESIDE} again.", lambda: self._save_to(None))
        choose = icon_button("folder-open", "Save To…", "Choose a folder for the results.", self._choose_folder)
        destination = row(self._destination, self._beside, choose, spacing=0)
        destination.setStretch(0, 1)
        form = Form()
        self._scale = spinner(1, MOST_SCALE, "Scale", SCALE, "×", arrows=True)
        self._scale.valueChanged.connect(lambda scale: self._set_look(self._look.but(scale=scale)))
        self._output = form
        form.add("Scale", self._scale)
        form.add("Format", self._format)
        form.add("Save to", destination)
        return form

    @property
    def output_format(self) -> OutputFormat:
        return FORMATS[self._format.currentData()]

    @property
    def replaces(self) -> bool:
        return self._replace.isChecked()

    @property
    def shares_palette(self) -> bool:
        return self._shared.isChecked() and not self._uses_palette

    @property
    def _uses_palette(self) -> bool:
        return self._choice.box.isChecked() if self._choice else self._window_settings.uses_whole_palette

    def _carried(self) -> Settings:
        return (self._choice.applied_to if self._choice else for_other_pictures)(self._window_settings)

    def _whole_look(self) -> Look:
        """The window's palette has its own K; so has one that was left out, until another is set."""
        keeps_k = self._uses_palette or self._look.moved.get("k", 0) is None
        return self._look.but(k=self._carried().k) if keeps_k else self._look

    def recipe_fields(self) -> dict[str, Any]:
        look = self._whole_look()
        fields = {"settings": self._carried(), "preset": look.preset, "overrides": look.moved}
        return fields | {"output_format": self.output_format, "shared_palette": self.shares_palette}

    def _use_preset(self, preset: str) -> None:
        """As in the window, an imported palette keeps its K, and what no preset sets stays."""
        moved = self._look.moved
        names = {
            "scale",
            "background",
            "match",
            "smooth_edges",
            *(("width", "height") if moved.get("width") != moved.get("height") else ()),
        }
        k, kept = moved.get("k"), {name: moved[name] for name in names & moved.keys()}
        self._set_look(Look(preset, {**kept, "k": k} if self._carried().palette else kept))

    def _set_look(self, look: Look) -> None:
        self._look = look
        self._refresh()

    def _choose_folder(self) -> None:
        if folder := ask_for_folder(self, "Save To", self.folder or self._preferences.folder):
            self._save_to(folder)

    def _save_to(self, folder: Path | None) -> None:
        self.folder = folder
        self._refresh()
        self.targets_changed.emit()

    def _refresh(self) -> None:
        look, carried = self._whole_look(), self._carried()
        k = len(carried.edits.finished or carried.palette or ()) if self._uses_palette else look.k(self.shares_palette)
        fewest = self._colors.minimum()
        quietly(self._colors, self._colors.setValue, fewest if k == "auto" else max(k, fewest + 1))
        self._colors.setEnabled(not self._uses_palette)
        self._shared.setEnabled(bool(self._choice) or not self._uses_palette)
        self._presets.show_value(look.preset)
        # With room for any locks, since only the other controls are read.
        settings = carried.but(**{**look.controls, "k": MAX_COLORS, "from_image": False})
        may_dither = export.settings_for(self.output_format, settings.but(dither="ordered", dither_strength=1)).dithers
        quietly(
            self._dither, self._dither.setCurrentIndex, self._dither.findData(settings.dither if may_dither else "none")
        )
        self._dither.setEnabled(may_dither)
        self._show_what_can_act(look.preset, settings)
        quietly(self._scale, self._scale.setValue, settings.scale)
        self._output.setRowVisible(self._scale, look.preset == "sprite" or settings.scale > 1)
        self.note.setText(self._note_on(settings, may_dither))
        self._destination.setText(self.folder.name or str(self.folder) if self.folder else _BESIDE)
        self._destination.setToolTip(tooltip_text(str(self.folder or f"{_BESIDE}, as NAME-quantized.")))
        self._beside.setVisible(bool(self.folder))

    def _show_what_can_act(self, preset: str, settings: Settings) -> None:
        is_logo, is_given = preset == "logo", self._uses_palette or settings.palette is not None
        quietly(self._background, self._background.setChecked, settings.background != "keep")
        quietly(self._vivid, self._vivid.setValue, round(100 * settings.vivid))
        quietly(self._smooth, self._smooth.setChecked, settings.smooth_edges)
        quietly(self._fitted, self._fitted.setChecked, settings.match == "fitted")
        self._look_rows.setRowVisible(self._vivid, not is_logo and (not is_given or settings.vivid > 0))
        self._look_rows.setRowVisible(
            self._smooth, (is_logo or settings.smooth_edges) and not self.output_format.is_traced
        )
        self._look_rows.setRowVisible(self._fitted, settings.palette is not None)

    def _note_on(self, settings: Settings, may_dither: bool) -> str:
        """What holds for the batch and has no control here."""
        moved = self._look.moved
        sides = [
            f"{pixels:,} px {side}" for side, pixels in (("wide", settings.width), ("high", settings.height)) if pixels
        ]
        carried = {
            "your palette": settings.palette and not self._uses_palette,
            " or ".join(sides): sides,
            f"{len(settings.lock)} locked": settings.lock,
            f"simplify {settings.simplify:.0%}": moved.get("simplify"),
            f"smallest area {settings.min_area:,} px": settings.min_area > 1,
            "snapped": moved.get("snap"),
            "holes too": settings.background == "remove-all",
            "adjusted": settings.brightness or settings.contrast or settings.saturation,
            f"{units.lengths((settings.print_width or 0,), self._preferences.unit)} wide": settings.print_width,
            "flattened": settings.transparency == "flatten",
        }
        listed = ", ".join(text for text, applies in carried.items() if applies)
        obstacle = "SVG holds" if self.output_format.is_traced else "Calm shapes take"
        notes = {
            # The sprite's is the only word that pictures will shrink.
            PRESETS[self._look.preset].tip: not moved.keys() - {"dither"}
            or (self._look.preset == "sprite" and not sides),
            f"From the window: {listed}.": listed,
            f"{obstacle} no dither.": not may_dither,
        }
        return " ".join(note for note, applies in notes.items() if applies)
