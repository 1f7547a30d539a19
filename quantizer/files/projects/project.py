"""What a project holds."""

from dataclasses import dataclass

from quantizer.base.settings import Settings, Swatch
from quantizer.files.output_formats import OutputFormat
from quantizer.files.source import Source


@dataclass(frozen=True, eq=False)
class Project:
    source: Source
    settings: Settings
    output_format: OutputFormat
    keep_profile: bool = False
    frame: int = 0
    """The one that a still format takes."""
    finished: tuple[Swatch, ...] | None = None
    """The palette that the settings gave. None if it was not ready."""
    notes: tuple[str, ...] = ()
    """On what was not read as it stood."""
