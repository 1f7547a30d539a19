"""Many files with the current settings: the list, where they go, and how each one fared."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QHeaderView,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from quantizer.base import units
from quantizer.base.job import Job
from quantizer.base.settings import MAX_COLORS, MIN_COLORS
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.file_names import ask_for_folder, ask_for_pictures, local_files
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import STRETCH, OneLine, column, described, holding, label, row, tooltip_text
from quantizer.gui.kit.worker import Worker
from quantizer.workflow import export
from quantizer.workflow.naming import Task, plan_tasks

if TYPE_CHECKING:
    from quantizer.workflow.batch import Outcome

FILE, STATE, BEFORE, AFTER, DETAILS = range(5)


class BatchDialog(QDialog):
    def __init__(
        self, window: QWidget, controller: Controller, preferences: Preferences, paths: Sequence[Path]
    ) -> None:
        super().__init__(window)
        self.setWindowTitle("Batch")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptDrops(True)
        self.resize(860, 500)
        self._preferences, self._output_format, self._keep_profile = (
            preferences,
            controller.output_format,
            controller.keep_profile,
        )
        # The emphasis was painted for one picture.
        self._settings = controller.settings.but(importance=None)
        self._inputs: list[Path] = []
        self._folder: Path | None = None
        self._tasks: list[Task] = []
        self._outcomes: list[bool] = []
        self._listing, self._running = Worker(self), Worker(self)
        self._running.failed.connect(lambda message: tell(self, message))
        self._build()
        self._listing.busy_changed.connect(self._refresh)
        self._running.busy_changed.connect(self._refresh)
        self._add(paths)

    def _build(self) -> None:
        self.table = described(QTreeWidget(), "Files")
        self.table.setRootIsDecorated(False)
        self.table.setUniformRowHeights(True)
        self.table.setHeaderLabels(["File", "State", "Before", "After", "Details"])
        self.table.header().setSectionResizeMode(DETAILS, QHeaderView.ResizeMode.Stretch)
        for part, width in ((FILE, 210), (STATE, 80), (BEFORE, 80), (AFTER, 130)):
            self.table.setColumnWidth(part, width)
        self._details, self._destination, self.summary = label(quiet=True, wrap=True), OneLine(), OneLine()
        self.table.itemSelectionChanged.connect(self._refresh)
        self._shared = described(
            QCheckBox("One palette for all"),
            "One palette for all",
            "The same colors, in the same order, in every file.",
        )
        self._replace = described(
            QCheckBox("Replace existing results"), "Replace existing results", "Sources are never replaced."
        )
        recipe: list[QWidget] = [label(self._recipe_text(), quiet=True)]
        if self._settings.swatches or self._settings.uses_whole_palette:
            self._shared.setChecked(True)
            self._shared.setEnabled(False)
        else:
            recipe[:0] = label("Colors"), self._color_spinner()
        buttons = {
            text: described(QPushButton(text, autoDefault=False), text.rstrip("…"))
            for text in ("Add Files…", "Add Folder…", "Clear", "Save To…", "Start", "Close")
        }
        buttons["Add Files…"].clicked.connect(
            lambda: self._add(ask_for_pictures(self, "Add Files", self._preferences.folder))
        )
        buttons["Add Folder…"].clicked.connect(self._add_folder)
        buttons["Clear"].clicked.connect(self._clear)
        buttons["Save To…"].clicked.connect(self._choose_folder)
        self._start, self._close = buttons["Start"], buttons["Close"]
        self._start.setDefault(True)
        self._start.clicked.connect(self._run)
        self._close.clicked.connect(self.reject)
        self._progress = described(QProgressBar(textVisible=False), "Progress")
        self._sources = holding(
            row(
                buttons["Add Files…"],
                buttons["Add Folder…"],
                buttons["Clear"],
                STRETCH,
                *recipe,
            )
        )
        options = row(buttons["Save To…"], self._destination, self._shared, self._replace, spacing=12)
        options.setStretch(1, 1)
        self._options = holding(options)
        footer = row(self.summary, self._progress, self._close, self._start)
        footer.setStretch(0, 1)
        self.setLayout(
            column(self._sources, self.table, self._details, self._options, footer, margins=(12, 12), spacing=8)
        )

    def _recipe_text(self) -> str:
        settings = self._settings
        parts = {
            "its palette": settings.swatches or settings.palette,
            f"{len(settings.lock)} locked": settings.lock,
            f"{settings.dither.replace('-', ' ')} dither": export.settings_for(self._output_format, settings).dithers,
            f"simplify {settings.simplify:.0%}": settings.simplify,
            f"smallest area {settings.min_area:,} px": settings.min_area > 1,
            self._output_format.label: True,
        }
        return f"From the window: {', '.join(text for text, applies in parts.items() if applies)}"

    def _color_spinner(self) -> QSpinBox:
        """A folder that is dropped on the empty window has had no chance to set this."""
        fewest = max(MIN_COLORS, len(self._settings.fixed_colors))
        spinner = described(QSpinBox(minimum=fewest, maximum=MAX_COLORS), "Colors", "How many colors each result has.")
        spinner.setValue(self._settings.most_colors)
        spinner.valueChanged.connect(lambda k: setattr(self, "_settings", self._settings.but(k=k)))
        return spinner

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter after typing a number means that number, not Start.
        if event.key() == Qt.Key.Key_Escape or not isinstance(self.focusWidget(), QSpinBox):
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if local_files(event.mimeData()) and not self._running.current:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self._add(local_files(event.mimeData()))

    def _add_folder(self) -> None:
        if folder := ask_for_folder(self, "Add Folder", self._preferences.folder):
            self._add([folder])

    def _choose_folder(self) -> None:
        if folder := ask_for_folder(self, "Save To", self._folder or self._preferences.folder):
            self._folder = folder
            self._add([])

    def _clear(self) -> None:
        self._inputs = []
        self._add([])

    def _add(self, paths: Sequence[Path]) -> None:
        inputs = self._inputs = [*self._inputs, *paths]
        folder, suffix = self._folder, self._output_format.suffixes[0]

        def work(job: Job) -> list[tuple[Task, str]]:
            tasks = plan_tasks(inputs, folder, suffix)
            return [
                (task, units.file_size(os.path.getsize(task.source)) if os.path.isfile(task.source) else "")
                for task in tasks
            ]

        self._listing.run("Listing", work, self._list)

    def _list(self, listed: list[tuple[Task, str]]) -> None:
        self._tasks, self._outcomes = [task for task, _ in listed], []
        self.table.clear()
        self.table.addTopLevelItems([QTreeWidgetItem([task.source.name, "Waiting", size]) for task, size in listed])

    def _rows(self, start: int) -> Iterator[QTreeWidgetItem]:
        return (item for number in range(start, len(self._tasks)) if (item := self.table.topLevelItem(number)))

    def _run(self) -> None:
        tasks, self._outcomes = self._tasks, []
        shared = self._shared.isChecked() and self._shared.isEnabled()
        options = self._settings, self._output_format, shared, self._replace.isChecked(), self._keep_profile
        for item in self._rows(0):
            for part, text in ((STATE, "Waiting"), (AFTER, ""), (DETAILS, "")):
                item.setText(part, text)

        def work(job: Job) -> Iterator["Outcome"]:
            from quantizer.workflow.batch import Recipe, run_batch

            return run_batch(tasks, Recipe(*options), job)

        self._running.stream("Batch", work, self._record)

    def _record(self, outcome: "Outcome") -> None:
        item = next(self._rows(self._tasks.index(outcome.task, len(self._outcomes))))
        self._outcomes.append(not outcome.error)
        details = outcome.error or " ".join([f"Saved as {outcome.task.target.name}.", *outcome.notes])
        item.setText(STATE, "Failed" if outcome.error else "Done")
        item.setText(DETAILS, details)
        item.setToolTip(DETAILS, tooltip_text(details))
        item.setToolTip(FILE, tooltip_text(str(outcome.task.source)))
        if not outcome.error:
            before, after = outcome.bytes_before, outcome.bytes_after
            item.setText(AFTER, f"{units.file_size(after)} ({units.change(before, after)})")
        self.table.scrollToItem(item)
        self._refresh()

    def _refresh(self) -> None:
        running, count, done = self._running.current is not None, len(self._tasks), sum(self._outcomes)
        self._sources.setEnabled(not running)
        self._options.setEnabled(not running)
        self._start.setEnabled(bool(count) and not running and not self._listing.current)
        self._close.setText("Cancel" if running else "Close")
        self._destination.setText(str(self._folder or "Beside each picture, as NAME-quantized"))
        self._details.setText("".join(item.text(DETAILS) for item in self.table.selectedItems()))
        self._progress.setVisible(running)
        # An endless bar until the first file is through: a shared palette looks at all of them first.
        self._progress.setRange(0, count if self._outcomes else 0)
        self._progress.setValue(len(self._outcomes))
        summary = units.counted(count, "file") if count else "Drop pictures or folders here."
        if self._outcomes:
            failed = len(self._outcomes) - done
            summary = f"{done} of {summary} saved{f', {failed} failed' if failed else ''}"
        self.summary.setText(summary)

    def reject(self) -> None:
        if self._running.current:
            self._running.stop()
        else:
            self._listing.close()
            self._running.close()
            super().reject()
