"""Take the manual's pictures of the window, from the samples. Needs no screen."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QWidget

from quantizer import quantize, save_result
from quantizer.files.output_formats import FORMATS
from quantizer.gui.application import start_application
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.theme import Theme
from quantizer.gui.kit.worker import Worker
from quantizer.gui.window import MainWindow
from quantizer.workflow.presets import PRESETS

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
_SLIDE = (48, 32, 24, 20, 16, 13, 11, 9, 7, 6, 5, 4, 3)
_BRAND = "#14213d #e5383b #fcbf49 #f4f1de"
_STEP_MS, _REST_MS = 170, 1000


def _settle(window: MainWindow, action: Callable[[], object] = lambda: None) -> None:
    action()
    QApplication.processEvents()
    while any(worker.current for worker in window.findChildren(Worker)):
        time.sleep(0.005)  # Spinning would keep the GIL from the workers.
        QApplication.processEvents()


def _grab(widget: QWidget) -> Image.Image:
    """With any menu that is open over it."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    if menu := QApplication.activePopupWidget():
        with QPainter(image) as painter:
            painter.drawPixmap(widget.mapFromGlobal(menu.pos()), menu.grab())
        menu.close()
    return Image.fromarray(np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., :3].copy())


def _save(window: MainWindow, name: str, widget: QWidget | None = None) -> None:
    _settle(window)
    save_result(quantize(_grab(widget or window), 256, dither="diffusion"), IMAGES / f"{name}.png", force=True)


def _click(window: MainWindow, name: str) -> None:
    buttons = (each for each in window.findChildren(QAbstractButton) if each.isVisible())
    _settle(window, next(each for each in buttons if each.accessibleName() == name).click)


def _open(window: MainWindow, preset: str, theme: str) -> None:
    Theme.current().choose(theme)
    _settle(window, lambda: window.files.open_file(PRESETS[preset].sample))
    _settle(window, window.commands.actions["afresh"].trigger)
    _click(window, PRESETS[preset].title)
    window.banner.clear()


def slider(window: MainWindow, folder: Path) -> None:
    _open(window, "photo", "dark")
    _settle(window, lambda: window.controller.change("Change Colors", k=256))
    window.grab().scaledToWidth(1600, Qt.TransformationMode.SmoothTransformation).save(str(folder / "screenshot.png"))
    frames = []
    for k in _SLIDE:
        _settle(window, lambda k=k: window.controller.change("Change Colors", k=k))
        frames.append(_grab(window))
    frames += frames[-2:0:-1]
    times = [_REST_MS if number % (len(_SLIDE) - 1) == 0 else _STEP_MS for number in range(len(frames))]
    frames[0].save(IMAGES / "slider.webp", save_all=True, append_images=frames[1:], duration=times, quality=82, kmax=0)


def _change(window: MainWindow, **changes: object) -> None:
    _settle(window, lambda: window.controller.change("Change", **changes))


def _command(window: MainWindow, key: str) -> None:
    _settle(window, window.commands.actions[key].trigger)


def _click_picture(window: MainWindow, across: float, down: float) -> None:
    """At these shares of its width and height."""
    area = window.views.viewport.picture_rect()
    point = area.topLeft() + QPointF(across * area.width(), down * area.height())
    _settle(window, lambda: QTest.mouseClick(window.views.right, Qt.MouseButton.LeftButton, pos=point.toPoint()))


def logos(window: MainWindow, folder: Path) -> None:
    _open(window, "logo", "light")
    _settle(window, lambda: window.controller.set_format(FORMATS["svg"]))
    window.views.viewport.zoom_to(3)
    window.views.viewport.pan(QPointF(200, 220))
    _save(window, "before-after", window.views)
    window.views.viewport.fit()
    _click(window, "Remove Background")
    _click(window, "More ways to save")
    # With no screen, Qt assumes a small one, and has moved the menu onto that.
    menu, button = window.save_button.menu, window.save_button
    menu.move(button.mapToGlobal(button.rect().bottomRight()) + QPoint(-menu.width(), 4))
    _save(window, "logo")

    _open(window, "logo", "light")
    _click(window, "Smooth edges")
    _change(window, width=2700)
    window.palette_panel.grid.select(0)
    _settle(window, lambda: window.palette_commands.recoloring()((20, 110, 96, 255)))
    window.views.viewport.zoom_to(1)
    window.views.viewport.pan(QPointF(200, 220))
    _save(window, "editing")


def posters(window: MainWindow, folder: Path) -> None:
    _open(window, "poster", "dark")
    _save(window, "poster")
    _change(window, crop=(300, 0, 800, 800))
    _click_picture(window, 0.6, 0.15)  # The light on the wall.
    _click(window, "Fill")
    _click_picture(window, 0.5, 0.97)
    _save(window, "fixing")

    _open(window, "poster", "light")
    _settle(window, lambda: window.palette_commands.import_text(_BRAND))
    _save(window, "fitted")

    _open(window, "poster", "dark")
    _click(window, "Photo")
    _click(window, "Choose K")
    _save(window, "choose-k")
    _click(window, "Palette")


def sprites(window: MainWindow, folder: Path) -> None:
    _open(window, "poster", "dark")
    _click(window, "Sprite")
    _command(window, "pico-8")
    _change(window, scale=8)
    _save(window, "sprite")

    with Image.open(PRESETS["sprite"].sample) as island:
        flat = Image.alpha_composite(Image.new("RGBA", island.size, "white"), island.convert("RGBA")).convert("RGB")
    worn = flat.resize((9 * flat.width, 9 * flat.height), Image.Resampling.NEAREST)
    worn.resize((round(7.4 * flat.width), round(7.4 * flat.height))).save(folder / "island.jpg", quality=70)
    _settle(window, lambda: window.files.open_file(folder / "island.jpg"))
    window.views.viewport.zoom_to(10)
    window.views.viewport.pan(QPointF(-60, 110))
    _save(window, "snap")


def size_limit(window: MainWindow, folder: Path) -> None:
    Theme.current().choose("light")
    _settle(window, lambda: window.files.open_file(folder / "screenshot.png"))
    _settle(window, lambda: window.controls.output.limit.field.setValue(100))
    _save(window, "size-limit")


def batch(window: MainWindow, folder: Path) -> None:
    (folder / "sprites").mkdir()
    with Image.open(PRESETS["sprite"].sample) as island:
        for name, left, top in (("tree", 16, 4), ("house", 42, 6), ("cliff", 26, 32), ("waterfall", 52, 30)):
            island.convert("RGBA").crop((left, top, left + 32, top + 32)).save(folder / "sprites" / f"{name}.png")
    _open(window, "sprite", "light")
    _settle(window, lambda: window.files.take([folder / "sprites"]))
    _click(window, "One palette for all")
    _click(window, "Start")
    dialog = window.findChild(QDialog)
    _save(window, "batch", dialog)
    dialog.close()


if __name__ == "__main__":
    application = start_application()
    with tempfile.TemporaryDirectory() as name:
        main = MainWindow(Preferences(Path(name, "preferences.ini")))
        main.resize(1280, 720)
        main.show()
        for take in (slider, logos, posters, sprites, size_limit, batch):
            take(main, Path(name))
        main.close()
