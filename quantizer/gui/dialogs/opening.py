"""All the ways in: the dialog, a drop, the clipboard, recent files and the sample."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QDateTime, QLocale, QMimeData, QObject, Signal
from PySide6.QtGui import QColorSpace, QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.palettes import PALETTE_SUFFIXES, parse_palette_text
from quantizer.files.projects import is_project
from quantizer.files.source import Source, as_png, read_source
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.batch import BatchDialog
from quantizer.gui.dialogs.file_names import ask_for_pictures, local_files
from quantizer.gui.dialogs.keeping import Keeper
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import menu_text, tooltip_text
from quantizer.gui.palette.editing import PaletteCommands
from quantizer.workflow.opening import Opened, open_project, open_source
from quantizer.workflow.presets import PRESETS

_PASTED = "Pasted picture"


def copy_of(offer: QMimeData) -> QMimeData:
    """The part of an offer that we would take."""
    copy = QMimeData()
    if local_files(offer):
        copy.setUrls(offer.urls())
    elif offer.hasFormat("image/png"):
        copy.setData("image/png", offer.data("image/png"))
    elif offer.hasImage():
        copy.setImageData(offer.imageData())
    elif offer.hasUrls():
        copy.setUrls(offer.urls())
    else:
        copy.setText(offer.text())
    return copy


def _source_from(image: QImage) -> Source:
    if image.colorSpace().isValid():
        image = image.convertedToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return Source(_PASTED, as_png(pixels[..., : 3 if pixels[..., 3].min() == 255 else 4]))


class Opening(QObject):
    recent_cleared = Signal()
    noted = Signal(str)
    """What became of the work that was kept for the picture."""

    def __init__(
        self,
        window: QWidget,
        controller: Controller,
        keeper: Keeper,
        palette: PaletteCommands,
        preferences: Preferences,
    ) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self._keeper, self._palette = keeper, palette
        self._kept_menu = QMenu("Kept Pictures", window)

    def open_by_dialog(self) -> None:
        if paths := ask_for_pictures(self._window, "Open Image", self._preferences.folder):
            self.take(paths)

    def take(self, paths: Sequence[Path]) -> None:
        """One picture or project opens, a palette is put to use, and anything more makes a batch."""
        if len(paths) > 1 or os.path.isdir(paths[0]):
            self.start_batch(paths)
        elif paths[0].suffix.lower() in PALETTE_SUFFIXES and self._controller.document:
            self._palette.import_file(paths[0])
        else:
            self.open_file(paths[0])

    def open_file(self, path: Path) -> None:
        if is_project(path):
            self._open(path.name, lambda job: open_project(path, self._keeper.store, job), path)
        else:
            self._open_source(path.name, lambda: read_source(path), path)

    def open_sample(self, *, preset: str = "photo") -> None:
        self._open_source("the sample", lambda: read_source(PRESETS[preset].sample), preset=preset)

    def start_batch(self, paths: Sequence[Path] = ()) -> None:
        BatchDialog(self._window, self._controller, self._preferences, paths).open()

    def paste(self) -> None:
        offer = QApplication.clipboard().mimeData()
        if offer is None or not self.take_offer(offer):
            self._controller.failed.emit("The clipboard holds no picture, file or hex codes.")

    def paste_codes(self) -> None:
        self._palette.import_text(QApplication.clipboard().text())

    def take_offer(self, offer: QMimeData) -> bool:
        if paths := local_files(offer):
            self.take(paths)
        elif data := bytes(offer.data("image/png").data()):
            # Our own reader, which honors the profile and keeps the DPI.
            self._open_source("the picture", lambda: Source(_PASTED, data))
        elif offer.hasImage() and isinstance(image := offer.imageData(), QImage) and not image.isNull():
            self._open_source("the picture", lambda: _source_from(image))
        elif offer.hasUrls():
            self._take_link(offer.urls()[0].toString())
        elif offer.text().strip():
            self._palette.import_text(offer.text())
        else:
            return False
        return True

    def _take_link(self, link: str) -> None:
        """Palette sites spell the colors out in their links. Nothing is fetched."""
        try:
            palette = parse_palette_text(link)
        except FileError:
            self._controller.failed.emit(
                "That is a web address with no colors in it. Save the picture or palette to a file first, or copy it."
            )
        else:
            self._palette.use(palette)

    def _open_source(
        self, name: str, read: Callable[[], Source], path: Path | None = None, preset: str | None = None
    ) -> None:
        keep_profile = self._controller.step.keep_profile
        self._open(name, lambda job: open_source(read(), keep_profile, self._keeper.store, job, preset), path)

    def _open(self, name: str, opener: Callable[[Job], Opened], path: Path | None) -> None:
        def arrived(opened: Opened) -> None:
            self._keeper.follow(opened)
            self.noted.emit(opened.note)
            if path:
                self._preferences.recent = [path, *self._preferences.recent]
            if path and opened.has_file:
                self._preferences.folder = path.parent

        if self._keeper.may_leave():
            self._controller.open(name, opener, arrived)

    def _offer(self, menu: QMenu, text: str, path: Path) -> None:
        action = menu.addAction(text)
        action.setToolTip(tooltip_text(str(path)))
        action.triggered.connect(lambda: self.open_file(path))

    def fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        menu.setToolTipsVisible(True)
        for path in self._preferences.recent:
            self._offer(menu, menu_text(path.name), path)
        menu.addSeparator()
        self._kept_menu.clear()
        for path, changed in self._keeper.store.whole_projects():
            when = QLocale().toString(QDateTime.fromSecsSinceEpoch(int(changed)), QLocale.FormatType.ShortFormat)
            self._offer(self._kept_menu, f"{menu_text(path.stem)}\t{when}", path)
        if not self._kept_menu.isEmpty():
            menu.addMenu(self._kept_menu)
        clear = menu.addAction("Clear the List")
        clear.setEnabled(bool(self._preferences.recent))
        clear.triggered.connect(lambda: setattr(self._preferences, "recent", []))
        clear.triggered.connect(self.recent_cleared)
        menu.addAction("Clear Kept Work…").triggered.connect(lambda: self._keeper.clear())
