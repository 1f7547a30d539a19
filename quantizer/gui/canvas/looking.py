"""Commands that must look at the picture before they can change it: Remove Background, and Trim."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.gui.controller import Controller
from quantizer.gui.kit.searching import Search
from quantizer.gui.shown import forked
from quantizer.workflow.idle_options import UNEVEN_BACKGROUND

if TYPE_CHECKING:
    from quantizer.engine.pipeline import Pipeline

Finder = Callable[["Pipeline", Settings, Job], tuple[dict[str, Any], str]]
"""Gives the changes, and a remark on them."""


def set_background(controller: Controller, background: str, then: Callable[[], object]) -> None:
    def find(pipeline: "Pipeline", settings: Settings, job: Job) -> tuple[dict[str, Any], str]:
        def ink_count(tried: Settings) -> object:
            flat_art = pipeline.flat_art(tried, job.quiet())
            return flat_art and flat_art.artwork.is_all_inks and pipeline.resolve_auto(tried.but(k="auto"), job).k

        after = settings.but(background=background)
        if settings.background == "keep" and pipeline.has_clear_background(settings):
            raise SettingsError("The background is already clear. To clear another area, use Fill.")
        # With a color for each ink there is one more or less: the background's own, if eyes and the like keep it.
        has_its_inks = not (settings.palette or settings.edits.is_arranged) and settings.k == ink_count(settings)
        remark = UNEVEN_BACKGROUND * pipeline.leaves_background(after, job.quiet())
        return {"background": background, "k": (has_its_inks and ink_count(after)) or settings.k}, remark

    _change_after_looking(controller, "Keep Background" if background == "keep" else "Remove Background", find, then)


def trim(controller: Controller) -> None:
    _change_after_looking(
        controller, "Trim", lambda pipeline, settings, job: ({"crop": pipeline.trimmed(settings, job)}, "")
    )


def _change_after_looking(
    controller: Controller, name: str, find: Finder, then: Callable[[], object] = lambda: None
) -> None:
    def begin() -> None:
        if not (document := controller.document):
            return
        pipeline, settings = controller.pipeline, controller.settings

        def work(job: Job) -> tuple[dict[str, Any], str]:
            try:
                return find(forked(pipeline, document.picture), settings, job)
            except SettingsError as error:
                return {}, str(error)

        def apply(found: tuple[dict[str, Any], str]) -> None:
            changes, remark = found
            if changes:
                # What the user has set in the meantime stays.
                controller.change(name, **{key: changes[key] for key in changes.keys() - controller.searching.moved})
                then()
            else:
                controller.settings_changed.emit()
            if remark:
                controller.explained.emit(remark)

        controller.searching.begin(Search("Looking at the picture", lambda: work, apply, False))

    if not controller.searching.postpones(name, begin):
        begin()
