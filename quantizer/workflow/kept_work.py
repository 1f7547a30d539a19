"""The work on recent pictures, kept unasked so that opening one again restores it."""

import contextlib
import hashlib
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from quantizer.base.errors import FileError
from quantizer.base.paths import reachable, real_path
from quantizer.files.atomic import write_file
from quantizer.files.projects import PROJECT_SUFFIX, Project, encode_project, read_project
from quantizer.files.source import Source

MOST_PICTURES, MOST_BYTES = 50, 500_000_000
_WORK = "work.zip"
_KEY = re.compile("[0-9a-f]{32}")
_SHARED_DIGITS = 24
"""The keys of several windows' work on one picture begin alike."""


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


def key_beside(key: str) -> str:
    """A new one, for a second window's work on the same picture."""
    return (key[:_SHARED_DIGITS] + os.urandom(16).hex())[: len(key)]


class KeptByAnother(Exception):
    """Another window has changed the work under this key."""


class KeptWork:
    """A folder for each picture. It holds a project, with the source only if that has no file to be opened from.

    Several windows share it, so each says which `revision` it has seen, and may replace or delete only that. `lock`
    keeps the others out from that check to the change. Reading needs none, since files are replaced whole.
    """

    def __init__(
        self, folder: Path, lock: Callable[[], contextlib.AbstractContextManager[None]] = contextlib.nullcontext
    ) -> None:
        self._folder, self._lock = folder, lock

    def find(self, key: str, source: Source) -> Project | None:
        """Raises `FileError` if there is work that cannot be read."""
        file = self._latest(key)
        return read_project(file, source) if file else None

    def revision(self, key: str) -> str:
        """A digest of the work, or empty if there is none."""
        with contextlib.suppress(OSError):
            if file := self._latest(key):
                with file.open("rb") as stream:
                    return hashlib.file_digest(stream, "sha256").hexdigest()
        return ""

    def has_work_beside(self, key: str) -> bool:
        return any(entry.name != key and entry.name.startswith(key[:_SHARED_DIGITS]) for entry in self._entries())

    def whole_projects(self) -> list[tuple[Path, float]]:
        """All that is kept with its source, and when it was last changed. The latest is first."""
        found = []
        for entry in self._entries():
            # Another window may be deleting it.
            with contextlib.suppress(OSError):
                found += [(path, path.stat().st_mtime) for path in entry.glob(f"*{PROJECT_SUFFIX}")]
        return sorted(found, key=lambda each: each[1], reverse=True)

    def key_at(self, path: Path) -> str | None:
        """The key of a whole project that is kept here."""
        is_kept = real_path(path.parent.parent) == real_path(self._folder)
        return path.parent.name if is_kept and _KEY.fullmatch(path.parent.name) else None

    def whole_path(self, key: str, source: Source) -> Path:
        return self._folder / key / (Path(source.name).stem[:60] + PROJECT_SUFFIX)

    def keep(self, key: str, project: Project, with_source: bool, seen: str | None = None) -> str:
        """Gives the new revision. Raises `FileError`; or `KeptByAnother`, if `seen` is given and out of date."""
        path = self.whole_path(key, project.source) if with_source else self._folder / key / _WORK
        data = encode_project(project, with_source)
        if len(data) > MOST_BYTES:
            raise FileError(f"{project.source.name} is larger than all that is kept may be.")
        revision = hashlib.sha256(data).hexdigest()
        with self._changing():
            if (found := self.revision(key)) == revision:
                return revision
            if seen is not None and found not in ("", seen):
                raise KeptByAnother
            path.parent.mkdir(exist_ok=True)
            write_file(path, data, overwrite=True)
            with contextlib.suppress(OSError):
                if with_source:
                    path.with_name(_WORK).unlink(missing_ok=True)
                self._drop_oldest(path.parent)
        return revision

    def forget(self, key: str, seen: str) -> None:
        """Raises `FileError`."""
        if seen:
            with self._changing():
                if self.revision(key) == seen:
                    shutil.rmtree(self._folder / key, ignore_errors=True)

    def clear(self) -> None:
        with self._changing():
            for entry in self._entries():
                shutil.rmtree(entry, ignore_errors=True)
            if self._entries():
                raise FileError(f"Some of the kept work cannot be deleted. It is in {self._folder}.")

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        try:
            # What the user pasted is nobody else's to see.
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            with self._lock():
                yield
        except FileError:
            raise
        except OSError as error:
            raise FileError(f"The folder {self._folder} cannot be written to: {error.strerror}.") from error

    def _entries(self) -> list[Path]:
        return [entry for entry in self._folder.glob("*") if _KEY.fullmatch(entry.name)]

    def _latest(self, key: str) -> Path | None:
        entry = self._folder / key
        try:
            return max([*entry.glob(_WORK), *entry.glob(f"*{PROJECT_SUFFIX}")], key=os.path.getmtime, default=None)
        except FileNotFoundError:
            # Another window is deleting it.
            return None

    def _drop_oldest(self, newest: Path) -> None:
        entries = sorted(self._entries(), key=lambda entry: (entry == newest, entry.stat().st_mtime_ns), reverse=True)
        total = 0
        for number, entry in enumerate(entries):
            size = sum(file.stat().st_size for file in entry.iterdir())
            if number and (number >= MOST_PICTURES or total + size > MOST_BYTES):
                shutil.rmtree(entry, ignore_errors=True)
            else:
                total += size
