"""A slider with a play button, for an animation's frames and for the color cloud's iterations."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from quantizer.gui.kit.fields import Slider
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.theme import MARGIN, TIGHT
from quantizer.gui.kit.widgets import described, icon_button, label, row


class Player(QWidget):
    moved = Signal(int)

    def __init__(self, noun: str, first_number: int, loops: bool, is_ready: Callable[[], bool] = lambda: True) -> None:
        """While `is_ready` says no, the last step is still being drawn and playing waits for it."""
        super().__init__()
        self._noun, self._first_number, self._loops, self._is_ready = noun, first_number, loops, is_ready
        self._durations: Sequence[float] = [0]
        self.play = icon_button("play-fill", "Play", f"Play through the {noun.lower()}s.")
        self.play.setCheckable(True)
        self.slider = described(Slider(), noun)
        self._position = label(quiet=True)
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self.setLayout(row(self.play, self.slider, self._position, margins=(MARGIN, TIGHT)))
        self.play.toggled.connect(self._toggle)
        self.slider.valueChanged.connect(self._moved)
        self._timer.timeout.connect(self._advance)

    def set_steps(self, durations: Sequence[float], position: int) -> None:
        """Milliseconds for each step."""
        self.play.setChecked(False)
        self._durations = durations
        self.slider.setRange(0, len(durations) - 1)
        self.slider.setValue(position)
        self._position.setMinimumWidth(self.fontMetrics().horizontalAdvance(self._text(len(durations) - 1)) + 8)
        self._position.setText(self._text(position))

    def _text(self, step: int) -> str:
        return f"{self._noun} {step + self._first_number} of {len(self._durations) - 1 + self._first_number}"

    def _moved(self, step: int) -> None:
        self._position.setText(self._text(step))
        self.moved.emit(step)

    def _toggle(self, playing: bool) -> None:
        self.play.setText("Pause" if playing else "Play")
        self.play.setIcon(icon("pause-fill" if playing else "play-fill"))
        self._timer.stop()
        if playing:
            if self.slider.value() == self.slider.maximum():
                self.slider.setValue(0)
            self._timer.start(round(self._durations[self.slider.value()]))

    def _advance(self) -> None:
        if not self._is_ready():
            self._timer.start(5)
            return
        self.slider.setValue((self.slider.value() + 1) % len(self._durations))
        if self.slider.value() == self.slider.maximum() and not self._loops:
            self.play.setChecked(False)
        else:
            self._timer.start(round(self._durations[self.slider.value()]))

    def hideEvent(self, event: QHideEvent) -> None:
        self.play.setChecked(False)
