"""The third-party notices, gathered from what really went into the build. A missing text stops the build."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from .contents import Entry, is_from_system

_HEADING = """Third-party software in Quantizer

Qt and Qt for Python (PySide6, Shiboken) are used under the GNU Lesser General Public License, version 3. They
are unchanged, and are separate libraries in the _internal folder that you may replace. Their source is at
https://download.qt.io, and the notices of the libraries inside Qt, ICU among them, are at
https://doc.qt.io/qt-6/licenses-used-in-qt.html. The LGPL's text builds on the GPL's, so both are below.
libheif and libde265, which decode HEIC, are used under the same license and may be replaced in the same way.
On Linux, ICU's data has been cut down to its root and English locales. GCC's runtime libraries, which numpy and on
Windows libheif bring, are used under the GCC Runtime Library Exception.
"""
_LICENSE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_TEXTS = Path(__file__).with_name("licenses")
_KEPT_HERE = {"LGPL-3.0.txt": "LGPL 3, for Qt", "GPL-3.0.txt": "GPL 3, for Qt", "Phosphor.txt": "Phosphor icons"}
"""What no wheel brings along."""
_QT_PACKAGES = re.compile(r"pyside6|shiboken6", re.IGNORECASE)


def _text(title: str, files: Iterable[Path]) -> tuple[str, str]:
    text = "\n".join(file.read_text("utf-8", "replace") for file in files if file.is_file())
    if not text.strip():
        sys.exit(f"No license text was found for {title}, and the build may not be given out without it.")
    return title, text


def _packages(entries: Iterable[Entry]) -> Iterator[tuple[str, str]]:
    owners = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", name)[0] for name, _, _ in entries}
    # PyInstaller's own start-up code is in every build.
    for name in sorted({owner for top in {*tops, "PyInstaller"} for owner in owners.get(top, ())} - {"quantizer"}):
        package = metadata.distribution(name)
        title = f"{package.name} {package.version}"
        if _QT_PACKAGES.match(name):
            yield title, "Used under the LGPL 3, whose text is above."
            continue
        files = [file for file in package.files or () if "-info" in file.parts[0] and _LICENSE_FILE.search(str(file))]
        yield _text(title, [Path(file.locate()) for file in files])


def _system_license_files(library: str) -> list[Path]:
    if shutil.which("dpkg"):
        owner = subprocess.run(["dpkg", "-S", f"*/{Path(library).name}"], capture_output=True, text=True).stdout
        return [Path("/usr/share/doc", owner.split(":")[0], "copyright")]
    if shutil.which("rpm"):
        listed = subprocess.run(["rpm", "-qf", "--licensefiles", library], capture_output=True, text=True).stdout
        return [Path(line) for line in listed.splitlines()]
    return []


def _others(entries: Iterable[Entry]) -> Iterator[tuple[str, str]]:
    files = [Path(folder, "LICENSE.txt") for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)]
    yield _text(f"Python {sys.version.split()[0]}", [file for file in files if file.is_file()][:1])
    for name, title in _KEPT_HERE.items():
        yield _text(title, [_TEXTS / name])
    for name, source, kind in entries:
        if kind == "BINARY" and is_from_system(source):
            yield _text(name, _system_license_files(source))


def write_notices(entries: list[Entry], target: Path) -> Path:
    sections = [*_others(entries), *_packages(entries)]
    target.write_text(_HEADING + "".join(f"\n{'=' * 100}\n{title}\n\n{text}\n" for title, text in sections), "utf-8")
    return target
