"""A limit on the file's size, met by choosing the number of colors."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QAbstractSpinBox, QSizePolicy, QWidget

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.files.output_formats import OutputFormat
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Decimal, quietly, set_wrong
from quantizer.gui.kit.widgets import described, push_button, row
from quantizer.workflow import export

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline

_KB = 1000


class SizeLimit(QWidget):
    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller, self.note = controller, ""
        field = Decimal(decimals=1, maximum=1e6, singleStep=10, suffix=" KB")
        field.setSpecialValueText("None")
        self.field = described(field, "Size limit", "Type a size in KB, and get the most colors that fit in it.")
        field.setKeyboardTracking(False)
        field.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        field.valueChanged.connect(self._set_limit)
        self._again = push_button("Fit", "Use the most colors that fit in the limit.", self.fit)
        self._again.setAccessibleName("Fit the limit")
        layout = row(field, self._again)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        controller.settings_changed.connect(self._show_limit)
        controller.file_changed.connect(self._refresh)
        controller.searching.busy_changed.connect(self._refresh)
        self._refresh()

    @property
    def _limit(self) -> int:
        return self._controller.settings.size_limit or 0

    def _show_limit(self) -> None:
        if self.field.value() != round(self._limit / _KB, 1):
            quietly(self.field, self.field.setValue, self._limit / _KB)

    def _set_limit(self, kilobytes: float) -> None:
        self._controller.change("Change Size Limit", size_limit=round(kilobytes * _KB) or None)
        self.fit()

    def type_limit(self) -> None:
        self.field.setFocus()
        self.field.selectAll()

    def fit(self) -> None:
        controller, limit = self._controller, self._limit
        if document := controller.document:
            picture, frame = document.picture, controller.frame

            def find(pipeline: "Pipeline", settings: Settings, output_format: OutputFormat, job: Job) -> int:
                most = document.most_colors(settings)
                return export.most_colors_within(limit, pipeline, picture, output_format, settings, job, most, frame)

            if limit:
                controller.choose_k("Fit File Size", find)
            else:
                controller.searching.follow({"k"})

    def _refresh(self) -> None:
        """Later changes are the user's own, so a file that outgrows the limit is pointed out, and left alone."""
        controller = self._controller
        self._again.setVisible(self._limit > 0)
        if controller.encoded is None and self._limit:
            return
        excess = len(controller.encoded or b"") - self._limit if self._limit and not controller.searching.current else 0
        self.note = f"The file is {units.file_size(excess)} over the limit." if excess > 0 else ""
        set_wrong(self.field, excess > 0)
        self.changed.emit()
