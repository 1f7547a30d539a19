"""All the ways out: a file, the clipboard, and separations."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMimeData, QObject, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from quantizer.base import units
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.files.atomic import write_file
from quantizer.files.output_formats import FORMATS, encode, format_for
from quantizer.gui.canvas.layers import as_image, color_table, on_screen
from quantizer.gui.controller import Controller, compute
from quantizer.gui.dialogs.file_names import ask_for_folder, ask_where_to_save
from quantizer.gui.dialogs.messages import Button, ask, may_replace
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.kit.worker import Worker
from quantizer.workflow import export
from quantizer.workflow.naming import MARK


class Saving(QObject):
    reported = Signal(str)

    def __init__(self, window: QWidget, controller: Controller, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._controller, self._preferences = window, controller, preferences
        self.writing, self.copying = Worker(self, queues=True), Worker(self)
        self.writing.failed.connect(controller.failed)
        self.copying.failed.connect(controller.failed)

    def after_asking(self, proceed: Callable[[], object]) -> None:
        """Proceed once no hand edits would be lost without the user's consent."""
        document, answer = self._controller.document, Button.Discard
        if document and document.has_unsaved_edits:
            question = f"Your edits to the palette of {document.picture.name} are not saved."
            answer = ask(self._window, question, Button.Save | Button.Discard | Button.Cancel, Button.Save)
        if answer == Button.Save:
            self.save(proceed)
        elif answer == Button.Discard:
            proceed()

    def save(self, then: Callable[[], object] | None = None) -> None:
        controller, document = self._controller, self._controller.document
        if not document:
            return
        name = Path(document.picture.name).stem + MARK + controller.output_format.suffixes[0]
        kinds = {output_format.label: output_format.suffixes for output_format in FORMATS.values()}
        answer = ask_where_to_save(self._window, "Save Image", self._preferences.folder / name, kinds)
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
        shown, is_current, encoded = controller.shown, controller.is_current, controller.encoded

        def work(job: Job) -> int:
            run = (
                shown if shown and is_current else compute(picture, settings, output_format, frame, shown, job.quiet())
            )
            data = encoded or export.encode_result(run.result, picture, output_format, frame, job)
            job.check()
            write_file(path, data, overwrite)
            return len(data)

        def done(size: int) -> None:
            document.mark_saved(settings)
            self._preferences.folder = path.parent
            self.reported.emit(f"Saved {path.name} ({units.file_size(size)}).")
            notes = export.format_notes(picture, output_format, settings, f"frame {frame + 1}")
            controller.explained.emit(" ".join(notes + export.growth_note(picture, size)))
            if then:
                then()

        self.writing.run(f"Saving {path.name}", work, done)

    def copy(self) -> None:
        shown, frame = self._controller.shown, self._controller.frame
        if not shown:
            return

        def work(job: Job) -> tuple[bytes, QImage]:
            palette, indices = shown.result.palette, shown.result.indices[frame : frame + 1]
            image = as_image(indices[0])
            image.setColorTable(color_table(on_screen(palette, shown.picture)))
            return encode(palette, indices, FORMATS["png"], shown.picture, job), image.copy()

        def done(answer: tuple[bytes, QImage]) -> None:
            offer = QMimeData()
            # As a PNG too: many programs drop the transparency of a plain bitmap.
            offer.setData("image/png", answer[0])
            offer.setImageData(answer[1])
            QApplication.clipboard().setMimeData(offer)
            self.reported.emit("Copied the result.")

        self.copying.run("Copying", work, done)

    def export_separations(self) -> None:
        shown, frame = self._controller.shown, self._controller.frame
        folder = shown and ask_for_folder(self._window, "Export Separations", self._preferences.folder)
        if not shown or not folder:
            return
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
