# ruff: noqa: F821 (PyInstaller supplies Analysis, EXE and the rest)
"""pyinstaller build.spec: one folder, dist/Quantizer, with the window and the command line."""

import shutil
import sys
from pathlib import Path

from PyInstaller.depend.bindepend import get_imports

ROOT, SCRATCH = Path(SPECPATH), Path(workpath)
sys.path[:0] = [str(ROOT), str(ROOT / "scripts")]

from bundle.contents import LEFT_OUT_MODULES, icon_font, prune  # noqa: E402
from bundle.identity import BUNDLE_ID, INFO_PLIST, version_resource  # noqa: E402
from bundle.kernels import compile_kernels  # noqa: E402
from bundle.notices import write_notices  # noqa: E402
from bundle.slimming import slim  # noqa: E402

from quantizer import __version__  # noqa: E402

PACKAGE, ICON = ROOT / "quantizer", ROOT / "resources" / "icon.png"

# All of our own modules, since several are imported by name when first needed.
modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in PACKAGE.rglob("[!_]*.py")]
found = Analysis(
    [str(ROOT / "scripts" / "bundle" / "launch.py")],
    pathex=[ROOT],
    # Docstrings are a third of the Python code.
    optimize=2,
    # numba's compiled modules import these from C, where PyInstaller cannot see it. We import pi_heif by name.
    hiddenimports=[*modules, "numba._devicearray", "numba.mviewbuf", "pi_heif"],
    excludes=LEFT_OUT_MODULES,
    datas=[
        (ROOT / "resources", "quantizer/resources"),
        (compile_kernels(ROOT, SCRATCH / "kernels"), "quantizer/kernels"),
        *icon_font(),
    ],
)
binaries, datas = prune(found.binaries, found.datas, lambda library: [name for name, _ in get_imports(library)])
notices = write_notices([*found.pure, *binaries, *datas], SCRATCH / "THIRD-PARTY-NOTICES.txt")
if sys.platform == "linux":
    binaries = slim(binaries, SCRATCH / "slim")

# The hook that sets up Qt becomes a module, which only the window imports.
(qt_hook,) = [entry for entry in found.scripts if entry[0] == "pyi_rth_pyside6"]
archive = PYZ(found.pure, [(*qt_hook[:2], "PYMODULE")])
programs = [
    EXE(
        archive,
        [entry for entry in found.scripts if entry != qt_hook],
        name=name,
        exclude_binaries=True,
        console=name == "quantizer-cli",
        icon=None if sys.platform == "linux" else str(ICON),
        version=version_resource(name) if sys.platform == "win32" else None,
        upx=False,
    )
    for name in (["quantizer"] if sys.platform == "linux" else ["quantizer", "quantizer-cli"])
]
folder = COLLECT(*programs, binaries, datas, name="Quantizer", upx=False)

shutil.copy(notices, folder.name)
shutil.copy(ROOT / "LICENSE", folder.name)

if sys.platform == "linux":
    # Linux makes no difference between window and console programs, so one file of 9 MB is both.
    Path(folder.name, "quantizer-cli").hardlink_to(Path(folder.name, "quantizer"))
if sys.platform == "darwin":
    BUNDLE(
        programs[0],
        folder,
        [(file.name, str(file), "DATA") for file in (notices, ROOT / "LICENSE")],
        name="Quantizer.app",
        icon=str(ICON),
        bundle_identifier=BUNDLE_ID,
        version=__version__,
        info_plist=INFO_PLIST,
    )
