"""All the ways out: a file, a project, the clipboard, and separations."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from quantizer.base import units
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.atomic import write_file
from quantizer.files.output_formats import FORMATS, OutputFormat, format_for
from quantizer.files.projects import PROJECT_SUFFIX, Project, encode_project, is_project
from quantizer.gui.canvas.layers import as_image, color_table, on_screen
from quantizer.gui.controller import Controller
from quantizer.gui.dialogs.file_names import ask_for_folder, ask_where_to_save
from quantizer.gui.dialogs.keeping import Keeper
from quantizer.gui.dialogs.messages import may_replace
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.gui.shown import Shown, compute
from quantizer.workflow import export
from quantizer.workflow.document import Document
from quantizer.workflow.kept_work import key_of
from quantizer.workflow.naming import MARK


class Saving(QObject):
    reported = Signal(str)

    def __init__(self, window: QWidget, controller: Controller, keeper: Keeper, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self._keeper = keeper
        self.writing, self.copying = Worker(self, queues=True), Worker(self)
        self.writing.failed.connect(controller.failed)
        self.copying.failed.connect(controller.failed)

    def _must_wait(self, name: str, again: Callable[[], object]) -> bool:
        """A preset, Auto or a size limit that was asked for first must be in what goes out."""
        if must_wait := self._controller.searching.postpones(name, again):
            self.reported.emit(f"{name} follows once the colors are chosen.")
        return must_wait

    def save(self, suggested: OutputFormat | None = None) -> None:
        controller, document = self._controller, self._controller.document
        if not document or self._must_wait("Save", lambda: self.save(suggested)):
            return
        name = Path(document.picture.name).stem + MARK + (suggested or controller.output_format).suffixes[0]
        kinds = {output_format.label: output_format.suffixes for output_format in FORMATS.values()}
        answer = ask_where_to_save(self._window, "Save Image", self._preferences.folder / name, kinds, document.source)
        if not answer or controller.document is not document:
            return
        path, overwrite = answer
        try:
            output_format = format_for(path)
        except FileError as error:
            controller.failed.emit(str(error))
            return
        # The preview follows the name's format, so the file is still just what is shown.
        controller.set_format(output_format)
        picture, settings, frame = document.picture, document.settings, controller.frame
        run, encoded, is_source = self._run_getter(document), controller.encoded, document.source.is_at(path)

        def work(job: Job) -> int:
            data = encoded or export.encode_result(run(job).result, picture, output_format, frame, job)
            job.check()
            write_file(path, data, overwrite)
            return len(data)

        def done(size: int) -> None:
            if is_source:
                self._keeper.lost_source(document)
            self._preferences.folder = path.parent
            self.reported.emit(f"Saved {path.name} ({units.file_size(size)}).")
            notes = export.format_notes(picture, output_format, settings, f"frame {frame + 1}")
            controller.explained.emit(" ".join(notes + export.growth_note(picture, size)))

        self.writing.run(f"Saving {path.name}", work, done)

    def save_project(self) -> None:
        controller, document = self._controller, self._controller.document
        if not document or self._must_wait("Save Project", self.save_project):
            return
        suggestion = self._preferences.folder / (Path(document.picture.name).stem + PROJECT_SUFFIX)
        suggestion = (self._keeper.project_path or suggestion).with_suffix(PROJECT_SUFFIX)
        kinds = {"Quantizer project": [PROJECT_SUFFIX]}
        answer = ask_where_to_save(self._window, "Save Project", suggestion, kinds, document.source)
        if not answer or controller.document is not document:
            return
        (path, overwrite), step, run = answer, document.step, self._run_getter(document)
        if not is_project(path):
            controller.failed.emit(f"{path.name} cannot be saved as a project. End its name in {PROJECT_SUFFIX}.")
            return
        project = Project(document.source, step.settings, step.output_format, controller.keep_profile, controller.frame)

        def work(job: Job) -> str:
            data = encode_project(replace(project, finished=run(job).swatches))
            job.check()
            write_file(path, data, overwrite)
            return key_of(path, [data])

        def done(key: str) -> None:
            self._keeper.saved_project(document, path, key, step)
            self._preferences.recent, self._preferences.folder = [path, *self._preferences.recent], path.parent
            self.reported.emit(f"Saved {path.name}.")

        self.writing.run(f"Saving {path.name}", work, done)

    def _run_getter(self, document: Document) -> Callable[[Job], Shown]:
        """For a worker: the run that matches the controls as they are now, though it may not be shown yet."""
        controller = self._controller
        shown, is_current = controller.shown, controller.is_current
        inputs = document.picture, document.settings, controller.output_format, controller.frame, controller.pipeline
        return lambda job: shown if shown and is_current else compute(*inputs, job.quiet())

    def copy(self) -> None:
        if not self._controller.document or self._must_wait("Copy", self.copy):
            return
        run, frame = self._run_getter(self._controller.document), self._controller.frame

        def work(job: Job) -> tuple[bytes, QImage]:
            from quantizer.engine.prepare.resizing import enlarge

            shown = run(job)
            palette, indices = shown.result.palette, shown.result.indices[frame : frame + 1]
            enlarged = enlarge(indices, shown.result.scale)
            image = as_image(enlarged[0])
            image.setColorTable(color_table(on_screen(palette, shown.picture)))
            return export.encode_frame(palette, indices, shown.result, shown.picture, job), image.copy()

        def done(answer: tuple[bytes, QImage]) -> None:
            offer = QMimeData()
            # As a PNG too: many programs drop the transparency of a plain bitmap.
            offer.setData("image/png", answer[0])
            offer.setImageData(answer[1])
            QApplication.clipboard().setMimeData(offer)
            self.reported.emit("Copied the result.")

        self.copying.run("Copying", work, done)

    def export_separations(self) -> None:
        controller = self._controller
        if self._must_wait("Export", self.export_separations):
            return
        folder = controller.document and ask_for_folder(self._window, "Export Separations", self._preferences.folder)
        if controller.document and folder:
            run, frame = self._run_getter(controller.document), controller.frame
            self.writing.run("Saving separations", run, lambda shown: self._write_separations(shown, frame, folder))

    def _write_separations(self, shown: Shown, frame: int, folder: Path) -> None:
        what = shown.result, shown.picture, shown.output_format, frame, folder
        taken = export.taken_separations(*what)
        if taken and not may_replace(
            self._window, f"{len(taken)} of these files already exist, such as {taken[0].name}."
        ):
            return
        self.writing.run(
            "Saving separations",
            lambda job: export.write_separations(*what, bool(taken), job),
            lambda count: self.reported.emit(f"Saved {units.counted(count, 'separation')} in {folder.name}."),
        )
