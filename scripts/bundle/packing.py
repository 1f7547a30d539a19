"""From a build to the files that people download."""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path, PureWindowsPath

from PIL import Image

from quantizer import __version__
from quantizer.base.locations import resource
from quantizer.files.projects import PROJECT_SUFFIX
from quantizer.files.reading import PICTURE_SUFFIXES

from .identity import VERSION_NUMBERS

_HERE = Path(__file__).resolve().parent


def pack(dist: Path) -> list[Path]:
    """The build decides, not this machine, so that Linux can make the installer for a Windows build."""
    folder, app = dist / "Quantizer", dist / "Quantizer.app"
    machine = platform.machine().lower().replace("amd64", "x86_64")
    name = f"Quantizer-{__version__}-{{}}-{machine}"
    if app.is_dir():
        return [_disk_image(app, dist / f"{name.format('macOS')}.dmg")]
    if (folder / "quantizer.exe").is_file():
        name = name.format("Windows")
        installer = _installer(folder, dist / f"{name}-setup.exe")
        return [installer, Path(shutil.make_archive(str(dist / f"{name}-portable"), "zip", dist, folder.name))]
    if (folder / "quantizer").is_file():
        return [_tarball(folder, dist / f"{name.format('Linux')}.tar.gz")]
    sys.exit(f"There is no build in {dist}. Run `pyinstaller build.spec` first.")


def _tarball(folder: Path, target: Path) -> Path:
    def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
        return member

    shutil.copy(resource("quantizer.desktop"), folder)
    shutil.copy(resource("icon.png"), folder / "quantizer.png")
    shutil.copy(_HERE / "add-to-menu.sh", folder)
    with tarfile.open(target, "w:gz", compresslevel=6) as archive:
        archive.add(folder, folder.name, filter=without_owner)
    return target


def _disk_image(app: Path, target: Path) -> Path:
    with tempfile.TemporaryDirectory() as volume:
        # ditto keeps the links and the attributes that the signature covers.
        subprocess.run(["ditto", app, Path(volume, app.name)], check=True)
        Path(volume, "Applications").symlink_to("/Applications")
        options = ["-volname", "Quantizer", "-fs", "HFS+", "-format", "ULFO", "-ov", "-srcfolder", volume]
        subprocess.run(["hdiutil", "create", *options, target], check=True, stdout=sys.stderr)
    return target


def find_makensis() -> str | None:
    """Its own installer does not put it on the PATH."""
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "/"), "NSIS")
    return shutil.which("makensis") or shutil.which("makensis", path=usual)


def installer_lists(folder: Path) -> list[str]:
    """The NSIS macros that name every suffix and every file. A folder comes after all that is in it."""
    lines = ["!macro EachPictureSuffix ACTION"]
    lines += [f"!insertmacro ${{ACTION}} {suffix}" for suffix in PICTURE_SUFFIXES]
    lines += ["!macroend", "!macro RemoveFiles"]
    for path in sorted(folder.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return [*lines, "!macroend"]


def _installer(folder: Path, target: Path) -> Path:
    if not (makensis := find_makensis()):
        sys.exit("The installer needs NSIS 3.06 or newer: `winget install NSIS.NSIS`, or `apt-get install nsis`.")
    with tempfile.TemporaryDirectory() as scratch:
        icon, build = Path(scratch, "icon.ico"), Path(scratch, "build.nsh")
        with Image.open(resource("icon.png")) as image:
            image.save(icon)
        values = {
            "SOURCE": folder,
            "TARGET": target,
            "ICON": icon,
            "VERSION": __version__,
            "VERSION_NUMBERS": ".".join(map(str, VERSION_NUMBERS)),
            "PROJECT_SUFFIX": PROJECT_SUFFIX,
            "KILOBYTES": sum(path.stat().st_size for path in folder.rglob("*")) // 1024,
        }
        definitions = [f'!define {name} "{value}"' for name, value in values.items()]
        build.write_text("\n".join([*definitions, *installer_lists(folder), ""]), "utf-8-sig")
        command = [makensis, "-V2", "-WX", f"-DBUILD={build}", _HERE / "installer.nsi"]
        subprocess.run(command, check=True, stdout=sys.stderr)
    return target
