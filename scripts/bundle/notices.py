"""The third-party notices, gathered from what really went into the build."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from bundle.contents import Entry, is_from_system

_HEADING = """Third-party software in Quantizer

Qt and Qt for Python (PySide6, Shiboken) are used under the GNU Lesser General Public License, version 3. They
are unchanged, and are separate libraries in the _internal folder that you may replace. Their source is at
https://download.qt.io, and the notices of the libraries inside Qt, ICU among them, are at
https://doc.qt.io/qt-6/licenses-used-in-qt.html. The LGPL's text builds on the GPL's, so both are below.
libheif and libde265, which decode HEIC, are used under the same license and may be replaced in the same way.
On Linux, ICU's data has been cut down to its root and English locales.
"""
_LICENSE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def _packages(entries: Iterable[Entry]) -> Iterator[tuple[str, str]]:
    owners = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", name)[0] for name, _, _ in entries}
    for name in sorted({owner for top in tops for owner in owners.get(top, ())} - {"quantizer"} | {"pyinstaller"}):
        package = metadata.distribution(name)
        files = [file for file in package.files or () if "-info" in file.parts[0] and _LICENSE_FILE.search(str(file))]
        texts = [Path(file.locate()).read_text("utf-8", "replace") for file in files]
        summary = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        yield f"{package.name} {package.version}", "\n".join(texts) or summary


def _system(entries: Iterable[Entry]) -> Iterator[tuple[str, str]]:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (file := Path(folder, "LICENSE.txt")).exists():
            yield f"Python {sys.version.split()[0]}", file.read_text("utf-8")
    for name in ("LGPL-3", "GPL-3"):
        if (file := Path("/usr/share/common-licenses", name)).exists():
            yield f"{name}, for Qt", file.read_text("utf-8")
    for name, source, _ in entries:
        if is_from_system(source) and shutil.which("dpkg"):
            owner = subprocess.run(["dpkg", "-S", f"*/{Path(source).name}"], capture_output=True, text=True).stdout
            if (file := Path("/usr/share/doc", owner.split(":")[0], "copyright")).exists():
                yield name, file.read_text("utf-8", "replace")


def write_notices(modules: list[Entry], binaries: list[Entry], target: Path) -> Path:
    sections = [*_packages(modules + binaries), *_system(binaries)]
    target.write_text(_HEADING + "".join(f"\n{'=' * 100}\n{title}\n\n{text}\n" for title, text in sections), "utf-8")
    return target
