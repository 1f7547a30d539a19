"""The pictures: side by side, wiped, or with the difference, each under its caption."""

from PySide6.QtCore import QEvent, QObject, QSizeF, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QWidget

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.gui.canvas.figures import traced_figure
from quantizer.gui.canvas.layers import Layer, difference_layer, original_layer, result_layer
from quantizer.gui.canvas.pane import Pane
from quantizer.gui.canvas.viewport import Viewport
from quantizer.gui.controller import Controller
from quantizer.gui.kit.widgets import OneLine, column, described, row
from quantizer.gui.kit.worker import Worker
from quantizer.workflow import export

_HOW_TO_LOOK = "Scroll or pinch to zoom, drag to move, hold O to see the original."


class Views(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.viewport, self.rendering = Viewport(self), Worker(self)
        self.left, self.right = Pane(self.viewport), Pane(self.viewport)
        for pane, name in ((self.left, "Original picture"), (self.right, "Quantized picture")):
            pane.setAccessibleName(name)
            pane.setAccessibleDescription(_HOW_TO_LOOK)
        self.left_caption = described(OneLine(), "About the original", _HOW_TO_LOOK)
        self.right_caption = described(OneLine(), "About the result", "The size is that of the file Save will write.")
        captions = row(self.left_caption, self.right_caption, margins=(10, 6), spacing=21)
        panes = row(self.left, self.right, spacing=1)
        for pair in (captions, panes):
            pair.setStretch(0, 1)
            pair.setStretch(1, 1)
        layout = column(captions, panes, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)

        self.mode = "side"
        self._marked: int | None = None
        self._flipped = False
        self._original: Layer | None = None
        self._result: Layer | None = None
        controller.opened.connect(self._opened)
        controller.result_changed.connect(self._result_changed)
        controller.frame_changed.connect(self._render)
        controller.file_changed.connect(self._write_captions)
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
        self._render()

    def mark(self, entry: int | None) -> None:
        """Show where a palette entry is used."""
        if entry != self._marked:
            self._marked = entry
            self._render()

    def _opened(self) -> None:
        assert self._controller.document
        height, width = self._controller.document.picture.pixels.shape[:2]
        self._original, self._result = self._controller.first_layer, None
        self.viewport.set_picture(width, height)

    def _result_changed(self) -> None:
        self._marked = None
        if (shown := self._controller.shown) and self.viewport.picture_size != QSizeF(*shown.size):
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
        self._original, self._result = layers
        if self.left.layer is not self._original:
            self.left.layer = self._original
            self.left.update()
        self.right.layer = self._original if self._flipped else self._result
        self.right.draft = None if self._flipped else self._controller.drafts.layer
        self.right.wiped = self._original if self.mode == "wipe" and not self._flipped else None
        self.right.update()
        self._write_captions()

    def _write_captions(self) -> None:
        document, shown, encoded = self._controller.document, self._controller.shown, self._controller.encoded
        if not document:
            return
        picture = document.picture
        before = ["Original", f"{picture.pixels.shape[1]}×{picture.pixels.shape[0]}"]
        after = ["Quantized"]
        if picture.file_size is not None:
            before.append(units.file_size(picture.file_size))
        drafts = self._controller.drafts
        if drafts.layer:
            after += ["a rough draft"] if drafts.is_rough else [units.counted(drafts.color_count, "color"), "draft"]
        elif shown:
            waiting = "cannot be saved" if self._controller.is_unsavable else "…"
            size = waiting if encoded is None else units.file_size(len(encoded))
            if encoded is not None and picture.file_size is not None:
                larger = ", larger than the original" if len(encoded) > picture.file_size else ""
                size += f" ({units.change(picture.file_size, len(encoded))}{larger})"
            after += [export.color_count(shown.result.table.swatches), f"{shown.output_format.label} {size}"]
            if shown.size[::-1] != picture.pixels.shape[:2]:
                after.insert(2, "{}×{}".format(*shown.size))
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
