"""WCSS, silhouette and file size against K. Hover for the numbers; click to set K."""

import math
import weakref
from collections.abc import Iterator

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QMouseEvent

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, MIN_COLORS
from quantizer.clustering.choosing_k import elbow
from quantizer.engine.palette.plot_data import silhouette_scorer
from quantizer.engine.palette.wcss_curve import error_curve
from quantizer.gui.controller import Controller, Shown
from quantizer.gui.kit.theme import QUIET
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.plot import Plot
from quantizer.workflow import export

SERIES = ("WCSS", "Silhouette", "File size")
_TICKS = {"WCSS": (0, 0.05, 0.25, 0.5, 1), "Silhouette": (0, 0.5, 1), "File size": (0, 0.5, 1)}
_LANDMARKS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
_HINT = "Past the elbow, more colors add little. Point at the plot for the numbers; click to use that many colors."
Measurement = tuple[str, int, float]


def _measure(shown: Shown, frame: int, known: dict[str, set[int]], job: Job) -> Iterator[Measurement]:
    """The cheap curve first. Sizes are of real files, so they come last, and coarse before fine."""
    pipeline, settings = shown.pipeline.fork(), shown.held_settings.but(k=MAX_COLORS, swatches=None)
    survey, ks = pipeline.survey(settings, job), known["WCSS"]
    if not known["whole"]:
        curve = []
        for point in error_curve(survey, settings, job):
            curve.append(point)
            yield "WCSS", point.k, point.error * shown.result.indices.size
        yield "elbow", elbow([point.k for point in curve], [point.error for point in curve]), 0
        score, ks = silhouette_scorer(survey), {point.k for point in curve}
        for point in curve:
            job.check()
            yield "Silhouette", point.k, score(point.palette)
        yield "whole", 0, 0
    for k in sorted(ks - known["File size"], key=lambda k: (k.bit_count() > 1, k not in _LANDMARKS, k)):
        result = pipeline.run(settings.but(k=k), job)
        size = export.encoded_size(result, shown.picture, shown.output_format, frame, job)
        if math.isfinite(size):
            yield "File size", k, size


class ChooseK(Plot):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Choose K")
        self.values: dict[str, dict[int, float]] = {}
        self._inputs: object = None
        self._k = MIN_COLORS
        self._pointed_at: int | None = None
        self._curves = {name: self.item.plot(symbol="o", symbolSize=4, symbolPen=None) for name in SERIES}
        self._now = pg.InfiniteLine(label="now", labelOpts={"position": 0.96})
        self._pointer = pg.InfiniteLine()
        self._ring, self._elbow = (
            pg.ScatterPlotItem(size=14, brush=None),
            pg.InfiniteLine(label="elbow", labelOpts={"position": 0.86}),
        )
        for part in (self._now, self._pointer, self._ring, self._elbow):
            self.item.addItem(part, ignoreBounds=True)
        self._pointer.hide()
        self.item.showAxis("right")
        self._axes = {"WCSS": self.item.getAxis("left"), "File size": self.item.getAxis("right")}
        self._axes["Silhouette"] = pg.AxisItem("right", linkView=self.item.getViewBox())
        self.item.layout.addItem(self._axes["Silhouette"], 2, 3)
        for name, axis in self._axes.items():
            axis.setWidth(self.fontMetrics().horizontalAdvance("0" * (7 if name == "Silhouette" else 11)))
        self.item.getAxis("bottom").setTicks([[(math.log2(k), str(k)) for k in _LANDMARKS]])
        self.item.setRange(xRange=(0.9, 8.1), yRange=(-0.02, 1.08), padding=0)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.setCursor(Qt.CursorShape.PointingHandCursor)
        # Points arrive faster than they are worth drawing.
        self._soon = QTimer(self, singleShot=True, interval=60)
        self._soon.timeout.connect(self.redraw)
        self.caption.setText(_HINT)

    def follow(self, shown: Shown, worker: Worker) -> None:
        frame = 0 if shown.output_format.animates else self.controller.frame
        settings = shown.held_settings.but(k=MAX_COLORS, swatches=None, order="natural")
        inputs = weakref.ref(shown.picture), settings, shown.output_format, frame
        if inputs != self._inputs:
            self._inputs, self.values = inputs, {name: {} for name in (*SERIES, "elbow", "whole")}
        self._k = len(shown.swatches)
        self.redraw()
        known = {name: set(points) for name, points in self.values.items()}
        worker.stream("Plotting", lambda job: _measure(shown, frame, known, job), self._add)

    def _add(self, measurement: Measurement) -> None:
        name, k, value = measurement
        self.values[name][k] = value
        if not self._soon.isActive():
            self._soon.start()

    def draw(self) -> None:
        quiet, tops = self.palette().color(QUIET), {}
        for number, name in enumerate(SERIES):
            points, color = sorted(self.values[name].items()), self.series_color(number)
            top = tops[name] = 1 if name == "Silhouette" else max((value for _, value in points), default=0) or 1
            xs, ys = [math.log2(k) for k, _ in points], [_height(name, value / top) for _, value in points]
            self._curves[name].setData(xs, ys, pen=pg.mkPen(color, width=1.6), symbolBrush=color)
            axis = self._axes[name]
            axis.setTicks([[(_height(name, part), _text(name, part * top)) for part in _TICKS[name] if points]])
            axis.setPen(self.palette().mid().color())
            axis.setTextPen(color)
            axis.setLabel(name, color=color.name())
        self._now.setPos(math.log2(self._k))
        self._now.setPen(quiet, style=Qt.PenStyle.DashLine)
        self._now.label.setColor(quiet)
        self._pointer.setPen(self.palette().mid().color())
        self._ring.clear()
        self._elbow.setVisible(bool(self.values["elbow"]))
        for k in self.values["elbow"]:
            place = math.log2(k), _height("WCSS", self.values["WCSS"][k] / tops["WCSS"])
            self._ring.setData(pos=[place], pen=pg.mkPen(self.series_color(0), width=2), brush=None)
            self._elbow.setPos(place[0])
            self._elbow.setPen(self.series_color(0), style=Qt.PenStyle.DotLine)
            self._elbow.label.setFormat(f"elbow: {k}")
            self._elbow.label.setColor(self.series_color(0))
        self._write_caption()

    def _write_caption(self) -> None:
        k = self._pointed_at
        numbers = [f"{name} {_text(name, self.values[name][k])}" for name in SERIES if k and k in self.values[name]]
        self.caption.setText(" · ".join([f"{k} colors", *numbers]).replace("WCSS", "WCSS about") if k else _HINT)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._pointer.hide()
            self._pointed_at = None
            self._write_caption()
        elif isinstance(event, QMouseEvent) and self.values.get("WCSS"):
            x = self.item.getViewBox().mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
            k = min(self.values["WCSS"], key=lambda k: abs(math.log2(k) - x))
            self._pointed_at = k
            self._write_caption()
            self._pointer.setPos(math.log2(k))
            self._pointer.show()
            if event.type() == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
                self.controller.change("Change Colors", k=k)
        return False


def _height(name: str, part: float) -> float:
    """The WCSS falls so fast that on an even scale all but its first few points would lie on the floor."""
    return part**0.5 if name == "WCSS" else part


def _text(name: str, value: float) -> str:
    if name == "Silhouette":
        return f"{value:.2f}"
    return units.large_number(value) if name == "WCSS" or not value else units.file_size(value)
