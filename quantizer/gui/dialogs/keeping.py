"""Keeping the work on the open picture as it goes, so that neither quitting nor a crash loses it."""

import threading
from collections import deque
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from quantizer.base.errors import FileError
from quantizer.files.projects import Project
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.messages import Button, ask
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.workflow.document import Document, Step
from quantizer.workflow.kept_work import KeptWork
from quantizer.workflow.opening import Opened

_DELAY_MS = 400
"""At most this much work is lost in a crash. Less would write to the disk at every step of a slider."""


@dataclass(frozen=True)
class _Place:
    """Where work is kept: once for the picture, and once for the project that it was saved as."""

    key: str
    unworked: Step | None
    """What opening gives anyway, so that there is nothing to keep. None if the source must be kept too."""
    is_project: bool = False


class Keeper(QObject):
    troubled = Signal(str)
    """Why the work is not being kept; empty once it is again."""

    def __init__(self, window: QWidget, controller: Controller, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self.store = KeptWork(preferences.kept_work_folder)
        self.project_path: Path | None = None
        self._document: Document | None = None
        self._places: list[_Place] = []
        self._untouched: Step | None = None
        """The step that was opened, until another is taken."""
        self._unwritten = deque[tuple[list[_Place], Step, Project]](maxlen=1)
        self._one_writer = threading.Lock()
        self._worker, self._soon = Worker(self), QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._soon.timeout.connect(lambda: self._worker.run("Keeping", lambda job: self._write(), self.troubled.emit))
        for signal in (controller.settings_changed, controller.result_changed):
            signal.connect(self._note)
        controller.started.connect(self._take_start)
        controller.frame_changed.connect(lambda: None if controller.output_format.animates else self._note())

    def follow(self, opened: Opened) -> None:
        self._write()
        self._unwritten.clear()
        document = self._document = opened.document
        self.project_path, self._untouched = opened.project_path, document.step
        self._places = [_Place(opened.key, document.fresh if opened.has_file else None, bool(opened.project_path))]

    def _take_start(self) -> None:
        """Starting in a preset is no work of the user's."""
        if document := self._document:
            self._places[0] = replace(self._places[0], unworked=self._places[0].unworked and document.fresh)
            self._untouched = self._untouched and document.step

    def saved_project(self, document: Document, path: Path, key: str, step: Step) -> None:
        if document is self._document:
            self._write()
            for place in self._places:
                if place.is_project:
                    self.store.forget(place.key)
            self._places = [*(place for place in self._places if not place.is_project), _Place(key, step, True)]
            self.project_path, document.fresh = path, step if self.project_path else document.fresh
            self._note()

    def lost_source(self, document: Document) -> None:
        """Its file was replaced, so the original is now kept with the work."""
        document.source = replace(document.source, path=None)
        if document is self._document and document.source.data is not None:
            self._places[0], self._untouched = _Place(self._places[0].key, None), None
            self._note()

    def may_leave(self) -> bool:
        """Writes what is waiting. There is a question only if that fails."""
        if not (trouble := self._write()):
            return True
        question = f"{trouble}\n\nDiscard it?"
        if ask(self._window, question, Button.Discard | Button.Cancel, Button.Cancel) != Button.Discard:
            return False
        self._unwritten.clear()
        return True

    def clear(self) -> None:
        question = (
            "Forget the work that is kept for recent pictures? Pasted pictures go with it, and so do originals "
            "that you saved over. Files that you saved stay."
        )
        if ask(self._window, question, Button.Yes | Button.Cancel, Button.Cancel) != Button.Yes:
            return
        self._unwritten.clear()
        self._untouched = self._controller.step
        self._preferences.recent = [path for path in self._preferences.recent if not self.store.key_at(path)]
        try:
            with self._one_writer:
                self.store.clear()
        except FileError as error:
            self._controller.failed.emit(str(error))

    def _note(self) -> None:
        controller, document = self._controller, self._document
        if not document or document is not controller.document or document.step == self._untouched:
            return
        step, shown = document.step, controller.shown
        is_ready = controller.is_current and step.keep_profile == controller.keep_profile
        finished = shown.swatches if shown and is_ready else None
        project = Project(
            document.source, step.settings, step.output_format, step.keep_profile, controller.frame, finished
        )
        self._unwritten.append((list(self._places), step, project))
        self._untouched = None
        if self._places[0].unworked is None:
            path = self.store.whole_path(self._places[0].key, document.source).absolute()
            if path not in self._preferences.recent:
                self._preferences.recent = [path, *self._preferences.recent]
        if not self._soon.isActive():
            self._soon.start()

    def _write(self) -> str:
        """On any thread. Gives what went wrong, if anything."""
        with self._one_writer:
            try:
                places, step, project = work = self._unwritten.pop()
            except IndexError:
                return ""
            try:
                for place in places:
                    if step == place.unworked:
                        self.store.forget(place.key)
                    else:
                        self.store.keep(place.key, project, with_source=place.unworked is None)
            except FileError as error:
                if not self._unwritten:
                    self._unwritten.append(work)
                # Work that a project holds is safe anyway.
                if not any(place.is_project and step == place.unworked for place in places):
                    return f"Your work on {project.source.name} cannot be kept, so save it as a project. {error}"
            return ""
