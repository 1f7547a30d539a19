"""The work on recent pictures, kept unasked so that opening one again restores it."""

import contextlib
import hashlib
import os
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from quantizer.base.errors import FileError
from quantizer.base.paths import reachable, real_path
from quantizer.files.atomic import write_file
from quantizer.files.projects import PROJECT_SUFFIX, Project, encode_project, read_project
from quantizer.files.source import Source

MOST_PICTURES, MOST_BYTES = 50, 500_000_000
_WORK = "work.zip"
_KEY = re.compile("[0-9a-f]{32}")


def key_of(path: Path | None, contents: Iterable[bytes]) -> str:
    """Work belongs to these contents in this place: a copy of a file has its own, and a changed file has none."""
    digest = hashlib.sha256(os.fsencode(real_path(path)) + b"\0" if path else b"\0")
    for piece in contents:
        digest.update(piece)
    return digest.hexdigest()[:32]


def key_of_file(path: Path) -> str:
    try:
        with reachable(path).open("rb") as file:
            return key_of(path, iter(lambda: file.read(1 << 20), b""))
    except OSError as error:
        raise FileError(f"{path.name} cannot be read: {error.strerror}. Check the path and the disk.") from error


class KeptWork:
    """A folder for each picture. It holds a project, with the source only if that has no file to be opened from."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def find(self, key: str, source: Source) -> Project | None:
        """Raises `FileError` if there is work that cannot be read."""
        files = self._files(self._folder / key)
        return read_project(max(files, key=os.path.getmtime), source) if files else None

    def key_at(self, path: Path) -> str | None:
        """The key of a whole project that is kept here."""
        is_kept = real_path(path.parent.parent) == real_path(self._folder)
        return path.parent.name if is_kept and _KEY.fullmatch(path.parent.name) else None

    def whole_path(self, key: str, source: Source) -> Path:
        return self._folder / key / (Path(source.name).stem[:60] + PROJECT_SUFFIX)

    def keep(self, key: str, project: Project, with_source: bool) -> None:
        """Raises `FileError`."""
        path = self.whole_path(key, project.source) if with_source else self._folder / key / _WORK
        data = encode_project(project, with_source)
        if len(data) > MOST_BYTES:
            raise FileError(f"{project.source.name} is larger than all that is kept may be.")
        try:
            # What the user pasted is nobody else's to see.
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            path.parent.mkdir(exist_ok=True)
        except OSError as error:
            raise FileError(f"The folder {self._folder} cannot be written to: {error.strerror}.") from error
        write_file(path, data, overwrite=True)
        with contextlib.suppress(OSError):
            self._drop_oldest(path.parent)

    def forget(self, key: str) -> None:
        shutil.rmtree(self._folder / key, ignore_errors=True)

    def clear(self) -> None:
        for entry in self._entries():
            self.forget(entry.name)
        if self._entries():
            raise FileError(f"Some of the kept work cannot be deleted. It is in {self._folder}.")

    def _entries(self) -> list[Path]:
        return [entry for entry in self._folder.glob("*") if _KEY.fullmatch(entry.name)]

    @staticmethod
    def _files(entry: Path) -> list[Path]:
        return [*entry.glob(_WORK), *entry.glob(f"*{PROJECT_SUFFIX}")]

    def _drop_oldest(self, newest: Path) -> None:
        entries = sorted(self._entries(), key=lambda entry: (entry == newest, entry.stat().st_mtime_ns), reverse=True)
        total = 0
        for number, entry in enumerate(entries):
            size = sum(file.stat().st_size for file in entry.iterdir())
            if number and (number >= MOST_PICTURES or total + size > MOST_BYTES):
                self.forget(entry.name)
            else:
                total += size
