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
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings
from quantizer.files.projects import is_project
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.batch_palette import PaletteChoice
from quantizer.gui.dialogs.file_names import ask_for_folder, ask_for_pictures, local_files
from quantizer.gui.dialogs.messages import tell
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.widgets import STRETCH, OneLine, column, described, holding, label, row, tooltip_text
from quantizer.gui.kit.worker import Worker
from quantizer.workflow import export
from quantizer.workflow.naming import Task, plan_tasks
from quantizer.workflow.revising import for_other_pictures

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
        self._window_settings = controller.settings
        self._choice = PaletteChoice(controller.shown) if controller.shown and controller.is_current else None
        self._inputs: list[Path] = []
        self._folder: Path | None = None
        self._tasks: list[Task] = []
        self._rows: dict[Task, QTreeWidgetItem] = {}
        self._outcomes: dict[Task, Outcome] = {}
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
        self._colors, self.recipe = self._color_spinner(), OneLine(quiet=True)
        self._colors_row = holding(row(label("Colors"), self._colors))
        buttons = {
            text: described(QPushButton(text, autoDefault=False), text.rstrip("…"))
            for text in ("Add Files…", "Add Folder…", "Clear", "Save To…", "Replace Skipped", "Start", "Close")
        }
        buttons["Add Files…"].clicked.connect(
            lambda: self._add(ask_for_pictures(self, "Add Files", self._preferences.folder))
        )
        buttons["Add Folder…"].clicked.connect(self._add_folder)
        buttons["Clear"].clicked.connect(self._clear)
        buttons["Save To…"].clicked.connect(self._choose_folder)
        self._start, self._close = buttons["Start"], buttons["Close"]
        self._start.setDefault(True)
        self._start.clicked.connect(lambda: self._run(self._tasks, self._replace.isChecked()))
        self._redo = buttons["Replace Skipped"]
        self._redo.clicked.connect(self._replace_skipped)
        self._close.clicked.connect(self.reject)
        self._progress = described(QProgressBar(textVisible=False), "Progress")
        self._sources = holding(
            row(
                buttons["Add Files…"],
                buttons["Add Folder…"],
                buttons["Clear"],
                STRETCH,
                self._colors_row,
                self.recipe,
            )
        )
        options = row(buttons["Save To…"], self._destination, self._shared, self._replace, spacing=12)
        options.setStretch(1, 1)
        self._options = holding(column(*filter(None, [self._choice]), options, spacing=8))
        if self._choice:
            self._choice.box.toggled.connect(self._refresh)
        footer = row(self.summary, self._progress, self._redo, self._close, self._start)
        footer.setStretch(0, 1)
        self.setLayout(
            column(self._sources, self.table, self._details, self._options, footer, margins=(12, 12), spacing=8)
        )

    @property
    def _uses_palette(self) -> bool:
        return self._choice.box.isChecked() if self._choice else self._window_settings.uses_whole_palette

    def _carried(self) -> Settings:
        return (self._choice.applied_to if self._choice else for_other_pictures)(self._window_settings)

    def _settings(self) -> Settings:
        return self._carried() if self._uses_palette else self._carried().but(k=self._colors.value())

    def _recipe_text(self) -> str:
        settings = self._settings()
        sides = [
            f"{pixels:,} px {side}" for side, pixels in (("wide", settings.width), ("high", settings.height)) if pixels
        ]
        parts = {
            "colors from your palette": settings.palette,
            " or ".join(sides): sides,
            f"{len(settings.lock)} locked": settings.lock,
            f"{settings.dither.replace('-', ' ')} dither": export.settings_for(self._output_format, settings).dithers,
            f"simplify {settings.simplify:.0%}": settings.simplify,
            f"smallest area {settings.min_area:,} px": settings.min_area > 1,
            self._output_format.label: True,
        }
        return f"From the window: {', '.join(text for text, applies in parts.items() if applies)}"

    def _color_spinner(self) -> QSpinBox:
        """A folder that is dropped on the empty window has had no chance to set this."""
        settings = self._window_settings
        fewest = max(MIN_COLORS, len(settings.lock))
        offered = None if settings.uses_whole_palette else settings.palette
        # One more, for a file that needs a clear entry.
        most = min(len({*offered, *settings.lock}) + 1, MAX_COLORS) if offered else MAX_COLORS
        spinner = described(QSpinBox(minimum=fewest, maximum=most), "Colors", "How many colors each result has.")
        spinner.setValue(len(settings.palette or ()) if settings.uses_whole_palette else settings.most_colors)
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
            tasks = plan_tasks(inputs, folder, lambda source: suffix)
            return [
                (task, units.file_size(os.path.getsize(task.source)) if os.path.isfile(task.source) else "")
                for task in tasks
            ]

        self._listing.run("Listing", work, self._list)

    def _list(self, listed: list[tuple[Task, str]]) -> None:
        self._tasks, self._outcomes = [task for task, _ in listed], {}
        self.table.clear()
        self._rows = {task: QTreeWidgetItem([task.source.name, "Waiting", size]) for task, size in listed}
        self.table.addTopLevelItems(list(self._rows.values()))

    def _replace_skipped(self) -> None:
        # A shared palette comes from all the files, so all are done again.
        is_shared = self._shared.isChecked() and not self._uses_palette
        self._run(self._tasks if is_shared else self._skipped(), True)

    def _skipped(self) -> list[Task]:
        return [task for task, outcome in self._outcomes.items() if outcome.is_skipped]

    def _run(self, tasks: list[Task], replace: bool) -> None:
        shared = self._shared.isChecked() and not self._uses_palette
        options = self._settings(), self._output_format, shared, replace, self._keep_profile
        for task in tasks:
            self._outcomes.pop(task, None)
            for part, text in ((STATE, "Waiting"), (AFTER, ""), (DETAILS, "")):
                self._rows[task].setText(part, text)

        def work(job: Job) -> Iterator["Outcome"]:
            from quantizer.workflow.batch import Recipe, run_batch

            return run_batch(tasks, Recipe(*options), job)

        self._running.stream("Batch", work, self._record)

    def _record(self, outcome: "Outcome") -> None:
        item, self._outcomes[outcome.task] = self._rows[outcome.task], outcome
        state, name = "Failed" if outcome.error else "Done", outcome.task.target.name
        own = ["The project's own settings were used."] * is_project(outcome.task.source)
        details = outcome.error or " ".join([f"Saved as {name}.", *own, *outcome.notes])
        if outcome.is_skipped:
            state, details = "Skipped", f"{name} already exists, and was left as it is."
        item.setText(STATE, state)
        item.setText(DETAILS, details)
        item.setToolTip(DETAILS, tooltip_text(details))
        item.setToolTip(FILE, tooltip_text(str(outcome.task.source)))
        if not outcome.error:
            before, after = outcome.bytes_before, outcome.bytes_after
            item.setText(AFTER, f"{units.file_size(after)} ({units.change(before, after)})")
        self.table.scrollToItem(item)
        self._refresh()

    def _refresh(self) -> None:
        running, count, skipped = self._running.current is not None, len(self._tasks), len(self._skipped())
        done = sum(not outcome.error for outcome in self._outcomes.values())
        self._colors_row.setVisible(not self._uses_palette)
        self._shared.setEnabled(not self._uses_palette)
        self.recipe.setText(self._recipe_text())
        self._redo.setVisible(bool(skipped) and not running)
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
            others = {"skipped": skipped, "failed": len(self._outcomes) - done - skipped}
            summary = ", ".join([f"{done} of {summary} saved", *(f"{n} {what}" for what, n in others.items() if n)])
        self.summary.setText(summary)

    def reject(self) -> None:
        if self._running.current:
            self._running.stop()
        else:
            self._listing.close()
            self._running.close()
            super().reject()
