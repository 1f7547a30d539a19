"""The one loud button: it tells the format and the size, and its menu what each format would weigh."""

import math
from collections.abc import Iterator, Mapping

from PySide6.QtCore import QPoint, QPointF, QRect, Qt
from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSizePolicy, QWidget

from quantizer.base import units
from quantizer.base.errors import FileError, SettingsError
from quantizer.base.job import Job
from quantizer.files.output_formats import FORMATS
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.saving import Saving
from quantizer.gui.kit import theme
from quantizer.gui.kit.icons import draw_icon
from quantizer.gui.kit.theme import GAP, ICON_SIZE, MARGIN
from quantizer.gui.kit.widgets import described, row
from quantizer.gui.kit.worker import Worker
from quantizer.gui.shown import Shown
from quantizer.workflow import export

_WAITING, _REFUSED = "…", "not possible"


class _Half(QPushButton):
    def __init__(self, side: str, icon: str) -> None:
        super().__init__()
        self.setObjectName("loud")
        self.setProperty("side", side)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._icon, self.title, self.figures = icon, "", ""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        color = QColor(theme.ON_ACCENT if self.isEnabled() else theme.colors().disabled)
        with QPainter(self) as painter:
            if not self.title:
                draw_icon(painter, self._icon, QPointF(self.width() / 2, self.height() / 2), color, 12)
                return
            draw_icon(painter, self._icon, QPointF(MARGIN + 2, self.height() / 2), color)
            area = QRect(MARGIN + ICON_SIZE, 0, self.width() - MARGIN - ICON_SIZE - GAP, self.height())
            painter.setPen(color)
            painter.setFont(theme.font(strong=True))
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.title)
            room = area.width() - painter.fontMetrics().horizontalAdvance(self.title) - GAP
            painter.setFont(theme.font())
            # The size matters more than how it changed.
            fits = painter.fontMetrics().horizontalAdvance(self.figures) <= room
            figures = self.figures if fits else self.figures.partition("  ")[0]
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, figures)


class SaveButton(QWidget):
    def __init__(self, controller: Controller, saving: Saving, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._controller, self.weighing = controller, Worker(self, background=True)
        self._weighed: tuple[Shown | None, int] = None, 0
        self._weights: dict[str, str] = {}
        self.main, more = _Half("left", "download-simple"), _Half("right", "caret-down-bold")
        self.main.setAccessibleName("Save")
        self.main.setToolTip(actions["save"].toolTip())
        self.main.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.main.clicked.connect(actions["save"].trigger)
        described(more, "More ways to save", "Other formats and their sizes, separations, the palette, the project.")
        more.setFixedWidth(theme.control_height())
        self.menu = QMenu(self)
        self.formats = {key: self.menu.addAction("") for key in FORMATS}
        for key, action in self.formats.items():
            action.triggered.connect(lambda _=False, key=key: saving.save(FORMATS[key]))
        self.menu.addSeparator()
        self.menu.addActions([actions[key] for key in ("separations", "export_palette", "save_project", "copy")])
        more.clicked.connect(self._open_menu)
        self.menu.aboutToShow.connect(self._weigh)
        self.menu.aboutToHide.connect(self.weighing.cancel)
        self.menu.aboutToHide.connect(lambda: more.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False))
        self.menu.aboutToHide.connect(more.update)
        self.setLayout(row(self.main, more, spacing=0))
        controller.file_changed.connect(self._refresh)
        controller.settings_changed.connect(self._refresh)
        controller.result_changed.connect(self._forget_weights)

    def _open_menu(self) -> None:
        self.menu.setMinimumWidth(self.width())
        self._write_menu()
        left = min(0, self.width() - self.menu.sizeHint().width())
        self.menu.popup(self.mapToGlobal(QPoint(left, self.height() + theme.TIGHT)))

    def _figures(self, size: float) -> str:
        document = self._controller.document
        if not document or math.isinf(size):
            return _REFUSED
        before = document.picture.file_size
        return units.file_size(size) + (f"  {units.change(before, int(size))}" if before is not None else "")

    def _refresh(self) -> None:
        controller, encoded = self._controller, self._controller.encoded
        waiting = _REFUSED if controller.is_unsavable else _WAITING
        self.main.title = f"Save {controller.output_format.label}"
        self.main.figures = waiting if encoded is None else self._figures(len(encoded))
        self.main.setAccessibleDescription(f"{controller.output_format.label} {self.main.figures}")
        self.main.update()

    def _forget_weights(self) -> None:
        self._weighed = None, 0
        if self.menu.isVisible():
            self._weigh()

    def _weigh(self) -> None:
        """Each is the real file, so they are made only while the menu is open."""
        controller, document = self._controller, self._controller.document
        shown, frame = controller.shown if controller.is_current else None, controller.frame
        if not shown or self._weighed != (shown, frame):
            self._weighed, self._weights = (shown, frame), {}
        if shown and controller.encoded is not None:
            self._weights[shown.output_format.key] = self._figures(len(controller.encoded))
        self._write_menu()
        if not shown or not document:
            return
        steps = {key: document.step_in(each) for key, each in FORMATS.items() if key not in self._weights}

        def work(job: Job) -> Iterator[tuple[str, float]]:
            pipeline = shown.pipeline.fork()
            for key, step in steps.items():
                held = export.settings_for(step.output_format, step.settings)
                try:
                    result = shown.result if held == shown.held_settings else pipeline.run(held, job.quiet())
                    yield key, export.encoded_size(result, shown.picture, step.output_format, frame, job.quiet())
                except (FileError, SettingsError):
                    yield key, math.inf

        def arrived(answer: tuple[str, float]) -> None:
            self._weights[answer[0]] = self._figures(answer[1])
            self._write_menu()

        self.weighing.stream("Measuring the formats", work, arrived)

    def _write_menu(self) -> None:
        document = self._controller.document
        for key, action in self.formats.items():
            is_cut = document and len(document.picture.frames) > 1 and not FORMATS[key].animates
            action.setText(
                f"Save {'This Frame as ' if is_cut else ''}{FORMATS[key].label}…\t{self._weights.get(key, _WAITING)}"
            )
