"""A batch does what its dialog shows."""

import threading
from unittest import mock

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from quantizer.base import units
from quantizer.base.colors import to_hex
from quantizer.cli import main
from quantizer.gui.dialogs.batch import BatchDialog
from quantizer.workflow import batch as workflow
from tests.drawn import NAVY, RED, WHITE, YELLOW, logo
from tests.gui.dialogs.test_files import read
from tests.gui.palette.test_keeping_edits import lock
from tests.gui.test_surface import cut_off, font_scale  # noqa: F401
from tests.gui.user import LEFT, PATIENCE_MS, pixels_of
from tests.pictures import distinct, texture


@pytest.fixture
def user(user):
    user.open(texture(60, 80, (220, 120, 150), spread=15))
    user.type("Colors", 6)
    return user


def batch(user):
    user.drop(*(user.file(texture(40, 60, (90, 160, 220), 15, seed), f"ice{seed}.png") for seed in range(2)))
    return user.window.findChild(BatchDialog)


def colors(user, name="ice0"):
    return {to_hex(tuple(color)) for color in read(user.folder / f"{name}-quantized.png").reshape(-1, 4).tolist()}


def states(dialog):
    return [row.state for row in dialog.files.rows]


def test_the_settings_and_locks_carry_over_and_the_palette_does_not(user):
    user.type("Width", 30)
    lock(user, 0)
    user.select(2, 3)
    user.click("Merge")
    dialog = batch(user)
    assert "30 px wide, 1 locked" in dialog.options.note.text()
    user.click("Start", dialog)
    with Image.open(user.folder / "ice0-quantized.png") as result:
        palette = {f"#{bytes(result.getpalette()[i : i + 3]).hex()}" for i in range(0, 15, 3)}
        assert (result.size, len(result.getpalette())) == ((30, 20), 15)
    assert palette & set(user.codes) == {user.codes[0]}
    user.click("Close", dialog)


def test_the_palette_is_used_when_it_is_asked_for(user):
    dialog = batch(user)
    assert user.find("Swatches", dialog).accessibleDescription().split() == user.codes
    user.click("Use this palette", dialog)
    user.click("Start", dialog)
    assert colors(user) <= set(user.codes)
    user.click("Close", dialog)


def test_an_imported_palette_is_ticked_and_can_be_left_out(user):
    user.command("game-boy")
    dialog = batch(user)
    assert user.find("Use this palette", dialog).isChecked()
    user.click("Use this palette", dialog)
    user.click("Start", dialog)
    assert len(colors(user) - set(user.codes)) == 4
    user.click("Close", dialog)


def test_one_palette_for_all_takes_the_place_of_the_windows_and_shrinking_is_announced(user):
    user.click("Sprite")
    user.command("game-boy")
    dialog = batch(user)
    user.click("One palette for all", dialog)
    assert not user.find("Use this palette", dialog).isChecked()
    assert dialog.options.shares_palette
    assert "shrinks to 64 pixels" in dialog.options.note.text()
    user.click("Close", dialog)


def test_the_shared_palette_is_shown_and_can_be_exported_but_not_over_a_picture(user):
    dialog = batch(user)
    user.click("One palette for all", dialog)
    user.click("Start", dialog)
    codes = user.find("Shared palette", dialog).accessibleDescription().split()
    assert set(codes) == colors(user) | colors(user, "ice1")
    source = (user.folder / "ice0.png").read_bytes()
    for name in ("ice.hex", "ice0.png"):
        with mock.patch.object(QFileDialog, "getSaveFileName", return_value=(str(user.folder / name), "")):
            user.click("Export…", dialog)
    assert [f"#{line}".lower() for line in (user.folder / "ice.hex").read_text().split()] == codes
    assert "one of the batch's pictures" in user.dismiss_message()
    assert (user.folder / "ice0.png").read_bytes() == source
    user.click("Close", dialog)


def test_sprites_on_one_palette_show_the_number_of_colors_that_they_get(user):
    dialog = batch(user)
    user.click("Sprite", dialog)
    assert user.find("Colors", dialog).text() == "Auto"
    user.click("One palette for all", dialog)
    assert user.find("Colors", dialog).text() == "16"
    user.click("Close", dialog)


def test_an_existing_result_is_skipped_with_an_offer_to_replace_it(user):
    old = user.folder / "ice1-quantized.png"
    old.write_text("mine")
    dialog = batch(user)
    user.click("Start", dialog)
    assert (states(dialog), old.read_text()) == (["Done", "Skipped"], "mine")
    assert dialog.summary.text().startswith("1 of 2 files saved, 1 skipped · ")
    user.click("Replace Skipped", dialog)
    assert (states(dialog), len(colors(user, "ice1"))) == (["Done", "Done"], 6)
    assert dialog.summary.text().startswith("2 of 2 files saved · ")
    user.click("Close", dialog)


def dropped(user, *paths):
    user.drop(*paths)
    return user.window.findChild(BatchDialog)


def choose(user, dialog, name, text):
    box = user.find(name, dialog)
    box.setCurrentIndex(box.findText(text))
    user.wait()


def test_it_has_its_own_look_and_format_and_gives_the_command_lines_bytes(user):
    before, dialog = user.controller.step, batch(user)
    user.click("Sprite", dialog)
    user.find("Colors", dialog).setValue(5)
    choose(user, dialog, "Dither", "Ordered")
    choose(user, dialog, "Format", "GIF")
    user.click("Start", dialog)
    flags = ["--preset", "sprite", "-k", "5", "--dither", "ordered", "-o", str(user.folder / "wanted.gif")]
    assert main([str(user.folder / "ice0.png"), *flags]) == 0
    assert (user.folder / "ice0-quantized.gif").read_bytes() == (user.folder / "wanted.gif").read_bytes()
    assert user.controller.step == before
    user.click("Close", dialog)


@pytest.mark.parametrize(("k", "counts"), [(None, [4, 5]), (3, [3, 3])])
def test_each_logo_gets_its_own_inks_unless_the_user_has_set_colors(user, k, counts):
    four, five = (
        user.file(logo([WHITE, NAVY, RED, YELLOW]).pixels(), "four.png"),
        user.file(logo().pixels(), "five.png"),
    )
    user.drop(four)
    if k:
        user.type("Colors", k)
    dialog = dropped(user, four, five)
    assert user.find("Colors", dialog).text() == str(k or "Auto")
    user.click("Start", dialog)
    assert [len(colors(user, name)) for name in ("four", "five")] == counts
    assert (user.folder / "four-quantized.png").read_bytes() == user.controller.encoded
    user.click("Close", dialog)


@pytest.mark.parametrize("preset", ["Photo", "Poster", "Logo", "Sprite"])
@pytest.mark.parametrize("is_imported", [False, True])
def test_the_windows_palette_outlasts_a_preset(user, preset, is_imported):
    if is_imported:
        user.command("pico-8")
    dialog = batch(user)
    user.find("Use this palette", dialog).setChecked(True)
    user.click(preset, dialog)
    user.click("Start", dialog)
    assert [to_hex(swatch.color) for swatch in dialog.files.rows[0].outcome.palette] == user.codes
    user.click("Close", dialog)


def test_a_dither_that_cannot_apply_is_shown_as_off_with_the_cause(user):
    user.choose("Dither", "Ordered")
    dialog = batch(user)
    dither = user.find("Dither", dialog)
    assert dither.currentText() == "Ordered"
    choose(user, dialog, "Format", "SVG")
    assert (dither.currentText(), dither.isEnabled()) == ("None", False)
    assert "SVG holds no dither" in dialog.options.note.text()
    choose(user, dialog, "Format", "PNG")
    assert dither.currentText() == "Ordered"
    user.click("Close", dialog)


def test_a_project_keeps_its_own_settings(user):
    project = user.folder / "work.quantizer"
    assert main([str(user.file()), "-k", "3", "--save-project", str(project)]) == 0
    dialog = dropped(user, project, user.file(name="other.png"))
    user.click("Poster", dialog)
    user.click("Start", dialog)
    assert (len(colors(user, "work")), len(colors(user, "other"))) == (3, 8)
    user.click("Close", dialog)


def test_a_row_waits_then_works_then_shows_its_result_and_sizes(user, monkeypatch):
    gate, convert = threading.Event(), workflow._convert
    monkeypatch.setattr(workflow, "_convert", lambda *arguments: gate.wait(PATIENCE_MS / 1000) and convert(*arguments))
    dialog = dropped(user, *(user.file(name=f"{number}.png") for number in range(6)))
    assert set(states(dialog)) == {"Waiting"}
    user.click("Start", dialog, wait=False)
    user.until(lambda: states(dialog)[0] == "Working")
    assert states(dialog)[-1] == "Waiting"
    gate.set()
    user.wait()
    first = dialog.files.rows[0]
    sizes = (units.file_size(path.stat().st_size) for path in (first.task.source, first.task.target))
    assert first.sizes.startswith(" → ".join(sizes))
    assert dialog.files.item(0).data(Qt.ItemDataRole.AccessibleDescriptionRole).startswith("Done.")
    assert max(first.result_image.size().toTuple()) == dialog.files.thumbnail_pixels
    user.click("Close", dialog)


def test_only_the_rows_in_view_get_thumbnails(user):
    source = user.file()
    (user.folder / "many").mkdir()
    for number in range(1000):
        (user.folder / "many" / f"{number:03}.png").hardlink_to(source)
    dialog = dropped(user, user.folder / "many")
    files = dialog.files
    for number in (0, 999):
        files.scrollToItem(files.item(number))
        user.until(lambda number=number: files.rows[number].task.source in files.thumbnails)
        user.wait()
    assert len(files.in_view()) < len(files.thumbnails) < 30
    assert distinct(pixels_of(files.thumbnails[files.rows[0].task.source])) > 100
    user.click("Close", dialog)


@pytest.mark.usefixtures("font_scale")
def test_nothing_is_cut_off_and_a_failure_can_be_read_whole(user):
    user.window.resize(1280, 720)
    lock(user, 0)
    user.type("Width", 30)
    user.type("Simplify", 40)
    (user.folder / "bad.png").write_text("no")
    (user.folder / "picture-quantized.png").write_text("mine")
    dialog = dropped(user, user.folder / "bad.png", user.file(), user.file(name="other.png"))
    user.click("Start", dialog)
    user.qtbot.mouseClick(dialog.files.viewport(), LEFT, pos=dialog.files.visualItemRect(dialog.files.item(0)).center())
    assert user.find("Details", dialog).text() == dialog.files.rows[0].outcome.error
    assert cut_off(dialog) == []
    assert dialog.width() <= 1280
    assert dialog.height() <= 680
    user.click("Close", dialog)
