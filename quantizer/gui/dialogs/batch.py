"""Many files at once: the list beside its options, and the run."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QSpinBox, QWidget

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.batch_list import FileList
from quantizer.gui.dialogs.batch_options import BatchOptions
from quantizer.gui.dialogs.batch_rows import FAILED, SKIPPED, Row, size_change
from quantizer.gui.dialogs.file_names import ask_for_folder, ask_for_pictures, local_files
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import icon
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.room import Scroller
from quantizer.gui.kit.theme import GAP, MARGIN, TIGHT
from quantizer.gui.kit.widgets import (
    STRETCH,
    Caption,
    button,
    column,
    described,
    holding,
    label,
    push_button,
    row,
    rule,
)
from quantizer.gui.kit.worker import Worker
from quantizer.workflow.naming import Task, plan_tasks

if TYPE_CHECKING:
    from quantizer.workflow.batch import Outcome

_WIDTH_IN_LINES, _OPTIONS_IN_LINES, _HEIGHT_IN_CONTROLS = 60, 20, 26
_TICK_MS, _PROGRESS_STEPS = 100, 1000


class BatchDialog(QDialog):
    def __init__(
        self, window: QWidget, controller: Controller, preferences: Preferences, paths: Sequence[Path]
    ) -> None:
        super().__init__(window)
        self.setWindowTitle("Batch")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptDrops(True)
        self._preferences, self._keep_profile = preferences, controller.keep_profile
        self._inputs: list[Path] = []
        self._numbers: dict[Task, int] = {}
        self._unshown: list[int] = []
        """Rows that have finished since the last tick: small files do so faster than is worth drawing."""
        self.files, self.options = FileList(), BatchOptions(controller, preferences)
        options = Scroller(self.options)
        options.setFixedWidth(max(_OPTIONS_IN_LINES * theme.line_height(), options.minimumSizeHint().width()))
        self.options.targets_changed.connect(lambda: self._add([]))
        self._listing, self._running = Worker(self), Worker(self)
        self._running.failed.connect(lambda message: tell(self, message))
        self._ticks = QTimer(self, interval=_TICK_MS)
        self._ticks.timeout.connect(self._show_progress)
        self._sources = self._source_buttons()
        self._details = described(label(quiet=True, wrap=True), "Details")
        self._details.setContentsMargins(MARGIN, GAP, MARGIN, GAP)
        self.files.itemSelectionChanged.connect(self._refresh)
        files = column(self._sources, rule(), self.files, self._details, spacing=0)
        body = row(files, rule(upright=True), options, spacing=0)
        self.setLayout(column(body, rule(), self._footer(), spacing=0))
        self._sources.setFixedHeight(theme.bar_height())
        wanted = QSize(_WIDTH_IN_LINES * theme.line_height(), _HEIGHT_IN_CONTROLS * theme.control_height())
        self.resize(wanted.boundedTo(window.size()))
        self._listing.busy_changed.connect(self._refresh)
        self._running.busy_changed.connect(self._ran)
        self._add(paths)
        self.setFocus()

    def _source_buttons(self) -> QWidget:
        files = button("Add Files…", "Add pictures or projects.", self._add_files)
        folder = button("Add Folder…", "Add all the pictures in a folder and below it.", self._add_folder)
        for each, name in ((files, "file-plus"), (folder, "folder-simple-plus")):
            each.setIcon(icon(name))
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._clear = button("Clear", "Empty the list. No file is deleted.", self._clear_list)
        return holding(row(files, folder, STRETCH, self._clear, margins=(GAP, 0), spacing=TIGHT))

    def _footer(self) -> QWidget:
        self.summary, self._progress = Caption(), described(QProgressBar(textVisible=False), "Progress")
        self._progress.setRange(0, _PROGRESS_STEPS)
        self._redo = push_button("Replace Skipped", "Save over the results that exist.", self._replace_skipped)
        self._close = push_button("Close", "", self.reject)
        self._start = push_button("Start", "Reduce and save every file in the list.", self._start_all, loud=True)
        self._start.setDefault(True)
        self._start.setMinimumWidth(3 * theme.control_height())
        footer = row(self.summary, self._progress, self._redo, self._close, self._start, margins=(MARGIN, GAP + TIGHT))
        footer.setStretch(0, 3)
        footer.setStretch(1, 1)
        return holding(footer)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter after typing a number means that number, not Start.
        if event.key() == Qt.Key.Key_Escape or not isinstance(self.focusWidget(), QSpinBox):
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()) and not self._running.current:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._add(local_files(event.mimeData()))

    def _add_files(self) -> None:
        if paths := ask_for_pictures(self, "Add Files", self._preferences.folder):
            self._add(paths)

    def _add_folder(self) -> None:
        if folder := ask_for_folder(self, "Add Folder", self._preferences.folder):
            self._add([folder])

    def _clear_list(self) -> None:
        self._inputs = []
        self._add([])

    def _add(self, paths: Sequence[Path]) -> None:
        inputs = self._inputs = [*self._inputs, *paths]
        folder, suffix = self.options.folder, self.options.output_format.suffixes[0]

        def work(job: Job) -> list[Row]:
            tasks = plan_tasks(inputs, folder, lambda source: suffix)
            return [Row(task, os.path.getsize(task.source) if os.path.isfile(task.source) else None) for task in tasks]

        self._listing.run("Listing", work, self._list)

    def _list(self, rows: list[Row]) -> None:
        self._numbers = {each.task: number for number, each in enumerate(rows)}
        self.files.set_rows(rows)
        self.options.shared_palette.show_swatches()

    def _rows_that_are(self, state: str) -> list[Row]:
        return [each for each in self.files.rows if each.state == state]

    def _start_all(self) -> None:
        self._run(self.files.rows, self.options.replaces)

    def _replace_skipped(self) -> None:
        # A shared palette comes from all the files, so all are done again.
        self._run(self.files.rows if self.options.shares_palette else self._rows_that_are(SKIPPED), True)

    def _run(self, rows: list[Row], replace: bool) -> None:
        # A number that was typed and not yet entered counts.
        self.setFocus()
        fields, keep_profile = self.options.recipe_fields(), self._keep_profile
        side, by_task = self.files.thumbnail_pixels, {each.task: each for each in rows}
        for each in rows:
            each.outcome = each.result_image = None
            self.files.show_change(self._numbers[each.task])
        self.options.shared_palette.show_swatches()
        self.files.scrollToItem(self.files.item(self._numbers[rows[0].task]))

        def work(job: Job) -> Iterator["Outcome"]:
            from quantizer.workflow.batch import Recipe, run_batch

            recipe = Recipe(
                **fields, force=replace, keep_profile=keep_profile, changes_projects=False, thumbnail_side=side
            )
            return run_batch(list(by_task), recipe, job, lambda task: setattr(by_task[task], "is_begun", True))

        self._running.stream("Batch", work, self._record)

    def _record(self, outcome: "Outcome") -> None:
        number = self._numbers[outcome.task]
        done = self.files.rows[number]
        done.outcome = outcome
        # The image shares the pixels that the outcome holds.
        done.result_image = None if outcome.thumbnail is None else as_image(outcome.thumbnail)
        self._unshown.append(number)
        if self.options.shares_palette and outcome.palette:
            self.options.shared_palette.show_swatches(outcome.palette, self._numbers.keys())

    def _ran(self) -> None:
        if self._running.current:
            self._ticks.start()
        else:
            self._ticks.stop()
            for each in self.files.rows:
                each.is_begun = False
        self._refresh()

    def _show_progress(self) -> None:
        if request := self._running.current:
            self._progress.setValue(round(request.progress * _PROGRESS_STEPS))
        for number in self._unshown:
            self.files.show_change(number)
            self.files.follow(number)
        self._unshown.clear()
        self.files.repaint_working()
        self._write_summary()

    def _refresh(self) -> None:
        running, has_files = self._running.current is not None, bool(self.files.rows)
        self._redo.setVisible(bool(self._rows_that_are(SKIPPED)) and not running)
        self._sources.setEnabled(not running)
        self._clear.setEnabled(has_files)
        self.options.setEnabled(not running)
        self._start.setEnabled(has_files and not running and not self._listing.current)
        self._close.setText("Cancel" if running else "Close")
        self._close.setAccessibleName(self._close.text())
        self._progress.setVisible(running)
        # A row has room for only two lines of it.
        chosen = [self.files.rows[index.row()] for index in self.files.selectedIndexes()]
        self._details.setText("".join(each.details for each in chosen if each.has_remark))
        self._details.setVisible(bool(self._details.text()))
        self._show_progress()
        self.files.viewport().update()

    def _write_summary(self) -> None:
        rows = self.files.rows
        outcomes, files = [each.outcome for each in rows if each.outcome], units.counted(len(rows), "file")
        if not outcomes:
            total = units.file_size(sum(each.file_size or 0 for each in rows))
            is_surveying = self._running.current and self.options.shares_palette
            self.summary.setText(f"{files} · {'finding one palette…' if is_surveying else total}" if rows else "")
            return
        saved = [outcome for outcome in outcomes if not outcome.error]
        others = {state.lower(): len(self._rows_that_are(state)) for state in (SKIPPED, FAILED)}
        text = ", ".join([f"{len(saved):,} of {files} saved", *(f"{n:,} {what}" for what, n in others.items() if n)])
        if saved:
            text += " · " + size_change(
                sum(each.bytes_before for each in saved), sum(each.bytes_after for each in saved)
            )
        self.summary.setText(text)

    def reject(self) -> None:
        if self._running.current:
            self._running.stop()
        else:
            for worker in self.findChildren(Worker):
                worker.close()
            super().reject()
