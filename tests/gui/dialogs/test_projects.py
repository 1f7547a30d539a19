"""Projects, the work that is kept unasked, and the safety of the source."""

import dataclasses

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication, QMessageBox

from quantizer.base.settings import Settings
from quantizer.cli import main
from quantizer.files.projects import encode_project, read_project
from quantizer.gui.canvas.layers import as_image
from tests.gui.palette.test_editing import replace
from tests.gui.palette.test_keeping_edits import lock, open_wide_gamut
from tests.pictures import case, texture


def work(user):
    """Every kind of hand work."""
    user.type("Colors", 9)
    user.click("Emphasis")
    user.drag(user.window.views.left, user.picture_point(25, 30), user.picture_point(55, 30))
    user.click("Done")
    lock(user, 0)
    replace(user, 1, "#ff00ff")
    user.select(3, 4)
    user.click("Merge")
    user.select(6)
    user.click("Delete")
    user.select(2)
    user.command("later")
    user.choose("Dither", "Diffusion")
    user.choose("Format", "GIF")


def state(user):
    settings = user.controller.settings
    mask = settings.importance and settings.importance.levels.tobytes()
    return settings.but(importance=None), mask, user.codes, user.controller.encoded


def save_project(user, name="work"):
    with user.answering(user.folder / name):
        user.press("Ctrl+Shift+S")
    return user.folder / f"{name}.quantizer"


def recent_menu(user):
    menu = user.window.commands.menus["recent"]
    menu.aboutToShow.emit()
    return {action.text(): action for action in menu.actions()}


def kept_files(user):
    return [path for path in (user.folder / "kept-work").rglob("*") if path.is_file()]


def test_a_project_opens_without_its_picture_and_gives_the_command_line_the_same_bytes(user):
    user.open()
    work(user)
    before, path = state(user), save_project(user)
    (user.folder / "picture.png").unlink()
    user = user.relaunch()
    user.drop(path)
    assert state(user) == before
    assert main([str(path)]) == 0
    assert (user.folder / "work-quantized.gif").read_bytes() == user.controller.encoded
    user.type("Colors", 8)
    assert set(before[2]) < set(user.codes)
    assert main([str(path), "-k", "8", "-o", str(user.folder / "more.gif")]) == 0
    assert (user.folder / "more.gif").read_bytes() == user.controller.encoded


@pytest.mark.parametrize("name", ["logo-halo", "feathered-edge", "brand-fills"])
def test_an_unedited_project_gives_the_same_file_and_stays_unedited(user, name):
    user.open(case(name))
    user.type("Width", 90)
    before, path = state(user), save_project(user)
    user = user.relaunch()
    user.drop(path)
    assert state(user) == before


def test_a_project_keeps_its_palette_when_a_fit_would_find_another(user):
    user.open()
    before, path = user.controller.encoded, save_project(user)
    project = read_project(path)
    path.write_bytes(encode_project(dataclasses.replace(project, settings=project.settings.but(init="random"))))
    user.drop(path)
    assert (user.controller.settings.init, user.controller.encoded) == ("random", before)


def test_a_project_keeps_the_frame_that_a_still_format_takes(user):
    frames = [Image.fromarray(texture(30, 40, seed=seed)) for seed in range(3)]
    frames[0].save(user.folder / "moving.png", save_all=True, append_images=frames[1:])
    user.drop(user.folder / "moving.png")
    user.choose("Format", "BMP")
    user.find("Frame").setValue(2)
    user.wait()
    before, path = user.controller.encoded, save_project(user)
    user = user.relaunch()
    user.drop(path)
    assert (user.find("Frame").value(), user.controller.encoded) == (2, before)
    main([str(path)])
    assert (user.folder / "work-quantized.bmp").read_bytes() == before


def test_a_damaged_project_leaves_the_picture_as_it_was(user):
    user.open()
    path = save_project(user)
    path.write_bytes(path.read_bytes()[:500])
    user.drop(path)
    assert "work.quantizer is damaged" in user.dismiss_message()
    assert len(user.codes) == 16


def test_quitting_asks_nothing_and_the_work_comes_back_until_it_is_started_afresh(user):
    user.open()
    fresh = state(user)
    work(user)
    before = state(user)
    user.press("Ctrl+Q")
    assert user.window.isHidden()
    user = user.relaunch()
    recent_menu(user)["picture.png"].trigger()
    user.wait()
    assert state(user) == before
    assert "Start Afresh" in user.window.banner.text.text()
    user.command("afresh")
    assert state(user) == fresh
    user.command("undo")
    assert state(user) == before
    user.command("redo")
    user.quit()
    assert not kept_files(user)


def test_each_picture_has_its_own_work_and_a_changed_file_has_none(user):
    user.open()
    replace(user, 0, "#ff00ff")
    user.open(name="copy.png")
    assert "#ff00ff" not in user.codes
    user.drop(user.folder / "picture.png")
    assert "#ff00ff" in user.codes
    user.open(texture(50, 50))
    assert "#ff00ff" not in user.codes


def test_work_outlasts_a_crash(user):
    user.open()
    replace(user, 0, "#ff00ff")
    user.until(lambda: any(path.suffix == ".zip" for path in kept_files(user)))
    again = user.relaunch(quit=False)
    again.drop(user.folder / "picture.png")
    assert state(again) == state(user)


def test_work_on_a_pasted_picture_is_among_the_recent_files(user):
    QApplication.clipboard().setImage(as_image(texture(40, 50)).copy())
    user.press("Ctrl+V")
    for code in ("#ff00ff", "#00ff00"):
        replace(user, 0, code)
        before, user = state(user), user.relaunch()
        recent_menu(user)["Pasted picture.quantizer"].trigger()
        user.wait()
        assert state(user) == before
    assert len(kept_files(user)) == 1


def test_changes_since_a_project_was_saved_come_back_and_can_be_set_aside(user):
    user.open()
    lock(user, 0)
    saved, path = state(user), save_project(user)
    replace(user, 1, "#ff00ff")
    changed, user = state(user), user.relaunch()
    user.drop(path)
    assert state(user) == changed
    user.command("afresh")
    assert state(user) == saved


def test_kept_work_can_be_cleared(user):
    user.open()
    lock(user, 0)
    user.open(name="other.png")
    lock(user, 0)
    with user.answering("Yes"):
        recent_menu(user)["Clear Kept Work…"].trigger()
    user.quit()
    assert not kept_files(user)


def test_damaged_kept_work_is_told_and_the_picture_still_opens(user):
    user.open()
    lock(user, 0)
    user = user.relaunch()
    kept_files(user)[0].write_bytes(b"no")
    user.drop(user.folder / "picture.png")
    assert "cannot be restored" in user.window.banner.text.text()
    assert user.controller.settings == Settings()


def test_work_that_cannot_be_kept_is_asked_about_until_it_is_in_a_project(user):
    (user.folder / "kept-work").write_text("in the way")
    user.open()
    lock(user, 0)
    user.until(lambda: "cannot be kept" in user.window.banner.text.text())
    with user.answering("Cancel"):
        user.press("Ctrl+Q")
    with user.answering("Cancel"):
        user.open(name="other.png")
    assert "picture.png" in user.window.windowTitle()
    save_project(user)
    user.press("Ctrl+Q")
    assert user.window.isHidden()


def save_over(user, path, answer, monkeypatch):
    """The system's own question has been answered with yes."""
    monkeypatch.setattr("PySide6.QtWidgets.QFileDialog.getSaveFileName", lambda *_: (str(path), ""))
    warnings = []

    def reply(box):
        warnings.append(box.text())
        box.button(answer).click()

    with user.answering(reply):
        user.press("Ctrl+S")
    return warnings[0]


def test_saving_over_the_source_warns_under_any_name(user, monkeypatch):
    user.open()
    source, link = user.folder / "picture.png", user.folder / "link.png"
    original = source.read_bytes()
    link.hardlink_to(source)
    for path in (source, link):
        assert "is the source" in save_over(user, path, QMessageBox.StandardButton.Cancel, monkeypatch)
        assert path.read_bytes() == original


def test_a_replaced_source_is_not_read_again_and_is_kept_with_the_work(user, monkeypatch):
    path = open_wide_gamut(user)
    original, pixels = path.read_bytes(), np.array(Image.open(path))
    save_over(user, path, QMessageBox.StandardButton.Yes, monkeypatch)
    assert path.read_bytes() == user.controller.encoded
    user.click("Keep the picture's profile")
    assert np.array_equal(user.controller.document.picture.pixels, pixels)
    user = user.relaunch()
    recent_menu(user)["p3.quantizer"].trigger()
    user.wait()
    assert user.controller.document.source.data == original
    assert np.array_equal(user.controller.document.picture.pixels, pixels)
