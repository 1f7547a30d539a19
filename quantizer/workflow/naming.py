"""Which files a batch reads, and where each result goes."""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from quantizer.files.reading import PICTURE_SUFFIXES

MARK = "-quantized"


@dataclass(frozen=True)
class Task:
    source: Path
    target: Path


def _real(path: Path) -> str:
    return os.path.realpath(path)


def _pictures_below(folder: Path, output: Path | None) -> Iterator[Path]:
    """Leaves out hidden files and the results of earlier runs."""
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(
            name for name in folders if name[0] != "." and not (output and _real(Path(parent, name)) == _real(output))
        )
        pictures = [Path(parent, name) for name in sorted(names) if name[0] != "."]
        pictures = [path for path in pictures if path.suffix.lower() in PICTURE_SUFFIXES]
        stems = {path.stem for path in pictures}
        for path in pictures:
            before, mark, after = path.stem.rpartition(MARK)
            if not (mark and before in stems and (not after or after[1:].isdigit())):
                yield path


def plan_tasks(inputs: Sequence[Path], folder: Path | None, suffix_for: Callable[[Path], str]) -> list[Task]:
    """One task for each picture, in the order given. No target is a source, or the target of another.

    In `folder` a result keeps its source's name, and its place below an input folder. Beside its source it is
    marked. A folder with no pictures stays in the list, to be reported like any file that cannot be read.
    """
    places: dict[str, tuple[Path, Path]] = {}
    for given in inputs:
        found = list(_pictures_below(given, folder)) if os.path.isdir(given) else []
        for source in found or [given]:
            below = source.parent.relative_to(given) if found else Path()
            places.setdefault(
                _real(source.parent) + os.sep + source.name,
                (source, folder / below if folder else source.parent),
            )
    # Names that differ only by case are one name on many disks.
    taken = {_real(source).casefold() for source, _ in places.values()}
    targets = {}
    for key, (source, parent) in sorted(places.items()):
        stem = source.stem + (MARK if _real(parent) == _real(source.parent) else "")
        suffix = suffix_for(source)
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        target = next(path for name in names if _real(path := parent / (name + suffix)).casefold() not in taken)
        taken.add(_real(target).casefold())
        targets[key] = target
    return [Task(source, targets[key]) for key, (source, _) in places.items()]
