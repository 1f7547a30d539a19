"""Keeping the work on the open picture as it goes, so that neither quitting nor a crash loses it."""

import contextlib
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from quantizer.base.errors import FileError
from quantizer.files.projects import Project
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.messages import Button, ask
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.workflow.document import Document, Step
from quantizer.workflow.kept_work import KeptByAnother, KeptWork, key_beside
from quantizer.workflow.opening import Opened

_DELAY_MS = 400
"""At most this much work is lost in a crash. Less would write to the disk at every step of a slider."""
_LOCK_WAIT_MS = 5000
"""Longer than another window takes to write the largest work, unless it hangs."""
_SET_BESIDE = (
    "Another window has work on this picture, so what you do here is kept apart, under File > Open Recent > "
    "Kept Pictures."
)


@dataclass
class _Place:
    """Where work is kept: once for the picture, and once for the project that it was saved as."""

    key: str
    unworked: Step | None
    """What opening gives anyway, so that there is nothing to keep. None if the source must be kept too."""
    is_project: bool = False
    seen: str = ""
    """The revision that this window last read or wrote."""
    is_beside: bool = False
    """Whether it has made way for another window's work."""

    @property
    def has_source(self) -> bool:
        return self.unworked is None or self.is_beside


class Keeper(QObject):
    troubled = Signal(str)
    """Why the work is not being kept, or not in its usual place; empty once it is again."""
    project_changed = Signal()
    """Also when another picture was opened."""

    def __init__(self, window: QWidget, controller: Controller, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self._lock_file = QLockFile(str(preferences.kept_work_folder / "lock"))
        self.store = KeptWork(preferences.kept_work_folder, self._locked)
        self.project_path: Path | None = None
        self._document: Document | None = None
        self._places: list[_Place] = []
        self._untouched: Step | None = None
        """The step that was opened, until another is taken."""
        self._unwritten = deque[tuple[list[_Place], Step, Project]](maxlen=1)
        self._written: tuple[list[_Place], Step, Project] | None = None
        self._one_writer = threading.Lock()
        self._worker, self._soon = Worker(self), QTimer(self, interval=_DELAY_MS, singleShot=True)
        self._soon.timeout.connect(lambda: self._worker.run("Keeping", lambda job: self._write(), self._report))
        for signal in (controller.settings_changed, controller.result_changed):
            signal.connect(self._note)
        controller.started.connect(self._take_start)
        controller.frame_changed.connect(lambda: None if controller.output_format.animates else self._note())

    def follow(self, opened: Opened) -> None:
        self._write()
        self._list_kept()
        self._unwritten.clear()
        document, revision = opened.document, opened.revision
        own = next((place for place in self._places if place.key == opened.key), None)
        # While it was being opened again, this very window may have gone on with it.
        if own and self._document and revision != own.seen == self.store.revision(own.key):
            revision = own.seen
            if self._document.keep_profile == document.keep_profile:
                document.push_step(self._document.step)
        self._document, self._written = document, None
        self.project_path, self._untouched = opened.project_path, document.step
        unworked = document.fresh if opened.has_file else None
        self._places = [_Place(opened.key, unworked, bool(opened.project_path), revision)]
        self.project_changed.emit()

    def _take_start(self) -> None:
        """Starting in a preset is no work of the user's."""
        if document := self._document:
            self._places[0].unworked = self._places[0].unworked and document.fresh
            self._untouched = self._untouched and document.step

    def saved_project(self, document: Document, path: Path, key: str, step: Step) -> None:
        if document is self._document:
            self._write()
            for place in self._places:
                if place.is_project:
                    with self._one_writer, contextlib.suppress(FileError):
                        self.store.forget(place.key, place.seen)
            self._places = [*(place for place in self._places if not place.is_project), _Place(key, step, True)]
            self.project_path, document.fresh = path, step if self.project_path else document.fresh
            self._written = None
            self._note()
            self.project_changed.emit()

    def lost_source(self, document: Document) -> None:
        """Its file was replaced, so the original is now kept with the work."""
        document.source = replace(document.source, path=None)
        if document is self._document and document.source.data is not None:
            self._places[0].unworked, self._places[0].is_project, self._untouched = None, False, None
            self._note()

    def may_leave(self) -> bool:
        """Writes what is waiting. There is a question only if that fails."""
        if self._written and not self._unwritten:
            # Another window may have gone on from this work, or cleared it.
            self._unwritten.append(self._written)
        trouble = self._write()
        self._list_kept()
        if not trouble:
            return True
        question = f"{trouble}\n\nDiscard it?"
        if ask(self._window, question, Button.Discard | Button.Cancel, Button.Cancel) != Button.Discard:
            return False
        self._unwritten.clear()
        self._written = None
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
        try:
            with self._one_writer:
                self._written = None
                self.store.clear()
        except FileError as error:
            self._controller.failed.emit(str(error))
        self._list_kept()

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
        if not self._soon.isActive():
            self._soon.start()

    def _report(self, trouble: str) -> None:
        self._list_kept()
        self.troubled.emit(trouble or _SET_BESIDE * any(place.is_beside for place in self._places))

    def _list_kept(self) -> None:
        """Work that has no file of its own is among the recent files, for as long as it is kept."""
        recent, source = self._preferences.recent, self._document and self._document.source
        own = [self.store.whole_path(each.key, source) for each in self._places if source and each.has_source]
        paths = [*(path.absolute() for path in own if path.absolute() not in recent), *recent]
        if (listed := [path for path in paths if not self.store.key_at(path) or path.exists()]) != recent:
            self._preferences.recent = listed

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """Against other windows. Qt takes over the lock of one that has crashed."""
        if not self._lock_file.tryLock(_LOCK_WAIT_MS):
            is_held = self._lock_file.error() == QLockFile.LockError.LockFailedError
            raise OSError(0, "another window is using it" if is_held else "it is read-only, or its disk is full")
        try:
            yield
        finally:
            self._lock_file.unlock()

    def _keep(self, place: _Place, project: Project) -> None:
        try:
            place.seen = self.store.keep(place.key, project, place.has_source, place.seen)
        except KeptByAnother:
            place.key, place.is_beside = key_beside(place.key), True
            self._keep(place, project)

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
                        self.store.forget(place.key, place.seen)
                        place.seen = ""
                    else:
                        self._keep(place, project)
                self._written = work
            except FileError as error:
                if not self._unwritten:
                    self._unwritten.append(work)
                # Work that a project holds is safe anyway.
                if not any(place.is_project and step == place.unworked for place in places):
                    return f"Your work on {project.source.name} cannot be kept, so save it as a project. {error}"
            return ""
