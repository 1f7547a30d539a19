"""The open picture, its settings and their history. Every edit is a new `Step`, so undo is exact."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from quantizer.base import units
from quantizer.base.arrays import Flags
from quantizer.base.colors import CLEAR
from quantizer.base.edits import Edits
from quantizer.base.errors import SettingsError
from quantizer.base.settings import MAX_COLORS, MIN_COLORS, Settings, visible
from quantizer.files.output_formats import FORMATS, OutputFormat
from quantizer.files.picture import Picture
from quantizer.files.source import Source
from quantizer.workflow import export
from quantizer.workflow.revising import revised, with_preset

_MOST_STEPS = 200
"""A brush stroke's step holds a whole mask."""
_EDITS_DROPPED = "These are other colors, so your merges, deletions and order do not apply. Undo brings them back."
_SENDS_DROPPED = "These are other colors, so those that you sent go to the nearest entry again. Undo takes that back."
_ONE_MORE = "Every color is locked and transparency needs an entry too, so Colors has gone up by one."


def _dropped(before: Settings, after: Settings) -> str:
    lost = {
        _EDITS_DROPPED: before.edits.is_arranged and not after.edits.is_arranged,
        _SENDS_DROPPED: before.sends and not after.sends,
    }
    return " ".join(remark for remark, applies in lost.items() if applies)


@dataclass(frozen=True)
class Step:
    """Everything that decides the result."""

    settings: Settings = field(default_factory=Settings)
    output_format: OutputFormat = FORMATS["png"]
    keep_profile: bool = False
    """A step's colors mean something only in the numbers that the picture was read in."""
    name: str = field(default="", compare=False)
    edited_in: OutputFormat | None = field(default=None, compare=False)
    """The format that was shown when the palette was finished."""
    preset: str | None = field(default=None, compare=False)
    """The one that it stands on. None until the picture has been looked at."""


class Document:
    """Knows steps, not what is in them: `palette_edits.py` makes those that edit swatches."""

    def __init__(self, source: Source, picture: Picture, first: Step, fresh: Step | None = None) -> None:
        self.source, self.picture = source, picture
        self.fresh = fresh or first
        """Where starting afresh leads."""
        self.wanted_preset: str | None = None
        """The one to start in, whichever would suit the picture."""
        self.presets_given: dict[str, Mapping[str, Any]] = {}
        """The changes of each preset that has been used on this picture."""
        self._done, self._undone = [replace(first, edited_in=first.output_format)], list[Step]()
        self._gesture: object = None
        self._remark = ""

    @property
    def step(self) -> Step:
        return self._done[-1]

    @property
    def settings(self) -> Settings:
        return self.step.settings

    @property
    def keep_profile(self) -> bool:
        return self.step.keep_profile

    @property
    def preset(self) -> str | None:
        return self.step.preset

    @property
    def awaits_start(self) -> bool:
        """Finding it takes the engine, which opening must not wait for. Until then the defaults stand in."""
        return self.fresh.preset is None

    def start_in(self, preset: str, changes: Mapping[str, Any]) -> None:
        """No step of its own. Controls that the user has moved in the meantime stay as they are."""
        defaults, self.presets_given[preset] = self.fresh.settings, changes
        settings = defaults.but(**changes)

        def started(step: Step) -> Step:
            if step.preset:
                return step
            is_untouched = step.settings == defaults
            return replace(step, settings=settings, preset=preset) if is_untouched else replace(step, preset="photo")

        self.fresh = started(self.fresh)
        self._done, self._undone = list(map(started, self._done)), list(map(started, self._undone))

    @property
    def gesture(self) -> object:
        """The drag or the like that the last step is part of, if any."""
        return self._gesture

    @property
    def undo_name(self) -> str | None:
        return self.step.name if len(self._done) > 1 else None

    @property
    def redo_name(self) -> str | None:
        return self._undone[-1].name if self._undone else None

    def take_remark(self) -> str:
        """What the user should know about the last change, once."""
        remark, self._remark = self._remark, ""
        return remark

    def undo(self) -> None:
        self._gesture = None
        if self.undo_name is not None:
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        self._gesture = None
        if self._undone:
            self._done.append(self._undone.pop())

    def return_to(self, settings: Settings, output_format: OutputFormat) -> None:
        """Go back to a step whose result is still shown, after a run was cancelled or failed."""
        step = Step(settings, output_format, self.keep_profile, "Cancel", output_format, self.preset)
        if step in self._done:
            while self.step != step:
                self.undo()
        elif step in self._undone:
            while self.step != step:
                self.redo()
        else:
            self.push_step(step)

    def return_to_profile(self, keep: bool) -> None:
        """Take back an undo or a redo for which the picture was not read again."""
        while self.keep_profile != keep and any(step.keep_profile == keep for step in self._done + self._undone):
            if any(step.keep_profile == keep for step in self._undone):
                self.redo()
            else:
                self.undo()

    def change(self, name: str, gesture: object = None, **changes: Any) -> None:
        """Set options. Changes with the same `gesture`, such as one drag of a slider, undo as one."""
        settings = revised(self.settings, **changes)
        settings.size_for(self.picture.frames.shape)
        most = self.most_colors(settings) if "k" in changes else MAX_COLORS
        if settings.palette and isinstance(settings.k, int) and settings.k > most:
            count = units.counted(len(settings.palette), "color")
            self._remark = f"Your palette has only {count}. For more, add a color with +, or stop using the palette."
            is_whole = not settings.edits.is_arranged and len(settings.palette) < MAX_COLORS
            settings = revised(self.settings, **{**changes, "k": None if is_whole else most})
        if settings.palette != self.settings.palette:
            self._remark = _dropped(self.settings, settings) or self._remark
        if "k" not in changes and (roomy := self._with_room(settings, self.step.output_format)) != settings:
            settings, self._remark = roomy, _ONE_MORE
        self.push(name, settings, gesture)

    def _with_room(self, settings: Settings, output_format: OutputFormat) -> Settings:
        """Where every entry is spoken for and the result gains transparency, K rises by its clear entry."""
        held, finished = export.settings_for(output_format, settings), settings.edits.finished
        needed = len({*held.fixed_colors, CLEAR})
        if finished and all(source[3] for swatch in finished for source in swatch.sources):
            needed = settings.colors_in(finished) + 1
        is_short = settings.most_colors < needed <= MAX_COLORS and self._has_clear(held)
        return settings.but(k=needed) if is_short else settings

    def _has_clear(self, held: Settings) -> bool:
        # Alpha below half is cut to clear, unless soft edges are kept.
        cut = 128 if held.transparency == "binary" or held.cuts_soft_edges else 1
        return held.transparency != "flatten" and bool(self._alphas(held)[:cut].any())

    def use_preset(self, preset: str, changes: Mapping[str, Any], kept: Collection[str] = ()) -> None:
        """`changes` are those of `preset_changes`. Edits, locks, emphasis, an imported palette and `kept` stay."""
        self.presets_given[preset] = changes
        changes = {name: getattr(self.settings, name) if name in kept else value for name, value in changes.items()}
        has_clear = bool(self.settings.fixed_colors and self._alphas(self.settings)[:128].any())
        settings = with_preset(self.settings, changes, has_clear)
        self.push_step(replace(self.step, name=f"Use {preset.title()} Preset", settings=settings, preset=preset))

    def most_colors(self, settings: Settings) -> int:
        """K cannot be more than an imported palette has to give."""
        if settings.palette is None:
            return MAX_COLORS
        has_clear = self._has_clear(export.settings_for(self.step.output_format, settings))
        colors = {*map(visible, settings.palette), *settings.fixed_colors, *[CLEAR] * int(has_clear)}
        merged_away = sum(len(swatch.sources) - 1 for swatch in settings.edits.entries)
        return min(max(len(colors) - merged_away, MIN_COLORS), MAX_COLORS)

    def _alphas(self, settings: Settings) -> Flags:
        """Whether the picture has each of the 256 levels of opacity. Removing its background may give it any."""
        return self._own_alphas if settings.background == "keep" else np.ones(256, bool)

    @cached_property
    def _own_alphas(self) -> Flags:
        frames, found = self.picture.frames, np.zeros(256, bool)
        found[frames[..., 3] if frames.shape[-1] == 4 else 255] = True
        return found

    def set_format(self, output_format: OutputFormat) -> None:
        step = self.step_in(output_format)
        self._remark = _ONE_MORE if step.settings.k != self.settings.k else self._remark
        self.push_step(step)

    def step_in(self, output_format: OutputFormat) -> Step:
        step = replace(self.step, name="Change Format", output_format=output_format)
        settings = step.settings
        if step.edited_in and export.outgrows_swatches(self._alphas(settings), step.edited_in, output_format, settings):
            step = replace(step, settings=settings.but(edits=settings.edits.loosened("rest")), edited_in=output_format)
        return replace(step, settings=self._with_room(step.settings, output_format))

    def switch_profile(self, keep: bool, picture: Picture) -> None:
        """`picture` was read the other way. Its numbers differ if either reading has a profile."""
        settings = self.settings
        if picture.profile or self.picture.profile:
            self._remark = _dropped(settings, Settings())
            held = (replace(each, sources=each.sources[:1]) for each in settings.edits.entries if each.is_held)
            settings = settings.but(edits=Edits(marks=settings.edits.paint).finished_as(held).loosened("rest"))
        self.push_step(replace(self.step, name="Change Profile", settings=settings, keep_profile=keep))

    def start_afresh(self) -> None:
        self.push_step(replace(self.fresh, name="Start Afresh", edited_in=self.fresh.output_format))

    def amend(self, gesture: object, edit: Callable[[], object]) -> None:
        """Make an edit in place of the last one of the same `gesture`, so that a drag undoes as one."""
        done = list(self._done)
        if gesture is self._gesture:
            self._done.pop()
        before = self.step
        try:
            edit()
        except SettingsError:
            self._done = done
            raise
        self._gesture = None if self.step is before else gesture

    def push(self, name: str, settings: Settings, gesture: object = None) -> None:
        # An edit may have been made on the palette of another format, which was still shown.
        settings = self._with_room(settings, self.step.output_format) if settings.edits.finished else settings
        step = replace(self.step, name=name, settings=settings)
        if settings.edits.finished and not self.settings.edits.finished:
            step = replace(step, edited_in=step.output_format)
        self.push_step(step, gesture)

    def push_step(self, step: Step, gesture: object = None) -> None:
        if step == self.step and step.preset == self.preset:
            return
        if gesture is not None and gesture == self._gesture:
            self._done.pop()
        self._done.append(step)
        del self._done[:-_MOST_STEPS]
        self._undone.clear()
        self._gesture = gesture
