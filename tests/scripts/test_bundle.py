"""The builds for all three systems, as far as lists of files can stand in for them."""

import os
import plistlib
import shutil
import subprocess
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from scripts.bundle import contents, identity, notices, packing
from tests.support import ROOT

LIBRARY_NAMES = {
    "Linux": "PySide6/Qt/lib/libQt6{0}.so.6",
    "Windows": "PySide6/Qt6{0}.dll",
    "macOS": "PySide6/Qt/lib/Qt{0}.framework/Versions/A/Qt{0}",
}


def entry(name, kind="BINARY"):
    return name, f"/wheel/{name}", kind


@pytest.mark.parametrize("library", [name.format for name in LIBRARY_NAMES.values()], ids=LIBRARY_NAMES)
def test_only_the_qt_libraries_that_something_loads_are_kept(library):
    module, touch = "PySide6/QtWidgets.abi3.so", "PySide6/Qt/plugins/generic/qtuiotouchplugin.dll"
    loads = {module: ["Widgets"], library("Widgets"): ["Core"], touch: ["Network"], library("Network"): ["Core"]}
    kept = [entry(module), entry(library("Widgets")), entry(library("Core")), ("QtCore", library("Core"), "SYMLINK")]
    dropped = [entry(touch), entry(library("Network")), entry("PySide6/opengl32sw.dll")]
    link, plist = (
        ("QtNetwork", library("Network"), "SYMLINK"),
        "PySide6/Qt/lib/QtNetwork.framework/Resources/Info.plist",
    )

    def imports_of(source):
        return [library(name).split("/", 1)[1] for name in loads.get(source.removeprefix("/wheel/"), [])]

    datas = [link, *[entry(plist, "DATA")] * ("framework" in library(""))]
    assert contents.prune(kept + dropped, datas, imports_of) == (kept, [])


def test_of_qtawesome_only_phosphor_is_shipped():
    files = contents.icon_font()
    assert sorted(Path(source).suffix for source, _ in files) == [".json", ".ttf"]
    assert {Path(folder) for _, folder in files} == {Path("qtawesome/fonts")}


def test_the_notices_hold_the_texts_that_they_promise(tmp_path):
    entries = [entry("PySide6/QtCore.pyd"), entry("qtawesome/fonts/phosphor.ttf", "DATA"), entry("numba.core")]
    text = notices.write_notices(entries, tmp_path / "notices.txt").read_text("utf-8")
    for words in ("GNU LESSER GENERAL PUBLIC", "GNU GENERAL PUBLIC", "2020 Phosphor Icons", "Spyder", "Anaconda"):
        assert words in text


@pytest.mark.parametrize("missing", ["LGPL-3.0.txt", "GPL-3.0.txt", "Phosphor.txt"])
def test_a_build_without_one_of_our_license_texts_fails(missing, tmp_path, monkeypatch):
    monkeypatch.setattr(notices, "_TEXTS", shutil.copytree(notices._TEXTS, tmp_path / "licenses"))
    (tmp_path / "licenses" / missing).unlink()
    with pytest.raises(SystemExit, match="No license text"):
        notices.write_notices([], tmp_path / "notices.txt")


def test_a_build_with_a_package_that_has_no_license_text_fails(tmp_path, monkeypatch):
    (info := tmp_path / "bare-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: bare\nVersion: 1\nLicense: MIT\n")
    (info / "top_level.txt").write_text("bare\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(SystemExit, match="for bare 1"):
        notices.write_notices([entry("bare.core")], tmp_path / "notices.txt")


def test_macos_is_told_that_projects_are_ours():
    plist = plistlib.loads(plistlib.dumps(identity.INFO_PLIST))
    (declared,) = plist["UTExportedTypeDeclarations"]
    assert declared["UTTypeTagSpecification"] == {"public.filename-extension": ["quantizer"]}
    assert [declared["UTTypeIdentifier"]] in [kind["LSItemContentTypes"] for kind in plist["CFBundleDocumentTypes"]]


def test_the_bundle_and_the_docs_state_the_same_lowest_macos():
    lowest = identity.INFO_PLIST["LSMinimumSystemVersion"]
    assert f"macOS {lowest} or later" in (ROOT / "docs" / "building.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("system", "machine", "has_wheel"), [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True)]
)
def test_the_heic_decoder_is_required_only_where_it_has_a_wheel(system, machine, has_wheel):
    required = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])
    decoder = next(each for each in required if each.name == "pi-heif")
    where = {"sys_platform": system, "platform_machine": machine, "python_version": "3.13"}
    assert decoder.marker.evaluate(where) == has_wheel


@pytest.fixture
def windows_build(tmp_path):
    (tmp_path / "Quantizer" / "_internal" / "a $b").mkdir(parents=True)
    for name in ("quantizer.exe", "_internal/a $b/é.dll"):
        (tmp_path / "Quantizer" / name).write_text(name, "utf-8")
    return tmp_path


def test_the_uninstaller_names_each_file_before_its_folder(windows_build):
    lines = packing.installer_lists(windows_build / "Quantizer")
    assert lines[lines.index("!macro RemoveFiles") + 1 : -1] == [
        'Delete "$INSTDIR\\quantizer.exe"',
        'Delete "$INSTDIR\\_internal\\a $$b\\é.dll"',
        'RMDir "$INSTDIR\\_internal\\a $$b"',
        'RMDir "$INSTDIR\\_internal"',
    ]


@pytest.mark.skipif(not packing.find_makensis(), reason="NSIS is not installed")
def test_a_windows_build_gives_an_installer_that_needs_no_rights_and_a_zip(windows_build):
    installer, portable = packing.pack(windows_build)
    assert b'level="asInvoker"' in installer.read_bytes()
    with zipfile.ZipFile(portable) as archive:
        assert archive.read("Quantizer/quantizer.exe") == b"quantizer.exe"


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only administrators make links")
def test_a_disk_image_holds_the_app_beside_a_link_to_applications(tmp_path, monkeypatch):
    def stand_in(command, **_):
        if command[0] == "ditto":
            shutil.copytree(*command[1:])
        else:
            volume = Path(command[command.index("-srcfolder") + 1])
            command[-1].write_text(f"{sorted(os.listdir(volume))} {os.readlink(volume / 'Applications')}")

    (tmp_path / "Quantizer.app" / "Contents").mkdir(parents=True)
    monkeypatch.setattr(subprocess, "run", stand_in)
    (image,) = packing.pack(tmp_path)
    assert image.suffix == ".dmg"
    assert image.read_text() == "['Applications', 'Quantizer.app'] /Applications"
