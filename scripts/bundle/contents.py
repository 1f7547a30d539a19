"""What stays out of the desktop build: what is GPL, what every desktop has, and what the app never loads."""

import re
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports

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
    # without_opengl.py stands in for these.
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


def is_from_system(source: str) -> bool:
    in_system = sys.platform == "linux" and source.startswith(("/lib", "/usr/lib"))
    return in_system and "/python3" not in str(Path(source).parent)


def _is_wanted(entry: Entry) -> bool:
    name, source = Path(entry[0]).as_posix(), entry[1]
    if name.startswith("PySide6/") and "/plugins/" in name:
        return bool(_QT_PLUGINS.search(name))
    if is_from_system(source):
        return bool(_SYSTEM_LIBRARIES.match(Path(name).name))
    # pyqtgraph shows its mascot only in an application that it started itself.
    return "/translations/" not in name and "/icons/peegee/" not in name


def prune(binaries: list[Entry], datas: list[Entry]) -> tuple[list[Entry], list[Entry]]:
    binaries = [entry for entry in binaries if _is_wanted(entry)]
    # Qt libraries that only a plugin that was dropped had asked for.
    optional = {Path(name).name: source for name, source, _ in binaries if Path(name).name.startswith("libQt6")}
    waiting = [
        source for name, source, _ in binaries if optional and name.startswith("PySide6") and "libQt6" not in name
    ]
    while waiting:
        waiting += [optional.pop(name) for name, _ in get_imports(waiting.pop()) if name in optional]
    binaries = [entry for entry in binaries if Path(entry[0]).name not in optional]
    return binaries, [entry for entry in datas if _is_wanted(entry) and Path(entry[0]).name not in optional]
