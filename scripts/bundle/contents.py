"""What stays out of the desktop build: what is GPL, what every desktop has, and what the app never loads."""

import re
import sys
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path

Entry = tuple[str, str, str]
"""A file as PyInstaller lists it: its name in the bundle, its source, and its kind."""

LEFT_OUT_MODULES = [
    # GPL, or an extra that users install themselves.
    *("readline", "pillow_heif", "imagequant"),
    # Optional imports of our libraries, which a developer's environment may happen to satisfy.
    *("scipy", "sklearn", "matplotlib", "pandas", "h5py", "yaml", "cffi", "rich", "pygments", "IPython", "psutil"),
    *("pytest", "_pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "threadpoolctl", "jinja2"),
    *("tkinter", "curses", "sqlite3", "ssl", "_ssl", "_hashlib", "numpy.f2py", "pydoc_data"),
    *("numba.cuda", "numba.tests", "numba.np.ufunc.tbbpool", "numba.np.ufunc.omppool"),
    *("pyqtgraph.opengl", "pyqtgraph.examples", "PySide6.QtNetwork", "PySide6.QtDBus", "PySide6.QtUiTools"),
    "PySide6.QtTest",
    # Only its font is used, as data.
    *("qtawesome", "qtpy"),
    # launch.py stands in for these.
    *("PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"),
]

_QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland.*|offscreen|cocoa|windows)\.|platformthemes/libqxdgdesktopportal"
    r"|platforminputcontexts/lib(compose|ibus)|wayland-shell-integration/libxdg|wayland-decoration-client/"
    r"|imageformats/(lib)?q(jpeg|tiff)\."
)
# Graphics drivers, fonts and the C++ runtime must be the machine's own. These are small, and often missing.
_SYSTEM_LIBRARIES = re.compile(
    r"lib(xcb-(cursor|icccm|image|keysyms|render|render-util|shape|util|xkb)|python3.*|ffi|bz2|lzma|expat|mpdec|uuid)\.so"
)
# A software OpenGL, other languages, and the mascot that pyqtgraph shows in an application that it started itself.
_UNUSED = re.compile(r"opengl32sw\.dll|/translations/|/icons/peegee/")
_QT_LIBRARY = re.compile(r"(?:^|/)(?:libQt6(\w+)\.so|Qt6(\w+)\.dll|Qt(\w+)\.framework(?:/|$))", re.IGNORECASE)


def icon_font() -> list[tuple[str, str]]:
    """The Phosphor font and its table of names, each with its folder in the build."""
    files = [file for file in metadata.files("QtAwesome") or () if file.match("qtawesome/fonts/phosphor*")]
    return [(str(file.locate()), str(file.parent)) for file in files]


def is_from_system(source: str) -> bool:
    in_system = sys.platform == "linux" and source.startswith(("/lib", "/usr/lib"))
    return in_system and "/python3" not in str(Path(source).parent)


def _is_wanted(entry: Entry) -> bool:
    name, source = Path(entry[0]).as_posix(), entry[1]
    if name.startswith("PySide6/") and "/plugins/" in name:
        return bool(_QT_PLUGINS.search(name))
    if is_from_system(source):
        return bool(_SYSTEM_LIBRARIES.match(Path(name).name))
    return not _UNUSED.search(name)


def _qt_library(path: str) -> str | None:
    """Which one this file is, or on macOS is part of."""
    match = _QT_LIBRARY.search(Path(path).as_posix())
    return match[match.lastindex].lower() if match else None


def prune(
    binaries: list[Entry], datas: list[Entry], imports_of: Callable[[str], Iterable[str]]
) -> tuple[list[Entry], list[Entry]]:
    """Also drops the Qt libraries that only a dropped plugin had asked for."""
    binaries, datas = ([entry for entry in entries if _is_wanted(entry)] for entries in (binaries, datas))
    files = [(name, source) for name, source, kind in binaries if kind != "SYMLINK"]
    unused = {library: source for name, source in files if (library := _qt_library(name))}
    waiting = [source for name, source in files if name.startswith("PySide6") and not _qt_library(name)]
    while waiting:
        waiting += [unused.pop(library) for library in map(_qt_library, imports_of(waiting.pop())) if library in unused]

    def used(entries: list[Entry]) -> list[Entry]:
        # A link's source is what it leads to.
        return [entry for entry in entries if not any(_qt_library(path) in unused for path in entry[:2])]

    return used(binaries), used(datas)
