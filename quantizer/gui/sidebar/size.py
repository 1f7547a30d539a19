"""The result's size in pixels: snapping to a grid, resizing, and enlarging what is finished."""

from PySide6.QtCore import QObject

from quantizer.base.job import Job
from quantizer.base.settings import MAX_PIXELS
from quantizer.gui.controller import Controller
from quantizer.gui.kit import theme
from quantizer.gui.kit.fields import Spinner, check, narrow, quietly, spinner
from quantizer.gui.kit.widgets import holding, label, row
from quantizer.gui.sidebar.binding import Binder, Form
from quantizer.workflow.idle_options import NO_GRID

SNAP = "Take pixel art that was enlarged, blurred or drawn unevenly back to one pixel for each cell."
SCALE = "Enlarge the finished result by a whole number, for sharing. Its pixels stay sharp."
MOST_SCALE = 99
_RESAMPLES = {"smooth": "Smooth", "crisp": "Crisp", "nearest": "Nearest"}
_RESAMPLE = "Smooth is for photos. Crisp keeps inks, outlines and small details. Nearest repeats or drops pixels."
_SIDE = "In pixels. The other side follows, and the printed size stays the same. 0 is the picture's own."
_SMALL_SIDE = 512
"""Scale is offered for results up to this size."""


class SizeRows(QObject):
    def __init__(self, controller: Controller, bound: Binder, form: Form) -> None:
        super().__init__(form)
        self._controller, self._form = controller, form
        self._snap = check("Snap to grid", SNAP)
        self._snap.toggled.connect(lambda on: controller.change("Change Snap", snap=on, cells=None))
        cells = "The picture's width in cells. Type it if the grid is wrong; 0 finds it again."
        self._cells = narrow(spinner(0, 9999, "Width in cells", cells, " wide"))
        self._cells.setSpecialValueText("No grid")
        self._cells.valueChanged.connect(lambda count: controller.change("Change Grid", cells=count or None))
        self.snapping = holding(row(self._snap, self._cells, spacing=theme.TIGHT))
        self._sides = [self._side("Width", 0), self._side("Height", 1)]
        sides = row(self._sides[0], label("×", quiet=True), self._sides[1], spacing=theme.TIGHT)
        sides.setStretch(0, 1)
        sides.setStretch(2, 1)
        form.add("Size", sides)
        self._resample = bound.choice("resample", _RESAMPLES, "Resample", _RESAMPLE)
        form.add("Resample", self._resample)
        self._scale = bound.number("scale", 1, MOST_SCALE, "Scale", SCALE, "×")
        form.add("Scale", self._scale)
        self._grid: tuple[int, int] | None = None
        """Of the result that is shown, in cells."""
        self.note = ""
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._follow_result)

    def _side(self, name: str, axis: int) -> Spinner:
        field = spinner(0, MAX_PIXELS, name, _SIDE)
        field.valueChanged.connect(lambda pixels: self._resize(axis, pixels))
        return field

    def _resize(self, axis: int, pixels: int) -> None:
        if document := self._controller.document:
            sides: list[int | None] = [None, None]
            own = self._grid or document.settings.box_for(document.picture.frames.shape)[2:]
            if pixels not in (0, own[axis]):
                sides[axis] = pixels
            self._controller.change("Change Size", width=sides[0], height=sides[1])

    def _follow_result(self) -> None:
        shown = self._controller.shown
        # The run has worked it out already.
        grid = shown.pipeline.fork().grid(shown.held_settings, Job()) if shown and shown.settings.snap else None
        self._grid = grid.size if grid else None
        self.note = NO_GRID if shown and shown.settings.snap and not grid else ""
        self._refresh()

    def _refresh(self) -> None:
        if not (document := self._controller.document):
            return
        settings, grid = document.settings, self._grid if document.settings.snap else None
        # Without the scale, whose limit the run checks.
        size = settings.but(scale=1).size_for(document.picture.frames.shape, grid)
        across = settings.cells or (grid[0] if grid else 0)
        for field, pixels in zip((*self._sides, self._cells), (*size, across), strict=True):
            # Left alone if it is right, or a result that arrives would wipe out what is being typed.
            if field.value() != pixels:
                quietly(field, field.setValue, pixels)
        quietly(self._snap, self._snap.setChecked, settings.snap)
        self.snapping.setVisible(document.preset == "sprite" or settings.snap)
        self._cells.setVisible(settings.snap)
        self._form.setRowVisible(self._resample, bool(settings.width or settings.height))
        # A logo is redrawn at a larger Size, where Scale would give it steps.
        is_small = max(size) <= _SMALL_SIDE and document.preset != "logo" and not document.step.output_format.is_traced
        self._form.setRowVisible(self._scale, is_small or settings.scale > 1)
