"""The real window, on whatever display there is. Its peer is the clock that a user feels."""

import functools
import itertools
import os
import random
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from PIL import Image
from PySide6.QtCore import QEventLoop, Qt, QTimer

from benchmarks.corpus import Corpus, megapixels, save_png
from benchmarks.reporting import header, ms, row, seconds
from quantizer.gui.application import start_application
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.gui.window import MainWindow

_application = functools.cache(start_application)


@contextmanager
def _window() -> Iterator[tuple[MainWindow, Path]]:
    _application()
    with tempfile.TemporaryDirectory() as name:
        window, folder = MainWindow(Preferences(Path(name, "preferences.ini"))), Path(name)
        window.show()
        with mock.patch("quantizer.gui.dialogs.saving.ask_where_to_save", return_value=(folder / "saved.png", True)):
            yield window, folder
        _forget_edits(window)
        window.close()


def _forget_edits(window: MainWindow) -> None:
    if document := window.controller.document:
        document.mark_saved(document.settings)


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


def _resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def soak(corpus: Corpus) -> None:
    """tests/gui/test_soak.py checks what such a run shows; this is what it holds on to."""
    choice, paths = random.Random(0).choice, corpus.paths("kodak")
    with _window() as (window, _):
        controller, actions, grid = window.controller, window.commands.actions, window.palette_panel.grid
        moves: list[Callable[[], object]] = [
            lambda: (_forget_edits(window), window.files.take([choice(paths)])),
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
