"""Kept work with several windows, and after many other pictures."""

import shutil
import subprocess
import sys
import threading

import pytest
from PySide6.QtWidgets import QApplication

from quantizer.base.errors import FileError
from quantizer.gui import controller
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.dialogs import keeping
from quantizer.workflow import kept_work
from tests.gui.dialogs.test_projects import recent_menu, save_project
from tests.pictures import texture


def set_colors(user, k):
    """And wait until that is on the disk."""
    user.type("Colors", k)
    user.until(lambda: not user.window.keeper._unwritten and not user.window.keeper._worker.current)


def second_window(user):
    other = user.relaunch(quit=False)
    other.drop(user.folder / "picture.png")
    return other


def kept_pictures(user):
    entry = recent_menu(user).get("Kept Pictures")
    return entry.menu().actions() if entry else []


def all_kept_colors(user):
    """The number of colors that the picture opens with, and those of the work that is kept apart."""
    user.drop(user.folder / "picture.png")
    counts = [len(user.codes)]
    for number in range(len(kept_pictures(user))):
        kept_pictures(user)[number].trigger()
        user.wait()
        counts.append(len(user.codes))
    return counts


def test_an_undo_in_one_window_does_not_delete_anothers_work(user):
    user.open()
    other = second_window(user)
    set_colors(user, 5)
    set_colors(other, 9)
    other.command("undo")
    other.quit()
    assert all_kept_colors(user.relaunch(quit=False)) == [5]


@pytest.mark.parametrize("has_quit", [False, True])
def test_a_second_windows_work_is_kept_apart_and_both_are_told(user, has_quit):
    user.open()
    other = second_window(user)
    set_colors(user, 5)
    if has_quit:
        user.quit()
    set_colors(other, 9)
    assert "kept apart" in other.window.banner.text.text()
    other.quit()
    again = user.relaunch()
    again.drop(user.folder / "picture.png")
    assert "second window" in again.window.banner.text.text()
    assert all_kept_colors(again) == [5, 9]


@pytest.mark.parametrize(("afresh", "kept"), [(False, [9, 5]), (True, [5])])
def test_work_outlasts_another_window_that_went_on_from_it(user, afresh, kept):
    user.open()
    set_colors(user, 5)
    other = second_window(user)
    set_colors(other, 9)
    if afresh:
        other.command("afresh")
    other.quit()
    assert all_kept_colors(user.relaunch()) == kept


@pytest.mark.parametrize(("module", "change"), [(kept_work, "write_file"), (shutil, "rmtree")])
def test_no_window_gets_between_anothers_check_and_its_change(user, monkeypatch, module, change):
    user.open()
    other, real, refusals = second_window(user), getattr(module, change), []
    set_colors(user, 5)

    def after_the_check(*arguments, **keywords):
        monkeypatch.setattr(module, change, real)
        try:
            other.window.keeper.store.clear()
        except FileError as error:
            refusals.append(str(error))
        real(*arguments, **keywords)

    monkeypatch.setattr(keeping, "_LOCK_WAIT_MS", 0)
    monkeypatch.setattr(module, change, after_the_check)
    user.command("undo") if change == "rmtree" else set_colors(user, 6)
    user.quit()
    assert len(refusals) == 1 and "another window is using it" in refusals[0]


def test_the_lock_of_a_window_that_crashed_stops_nothing(user):
    user.open()
    set_colors(user, 5)
    lock = user.window.keeper._lock_file.fileName()
    crash = "import os, sys, PySide6.QtCore as q; lock = q.QLockFile(sys.argv[1]); os._exit(lock.lock())"
    assert subprocess.run([sys.executable, "-c", crash, lock]).returncode == 1
    set_colors(user, 6)
    assert all_kept_colors(user.relaunch()) == [6]


def test_a_pasted_picture_is_listed_for_as_long_as_it_is_kept(user):
    QApplication.clipboard().setImage(as_image(texture(40, 50)).copy())
    user.press("Ctrl+V")
    user.type("Colors", 5)
    for number in range(11):
        user.open(texture(8, 8, seed=number), f"{number}.png")
    (pasted,) = kept_pictures(user)
    assert pasted.text().startswith("Pasted picture")
    pasted.trigger()
    user.wait()
    assert (user.result.shape[:2], len(user.codes)) == ((40, 50), 5)
    with user.answering("Yes"):
        recent_menu(user)["Clear Kept Work…"].trigger()
    assert not kept_pictures(user)
    assert "Pasted picture.quantizer" not in recent_menu(user)


def test_a_project_gives_the_window_its_own_name(user):
    user.open()
    path = save_project(user, "for print")
    assert user.window.windowTitle() == "for print.quantizer — Quantizer"
    user.open(name="other.png")
    assert user.window.windowTitle() == "other.png — Quantizer"
    user.drop(path)
    assert user.window.windowTitle() == "for print.quantizer — Quantizer"


def test_work_done_while_the_same_picture_opens_again_is_kept_and_is_no_other_windows(user, monkeypatch):
    user.open()
    set_colors(user, 5)
    has_read, go_on, original_layer = threading.Event(), threading.Event(), controller.original_layer

    def held_back(*arguments):
        has_read.set()
        go_on.wait()
        return original_layer(*arguments)

    monkeypatch.setattr(controller, "original_layer", held_back)
    user.window.files.take([user.folder / "picture.png"])
    try:
        user.until(has_read.is_set)
        user.type("Colors", 7, wait=False)
    finally:
        go_on.set()
    user.wait()
    assert len(user.codes) == 7
    set_colors(user, 9)
    assert all_kept_colors(user.relaunch()) == [9]
