# ruff: noqa: F821 (PyInstaller supplies Analysis, EXE and the rest)
"""pyinstaller build.spec: one folder, dist/Quantizer, with the window and the command line."""

import shutil
import sys
from pathlib import Path

ROOT, SCRATCH = Path(SPECPATH), Path(workpath)
sys.path[:0] = [str(ROOT), str(ROOT / "scripts")]

from bundle.contents import LEFT_OUT_MODULES, prune  # noqa: E402
from bundle.kernels import compile_kernels  # noqa: E402
from bundle.notices import write_notices  # noqa: E402
from bundle.slimming import slim  # noqa: E402

from quantizer import __version__  # noqa: E402

PACKAGE, ICON = ROOT / "quantizer", ROOT / "resources" / "icon.png"
PROGRAMS = {"quantizer": PACKAGE / "gui" / "__main__.py", "quantizer-cli": PACKAGE / "cli" / "__main__.py"}

# All of our own modules, since several are imported by name when first needed.
modules = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in PACKAGE.rglob("[!_]*.py")]
scripts = {name: shutil.copy(source, SCRATCH / f"run-{name}.py") for name, source in PROGRAMS.items()}
found = Analysis(
    list(scripts.values()),
    pathex=[ROOT],
    # Docstrings are a third of the Python code, which each program carries.
    optimize=2,
    # numba's compiled modules import these from C, where PyInstaller cannot see it. We import pi_heif by name.
    hiddenimports=[*modules, "numba._devicearray", "numba.mviewbuf", "pi_heif"],
    runtime_hooks=[str(ROOT / "scripts" / "bundle" / "without_opengl.py")],
    excludes=LEFT_OUT_MODULES,
    datas=[
        (ROOT / "resources", "quantizer/resources"),
        (compile_kernels(ROOT, SCRATCH / "kernels"), "quantizer/kernels"),
    ],
)
binaries, datas = prune(found.binaries, found.datas)
notices = write_notices(list(found.pure), binaries, SCRATCH / "THIRD-PARTY-NOTICES.txt")
if sys.platform == "linux":
    binaries = slim(binaries, SCRATCH / "slim")
WINDOW_MODULES = ("quantizer.gui", "pyqtgraph", "PySide6", "shiboken6")
archives = {
    "quantizer": PYZ(found.pure),
    "quantizer-cli": PYZ([entry for entry in found.pure if not entry[0].startswith(WINDOW_MODULES)]),
}
startup_hooks = [entry for entry in found.scripts if not entry[0].startswith("run-")]

programs = [
    EXE(
        archives[name],
        # The command line must not run the hook that sets up Qt.
        [hook for hook in startup_hooks if name == "quantizer" or "pyside" not in hook[0]],
        [entry for entry in found.scripts if entry[0] == f"run-{name}"],
        name=name,
        exclude_binaries=True,
        console=name == "quantizer-cli",
        icon=None if sys.platform == "linux" else str(ICON),
        upx=False,
    )
    for name in PROGRAMS
]
folder = COLLECT(*programs, binaries, datas, name="Quantizer", upx=False)

shutil.copy(notices, folder.name)
shutil.copy(ROOT / "LICENSE", folder.name)
shutil.copy(ICON, Path(folder.name, "quantizer.png"))

if sys.platform == "darwin":
    BUNDLE(
        programs[0],
        folder,
        [(notices.name, str(notices), "DATA")],
        name="Quantizer.app",
        icon=str(ICON),
        bundle_identifier="app.quantizer.Quantizer",
        version=__version__,
        info_plist={
            # Otherwise both would be taken from the last program, which is the command line.
            "CFBundleExecutable": "quantizer",
            "LSBackgroundOnly": False,
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Picture",
                    "CFBundleTypeRole": "Viewer",
                    "LSHandlerRank": "Alternate",
                    "LSItemContentTypes": ["public.image", "public.folder"],
                }
            ],
        },
    )
