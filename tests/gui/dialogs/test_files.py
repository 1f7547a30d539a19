"""Opening, saving, the clipboard, and what happens when they fail."""

import html
import os
import sys
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from quantizer.base import units
from quantizer.cli import main
from quantizer.gui.canvas.layers import as_image
from quantizer.gui.dialogs import crash
from quantizer.gui.dialogs.batch import BatchDialog
from quantizer.gui.kit.preferences import Preferences
from quantizer.gui.window import MainWindow
from tests.gui.user import pixels_of
from tests.pictures import case, distinct, rgba, texture
from tests.support import DATA, needs_data


def read(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("RGBA"))


def test_the_empty_window_offers_a_sample(user):
    user.click("Photo")
    assert "sample" in user.window.windowTitle()
    assert len(user.codes) == 16
    assert user.window.status.readout.text().startswith("WCSS ")


def test_open_change_and_save_gives_what_is_shown_and_what_the_command_line_gives(user):
    with user.answering(user.file()):
        user.press("Ctrl+O")
    user.type("Colors", 7)
    user.choose("Dither", "Diffusion")
    user.press("Ctrl+1")
    path = user.save("out.png")
    assert user.last_dialog_title == "Save Image"
    assert Image.open(path).mode == "P"
    assert np.array_equal(read(path), user.on_screen())
    assert units.file_size(path.stat().st_size) in user.find("Save").accessibleDescription()
    main([str(user.folder / "picture.png"), "-k", "7", "--dither", "diffusion", "-o", str(user.folder / "cli.png")])
    assert path.read_bytes() == (user.folder / "cli.png").read_bytes()


def test_saving_in_another_format_changes_the_preview_to_match(user):
    user.open(case("soft-shadow"))
    path = user.save("out.gif")
    assert np.array_equal(read(path), user.result)
    assert "on/off" in user.window.banner.text.text()


def test_a_name_without_a_suffix_gets_one_and_replaces_nothing_unasked(user):
    user.open()
    (user.folder / "out.png").write_text("mine")
    with user.answering(user.folder / "out", "Cancel"):
        user.press("Ctrl+S")
    assert (user.folder / "out.png").read_text() == "mine"
    user.save("logo.v2")
    assert np.array_equal(read(user.folder / "logo.v2.png"), user.result)


def test_jpeg_is_refused_with_the_reason(user):
    user.open()
    assert not user.save("out.jpg").exists()
    assert "colors back" in user.dismiss_message()


def with_markup(name):
    """Windows allows no <, > or * in a name, but Qt takes an entity for markup too."""
    return name.replace("<", "&lt;").replace(">", "&gt;").replace("*", "#") if os.name == "nt" else name


def test_a_file_that_cannot_be_read_leaves_the_picture_as_it_was(user):
    user.open()
    before, name = user.on_screen(), with_markup("<b>bad.png")
    (user.folder / name).write_bytes((user.folder / "picture.png").read_bytes()[:300])
    user.drop(user.folder / name)
    assert name in user.dismiss_message()
    assert "picture.png" in user.window.windowTitle()
    assert np.array_equal(user.on_screen(), before)


def test_a_failed_save_keeps_the_window_and_its_edits(user):
    user.open()
    user.select(0)
    user.click("Lock")
    target = user.folder / "out.png"
    if os.name == "nt":
        # Links need an administrator there, but a file that is open cannot be replaced.
        with target.open("w"), user.answering(target.with_suffix(""), "Yes"):
            user.press("Ctrl+S")
    else:
        target.symlink_to(user.folder / "gone" / "out.png")
        user.save(target.name)
    assert "cannot be saved" in user.dismiss_message()
    assert user.window.isVisible()
    assert user.grid.chips[0].locked


def test_odd_names_stay_text(user):
    name, saved = with_markup("<b>R&D é 漢字 [*].png"), with_markup("<i>x.png")
    user.open(name=name)
    assert name in user.window.windowHandle().title()
    menu = user.window.commands.menus["recent"]
    menu.aboutToShow.emit()
    assert menu.actions()[0].text() == name.replace("&", "&&")
    assert html.escape(with_markup("<b>R&D")) in menu.actions()[0].toolTip()
    user.save(saved)
    showing = [label for label in user.window.findChildren(QLabel) if saved in label.text()]
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}


def test_a_recent_file_opens(user):
    user.open(name="first.png")
    user.open(name="second.png")
    menu = user.window.commands.menus["recent"]
    menu.aboutToShow.emit()
    menu.actions()[1].trigger()
    user.wait()
    assert "first.png" in user.window.windowTitle()


def test_copy_and_paste_keep_transparency(user):
    user.open(case("soft-shadow"))
    result = user.result
    user.press("Ctrl+C")
    assert np.array_equal(pixels_of(QApplication.clipboard().image()), result)
    user.press("Ctrl+V")
    assert "Pasted" in user.window.windowTitle()
    assert np.array_equal(user.controller.document.picture.pixels, result)


def test_a_plain_bitmap_can_be_pasted(user):
    pixels = texture(21, 33)
    QApplication.clipboard().setImage(as_image(pixels).copy())
    user.press("Ctrl+V")
    assert np.array_equal(user.controller.document.picture.pixels, pixels)


@needs_data
def test_a_kept_profile_is_saved_and_the_preview_still_looks_right(user):
    user.drop(DATA / "color" / "rgb-to-gbr-test.png")
    user.type("Colors", 256)
    user.click("Dismiss notes")
    converted = user.on_screen().astype(int)
    user.click("Advanced")
    user.click("Keep the picture's profile")
    assert np.abs(user.on_screen() - converted).mean() < 4
    assert "icc_profile" in Image.open(user.save("out.png")).info


def test_an_animation_plays_and_a_still_format_takes_the_shown_frame(user):
    frames = [Image.fromarray(texture(60, 80, seed=seed)) for seed in range(3)]
    frames[0].save(user.folder / "moving.png", save_all=True, append_images=frames[1:], duration=20)
    user.drop(user.folder / "moving.png")
    user.press("Ctrl+1")
    user.click("Play", wait=False)
    user.until(lambda: user.controller.frame > 0)
    user.click("Play")
    user.qtbot.keyClick(user.find("Frame"), Qt.Key.Key_End)
    user.wait()
    assert np.array_equal(user.on_screen(user.window.views.left), rgba(np.asarray(frames[2])))
    assert Image.open(user.save("out.gif")).n_frames == 3
    assert np.array_equal(read(user.save("out.bmp")), user.on_screen())
    assert "only frame 3" in user.window.banner.text.text()


def test_dropping_several_files_runs_a_batch_with_the_current_settings(user):
    user.open()
    user.type("Colors", 5)
    (user.folder / "bad.png").write_text("no")
    user.drop(user.file(texture(30, 30, seed=1), "a.png"), user.folder / "bad.png", user.file(name="b.png"))
    dialog = user.window.findChild(BatchDialog)
    user.click("One palette for all", dialog)
    user.click("Start", dialog)
    rows = dialog.files.rows
    assert [row.state for row in rows] == ["Done", "Failed", "Done"]
    assert "bad.png" in rows[1].details
    assert distinct(np.vstack([read(user.folder / f"{name}-quantized.png").reshape(-1, 4) for name in "ab"])) == 5
    user.click("Close", dialog)


def test_a_batch_from_the_empty_window_can_set_its_own_number_of_colors(user):
    user.drop(user.file(name="a.png"), user.file(name="b.png"))
    dialog = user.window.findChild(BatchDialog)
    user.find("Colors", dialog).setValue(3)
    user.click("Start", dialog)
    assert distinct(read(user.folder / "b-quantized.png")) == 3
    user.click("Close", dialog)


def test_a_cancelled_batch_lists_just_the_files_that_it_wrote(user):
    source = user.file(texture(300, 300))
    (user.folder / "many").mkdir()
    for number in range(200):
        (user.folder / "many" / f"{number}.png").hardlink_to(source)
    user.drop(user.folder / "many")
    dialog = user.window.findChild(BatchDialog)
    user.click("Start", dialog, wait=False)
    user.until(lambda: "saved" in dialog.summary.text())
    user.click("Cancel", dialog)
    written = len(list((user.folder / "many").iterdir())) - 200
    assert 0 < written < 200
    assert dialog.summary.text().startswith(f"{written} of 200")
    user.click("Close", dialog)


def test_layout_and_folder_are_remembered(user):
    user.open()
    user.click("Advanced")
    user.window.resize(720, 560)
    user.press("Ctrl+Q")
    assert user.window.isHidden()
    preferences = Preferences(user.folder / "preferences.ini")
    again = MainWindow(preferences)
    assert (again.height(), again.controls.advanced.isChecked(), preferences.folder) == (560, True, user.folder)
    again.close()
    again.deleteLater()


def test_preferences_of_format_1_open_and_damaged_ones_read_as_defaults(tmp_path):
    file = tmp_path / "one.ini"
    file.write_text(
        f'[General]\nversion=1\nfolder={tmp_path.as_posix()}\nrecent="[\\"/a b.png\\", \\"/c.png\\"]"\n'
        "[open]\nadvanced=true\ncloud=false\n[layout]\nsidebar=@ByteArray(abc)\n"
    )
    stored = Preferences(file)
    assert ([path.name for path in stored.recent], stored.folder) == (["a b.png", "c.png"], tmp_path)
    assert (stored.is_open("advanced"), stored.is_open("cloud"), stored.layout("sidebar").data()) == (
        True,
        False,
        b"abc",
    )
    (tmp_path / "bad.ini").write_text("[General]\nrecent=[1, {\nfolder=1,2\n[layout]\nwindow=7\n")
    damaged = Preferences(tmp_path / "bad.ini")
    assert (damaged.recent, damaged.layout("window").size(), damaged.folder.is_dir()) == ([], 0, True)


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_is_shown_and_logged_and_the_app_goes_on(user, monkeypatch):
    user.open()
    monkeypatch.setattr(crash, "log_file", lambda: user.folder / "log" / "quantizer.log")
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    crash.CrashReporter(user.window).install()
    with monkeypatch.context() as broken:
        broken.setattr("quantizer.gui.shown.result_layer", lambda *_, **__: 1 / 0)
        user.type("Colors", 5)
        user.until(lambda: user.window.findChild(QMessageBox) is not None)
    user.click("Copy Details", user.window.findChild(QMessageBox))
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    assert "ZeroDivisionError" in (user.folder / "log" / "quantizer.log").read_text()
    assert user.find("Colors").value() == 16
    user.type("Colors", 6)
    assert len(user.codes) == 6
