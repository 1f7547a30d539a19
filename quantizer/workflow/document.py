"""The open picture, its settings and their history. Every edit is a new `Settings`, so undo is exact."""

from dataclasses import dataclass
from typing import Any

from quantizer.base.settings import Settings
from quantizer.files.picture import Picture

_LEAVE_THE_PALETTE = {"edges", "dither", "dither_strength", "simplify", "min_area"}
_HAND_WORK = ("lock", "recolors", "swatches", "importance")
_MOST_STEPS = 200
"""A brush stroke's step holds a whole mask."""


@dataclass(frozen=True)
class Step:
    name: str
    settings: Settings
    keep_profile: bool
    """A step's colors mean something only in the numbers that the picture was read in."""
    loose_edits: bool = False
    """Whether its swatches hold work that a new fit would lose."""


def without_hand_work(settings: Settings) -> Settings:
    """What carries over to the next picture."""
    return settings.but(**{name: getattr(Settings, name) for name in _HAND_WORK})


class Document:
    """Knows steps, not what is in them: `palette_edits.py` makes those that edit swatches."""

    def __init__(self, picture: Picture, settings: Settings, keep_profile: bool = False) -> None:
        self.picture = picture
        self._done, self._undone = [Step("", settings, keep_profile)], list[Step]()
        self._saved = settings
        self._gesture: object = None

    @property
    def settings(self) -> Settings:
        return self._done[-1].settings

    @property
    def keep_profile(self) -> bool:
        return self._done[-1].keep_profile

    @property
    def just_lost_edits(self) -> bool:
        """Whether the last step fitted afresh over merges, deletions or a dragged order."""
        lost = len(self._done) > 1 and self._done[-2].loose_edits and self.settings.swatches is None
        return lost and not self._undone

    @property
    def undo_name(self) -> str | None:
        return self._done[-1].name if len(self._done) > 1 else None

    @property
    def redo_name(self) -> str | None:
        return self._undone[-1].name if self._undone else None

    @property
    def has_unsaved_edits(self) -> bool:
        return any(getattr(self.settings, name) for name in _HAND_WORK) and any(
            getattr(self.settings, name) != getattr(self._saved, name) for name in _HAND_WORK
        )

    def mark_saved(self, settings: Settings) -> None:
        self._saved = settings

    def undo(self) -> None:
        self._gesture = None
        if self.undo_name is not None:
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        self._gesture = None
        if self._undone:
            self._done.append(self._undone.pop())

    def return_to(self, settings: Settings) -> None:
        """Go back to settings whose result is still shown, after a run was cancelled or failed."""
        if any(step.settings == settings for step in self._done):
            while self.settings != settings:
                self.undo()
        elif any(step.settings == settings for step in self._undone):
            while self.settings != settings:
                self.redo()
        else:
            self.push("Cancel", settings)

    def return_to_profile(self, keep: bool) -> None:
        """Take back an undo or a redo for which the picture could not be read again."""
        while self.keep_profile != keep and any(step.keep_profile == keep for step in self._done + self._undone):
            if any(step.keep_profile == keep for step in self._undone):
                self.redo()
            else:
                self.undo()

    def change(self, name: str, gesture: object = None, **changes: Any) -> None:
        """Set options. Changes with the same `gesture`, such as one drag of a slider, undo as one."""
        if all(getattr(self.settings, field) == value for field, value in changes.items()):
            return
        if not changes.keys() <= _LEAVE_THE_PALETTE:
            changes["swatches"] = None
        self.push(name, self.settings.but(**changes), gesture)

    def refit(self, name: str) -> None:
        self.push(name, self.settings.but(swatches=None))

    def switch_profile(self, keep: bool, picture: Picture) -> None:
        """`picture` was read the other way. Its numbers differ if either reading has a profile."""
        differs = picture.profile or self.picture.profile
        self.push("Change Profile", self.settings.but(swatches=None) if differs else self.settings, keep_profile=keep)

    def push(
        self,
        name: str,
        settings: Settings,
        gesture: object = None,
        loose: bool = False,
        keep_profile: bool | None = None,
    ) -> None:
        last = self._done[-1]
        keep_profile = last.keep_profile if keep_profile is None else keep_profile
        if (settings, keep_profile) == (last.settings, last.keep_profile):
            return
        if gesture is not None and gesture == self._gesture:
            self._done.pop()
        self._done.append(Step(name, settings, keep_profile, bool(settings.swatches) and (loose or last.loose_edits)))
        del self._done[:-_MOST_STEPS]
        self._undone.clear()
        self._gesture = gesture
