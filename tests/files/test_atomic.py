import errno
import os
import stat
import subprocess
import sys

import pytest

from quantizer.base.errors import FileError
from quantizer.files.atomic import write_file
from tests.support import ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no permission bits or umask")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.png"
    path.write_bytes(b"old")
    return path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def raising(error):
    def fail(*arguments, **keywords):
        raise error

    return fail


@pytest.mark.parametrize("name", ["é 日本 & b.png", "n" * 251 + ".png"])
@pytest.mark.parametrize("overwrite", [False, True])
def test_any_valid_name_is_written_and_nothing_else(tmp_path, name, overwrite):
    write_file(tmp_path / name, b"new", overwrite)
    assert contents(tmp_path) == {name: b"new"}


def test_nothing_is_replaced_without_consent(old):
    with pytest.raises(FileError, match=r"old\.png.*already exists"):
        write_file(old, b"new", overwrite=False)
    assert contents(old.parent) == {"old.png": b"old"}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_file_that_appears_during_the_save_is_not_replaced(tmp_path, monkeypatch, has_links):
    path = tmp_path / "new.png"
    monkeypatch.setattr(os, "fsync", lambda descriptor: path.write_bytes(b"theirs"))
    if not has_links:
        monkeypatch.setattr(os, "link", raising(OSError(errno.EPERM, "no links")))
    with pytest.raises(FileError, match="already exists"):
        write_file(path, b"ours", overwrite=False)
    assert contents(tmp_path) == {"new.png": b"theirs"}


def test_saving_works_without_hard_links(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", raising(OSError(errno.EPERM, "no links")))
    write_file(tmp_path / "new.png", b"new", overwrite=False)
    assert contents(tmp_path) == {"new.png": b"new"}


@pytest.mark.parametrize("step", ["open", "fsync", "replace"])
@pytest.mark.parametrize(
    ("error", "expected", "words"),
    [
        (OSError(errno.ENOSPC, ""), FileError, r"old\.png.*disk is full"),
        (OSError(errno.EACCES, ""), FileError, r"old\.png.*may not write"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_save_leaves_the_old_file_and_no_other(old, monkeypatch, step, error, expected, words):
    with monkeypatch.context() as patch, pytest.raises(expected, match=words):
        patch.setattr(os, step, raising(error))
        write_file(old, b"new", overwrite=True)
    assert contents(old.parent) == {"old.png": b"old"}


def test_a_file_that_is_held_for_a_moment_is_replaced(old, monkeypatch):
    tries = iter([raising(PermissionError(errno.EACCES, "")), os.replace])
    monkeypatch.setattr(os, "replace", lambda *names: next(tries)(*names))
    write_file(old, b"new", overwrite=True)
    assert contents(old.parent) == {"old.png": b"new"}


def test_a_process_that_dies_in_mid_save_leaves_the_old_file_whole(old):
    script = (
        "import os, sys; from quantizer.files.atomic import write_file;"
        "os.fsync = lambda descriptor: os._exit(9); write_file(sys.argv[1], b'new', True)"
    )
    assert subprocess.run([sys.executable, "-c", script, old], cwd=ROOT).returncode == 9
    assert old.read_bytes() == b"old"


@posix_only
def test_a_replaced_file_keeps_its_permissions_and_a_link_stays_one(old):
    old.chmod(0o640)
    link = old.with_name("link.png")
    link.symlink_to(old.name)
    write_file(link, b"new", overwrite=True)
    assert link.is_symlink()
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)


@posix_only
def test_a_new_file_follows_the_umask(tmp_path):
    previous = os.umask(0o027)
    try:
        write_file(tmp_path / "new.png", b"new", overwrite=False)
    finally:
        os.umask(previous)
    assert stat.S_IMODE((tmp_path / "new.png").stat().st_mode) == 0o640


def test_a_read_only_file_is_not_replaced(old):
    old.chmod(0o444)
    with pytest.raises(FileError, match="read-only"):
        write_file(old, b"new", overwrite=True)
    assert contents(old.parent) == {"old.png": b"old"}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("folder", "is a folder"),
        pytest.param("pipe", "a pipe", marks=pytest.mark.skipif(os.name == "nt", reason="Windows has no FIFOs")),
        ("gone/a.png", "does not exist"),
        ("n" * 300, "too long"),
    ],
)
def test_a_place_that_cannot_take_a_file_is_explained(tmp_path, name, words):
    (tmp_path / "folder").mkdir()
    getattr(os, "mkfifo", os.mkdir)(tmp_path / "pipe")
    with pytest.raises(FileError, match=words):
        write_file(tmp_path / name, b"new", overwrite=True)
    assert sorted(os.listdir(tmp_path)) == ["folder", "pipe"]
