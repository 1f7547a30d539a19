"""The file that Save writes: its size in pixels, its format and its transparency."""

from PySide6.QtWidgets import QWidget

from quantizer.base.colors import Color
from quantizer.base.settings import MATTED, MAX_PIXELS
from quantizer.files.output_formats import FORMATS
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import Spinner, choice, quietly, spinner
from quantizer.gui.kit.picker import ColorWell
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import column, described, holding, label, row
from quantizer.gui.sidebar.binding import Binder, Form, stretched
from quantizer.gui.sidebar.print_size import PrintSize
from quantizer.gui.sidebar.size_limit import SizeLimit
from quantizer.workflow import export

_RESAMPLES = {"smooth": "Smooth", "nearest": "Nearest"}
_TRANSPARENCIES = {"keep": "Keep", "binary": "On or off", MATTED: "Matte edges", "flatten": "Flatten"}
_SIDE = "In pixels. The other side follows, and the printed size stays the same. 0 is the picture's own."


class Output(QWidget):
    def __init__(self, controller: Controller, bound: Binder, preferences: Preferences) -> None:
        super().__init__()
        self._controller, self._form, self._drag = controller, Form(), object()
        self._sides = [self._side("Width", 0), self._side("Height", 1)]
        sides = row(self._sides[0], label("×", quiet=True), self._sides[1], spacing=theme.TIGHT)
        sides.setStretch(0, 1)
        sides.setStretch(2, 1)
        self._form.add("Size", sides)
        self._print = PrintSize(controller, preferences)
        self._form.add("Print size", self._print)
        resample = "Smooth is for photos and logos. Nearest keeps pixel art crisp."
        self._resample = bound.choice("resample", _RESAMPLES, "Resample", resample)
        self._form.add("Resample", self._resample)
        formats = {key: output_format.label for key, output_format in FORMATS.items()}
        self._format = choice(formats, "Format", "The preview and the size show what this format will hold.")
        self._format.currentIndexChanged.connect(lambda: controller.set_format(FORMATS[self._format.currentData()]))
        self._form.add("Format", self._format)
        self.limit = SizeLimit(controller)
        self._form.add("Size limit", self.limit)
        self.matte = described(ColorWell(), "Matte", "The color that transparency is flattened on.")
        self.matte.popup.picker.began.connect(lambda: setattr(self, "_drag", object()))
        self.matte.popup.picker.picked.connect(self._set_matte)
        self.matte.popup.picker.refused.connect(controller.explained)
        alpha = "Keep soft transparency, cut it to on or off, or blend the edges or all of it with the matte."
        self._alpha = stretched(bound.choice("transparency", _TRANSPARENCIES, "Transparency", alpha), self.matte)
        self._form.add("Alpha", self._alpha)
        self.note = described(label(quiet=True, wrap=True), "About the format")
        self.note.setFont(theme.font(theme.SMALL))
        # Not a row of the form, which gives wrapped text too little height.
        self.setLayout(column(holding(self._form), self.note, spacing=theme.TIGHT))
        controller.settings_changed.connect(self._refresh)
        self.limit.changed.connect(self._write_note)

    def _side(self, name: str, axis: int) -> Spinner:
        field = spinner(0, MAX_PIXELS, name, _SIDE)
        field.valueChanged.connect(lambda pixels: self._resize(axis, pixels))
        return field

    def _resize(self, axis: int, pixels: int) -> None:
        if document := self._controller.document:
            sides: list[int | None] = [None, None]
            if pixels not in (0, document.settings.box_for(document.picture.frames.shape)[2 + axis]):
                sides[axis] = pixels
            self._controller.change("Change Size", width=sides[0], height=sides[1])

    def _set_matte(self, color: Color) -> None:
        self._controller.change("Change Matte", self._drag, matte=color)

    def _refresh(self) -> None:
        if not (document := self._controller.document):
            return
        settings, output_format, frames = document.settings, document.step.output_format, document.picture.frames
        for field, pixels in zip(self._sides, settings.size_for(frames.shape), strict=True):
            quietly(field, field.setValue, pixels)
        self._form.setRowVisible(self._resample, bool(settings.width or settings.height))
        quietly(self._format, self._format.setCurrentIndex, self._format.findData(output_format.key))
        self.matte.show_color(settings.matte)
        self.matte.setEnabled(settings.transparency in ("flatten", MATTED) or output_format.alpha == "none")
        has_faded = any(entry.color[3] < 255 for entry in settings.edits.entries)
        self._form.setRowVisible(self._alpha, frames.shape[-1] == 4 or settings.background != "keep" or has_faded)
        self._form.setRowVisible(self._print, output_format.key != "gif" or settings.print_width is not None)
        self._write_note()

    def _write_note(self) -> None:
        if document := self._controller.document:
            notes = export.format_notes(document.picture, document.step.output_format, document.settings, "this frame")
            self.note.setText(" ".join(filter(None, [self.limit.note, *notes])))
            self.note.setVisible(bool(self.note.text()))
