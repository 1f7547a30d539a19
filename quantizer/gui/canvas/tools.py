"""The tool in hand: its bar of options, and which gesture a press on the picture begins."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QAction, QColor, QPainter
from PySide6.QtWidgets import QApplication, QFrame, QToolButton, QWidget

from quantizer.base.colors import to_hex
from quantizer.base.errors import SettingsError
from quantizer.gui.canvas import gestures
from quantizer.gui.canvas.layers import on_screen
from quantizer.gui.canvas.places import original_color, pixel_at
from quantizer.gui.canvas.views import Views
from quantizer.gui.controller import Controller
from quantizer.gui.kit.fields import Slider, narrow, spinner
from quantizer.gui.kit.theme import MARGIN
from quantizer.gui.kit.widgets import OneLine, action_button, button, described, holding, label, push_button, row
from quantizer.gui.kit.worker import Worker
from quantizer.gui.shown import Shown

if TYPE_CHECKING:
    from quantizer.engine.prepare.areas import Regions

_HINTS = {
    "eyedropper": "Click a color in the picture to lock it, or use the arrow keys and Enter.",
    "send": "Click the color in the picture that should become the selected swatch.",
    "brush": "Paint what deserves more of the palette.",
    "fill": "Click an area to give it {paint}.",
    "paint": "Paint with {paint}.",
    "crop": "Drag over what to keep, or mark two corners.",
    "background": "The background is removed {extent}.",
}
_NO_SWATCH = "Select the swatch to paint with, or Alt-click its color in the picture."
_BRUSHES_ACROSS = 80
"""The brush starts at this part of the picture's longer side."""
_LARGEST_BRUSH = 999


def _toggle(text: str, explanation: str) -> QToolButton:
    toggle = button(text, explanation)
    toggle.setCheckable(True)
    return toggle


def _size_field(least: int, most: int, name: str, explanation: str) -> tuple[Slider, QWidget]:
    slider, number = described(Slider(least, most), f"{name} slider"), narrow(spinner(least, most, name, explanation))
    slider.valueChanged.connect(number.setValue)
    slider.rangeChanged.connect(number.setRange)
    number.valueChanged.connect(slider.setValue)
    slider.setFixedWidth(90)
    return slider, holding(row(label("Size", quiet=True), slider, number))


class Tools(QFrame):
    changed = Signal()
    picked = Signal(str, object)
    """The tool, and the original's color."""

    def __init__(self, controller: Controller, views: Views) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._controller, self._views = controller, views
        self.active: str | None = None
        self._selected: Callable[[], list[int]] = list
        self._gesture: gestures.Gesture | None = None
        self._applied: list[gestures.Gesture] = []
        """Still sketched, until the result shows them."""
        self._sized_for: object = None
        self._finding, self._regions = Worker(self), dict[tuple[Shown, int], "Regions"]()
        self._hint = described(OneLine(), "Tool hint")
        self._radius, radius = _size_field(4, 100, "Brush size", "The brush's radius on the screen.")
        self._diameter, diameter = _size_field(1, _LARGEST_BRUSH, "Paint size", "In pixels of the result.")
        self._radius.setValue(28)
        self._erase = _toggle("Erase", "Take emphasis away instead of adding it.")
        self._clear = button(
            "Clear", "Remove all emphasis.", partial(controller.change, "Clear Emphasis", importance=None)
        )
        self._transparent = _toggle("Transparent", "Make it clear, instead of giving it a color.")
        self._all_frames = _toggle("All frames", "Paint every frame of the animation, and not just the one shown.")
        self._square = _toggle("Square", "Keep both sides equal, as holding Shift does.")
        self._options: dict[QWidget, tuple[str, ...]] = {
            **dict.fromkeys((radius, self._erase, self._clear), ("brush",)),
            diameter: ("paint",),
            **dict.fromkeys((self._transparent, self._all_frames), ("fill", "paint")),
            self._square: ("crop",),
        }
        for pane in (views.left, views.right):
            pane.tool_pressed.connect(self._press)
            pane.tool_moved.connect(self._move)
            pane.tool_released.connect(self._release)
            pane.hovered.connect(self._hover)
        views.left.sketches["tool"] = partial(self._sketch, True)
        views.right.sketches["tool"] = partial(self._sketch, False)
        views.emphasis_mark.clicked.connect(lambda: self.select("brush"))
        sizes, toggles = (self._radius, self._diameter), (self._transparent, self._all_frames)
        for signal in (*(each.valueChanged for each in sizes), *(each.toggled for each in toggles)):
            signal.connect(self._refresh)
        for signal in (controller.settings_changed, controller.frame_changed, views.viewport.changed):
            signal.connect(self._refresh)
        controller.result_changed.connect(self._refresh)
        controller.opened.connect(lambda: self.select(None))
        views.cover_captions(self)
        self.hide()

    def add_commands(self, actions: Mapping[str, QAction], selected: Callable[[], list[int]]) -> None:
        """`selected` gives the rows of the selected swatches."""
        self._selected = selected
        for key, tool in (("trim", "crop"), ("uncrop", "crop"), ("background_all", "background")):
            self._options[action_button(actions[key])] = (tool,)
        done = push_button("Done", "Put the tool away (Esc).", lambda: self.select(None))
        layout = row(self._hint, *self._options, done, margins=(MARGIN, 0))
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def select(self, tool: str | None) -> None:
        self.active, self._gesture = tool, None
        self._erase.setChecked(False)
        self._transparent.setChecked(False)
        if tool == "paint" and (shown := self._controller.shown) and self._sized_for != shown.result.undithered.shape:
            self._sized_for = shown.result.undithered.shape
            side = max(shown.result.undithered.shape[1:])
            self._diameter.setRange(1, min(max(side // 8, 16), _LARGEST_BRUSH))
            self._diameter.setValue(max(side // _BRUSHES_ACROSS, 1))
        self._refresh()
        self.setVisible(tool is not None)
        if tool:
            is_on_original = tool in ("eyedropper", "send", "brush") and self._views.left.isVisible()
            (self._views.left if is_on_original else self._views.right).setFocus(Qt.FocusReason.MouseFocusReason)
        self.changed.emit()

    def swatch_chosen(self) -> None:
        if self._selected():
            self._transparent.setChecked(False)
        self._refresh()

    def _refresh(self) -> None:
        controller, shown, tool = self._controller, self._controller.shown, self.active
        if tool == "background" and controller.settings.background == "keep":
            self.select(None)
            return
        if (controller.is_current or not shown) and self._applied:
            self._applied.clear()
            self._redraw()
        is_animated = bool(shown and len(shown.picture.frames) > 1)
        for option, tools in self._options.items():
            if option.parent():
                option.setVisible(tool in tools and (is_animated or option is not self._all_frames))
        self._clear.setEnabled(controller.settings.importance is not None)
        self._hint.setText(self._advice(is_animated))
        scale = self._views.viewport.scale
        radius = {"brush": self._radius.value(), "paint": max(self._diameter.value() * scale / 2, 1.5)}
        for pane in (self._views.left, self._views.right):
            held = tool not in (None, "background"), radius.get(tool or "", 0)
            if tool or held != (pane.has_tool, pane.brush_radius):
                pane.has_tool, pane.brush_radius = held
                pane.update()
        self._find_regions()

    def _advice(self, is_animated: bool) -> str:
        shown, rows = self._controller.shown, self._selected()
        if self._transparent.isChecked():
            paint = "clear"
        elif shown and len(rows) == 1 and rows[0] < len(shown.swatches):
            paint = to_hex(shown.swatches[rows[0]].color)
        elif self.active == "paint":
            return _NO_SWATCH
        else:
            paint = "the color around it, or select a swatch"
        is_everywhere = self._controller.settings.background == "remove-all"
        extent = "everywhere" if is_everywhere else "where it joins the border"
        hint = _HINTS.get(self.active or "", "").format(paint=paint, extent=extent)
        if is_animated and self.active in ("fill", "paint"):
            # First, since a narrow window cuts off the end.
            frames = "all frames" if self._all_frames.isChecked() else f"frame {self._controller.frame + 1} only"
            return f"In {frames}: {hint[0].lower()}{hint[1:]}"
        return hint

    def _find_regions(self) -> None:
        """Ahead of the click, since a large picture's take a moment."""
        shown, frame = self._controller.shown, self._controller.frame
        if self.active != "fill" or not shown:
            self._finding.cancel()
            self._regions = {}
        elif (shown, frame) not in self._regions and not self._finding.current:

            def arrived(regions: "Regions") -> None:
                self._regions = {(shown, frame): regions}

            self._finding.run("Finding areas", lambda job: shown.regions(frame), arrived)

    def _redraw(self) -> None:
        self._views.left.update()
        self._views.right.update()

    def _sketch(self, is_original: bool, painter: QPainter) -> None:
        shown, mask = self._controller.shown, self._controller.settings.importance
        # Emphasis leaves the result uncovered when there is room, so that its effect can be judged.
        shows_emphasis = is_original or not self._views.left.isVisible()
        if self.active == "brush":
            if shows_emphasis and self._gesture:
                self._gesture.draw(painter)
            elif shows_emphasis and shown and mask:
                gestures.draw_emphasis(painter, shown, mask.levels)
        elif not is_original or self.active == "crop":
            for gesture in (*self._applied, *filter(None, [self._gesture])):
                gesture.draw(painter)

    def _press(self, point: QPointF) -> None:
        if not (shown := self._controller.shown):
            return
        if self.active in ("eyedropper", "send"):
            if pixel_at(shown, point):
                self.picked.emit(self.active, original_color(shown, self._controller.frame, point))
                self.select(None)
            return
        try:
            self._gesture = self._gesture or self._begun(shown, point)
        except SettingsError as error:
            self._controller.explained.emit(str(error))
        self._move(point)

    def _begun(self, shown: Shown, point: QPointF) -> gestures.Gesture | None:
        frame, viewport, rows = self._controller.frame, self._views.viewport, self._selected()
        entry = rows[0] if len(rows) == 1 else None
        if self.active == "crop":
            return gestures.Cropping(shown, point)
        if self.active == "brush":
            mask, width = self._controller.settings.importance, 2 * self._radius.value() / viewport.scale
            return gestures.Emphasizing(shown, mask, point, width, self._erase.isChecked())
        if self.active == "paint":
            if entry is None and not self._transparent.isChecked():
                raise SettingsError(_NO_SWATCH)
            return gestures.Brushing(shown, self._paint(shown, entry), self._diameter.value())
        if not (place := pixel_at(shown, point)):
            return None
        regions = self._regions.get((shown, frame)) or shown.regions(frame)
        # A click on a patch has selected its own swatch, which cannot be what is meant.
        if not self._transparent.isChecked() and entry in (None, shown.result.undithered[frame][place]):
            entry = gestures.entry_around(shown, frame, regions.around(*place))
        return gestures.Filling(shown, regions, self._paint(shown, entry), viewport)

    def _paint(self, shown: Shown, entry: int | None) -> gestures.Paint:
        frame = None if self._all_frames.isChecked() or len(shown.picture.frames) == 1 else self._controller.frame
        backdrop = self._views.backdrop.plain
        if entry is None or self._transparent.isChecked():
            return gestures.Paint(None, backdrop, frame)
        color = QColor(*on_screen(shown.result.palette, shown.picture)[entry].tolist())
        return gestures.Paint(shown.swatches[entry], color if color.alpha() else backdrop, frame)

    def _move(self, point: QPointF) -> None:
        if self._gesture:
            self._gesture.move(point)
            if isinstance(self._gesture, gestures.Cropping):
                is_shifted = QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier
                # Shift with an arrow key is a longer step.
                self._gesture.is_square = self._square.isChecked() or bool(is_shifted and QApplication.mouseButtons())
                self._hint.setText("{} × {} pixels".format(*self._gesture.box[2:]))
            self._redraw()

    def _hover(self, point: QPointF | None) -> None:
        if point is not None and isinstance(self._gesture, gestures.Cropping):
            self._move(point)

    def _release(self) -> None:
        if not (gesture := self._gesture):
            return
        if isinstance(gesture, gestures.Cropping):
            if gesture.length * self._views.viewport.scale < QApplication.startDragDistance():
                return  # A click marks the first corner.
            self.select(None)
        elif not isinstance(gesture, gestures.Emphasizing):
            self._applied.append(gesture)
        self._gesture = None
        self._controller.edit(gesture.apply)
        self._redraw()
