"""Which files a batch reads, and where each result goes."""

import contextlib
import itertools
import os
import stat
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from quantizer.base.paths import fold, folded, may_be_same, reachable, real_path, unlimited
from quantizer.files.reading import PICTURE_SUFFIXES

MARK = "-quantized"


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path


def _is_hidden(path: Path) -> bool:
    """By its name, or by the mark that Windows and macOS have for it."""
    with contextlib.suppress(OSError):
        status = path.lstat()
        marks = getattr(status, "st_file_attributes", 0), getattr(status, "st_flags", 0)
        if marks[0] & stat.FILE_ATTRIBUTE_HIDDEN or marks[1] & stat.UF_HIDDEN:
            return True
    return path.name.startswith(".")


def _pictures_below(folder: Path, output: Path | None) -> Iterator[Path]:
    """Relative to the folder. Leaves out hidden files and the results of earlier runs."""
    top = unlimited(folder)
    for parent, folders, names in os.walk(top):
        inner = [Path(parent, name) for name in sorted(folders)]
        folders[:] = [path.name for path in inner if not (_is_hidden(path) or (output and may_be_same(path, output)))]
        pictures = [Path(parent, name) for name in sorted(names)]
        pictures = [path for path in pictures if path.suffix.lower() in PICTURE_SUFFIXES and not _is_hidden(path)]
        stems = {path.stem for path in pictures}
        for path in pictures:
            before, mark, after = path.stem.rpartition(MARK)
            if not (mark and before in stems and (not after or after[1:].isdigit())):
                yield path.relative_to(top)


def _identity(source: Path) -> tuple[str, str, int]:
    """Equal for two spellings of one name in one folder, but not for a link and its file."""
    try:
        return folded(source.parent), fold(source.name), source.lstat().st_ino
    except (OSError, ValueError):
        return str(source.parent), source.name, 0


def plan_tasks(inputs: Sequence[Path], folder: Path | None, suffix_for: Callable[[Path], str]) -> list[Task]:
    """One task for each picture, in the order given. No target is a source, or the target of another.

    In `folder` a result keeps its source's name, and its place below an input folder. Beside its source it is
    marked. A folder with no pictures stays in the list, to be reported like any file that cannot be read.
    """
    places: dict[tuple[str, str, int], tuple[Path, Path]] = {}
    for given in inputs:
        found = list(_pictures_below(given, folder and reachable(folder))) if os.path.isdir(given) else []
        for below in found or [Path()]:
            source = reachable(given / below)
            places.setdefault(_identity(source), (source, folder / below.parent if folder else source.parent))
    taken = {folded(source) for source, _ in places.values()}
    targets = {}
    for source, parent in sorted(places.values(), key=lambda place: str(real_path(place[0].parent) / place[0].name)):
        stem = source.stem + (MARK if may_be_same(reachable(parent), source.parent) else "")
        suffix = suffix_for(source)
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        target = next(path for name in names if folded(path := parent / (name + suffix)) not in taken)
        taken.add(folded(target))
        targets[source] = reachable(target)
    return [Task(source, targets[source]) for source, _ in places.values()]
