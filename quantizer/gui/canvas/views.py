"""The pictures: side by side, wiped, or with the difference, each under its caption."""

import math
from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import QKeyEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import QApplication, QWidget

from quantizer.base import units
from quantizer.base.edits import Box
from quantizer.base.job import Job
from quantizer.base.view import Area
from quantizer.gui.canvas.backdrop import Backdrop
from quantizer.gui.canvas.figures import traced_figure
from quantizer.gui.canvas.layers import Layer, difference_layer, original_layer, result_layer
from quantizer.gui.canvas.overlays import Overlays
from quantizer.gui.canvas.pane import Pane
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.widgets import Caption, described, holding, icon_button, row
from quantizer.gui.kit.worker import Worker
from quantizer.workflow import export

MODES = {
    "side": ("Side by Side", "The original beside the result, or above it if that shows them larger."),
    "wipe": ("Wipe", "One picture, with a divider to drag."),
    "difference": ("Difference", "A heat map of where the colors changed."),
}
_HOW_TO_LOOK = "Scroll or pinch to zoom, drag to move, hold O to see the original."
_EMPHASIS = "A painted area gets more of the palette. Click to see, change or clear it."
_LEAST_SIZE = QSize(320, 180)
_WORTH_STACKING = 1.05
"""Side by side is easier to compare, so stacking must enlarge the picture by this much."""


class Views(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.viewport, self.rendering = Viewport(self), Worker(self)
        self.backdrop = Backdrop(self)
        self.left, self.right = Pane(self.viewport, self.backdrop), Pane(self.viewport, self.backdrop)
        for pane, name in ((self.left, "Original picture"), (self.right, "Quantized picture")):
            pane.setAccessibleName(name)
            pane.setAccessibleDescription(_HOW_TO_LOOK)
            pane.setParent(self)
        self.left.shows_original, self.overlays = True, Overlays(self, controller, (self.left, self.right))
        self.left_caption = described(Caption(), "About the original", _HOW_TO_LOOK)
        self.right_caption = described(Caption(), "About the result", _HOW_TO_LOOK)
        self.emphasis_mark = icon_button("sparkle", "Emphasis in force", _EMPHASIS)
        self.emphasis_mark.setText("Emphasis")
        self.emphasis_mark.setIcon(icon("sparkle-fill", "accent_ink"))
        self.emphasis_mark.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.emphasis_mark.hide()
        self._headers, self._bars = list[QWidget](), list[QWidget]()
        for parts in ((self.left_caption,), (self.right_caption, self.emphasis_mark)):
            line = row(*parts, margins=(theme.MARGIN, 0))
            line.setStretch(0, 1)
            self._headers.append(holding(line))
            self._headers[-1].setParent(self)
        self.setBackgroundRole(theme.SURROUND)
        self.setAutoFillBackground(True)
        self.setMinimumSize(_LEAST_SIZE)

        self.mode = "side"
        self._marked: int | None = None
        self._flipped = False
        self._box: Box | None = None
        self._original: Layer | None = None
        self._result: Layer | None = None
        controller.opened.connect(self._opened)
        controller.result_changed.connect(self._result_changed)
        controller.frame_changed.connect(self._render)
        controller.file_changed.connect(self._write_captions)
        controller.settings_changed.connect(
            lambda: self.emphasis_mark.setVisible(controller.settings.importance is not None)
        )
        controller.drafts.view = self.viewport.view
        controller.drafts.changed.connect(self._draft_changed)
        self.rendering.failed.connect(controller.explained)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        # Only the focused widget is watched: a filter on the whole application would run Python for every event.
        application.focusChanged.connect(self._follow_focus)

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        self._controller.drafts.shows_difference = mode == "difference"
        self.left.setVisible(mode != "wipe")
        self._arrange()
        self._render()

    def cover_captions(self, bar: QWidget) -> None:
        """While the bar is shown. In a row of its own it would move the pictures just as the user takes aim."""
        bar.setParent(self)
        bar.setBackgroundRole(QPalette.ColorRole.Window)  # Its text's color follows from this.
        self._bars.append(bar)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """By hand, since a layout may give one pane a pixel more than the other."""
        width, height, header = self.width(), self.height(), theme.control_height() + theme.TIGHT
        beside, stacked = QSize((width - theme.TIGHT) // 2, height - header), QSize(width, height // 2 - header)
        room = self.viewport.room_in
        is_stacked = self.mode != "wipe" and room(QSizeF(stacked)) > _WORTH_STACKING * room(QSizeF(beside))
        size = stacked if is_stacked else beside
        for bar in self._bars:
            bar.setGeometry(0, 0, width, header)
        for number, pane in enumerate((self.left, self.right)):
            x, y = (0, number * (height // 2)) if is_stacked else (number * (width - size.width()), 0)
            self._headers[number].setGeometry(x, y, size.width(), header)
            whole = QRect(0, header, width, height - header)
            pane.setGeometry(whole if self.mode == "wipe" else QRect(x, y + header, size.width(), size.height()))

    def mark(self, entry: int | None) -> None:
        """Show where a palette entry is used."""
        if entry != self._marked:
            self._marked = entry
            self._render()

    def _opened(self) -> None:
        assert self._controller.document
        height, width = self._controller.document.picture.pixels.shape[:2]
        self._original, self._result, self._box = self._controller.first_layer, None, (0, 0, width, height)
        self.viewport.set_picture(width, height)
        self._arrange()

    def _result_changed(self) -> None:
        self._marked = None
        if shown := self._controller.shown:
            self.backdrop.suit(shown.result.palette, shown.result.indices[shown.frame])
            if self._box != shown.result.box:
                self._box = shown.result.box
                self.viewport.set_picture(*shown.size)
                self._arrange()
            elif self.viewport.picture_size != QSizeF(*shown.size):
                self.viewport.resize_picture(*shown.size)
        self._render()

    def _draft_changed(self) -> None:
        # The last draft stays up until the result's own drawing is ready.
        if self._controller.drafts.layer or not self.rendering.current:
            self._present((self._original, self._result))

    def _render(self) -> None:
        controller, shown, frame, marked = (
            self._controller,
            self._controller.shown,
            self._controller.frame,
            self._marked,
        )
        first, heat = controller.first_layer, self.mode == "difference"
        if not shown or (frame == shown.frame == 0 and marked is None and not heat):
            self.rendering.cancel()
            self._present((first, shown.layer if shown else None))
            return

        def work(job: Job) -> tuple[Layer | None, Layer | None]:
            original = original_layer(shown.picture, frame, job) if frame else first
            if heat and marked is None:
                return original, difference_layer(shown.result, shown.reference, frame, job)
            figure = shown.layer.figure
            if frame != shown.frame and shown.output_format.is_traced:
                figure = traced_figure(shown.result, frame, job)
            return original, result_layer(shown.result, shown.picture, frame, job, marked, figure)

        self.rendering.run("Drawing", work, self._present)

    def _present(self, layers: tuple[Layer | None, Layer | None]) -> None:
        self._original, self._result = layers[0] and self._under_result(layers[0]), layers[1]
        if self.left.layer is not self._original:
            self.left.layer = self._original
            self.left.update()
        self.right.layer = self._original if self._flipped else self._result
        self.right.draft = None if self._flipped else self._controller.drafts.layer
        self.right.shows_original = self._flipped
        self.right.wiped = self._original if self.mode == "wipe" and not self._flipped else None
        self.right.update()
        self._write_captions()

    def _under_result(self, original: Layer) -> Layer:
        """Placed so that what a crop left of it lies where the result does."""
        height, width = original.levels[0].shape[:2]
        left, top, across, down = self._box or (0, 0, width, height)
        area = Area(-left / across, -top / down, (width - left) / across, (height - top) / down)
        return original if area == original.area else replace(original, area=area)

    def _write_captions(self) -> None:
        document, shown = self._controller.document, self._controller.shown
        if not document:
            return
        picture = document.picture
        before = ["Original", f"{picture.pixels.shape[1]} × {picture.pixels.shape[0]}"]
        after = ["Quantized"]
        if picture.file_size is not None:
            before.append(units.file_size(picture.file_size))
        if shown and shown.settings.crop:
            before.append("cropped")
        drafts = self._controller.drafts
        if drafts.layer:
            after += (
                [units.counted(len(drafts.result.palette), "color"), "draft"] if drafts.result else ["a rough draft"]
            )
        elif shown:
            after.append(export.color_count(shown.result.table.swatches))
            if shown.size[::-1] != picture.pixels.shape[:2]:
                after.append("{} × {}".format(*shown.size))
            if shown.result.scale > 1:
                after.append("saved at {} × {}".format(*(side * shown.result.scale for side in shown.size)))
            if self._controller.is_unsavable:
                after.append("cannot be saved")
            elif len(self._controller.encoded or b"") > (picture.file_size or math.inf):
                after.append("larger than the original")
        if self.mode == "difference":
            after[:2] = ["Difference", "brighter is further off"]
        self.left_caption.setText(" · ".join(before))
        self.right_caption.setText(" · ".join(before if self._flipped else after))

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old:
            old.removeEventFilter(self)
        if new and new.window() is self.window():
            new.installEventFilter(self)
        else:
            self._flip(False)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
            pressed = event.type() == QEvent.Type.KeyPress
            flips = event.key() == Qt.Key.Key_O or (event.key() == Qt.Key.Key_Space and isinstance(watched, Pane))
            if flips and not (pressed and event.modifiers()):
                if not event.isAutoRepeat():
                    self._flip(pressed)
                return True
        return False

    def _flip(self, flipped: bool) -> None:
        if flipped != self._flipped:
            self._flipped = flipped
            self._present((self._original, self._result))
