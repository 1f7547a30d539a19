"""The file that Save writes: its size in pixels, its format and its transparency."""

from PySide6.QtWidgets import QWidget

from quantizer.base.colors import Color
from quantizer.base.settings import MATTED
from quantizer.files.output_formats import FORMATS
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import choice, quietly
from quantizer.gui.kit.picker import ColorWell
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import STRETCH, column, described, heading, holding, label, row
from quantizer.gui.sidebar.binding import Binder, Form, stretched
from quantizer.gui.sidebar.print_size import PrintSize
from quantizer.gui.sidebar.size import SizeRows
from quantizer.gui.sidebar.size_limit import SizeLimit
from quantizer.workflow import export

_TRANSPARENCIES = {"keep": "Keep", "binary": "On or off", MATTED: "Matte edges", "flatten": "Flatten"}


class Output(QWidget):
    def __init__(self, controller: Controller, bound: Binder, preferences: Preferences) -> None:
        super().__init__()
        self._controller, self._form, self._drag = controller, Form(), object()
        self._size = SizeRows(controller, bound, self._form)
        self._print = PrintSize(controller, preferences)
        self._form.add("Print size", self._print)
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
        top = row(heading("Output"), STRETCH, self._size.snapping, spacing=theme.TIGHT)
        # The note is not a row of the form, which gives wrapped text too little height.
        self.setLayout(column(top, holding(self._form), self.note, margins=(theme.MARGIN, 0), spacing=theme.TIGHT))
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._write_note)
        self.limit.changed.connect(self._write_note)

    def _set_matte(self, color: Color) -> None:
        self._controller.change("Change Matte", self._drag, matte=color)

    def _refresh(self) -> None:
        if not (document := self._controller.document):
            return
        settings, output_format, frames = document.settings, document.step.output_format, document.picture.frames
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
            self.note.setText(" ".join(filter(None, [self._size.note, self.limit.note, *notes])))
            self.note.setVisible(bool(self.note.text()))
