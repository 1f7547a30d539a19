"""Windows' rules, on any system."""

import os
from pathlib import Path

import pytest

from quantizer.base import paths


@pytest.fixture
def windows(monkeypatch, tmp_path):
    monkeypatch.setattr(paths, "IS_WINDOWS", True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("*.png", ["a.png", "b [1].png"]),
        ("?.png", ["a.png"]),
        ("b [1].*", ["b [1].png"]),
        ("s*/*.png", ["set/c.png"]),
        ("[ab].png", ["[ab].png"]),
        ("*.gif", ["*.gif"]),
    ],
)
def test_wildcards_match_as_in_windows_shells(windows, tmp_path, pattern, names):
    Path("set").mkdir()
    for name in ("b [1].png", "a.png", "a.jpg", "set/c.png"):
        Path(name).touch()
    assert paths.expand_wildcards([Path(pattern)]) == [Path(name) for name in names]
    assert paths.expand_wildcards([tmp_path / pattern]) == [tmp_path / name for name in names]


def test_other_systems_leave_names_as_they_are(monkeypatch, tmp_path):
    monkeypatch.setattr(paths, "IS_WINDOWS", False)
    (tmp_path / "a.png").touch()
    assert paths.expand_wildcards([tmp_path / "*.png"]) == [tmp_path / "*.png"]
    assert paths.reachable(long := tmp_path / ("n" * 250)) == long
    assert paths.name_fault("con?.png") is None


@pytest.mark.parametrize("name", ["nul", "CON.png", "aux .v2.gif", "com1.png", "ab:c.png", "a?.png", "a.png.", "a "])
def test_names_that_windows_would_misread_are_faults(windows, name):
    assert paths.name_fault(name).startswith("Windows ")


@pytest.mark.parametrize("name", ["console.png", "icon.png", "com10.png", "con-quantized.png", ".a.png", "..", "é.png"])
def test_names_that_only_look_like_them_are_not(windows, name):
    assert paths.name_fault(name) is None


@pytest.mark.parametrize(
    ("folder", "spelled"),
    [("C:\\a\\..\\b", "\\\\?\\C:\\b"), ("\\\\nas\\art", "\\\\?\\UNC\\nas\\art"), ("\\\\?\\C:\\b", "\\\\?\\C:\\b")],
)
def test_only_a_path_that_is_too_long_is_respelled(windows, folder, spelled):
    assert paths.reachable(f"{folder}\\a.png") == Path(f"{folder}\\a.png")
    # Windows counts an emoji twice.
    for name in ("n" * 250, "🎨" * 125):
        assert str(paths.reachable(f"{folder}\\{name}")) == f"{spelled}\\{name}"


def test_new_names_that_some_disk_takes_for_one_may_be_the_same(tmp_path):
    assert paths.may_be_same(tmp_path / "Caf\u00e9.png", tmp_path / "cafe\u0301.PNG")
    assert not paths.may_be_same(tmp_path / "caf\u00e9.png", tmp_path / "cafe.png")


def test_for_files_that_exist_the_disk_decides(tmp_path):
    (tmp_path / "a.png").touch()
    os.link(tmp_path / "a.png", tmp_path / "b.png")
    assert paths.may_be_same(tmp_path / "a.png", tmp_path / "b.png")
    assert paths.may_be_same(tmp_path / "a.png", tmp_path / "A.png") == (tmp_path / "A.png").exists()
