"""How a batch is to look: a preset, which each picture gets its own version of, and the controls moved off it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from quantizer.base.settings import DEFAULT_COLORS, Settings
from quantizer.workflow.document import Document
from quantizer.workflow.presets import general_changes

_SIZE = ("width", "height")


@dataclass(frozen=True)
class Look:
    preset: str = "photo"
    moved: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(document: Document | None) -> "Look":
        """What a preset chose for the open picture, such as its number of inks, is not passed on to others."""
        if not document or not document.preset:
            return Look().moving_to(document.settings if document else Settings(), general_changes("photo"))
        return Look(document.preset).moving_to(document.settings, document.presets_given.get(document.preset))

    def moving_to(self, settings: Settings, given: Mapping[str, Any] | None) -> "Look":
        """Without what the preset has `given`, as for a project, every control counts as moved."""
        names = [name for name in general_changes(self.preset) if not given or getattr(settings, name) != given[name]]
        # A grid that was typed is one picture's.
        names = [name for name in names if name != "cells"]
        if settings.palette:
            names.append("k")
        if {*names} & {*_SIZE}:
            names += _SIZE
        return self.but(**{name: getattr(settings, name) for name in names})

    def but(self, **moved: Any) -> "Look":
        return replace(self, moved={**self.moved, **moved})

    @property
    def controls(self) -> dict[str, Any]:
        """As far as they are the same for every picture."""
        return {**general_changes(self.preset), **self.moved}

    def k(self, is_shared: bool) -> int | Literal["auto"]:
        is_by_picture = self.preset == "sprite" and "k" not in self.moved and not is_shared
        return "auto" if is_by_picture else self.controls["k"] or DEFAULT_COLORS

    def with_k(self, k: int | Literal["auto"], is_shared: bool) -> "Look":
        """For a sprite with a palette of its own, "auto" leaves pixel art all its colors."""
        if k == "auto" and self.preset == "sprite" and not is_shared:
            return replace(self, moved={name: value for name, value in self.moved.items() if name != "k"})
        return self.but(k=k)
