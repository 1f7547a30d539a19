"""The real window, on whatever display there is. Its peer is the clock that a user feels."""

import functools
import itertools
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from PIL import Image
from PySide6.QtCore import QEventLoop, QPoint, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QPaintEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QSlider

from benchmarks.corpus import Corpus, megapixels, save_png
from benchmarks.reporting import header, ms, row, seconds
from quantizer.base.parallel import core_count
from quantizer.gui.application import start_application
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.gui.window import MainWindow

_DRAG_SECONDS = 3.3
_TOOLS = {"Fill": "fill", "Brush": "paint"}
_application = functools.cache(start_application)


@contextmanager
def _window() -> Iterator[tuple[MainWindow, Path]]:
    _application()
    with tempfile.TemporaryDirectory() as name:
        window, folder = MainWindow(Preferences(Path(name, "preferences.ini"))), Path(name)
        window.show()
        # A mock would keep every call's arguments, and with them each picture's file.
        answer = folder / "saved.png", True
        with mock.patch("quantizer.gui.dialogs.saving.ask_where_to_save", lambda *_, **__: answer):
            yield window, folder
        window.close()


def _wait(action: Callable[[], object], until: Callable[[], object]) -> float:
    """The longest time for which the event loop did not turn."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer), [time.perf_counter()]
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.timeout.connect(lambda: until() and loop.quit())
    action()
    timer.start()
    loop.exec()
    timer.stop()
    return max(after - before for before, after in itertools.pairwise(ticks))


def _settle(window: MainWindow, action: Callable[[], object] = lambda: None) -> float:
    workers = window.findChildren(Worker)
    return _wait(action, lambda: not any(worker.current for worker in workers))


def _change_k(window: MainWindow, k: int) -> None:
    _wait(lambda: window.controller.change("Change Colors", k=k), lambda: window.controller.is_current)
    window.repaint()


def responsiveness(corpus: Corpus) -> None:
    header("megapixels", "K to 16, painted", "K to 256, painted", "longest stall: opening, computing, saving")
    with _window() as (window, folder):
        _settle(window, window.files.open_sample)
        for pixels in corpus.large():
            Image.fromarray(pixels[..., :3]).save(folder / "photo.jpg", quality=92)
            paths = folder / "photo.jpg", save_png(pixels, folder / "photo.png", 1)
            opening = max(_settle(window, functools.partial(window.files.take, [path])) for path in paths)
            painted: dict[int, list[float]] = {256: [], 16: []}
            for k in list(painted) * 7:
                painted[k].append(seconds(functools.partial(_change_k, window, k)))
            change = functools.partial(window.controller.change, "Change")
            computing = max(_settle(window, functools.partial(change, k=k)) for k in (256, 16))
            # Saving at once, before the file's size is known, makes the save do all of the work.
            saving = _settle(window, lambda change=change: (change(k=255), window.saving.save()))
            medians = (ms(statistics.median(painted[k])) for k in (16, 256))
            row(f"{megapixels(pixels):.0f}", *medians, ", ".join(map(ms, (opening, computing, saving))))
        header("longest stall: the first plot", "saving the largest as WebP")
        plot = _settle(window, lambda: QTimer.singleShot(0, window.commands.actions["convergence"].trigger))
        with mock.patch("quantizer.gui.dialogs.saving.ask_where_to_save", return_value=(folder / "saved.webp", True)):
            row(ms(plot), ms(_settle(window, window.saving.save)))


def _drag(window: MainWindow, name: str) -> tuple[float, float, float]:
    """Frames a second and the longest gap between two in a drag to and fro, and the wait for the exact result."""
    if name == "Color":
        _settle(window, lambda: window.palette_panel.grid.select(4))
    sliders = {each.accessibleName(): each for each in window.findChildren(QSlider)}
    slider = window.editor.picker.hues if name == "Color" else sliders[f"{name} slider"]
    pane, frames, layers = window.views.right, [time.perf_counter()], [None]
    paint = pane.paintEvent

    def painted(event: QPaintEvent) -> None:
        paint(event)
        if (pane.draft or pane.layer) is not layers[0]:
            layers[0] = pane.draft or pane.layer
            frames.append(time.perf_counter())

    def point(part: float) -> QPoint:
        return QPoint(round(8 + part * (slider.width() - 16)), slider.height() // 2)

    def move() -> None:
        # One sweep a second gives a new value at nearly every move.
        QTest.mouseMove(slider, point(0.02 + 0.96 * abs((time.perf_counter() - frames[0]) % 2 - 1)))

    if isinstance(slider, QSlider):
        _settle(window, lambda: slider.setValue(slider.maximum()))
    hand = QTimer(interval=12, timerType=Qt.TimerType.PreciseTimer)
    hand.timeout.connect(move)
    with mock.patch.object(pane, "paintEvent", painted):
        QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=point(1))
        frames[0] = time.perf_counter()
        _wait(hand.start, lambda: time.perf_counter() - frames[0] > _DRAG_SECONDS)
        hand.stop()
        frames.append(time.perf_counter())
        count, gap = len(frames) - 2, max(after - before for before, after in itertools.pairwise(frames))
        wait = seconds(lambda: _wait(lambda: None, lambda: window.controller.is_current))
        QTest.mouseRelease(slider, Qt.MouseButton.LeftButton)
    return count / _DRAG_SECONDS, gap, wait


def _draw(window: MainWindow, tool: str) -> tuple[float, float, float]:
    """The same for a tool that is dragged in loops over the result. The gaps include pressing and releasing."""
    _settle(window, lambda: (window.palette_panel.grid.select(4), window.tools.select(tool)))
    pane, frames, moves = window.views.right, [time.perf_counter()], [0, 0]
    paint, area = pane.paintEvent, window.views.viewport.picture_rect() & QRectF(pane.rect())

    def painted(event: QPaintEvent) -> None:
        paint(event)
        if moves[0] != moves[1]:
            moves[0] = moves[1]
            frames.append(time.perf_counter())

    def point() -> QPoint:
        turn = 3 * (time.perf_counter() - frames[0])
        return (
            area.center() + QPointF(math.sin(turn) * area.width(), math.cos(1.7 * turn) * area.height()) / 3
        ).toPoint()

    def move() -> None:
        moves[1] += 1
        QTest.mouseMove(pane, point())

    hand = QTimer(interval=12, timerType=Qt.TimerType.PreciseTimer)
    hand.timeout.connect(move)
    with mock.patch.object(pane, "paintEvent", painted):
        QTest.mousePress(pane, Qt.MouseButton.LeftButton, pos=point())
        _wait(hand.start, lambda: time.perf_counter() - frames[0] > _DRAG_SECONDS)
        hand.stop()
        released = time.perf_counter()
        QTest.mouseRelease(pane, Qt.MouseButton.LeftButton, pos=point())
        frames.append(time.perf_counter())
        _wait(lambda: None, lambda: window.controller.is_current)
    wait, gap = time.perf_counter() - released, max(after - before for before, after in itertools.pairwise(frames))
    _settle(window, lambda: (window.cancel(), window.commands.actions["undo"].trigger()))
    return (len(frames) - 2) / _DRAG_SECONDS, gap, wait


@contextmanager
def _busy(cores: int) -> Iterator[None]:
    others = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(cores)]
    try:
        yield
    finally:
        for other in others:
            other.kill()
            other.wait()


def dragging(corpus: Corpus) -> None:
    header("megapixels", "slider or tool", "zoom", "machine", "frames a second", "longest gap", "exact result after")
    drags: list[tuple[str, dict[str, str], str, int]] = [
        ("Colors", {}, "fit", 0),
        ("Colors", {}, "actual", 0),
        ("Colors", {}, "fit", core_count()),
        ("Dither strength", {"dither": "diffusion"}, "fit", 0),
        ("Simplify", {}, "fit", 0),
        ("Contrast", {}, "fit", 0),
        ("Color", {}, "fit", 0),
        *((name, {}, zoom, 0) for name in _TOOLS for zoom in ("fit", "actual")),
    ]
    photos = corpus.large()
    with _window() as (window, folder):
        window.resize(1280, 720)
        for pixels in (photos[0], photos[-1]):
            _settle(window, functools.partial(window.files.take, [save_png(pixels, folder / "photo.png", 1)]))
            for name, options, zoom, cores in drags:
                options = {"k": 16, "dither": "none", "simplify": 0, "contrast": 0, **options}
                _settle(window, functools.partial(window.controller.change, "Change", **options))
                window.commands.actions[zoom].trigger()
                with _busy(cores):
                    rate, gap, wait = _draw(window, _TOOLS[name]) if name in _TOOLS else _drag(window, name)
                labels = "fit" if zoom == "fit" else "100%", "busy" if cores else "idle"
                row(f"{megapixels(pixels):.0f}", name, *labels, f"{rate:.0f}", ms(gap), ms(wait))


def _resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def soak(corpus: Corpus) -> None:
    """tests/gui/test_soak.py checks what such a run shows; this is what it holds on to."""
    choice, paths = random.Random(0).choice, corpus.paths("kodak")
    with _window() as (window, _):
        controller, actions, grid = window.controller, window.commands.actions, window.palette_panel.grid
        moves: list[Callable[[], object]] = [
            lambda: window.files.take([choice(paths)]),
            lambda: controller.change("Change Colors", k=choice([2, 8, 16, 64, 256])),
            lambda: controller.change("Change Dither", dither=choice(["none", "diffusion", "blue-noise"])),
            lambda: (grid.setCurrentRow(choice(range(8))), actions["lock"].trigger()),
            lambda: actions[choice(["undo", "redo", "cancel", "save"])].trigger(),
            lambda: actions[choice(["side", "wipe", "difference", *window.drawer.names])].trigger(),
        ]
        _settle(window, lambda: window.files.take(paths[:1]))
        header("actions", "memory", "threads")
        for count in range(1, 2001):
            end = time.perf_counter() + choice([0.001, 0.02, 0.1])
            _wait(choice(moves), lambda end=end: time.perf_counter() > end)
            if count % 250 == 0:
                _settle(window)
                row(count, f"{_resident_megabytes():.0f} MB", threading.active_count())
