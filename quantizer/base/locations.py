"""Where the program's own files are."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]


def resource(name: str) -> Path:
    """Resources are inside the package when it is installed, and beside it in a checkout."""
    installed = _PACKAGE / "resources"
    return (installed if installed.is_dir() else _PACKAGE.parent / "resources") / name


def cache_folder() -> Path:
    return Path(os.environ.get("QUANTIZER_CACHE") or platformdirs.user_cache_dir("quantizer", appauthor=False))


def log_file() -> Path:
    return platformdirs.user_log_path("quantizer", appauthor=False) / "quantizer.log"


def kept_work_folder() -> Path:
    return platformdirs.user_data_path("quantizer", appauthor=False) / "kept-work"
