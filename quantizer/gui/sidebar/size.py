"""The result's width and height."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from quantizer.base.settings import MAX_PIXELS
from quantizer.gui.controller import Controller
from quantizer.gui.kit.widgets import Spinner, choice, column, described, label, row

_RESAMPLES = {"smooth": "Smooth", "nearest": "Nearest"}
_EXPLANATION = "In pixels. The other side follows, and the printed size stays the same. 0 is the picture's own."


class SizeControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._sides = [self._side("Width", 0), self._side("Height", 1)]
        self._resample = choice(
            _RESAMPLES, "Resample", "Smooth is for photos and logos. Nearest keeps pixel art crisp."
        )
        self._resample.currentIndexChanged.connect(
            lambda: controller.change("Change Resample", resample=self._resample.currentData())
        )
        sides = row(self._sides[0], label("×"), self._sides[1])
        sides.setStretch(0, 1)
        sides.setStretch(2, 1)
        self.setLayout(column(sides, self._resample))
        self._resample.hide()
        controller.settings_changed.connect(self._refresh)

    def _side(self, name: str, axis: int) -> Spinner:
        spinner = described(Spinner(maximum=MAX_PIXELS), name, _EXPLANATION)
        spinner.setKeyboardTracking(False)
        # Its own width would make room for nine digits.
        spinner.setMinimumWidth(spinner.fontMetrics().horizontalAdvance("0" * 8))
        spinner.valueChanged.connect(lambda pixels: self._resize(axis, pixels))
        return spinner

    def _resize(self, axis: int, pixels: int) -> None:
        if document := self._controller.document:
            sides: list[int | None] = [None, None]
            if pixels not in (0, document.picture.pixels.shape[1 - axis]):
                sides[axis] = pixels
            self._controller.change("Change Size", width=sides[0], height=sides[1])

    def _refresh(self) -> None:
        if not (document := self._controller.document):
            return
        settings = document.settings
        for spinner, pixels in zip(self._sides, settings.size_for(document.picture.frames.shape), strict=True):
            with QSignalBlocker(spinner):
                spinner.setValue(pixels)
        with QSignalBlocker(self._resample):
            self._resample.setCurrentIndex(self._resample.findData(settings.resample))
        self._resample.setVisible(bool(settings.width or settings.height))
