"""The status bar: the readout, short reports, and progress with a way to cancel."""

import math
import time
from collections.abc import Callable, Sequence

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from quantizer.base import units
from quantizer.base.job import compiling
from quantizer.gui.controller import Controller
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT, line_height
from quantizer.gui.kit.widgets import Caption, OneLine, button, described, holding, row
from quantizer.gui.kit.worker import Worker

_PATIENCE_SECONDS = 0.25
"""Work that ends sooner shows no progress, which would only flicker."""
_REPORT_MS = 6000
_EXPLANATION = (
    "WCSS is how far the result's colors are from the picture's, added up over all pixels. Lower is closer, and 0 is "
    "identical. Use it to compare settings on one picture: better means more faithful, not prettier, so a bold poster "
    "scores worse. PSNR is the same for the average pixel: higher is closer, and above 40 dB a change is hard to see."
)


def verdict(before: float, after: float) -> str:
    """On a change of the WCSS."""
    if before == after:
        return "same as before"
    direction = "better" if after < before else "worse"
    if not before or not after:
        return f"{direction} than before"
    if after > 3 * before:
        return f"{after / before:,.0f} times worse than before"
    percent = min(round(100 * abs(after - before) / before), 99 if after < before else 200)
    return f"{percent or '<1'}% {direction} than before"


class Status(QStatusBar):
    def __init__(
        self, controller: Controller, detail: QWidget, workers: Sequence[Worker], cancel: Callable[[], None]
    ) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self._controller, self._workers = controller, workers
        self._before: tuple[float, tuple[int, ...]] | None = None
        """The WCSS before the last change, and the shape that it was added up over."""
        self._step, self._gesture = controller.step, object()
        self.readout = described(Caption(), "Readout", _EXPLANATION)
        self.report, self.activity = described(OneLine(), "Report"), described(OneLine(quiet=True), "Activity")
        self._bar = described(QProgressBar(textVisible=False), "Progress")
        self._bar.setFixedWidth(140)
        self.cancel = button("Cancel", "Stop, and keep what is shown (Esc).", cancel)
        self.progress = holding(row(self.activity, self._bar, self.cancel))
        self.progress.hide()
        line = holding(
            row(self.readout, None, detail, self.report, self.progress, margins=(MARGIN - TIGHT, 0), spacing=GAP)
        )
        line.setMinimumHeight(line_height() + TIGHT)
        self.addPermanentWidget(line, 1)
        self._ticks, self._fading = QTimer(self, interval=80), QTimer(self, interval=_REPORT_MS, singleShot=True)
        self._ticks.timeout.connect(self._show_progress)
        self._fading.timeout.connect(self.report.clear)
        for worker in workers:
            worker.busy_changed.connect(self._show_progress)
        controller.opened.connect(self.report.clear)
        controller.settings_changed.connect(self._note_change)
        controller.result_changed.connect(self._show_result)

    def say(self, text: str) -> None:
        self.report.setText(text)
        self._fading.start()

    def _note_change(self) -> None:
        """A drag is one change."""
        controller, shown = self._controller, self._controller.shown
        if controller.document and controller.step != self._step:
            self._step, gesture = controller.step, controller.document.gesture
            if gesture is None or gesture != self._gesture:
                self._before = (shown.result.wcss, shown.result.indices.shape) if shown else None
            self._gesture = gesture

    def _show_result(self) -> None:
        shown = self._controller.shown
        if not shown:
            self.readout.clear()
            self._before = None
            return
        wcss, psnr = units.large_number(shown.result.wcss), shown.result.psnr
        quality = f"PSNR {psnr:.1f} dB" if math.isfinite(psnr) else "no pixel changed"
        took = f"{1000 * shown.seconds:.0f} ms" if shown.seconds < 1 else f"{shown.seconds:.1f} s"
        is_comparable = self._before and self._before[1] == shown.result.indices.shape
        meaning = verdict(self._before[0], shown.result.wcss) if self._before and is_comparable else "lower is closer"
        self.readout.setText(f"WCSS {wcss} · color error, {meaning} · {quality} · {took}")

    def _show_progress(self) -> None:
        request = next((worker.current for worker in self._workers if worker.current), None)
        self.progress.setVisible(request is not None and time.monotonic() - request.started > _PATIENCE_SECONDS)
        if request is None:
            self._ticks.stop()
            return
        if not self._ticks.isActive():
            self._ticks.start()
        preparing = compiling.is_set() and not self._controller.opening.current
        self.activity.setText("Preparing the engine, this first time only…" if preparing else f"{request.title}…")
        self._bar.setRange(0, 0 if preparing or not request.progress else 100)
        self._bar.setValue(round(100 * request.progress))
