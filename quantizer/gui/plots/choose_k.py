"""WCSS, silhouette and file size against K. Hover for the numbers; click to set K."""

import itertools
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
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.worker import Worker
from quantizer.gui.plots.caption import Key
from quantizer.gui.plots.plot import Plot
from quantizer.gui.shown import Shown
from quantizer.workflow import export

SERIES = ("WCSS", "Silhouette", "File size")
_CROWDED = (96, 192)
"""In a narrow window their labels would touch the next."""
_LANDMARKS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
_HINT = "Click to use that many colors."
_TOP = 1.06
Measurement = tuple[str, int, float]


def _measure(shown: Shown, frame: int, most: int, known: dict[str, set[int]], job: Job) -> Iterator[Measurement]:
    """A quick estimate first. Then the WCSS of real results and the sizes of real files, coarse before fine."""
    pipeline, settings = shown.pipeline.fork(), shown.held_settings.with_k(MAX_COLORS)
    survey, ks = pipeline.survey(settings, job), known["estimate"]
    if not known["whole"]:
        curve = []
        for point in itertools.takewhile(lambda point: point.k <= most, error_curve(survey, settings, job)):
            curve.append(point)
            yield "estimate", point.k, point.error * shown.result.indices.size
        yield "elbow", elbow([point.k for point in curve], [point.error for point in curve]), 0
        score, ks = silhouette_scorer(survey), {point.k for point in curve}
        for point in curve:
            job.check()
            yield "Silhouette", point.k, score(point.palette)
        yield "whole", 0, 0
    for name in ("WCSS", "File size"):
        for k in sorted(ks - known[name], key=lambda k: (k.bit_count() > 1, k not in _LANDMARKS, k)):
            result = pipeline.run(settings.but(k=k), job)
            if name == "WCSS":
                yield name, k, result.wcss
            elif math.isfinite(size := export.encoded_size(result, shown.picture, shown.output_format, frame, job)):
                yield name, k, size


class ChooseK(Plot):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "Choose K")
        self.values: dict[str, dict[int, float]] = {}
        self._inputs: object = None
        self._k, self._wcss = MIN_COLORS, 0.0
        self._pointed_at: int | None = None
        self._estimate, self._leader = self.item.plot(), self.item.plot()
        self._curves = {name: self.item.plot(symbol="o", symbolSize=4, symbolPen=None) for name in SERIES}
        self._now, self._pointer = pg.InfiniteLine(), pg.InfiniteLine()
        self._ring, self._elbow = pg.ScatterPlotItem(size=12, brush=None), pg.TextItem()
        for part in (self._now, self._pointer, self._ring, self._elbow):
            self.item.addItem(part, ignoreBounds=True)
        self._pointer.hide()
        self.item.showAxis("right")
        self.item.setRange(xRange=(0.9, 8.1), yRange=(-0.05, _TOP), padding=0)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.setCursor(Qt.CursorShape.PointingHandCursor)
        # Points arrive faster than they are worth drawing.
        self._soon = QTimer(self, singleShot=True, interval=60)
        self._soon.timeout.connect(self.redraw)
        controller.file_changed.connect(lambda: self.isVisible() and controller.encoded and self._soon.start())

    def follow(self, shown: Shown, worker: Worker) -> None:
        frame = 0 if shown.output_format.animates else self.controller.frame
        settings = shown.held_settings.with_k(MAX_COLORS).but(order="natural")
        inputs = weakref.ref(shown.picture), settings, shown.output_format, frame
        if inputs != self._inputs:
            self._inputs, self.values = inputs, {name: {} for name in (*SERIES, "estimate", "elbow", "whole")}
        self._k, self._wcss = shown.settings.colors_in(shown.swatches), shown.result.wcss
        self.redraw()
        known = {name: set(points) for name, points in self.values.items()}
        assert self.controller.document
        most = self.controller.document.most_colors(shown.settings)
        worker.stream("Plotting", lambda job: _measure(shown, frame, most, known, job), self._add)

    def _add(self, measurement: Measurement) -> None:
        name, k, value = measurement
        self.values[name][k] = value
        if not self._soon.isActive():
            self._soon.start()

    def _points(self, name: str) -> dict[int, float]:
        """The K in use has the window's own figures, which an edited or a whole palette may not share with a fit."""
        encoded = self.controller.encoded if self.controller.is_current else None
        own = {"WCSS": self._wcss, "File size": len(encoded) if encoded else None}.get(name)
        return self.values[name] | ({} if own is None else {self._k: own})

    def draw(self) -> None:
        if not self.values:
            return
        colors, errors = theme.colors(), self.values["estimate"] | self._points("WCSS")
        tops = {"WCSS": max(errors.values()) or 1, "File size": max(self._points("File size").values(), default=1)}

        def placed(name: str, points: dict[int, float]) -> tuple[list[float], list[float]]:
            ks = sorted(points)
            return [math.log2(k) for k in ks], [_height(name, points[k] / tops.get(name, 1)) for k in ks]

        is_exact = self.values["estimate"].keys() <= self.values["WCSS"].keys()
        dotted = pg.mkPen(colors.series[0], style=Qt.PenStyle.DotLine)
        self._estimate.setData(*placed("WCSS", {} if is_exact else errors), pen=dotted)
        for name, color in zip(SERIES, colors.series, strict=True):
            pen = pg.mkPen(color, width=1.6) if is_exact or name != "WCSS" else pg.mkPen(None)
            self._curves[name].setData(*placed(name, self._points(name)), pen=pen, symbolBrush=color)
        for side, name, parts in (("left", "WCSS", (0, 0.25, 1)), ("right", "File size", (0, 0.5, 1))):
            ticks = {_height(name, part): _text(name, part * tops[name]) for part in parts if self._points(name)}
            self.set_ticks(side, ticks, colors.series[SERIES.index(name)])
        self.set_ticks("bottom", {math.log2(k): str(k) for k in _LANDMARKS if k not in _CROWDED})
        self._now.setPos(math.log2(self._k))
        self._now.setPen(colors.quiet, style=Qt.PenStyle.DashLine)
        self._pointer.setPen(colors.disabled)
        self._mark_elbow(*placed("WCSS", {k: errors[k] for k in self.values["elbow"]}))
        self._write_caption()

    def _mark_elbow(self, xs: list[float], ys: list[float]) -> None:
        color = theme.colors().series[0]
        self._ring.setData(xs, ys, pen=pg.mkPen(color, width=2), brush=None)
        self._elbow.setVisible(bool(xs))
        self._leader.setVisible(bool(xs))
        for k, x, y in zip(self.values["elbow"], xs, ys, strict=True):
            self._elbow.setFont(theme.font(theme.SMALL))
            self._elbow.setText(f"elbow: {k}", color)
            self._elbow.setAnchor((0 if x < 7 else 1, 0.2))
            self._elbow.setPos(x, _TOP)
            self._leader.setData([x, x], [y, _TOP], pen=pg.mkPen(color, width=0.6))

    def _write_caption(self) -> None:
        k, keys = self._pointed_at or self._k, []
        for name, color in zip(SERIES, theme.colors().series, strict=True):
            value = _text(name, self._points(name)[k]) if k in self._points(name) else ""
            if name == "WCSS" and not value and k in self.values["estimate"]:
                value = f"about {_text(name, self.values['estimate'][k])}"
            keys.append(Key(name, value, color))
        self.caption.set(units.counted(k, "color"), keys, _HINT)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave and self.values:
            self._pointer.hide()
            self._pointed_at = None
            self._write_caption()
        elif isinstance(event, QMouseEvent) and self.values.get("estimate"):
            x = self.item.getViewBox().mapSceneToView(self.canvas.mapToScene(event.position().toPoint())).x()
            k = min(self.values["estimate"], key=lambda k: abs(math.log2(k) - x))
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
