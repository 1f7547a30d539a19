"""Keeps the result in step with the document. Panels show its state and send it intent.

The engine is imported on the workers, so that the window is up before numba loads.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.files.output_formats import OutputFormat
from quantizer.files.picture import Picture
from quantizer.gui.canvas.drafts import Drafts, Wish
from quantizer.gui.canvas.layers import Layer, original_layer
from quantizer.gui.kit.searching import Search, Searching
from quantizer.gui.kit.worker import Worker
from quantizer.gui.shown import Shown, compute, forked
from quantizer.workflow import export
from quantizer.workflow.document import Document, Step
from quantizer.workflow.framing import framed
from quantizer.workflow.opening import Opened
from quantizer.workflow.presets import Start, find_start, preset_changes

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline

_PATIENCE_MS = 600
"""A first result that takes longer is waiting for the compiler, and gets a rough stand-in."""


class Controller(QObject):
    opened = Signal()
    started = Signal()
    """The picture that was opened has been given the preset that it starts in."""
    settings_changed = Signal()
    result_changed = Signal()
    file_changed = Signal()
    """The encoded file is ready, or out of date."""
    frame_changed = Signal()
    failed = Signal(str)
    explained = Signal(str)
    """Why something was not done; empty once something else is."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document: Document | None = None
        self.first_layer: Layer | None = None
        self.shown: Shown | None = None
        self.encoded: bytes | None = None
        self.is_unsavable = False
        """Whether the format has refused what is shown."""
        self.keep_profile = False
        """How the document's picture was read."""
        self.frame = 0
        self.opening, self.computing, self.sizing = (Worker(self) for _ in range(3))
        self.searching = Searching(self, self._is_starting)
        self._preloading, self.drafts = Worker(self), Drafts(self)
        self._impatience = QTimer(self, interval=_PATIENCE_MS, singleShot=True)
        self._impatience.timeout.connect(self._show_something)
        self.drafts.caught_up.connect(self._compute)
        self.opening.failed.connect(self._open_failed)
        self.computing.failed.connect(self._run_failed)
        self.computing.broke.connect(self._return_to_shown)
        self.searching.failed.connect(self.failed)
        self.sizing.failed.connect(self._refused)

    @property
    def step(self) -> Step:
        return self.document.step if self.document else Step()

    @property
    def settings(self) -> Settings:
        return self.step.settings

    @property
    def output_format(self) -> OutputFormat:
        return self.step.output_format

    @property
    def is_current(self) -> bool:
        """Whether what is shown matches the controls."""
        shown = self.shown
        return shown is not None and (shown.settings, shown.output_format) == (self.settings, self.output_format)

    @property
    def is_working(self) -> bool:
        return bool(self.computing.current or self.drafts.is_working)

    def _is_starting(self) -> bool:
        return bool(self.document and self.document.awaits_start and self.computing.current)

    def preload(self) -> None:
        def work(job: Job) -> None:
            from quantizer.engine.warmup import load_common_kernels

            load_common_kernels(job)

        self._preloading.run("Preparing", work, lambda _: None)

    def open(self, name: str, opener: Callable[[Job], Opened], then: Callable[[Opened], object]) -> None:
        """The open picture stays as it is until the new one has been read."""

        def work(job: Job) -> tuple[Opened, Layer]:
            opened = opener(job.part(0, 0.8))
            return opened, original_layer(opened.document.picture, 0, job)

        def arrived(answer: tuple[Opened, Layer]) -> None:
            self.document, self.frame = answer[0].document, answer[0].frame
            self._adopt(answer[1], lambda: then(answer[0]))

        self.opening.run(f"Opening {name}", work, arrived)

    def set_keep_profile(self, keep: bool) -> None:
        """The picture is decoded again from the bytes that were opened, never from the disk."""
        if not (document := self.document):
            return

        def work(job: Job) -> tuple[Picture, Layer]:
            picture = document.source.picture(keep, job.part(0, 0.8))
            return picture, original_layer(picture, 0, job)

        def arrived(answer: tuple[Picture, Layer]) -> None:
            if keep != document.keep_profile:
                document.switch_profile(keep, answer[0])
            document.picture = answer[0]
            self._adopt(answer[1], lambda: self.explained.emit(document.take_remark()))

        self.opening.run("Changing the profile", work, arrived)

    def _adopt(self, first_layer: Layer, announce: Callable[[], object]) -> None:
        self.shown, self.first_layer, self.keep_profile = None, first_layer, self.step.keep_profile
        self.searching.cancel()
        self.computing.cancel()
        self.drafts.forget_picture()
        self.opened.emit()
        announce()
        self.result_changed.emit()
        self._recompute()

    def _open_failed(self, message: str) -> None:
        self._stop_reading()
        self.settings_changed.emit()
        self.failed.emit(message)

    def _stop_reading(self) -> None:
        self.opening.cancel()
        if self.document:
            self.document.return_to_profile(self.keep_profile)

    def edit(self, change: Callable[[Document], object]) -> None:
        if not self.document:
            return
        before = self.step
        try:
            change(self.document)
        except SettingsError as error:
            self.settings_changed.emit()
            self.explained.emit(str(error))
            return
        self.explained.emit(self.document.take_remark())
        if self.document.keep_profile != self.keep_profile:
            self.set_keep_profile(self.document.keep_profile)
        elif self.step != before or not (self.shown or self.is_working):
            self.searching.follow(self.settings.differences(before.settings))
            self._recompute()
        else:
            self.settings_changed.emit()

    def go_to(self, step: Callable[[Document], object]) -> None:
        """Undo and its like, which also take back a change that is still being worked out."""
        self.searching.cancel()
        self.edit(step)

    def change(self, name: str, gesture: object = None, **changes: Any) -> None:
        self.edit(lambda document: document.change(name, gesture, **changes))

    def set_format(self, output_format: OutputFormat) -> None:
        if output_format != self.output_format:
            self.edit(lambda document: document.set_format(output_format))

    def set_frame(self, frame: int) -> None:
        self.frame = frame
        self.frame_changed.emit()
        if not self.output_format.animates and self.is_current:
            self._encode()

    def choose_k(self, name: str, find: Callable[["Pipeline", Settings, OutputFormat, Job], int]) -> None:
        """Set K to what `find` works out from the held settings."""
        if not (document := self.document):
            return

        def work_for_now() -> Callable[[Job], int]:
            picture, known, chosen = document.picture, self.pipeline, (self._held_settings, self.output_format)
            return lambda job: find(forked(known, picture), *chosen, job)

        begin = partial(self.searching.begin, Search(name, work_for_now, lambda k: self.change(name, k=k), True))
        if self.searching.search and not self.searching.search.is_for_k:
            self.searching.postpones("k", begin)
        else:
            begin()

    def use_preset(self, preset: str) -> None:
        if not self.document:
            return
        picture, known, settings = self.document.picture, self.pipeline, self.settings

        def work(job: Job) -> dict[str, Any]:
            part = framed(picture, settings, job.quiet())
            return preset_changes(preset, part, job, forked(known if part is picture else None, part))

        def apply(changes: dict[str, Any]) -> None:
            self.edit(lambda document: document.use_preset(preset, changes, kept=self.searching.moved))

        self.searching.begin(Search("Looking at the picture", lambda: work, apply, False))

    @property
    def pipeline(self) -> "Pipeline | None":
        """The latest stages that were worked out. Fork it to run it."""
        return self.drafts.pipeline or (self.shown.pipeline if self.shown else None)

    @property
    def _held_settings(self) -> Settings:
        return export.settings_for(self.output_format, self.settings)

    def cancel(self) -> None:
        self._stop_reading()
        self.searching.cancel()
        if self.is_working:
            self.computing.cancel()
            self._return_to_shown()
        self.settings_changed.emit()

    def _recompute(self) -> None:
        self.sizing.cancel()
        self.encoded, self.is_unsavable = None, False
        # Changes that come faster than results, as under a slider, get drafts until there is a pause.
        is_outpaced = self.shown is not None and self.is_working
        if is_outpaced:
            self._ask_for_draft()
        self.computing.cancel()
        if not is_outpaced:
            self._compute()
        if not (self.shown or self._impatience.isActive()):
            self._impatience.start(0 if self.drafts.layer else _PATIENCE_MS)
        self.settings_changed.emit()
        self.file_changed.emit()

    def _compute(self, surveyed: "Pipeline | None" = None) -> None:
        if not self.document or self.computing.current:
            return
        picture, preset = self.document.picture, self.document.wanted_preset
        if self.document.awaits_start:
            self.computing.run("Reducing colors", lambda job: find_start(picture, job.quiet(), preset), self._start)
        else:
            inputs = picture, self.settings, self.output_format, self.frame, surveyed or self.pipeline
            self.computing.run("Reducing colors", lambda job: compute(*inputs, job), self._show)

    def _start(self, start: Start) -> None:
        assert self.document
        self.document.start_in(start.preset, start.changes)
        self.started.emit()
        self.computing.cancel()
        self._compute(start.pipeline)
        if self.drafts.layer:
            self._ask_for_draft()
        self.settings_changed.emit()
        QTimer.singleShot(0, self, self.searching.go_on)

    def _ask_for_draft(self) -> None:
        assert self.document
        self.drafts.ask(Wish(self.document.picture, self._held_settings, self.frame, self.pipeline))

    def _show_something(self) -> None:
        if self.computing.current and not self.shown:
            self._ask_for_draft()

    def _show(self, shown: Shown) -> None:
        self.shown = shown
        self.result_changed.emit()
        self.drafts.clear()
        self._encode()

    def _run_failed(self, message: str) -> None:
        if not self.shown and self.document and self.settings.palette:
            # There is no result to go back to, and the palette is the likely obstacle.
            self.change("Stop Using Palette", palette=None, k=None, match="nearest", shuffle=0)
        self._return_to_shown()
        self.explained.emit(message)

    def _return_to_shown(self) -> None:
        self.drafts.clear()
        if self.document and self.shown:
            self.document.return_to(self.shown.settings, self.shown.output_format)
            self.settings_changed.emit()
            self._encode()

    def _encode(self) -> None:
        shown, frame = self.shown, self.frame
        assert shown

        def work(job: Job) -> Iterator[bytes]:
            # A moment for the repaint, and for the next step of a slider to make this pointless.
            job.sleep(0.05)
            if shown.layer.figure and frame == shown.frame:
                yield export.encode_traced(shown.result, shown.layer.figure.shapes, shown.picture, job)
            else:
                yield export.encode_result(shown.result, shown.picture, shown.output_format, frame, job)

        self._set_encoded(None)
        self.sizing.stream("Measuring the file", work, self._set_encoded)

    def _set_encoded(self, data: bytes | None) -> None:
        self.encoded, self.is_unsavable = data, False
        self.file_changed.emit()

    def _refused(self, message: str) -> None:
        self.is_unsavable = True
        self.file_changed.emit()
        self.explained.emit(message)
