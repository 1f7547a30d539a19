"""What is remembered between launches. docs/architecture.md lists the keys: later releases must read them."""

import contextlib
import json
from collections.abc import Collection
from pathlib import Path

from PySide6.QtCore import QByteArray, QLocale, QSettings

from quantizer.base.colors import Color, parse_hex
from quantizer.base.locations import kept_work_folder

FORMAT_VERSION = 1
_MOST_RECENT = 10


class Preferences:
    """A value that is missing or damaged reads as its default."""

    def __init__(self, file: Path | None = None) -> None:
        ini, user = QSettings.Format.IniFormat, QSettings.Scope.UserScope
        self._store = QSettings(str(file), ini) if file else QSettings(ini, user, "quantizer", "preferences")
        self.kept_work_folder = Path(file).with_name("kept-work") if file else kept_work_folder()

    def _set(self, key: str, value: object) -> None:
        if not self._store.contains("version"):
            self._store.setValue("version", FORMAT_VERSION)
        self._store.setValue(key, value)

    def save(self) -> None:
        self._store.sync()

    def layout(self, part: str) -> QByteArray:
        value = self._store.value(f"layout/{part}")
        return value if isinstance(value, QByteArray) else QByteArray()

    def set_layout(self, part: str, state: QByteArray) -> None:
        self._set(f"layout/{part}", state)

    def is_open(self, panel: str) -> bool:
        return self._store.value(f"open/{panel}") in (True, "true")

    def set_open(self, panel: str, is_open: bool) -> None:
        self._set(f"open/{panel}", is_open)

    def word(self, key: str, words: Collection[str]) -> str:
        """One of `words`, of which the first is the default."""
        value = self._store.value(f"view/{key}")
        return value if isinstance(value, str) and value in words else next(iter(words))

    def set_word(self, key: str, word: str) -> None:
        self._set(f"view/{key}", word)

    @property
    def unit(self) -> str:
        """Of print sizes."""
        uses_inches = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        return self.word("unit", ("in", "mm") if uses_inches else ("mm", "in"))

    @property
    def backdrop_color(self) -> Color | None:
        with contextlib.suppress(ValueError):
            return parse_hex(str(self._store.value("view/backdrop_color")))
        return None

    @property
    def folder(self) -> Path:
        value = self._store.value("folder")
        with contextlib.suppress(OSError, ValueError):
            if isinstance(value, str) and Path(value).is_dir():
                return Path(value)
        return Path.home()

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._set("folder", str(folder.absolute()))

    @property
    def recent(self) -> list[Path]:
        # JSON, because QSettings reads a list of one back as a plain string.
        with contextlib.suppress(ValueError, TypeError):
            names = json.loads(str(self._store.value("recent")))
            return [Path(name) for name in names] if isinstance(names, list) else []
        return []

    @recent.setter
    def recent(self, paths: list[Path]) -> None:
        names = dict.fromkeys(str(path.absolute()) for path in paths)
        self._set("recent", json.dumps(list(names)[:_MOST_RECENT]))
