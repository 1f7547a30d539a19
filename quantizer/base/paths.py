"""File names, as Windows and macOS see them too."""

import glob
import ntpath
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

IS_WINDOWS = os.name == "nt"

_LONGEST_PLAIN_PATH = 247
"""Windows takes 259 characters for a file and 12 fewer for a folder, unless an administrator has lifted the limit."""
_LONGEST_NAME = 255
_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[1-9¹²³]) *(?=\.|$)", re.IGNORECASE)
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def expand_wildcards(paths: Iterable[Path]) -> list[Path]:
    """Windows' shells leave this to the program. A pattern that matches nothing stays, to be reported."""
    return [match for path in paths for match in (IS_WINDOWS and _matches(path)) or [path]]


def _matches(pattern: Path) -> list[Path]:
    below = str(pattern).removeprefix(pattern.anchor)
    if not {"*", "?"} & set(below):
        return []
    # Brackets are common in names, and no wildcard on Windows.
    names = glob.glob(below.replace("[", "[[]"), root_dir=pattern.anchor or None)
    return [Path(pattern.anchor, name) for name in sorted(names)]


def unlimited(path: Path) -> Path:
    """The spelling for which Windows has no limit of length, also for all that is below it."""
    if not IS_WINDOWS or (full := ntpath.abspath(path)).startswith(("\\\\?\\", "\\\\.\\")):
        return path
    return Path("\\\\?\\UNC" + full[1:] if full.startswith("\\\\") else "\\\\?\\" + full)


def _length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


def reachable(path: str | os.PathLike[str]) -> Path:
    """The path as it is, unless that is too long for Windows."""
    is_long = IS_WINDOWS and _length(ntpath.abspath(path)) > _LONGEST_PLAIN_PATH
    return unlimited(Path(path)) if is_long else Path(path)


def name_fault(name: str) -> str | None:
    """Why a file cannot have this name. Windows would write to a device, a hidden stream or another name instead."""
    if not IS_WINDOWS:
        return None
    if _length(name) > _LONGEST_NAME:
        return "the name is too long"
    if device := _DEVICE.match(name):
        return f"Windows keeps the name {device[1].upper()} for a device"
    if character := _FORBIDDEN.search(name):
        return f"Windows does not allow {character[0]!r} in a name"
    return "Windows does not allow a name to end in a dot or a space" if name.strip(".") and name[-1] in ". " else None


def real_path(path: str | os.PathLike[str]) -> Path:
    """With links followed as far as they can be. On Windows `realpath` raises for some devices and drivers."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(os.path.abspath(path))


def fold(name: str) -> str:
    """Equal for names that are one name on many disks: those that differ by case, or by how an accent is encoded."""
    return unicodedata.normalize("NFD", name).casefold()


def folded(path: Path) -> str:
    return fold(str(unlimited(real_path(path))))


def may_be_same(one: Path, other: Path) -> bool:
    """The disk knows for what exists. Two new names are taken for one if any disk would."""
    exists = os.path.exists(one), os.path.exists(other)
    return all(exists) and os.path.samefile(one, other) if any(exists) else folded(one) == folded(other)
