"""Editing the palette, and bringing palettes in and out."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from quantizer.base import units
from quantizer.base.colors import Color
from quantizer.base.job import Job
from quantizer.base.settings import DEFAULT_COLORS, MAX_COLORS, Swatch
from quantizer.files import palettes
from quantizer.files.atomic import write_file
from quantizer.files.reading import PICTURE_SUFFIXES
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.file_names import ask_where_to_save, name_filter
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.gui.palette.swatches import SwatchGrid
from quantizer.gui.shown import Shown
from quantizer.workflow import export, palette_edits
from quantizer.workflow.document import Document
from quantizer.workflow.revising import paint_only

_WAS_BACKGROUND = "The background has taken the nearest color. To make it clear, undo and choose Remove Background."


class PaletteCommands(QObject):
    reported = Signal(str)
    replaced_source = Signal(object)
    """The document whose source a swatch sheet was saved over."""

    def __init__(self, window: QWidget, controller: Controller, grid: SwatchGrid, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._controller, self._grid, self._preferences = window, controller, grid, preferences
        self.working = Worker(self, queues=True)
        self.working.failed.connect(controller.failed)
        grid.dragged.connect(self.move_swatches)

    def chosen(self) -> list[Swatch]:
        shown = self._controller.shown
        return [shown.swatches[row] for row in self._grid.selected_rows() if row < len(shown.swatches)] if shown else []

    def all_chosen_are_locked(self) -> bool:
        rows = self._grid.selected_rows()
        return bool(rows) and all(self._grid.chips[row].locked for row in rows)

    def _edit(self, change: Callable[[Document, Shown], object]) -> None:
        if shown := self._controller.shown:
            self._controller.edit(lambda document: change(document, shown))

    def toggle_lock(self) -> None:
        chosen, locked = self.chosen(), not self.all_chosen_are_locked()
        self._edit(lambda document, shown: palette_edits.set_locked(document, chosen, locked, shown.swatches))

    def add_color(self, color: Color) -> None:
        self._edit(lambda document, shown: palette_edits.add_lock(document, color, shown.swatches))

    def take_color(self, tool: str, color: Color) -> None:
        """One that was picked from the picture."""
        if tool != "send":
            self.add_color(color)
        elif len(chosen := self.chosen()) == 1:
            self._edit(lambda document, shown: palette_edits.send_color(document, color, chosen[0], shown.swatches))
        else:
            self._controller.explained.emit("Select the one swatch that the color should go to, then send it.")

    def has_marks(self) -> bool:
        return any(palette_edits.marks_of(self._controller.settings, swatch) for swatch in self.chosen())

    def take_back(self) -> None:
        chosen = self.chosen()
        self._edit(lambda document, shown: palette_edits.take_back(document, chosen, shown.swatches))

    def recoloring(self) -> Callable[[Color], None] | None:
        """Gives the first chosen swatch one color after another, all in one step of the history. The others follow."""
        controller, chosen, gesture = self._controller, self.chosen(), object()
        if not (chosen and controller.shown):
            return None
        swatches, opened = controller.shown.swatches, controller.document

        def recolor(color: Color) -> None:
            def change(document: Document) -> None:
                document.amend(gesture, lambda: palette_edits.recolor(document, chosen[0], color, swatches, chosen[1:]))

            if controller.document is opened:
                controller.edit(change)

        return recolor

    def make_transparent(self) -> None:
        if (chosen := self.chosen()) and (recolor := self.recoloring()):
            recolor((*chosen[0].color[:3], 0))

    def restore(self) -> None:
        chosen = self.chosen()
        self._edit(lambda document, shown: palette_edits.restore(document, chosen, shown.swatches))

    def merge(self) -> None:
        rows = self._grid.selected_rows()

        def change(document: Document, shown: Shown) -> None:
            counts = {shown.swatches[row]: int(shown.result.counts[row]) for row in rows}
            palette_edits.merge(document, counts, shown.swatches, shown.has_inks)

        self._edit(change)

    def delete(self) -> None:
        controller, chosen, rows = self._controller, self.chosen(), self._grid.selected_rows()
        before, shown = controller.step, controller.shown
        self._edit(lambda document, shown: palette_edits.delete(document, chosen, shown.swatches))
        corners = shown.result.indices[0, [0, 0, -1, -1], [0, -1, 0, -1]].tolist() if shown else [-1]
        if controller.step != before and len({*corners}) == 1 and corners[0] in rows:
            controller.explained.emit(_WAS_BACKGROUND)

    def sort(self, order: str) -> None:
        def change(document: Document, shown: Shown) -> None:
            from quantizer.engine.color.packing import pack
            from quantizer.engine.palette.sorting import sorted_order

            name = f"Sort by {order.title()}"
            if not (document.settings.edits.finished or document.settings.edits.is_arranged):
                document.change(name, order=order)
            else:
                rows = sorted_order(pack(shown.result.palette), order, shown.result.counts)
                palette_edits.arrange(document, name, [shown.swatches[row] for row in rows], order)

        self._edit(change)

    def move_swatches(self, rows: list[int], before: int) -> None:
        def change(document: Document, shown: Shown) -> None:
            others = [row for row in range(len(shown.swatches)) if row not in rows]
            order = [row for row in others if row < before] + rows + [row for row in others if row >= before]
            if order != sorted(order):
                palette_edits.arrange(document, "Move Colors", [shown.swatches[row] for row in order], None)

        self._edit(change)

    def nudge(self, step: int) -> None:
        """Past the next swatch that is shown beside them: an ink's neighbor in the file may be a blend."""
        if rows := self._grid.selected_rows():
            chips, end = self._grid.chips, rows[0] if step < 0 else rows[-1]
            beyond = range(end + step, -1 if step < 0 else len(chips), step)
            neighbor = next((row for row in beyond if chips[row].ink == chips[end].ink), end)
            self.move_swatches(rows, neighbor + (step > 0))

    def copy_codes(self, every: bool) -> None:
        rows = range(len(self._grid.chips)) if every else self._grid.selected_rows()
        QApplication.clipboard().setText("\n".join(self._grid.chips[row].code for row in rows))
        self.reported.emit(f"Copied {units.counted(len(rows), 'hex code')}.")

    def import_by_dialog(self) -> None:
        suffixes = [*sorted(palettes.PALETTE_SUFFIXES), *PICTURE_SUFFIXES]
        filters = f"{name_filter('Palettes and pictures', suffixes)};;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Import Palette", str(self._preferences.folder), filters)
        if name:
            self.import_file(Path(name))

    def import_file(self, path: Path) -> None:
        self.working.run(f"Reading {path.name}", lambda job: palettes.read_palette(path), self.use)

    def import_text(self, text: str) -> None:
        self.working.run("Reading the colors", lambda job: palettes.parse_palette_text(text), self._take_pasted)

    def _take_pasted(self, palette: palettes.Palette) -> None:
        """One code is meant for the selected swatch: as a palette it would leave nothing of the picture."""
        if len(palette.colors) == 1 and not palette.notes and (recolor := self.recoloring()):
            recolor(palette.colors[0])
        else:
            self.use(palette)

    def use(self, palette: palettes.Palette) -> None:
        if not self._controller.document:
            self._controller.failed.emit("Open a picture first, then give it the palette.")
            return
        count, settings = len(palette.colors), self._controller.settings
        k = None if count <= MAX_COLORS else settings.k or DEFAULT_COLORS
        # Importing the palette that is already in use brings all of it back.
        anew = {"edits": paint_only(settings.edits, palette.colors), "order": "natural", "from_image": False}
        anew |= {"match": "fitted", "shuffle": 0}
        self._controller.change("Use Palette", None, palette=palette.colors, names=palette.names, k=k, **anew)
        if palette.notes:
            self._controller.explained.emit(" ".join(palette.notes))
        extra = len(set(settings.lock) - set(palette.colors))
        locks = f", and {extra} locked" if extra else ""
        if k:
            self.reported.emit(f"Using the best of the palette's {count:,} colors{locks}.")
        else:
            self.reported.emit(f"Using all {units.counted(count, 'color')}{locks}. Lower Colors for just the best.")

    def use_whole_palette(self) -> None:
        edits = replace(self._controller.settings.edits, deleted=(), is_ordered=False)
        unmerged = (replace(entry, sources=entry.sources[:1]) for entry in edits.entries if entry.is_held)
        self._controller.change("Use Whole Palette", k=None, edits=edits.finished_as(unmerged).loosened("rest"))

    def stop_using_palette(self) -> None:
        self._controller.change("Stop Using Palette", palette=None, match="nearest", shuffle=0)

    def export(self) -> None:
        shown, document = self._controller.shown, self._controller.document
        if not shown or not document:
            return
        kinds = {entry.label: entry.suffixes for entry in palettes.PALETTE_FORMATS if entry.write}
        suggestion = self._preferences.folder / f"{Path(shown.picture.name).stem}-palette.ase"
        answer = ask_where_to_save(self._window, "Export Palette", suggestion, kinds, document.source)
        if not answer:
            return
        (path, overwrite), palette = answer, export.as_palette(shown.result.table.swatches)
        is_source = document.source.is_at(path)

        def work(job: Job) -> list[str]:
            write_file(path, palettes.encode_palette(palette, path), overwrite)
            return palettes.palette_losses(palette, path)

        def done(losses: list[str]) -> None:
            if is_source:
                self.replaced_source.emit(document)
            self._preferences.folder = path.parent
            self.reported.emit(f"Saved {path.name}.")
            self._controller.explained.emit(" ".join(losses))

        self.working.run(f"Saving {path.name}", work, done)
