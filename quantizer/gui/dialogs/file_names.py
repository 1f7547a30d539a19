"""Asking for files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QFileDialog, QWidget

from quantizer.files.projects import PROJECT_SUFFIX
from quantizer.files.reading import PICTURE_SUFFIXES
from quantizer.files.source import Source
from quantizer.gui.dialogs.messages import may_replace

_FOREIGN_SUFFIXES = (*PICTURE_SUFFIXES, ".pdf", ".svg", ".eps")
"""Typed at the end of a name, these ask for a format. Anything else, as in "logo.v2", is part of the name."""


def local_files(offer: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in offer.urls() if url.isLocalFile()]


def name_filter(kind: str, suffixes: Iterable[str]) -> str:
    return f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


def ask_for_pictures(parent: QWidget, title: str, folder: Path) -> list[Path]:
    filters = f"{name_filter('Pictures and projects', (*PICTURE_SUFFIXES, PROJECT_SUFFIX))};;All files (*)"
    return [Path(name) for name in QFileDialog.getOpenFileNames(parent, title, str(folder), filters)[0]]


def ask_for_folder(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def ask_where_to_save(
    parent: QWidget, title: str, suggestion: Path, kinds: Mapping[str, Sequence[str]], source: Source | None
) -> tuple[Path, bool] | None:
    """The file, and whether the user agreed to replace it. `kinds` maps each label to its suffixes."""
    filters = {name_filter(kind, suffixes): suffixes for kind, suffixes in kinds.items()}
    first = next(text for text, suffixes in filters.items() if suggestion.suffix in suffixes)
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(filters), first)
    if not name:
        return None
    path = Path(name)
    is_completed = path.suffix.lower() not in (
        *_FOREIGN_SUFFIXES,
        *(suffix for kind in kinds.values() for suffix in kind),
    )
    if is_completed:
        path = path.with_name(path.name + filters.get(chosen, filters[first])[0])
    if source and source.is_at(path):
        warning = (
            f"{path.name} is the source: the original that you opened. Its own colors would be gone from that file."
        )
        return (path, True) if may_replace(parent, warning) else None
    # The dialog asked about the name as it was typed, not about this one.
    if is_completed and os.path.exists(path) and not may_replace(parent, f"{path.name} already exists."):
        return None
    return path, os.path.exists(path)
