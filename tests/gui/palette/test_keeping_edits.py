"""What becomes of hand edits when something else changes, and whether the window says so."""

import numpy as np
import pytest
from coloraide import Color
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from tests.files.samples import P3
from tests.gui.palette.test_editing import replace
from tests.pictures import case, texture


def lock(user, row):
    user.select(row)
    user.click("Lock")


def open_wide_gamut(user):
    path = user.folder / "p3.png"
    Image.fromarray(texture(120, 160, (200, 60, 50))).save(path, icc_profile=P3)
    user.drop(path)
    user.click("Advanced")
    return path


def test_keeping_the_profile_fits_afresh_and_undo_returns_to_the_exact_picture(user):
    open_wide_gamut(user)
    lock(user, 0)
    converted, codes = user.result, user.codes
    user.click("Keep the picture's profile")
    assert set(user.codes) & set(codes) == {codes[0]}
    kept = user.result
    user.command("undo")
    assert not user.find("Keep the picture's profile").isChecked()
    assert np.array_equal(user.result, converted)
    user.command("redo")
    assert np.array_equal(user.result, kept)


def test_the_profile_can_be_changed_and_undone_after_the_file_is_gone(user):
    path = open_wide_gamut(user)
    converted = user.result
    path.unlink()
    user.click("Keep the picture's profile")
    assert not np.array_equal(user.result, converted)
    user.command("undo")
    assert np.array_equal(user.result, converted)


@pytest.mark.parametrize("narrow", ["BMP", "GIF"])
def test_a_palette_finished_without_soft_edges_regains_them_in_png(user, narrow):
    user.open(case("feathered-edge"))
    user.choose("Format", narrow)
    lock(user, 3)
    user.find("Format").setCurrentText("PNG")
    user.wait()
    assert len(user.codes) == 16
    assert len(np.unique(user.result[..., 3])) > 4


def test_edits_survive_a_visit_to_a_format_without_transparency(user):
    user.open(case("feathered-edge"))
    user.select(5)
    user.click("Delete")
    before = user.result
    user.choose("Format", "BMP")
    user.choose("Format", "PNG")
    assert np.array_equal(user.result, before)


def test_a_merge_survives_a_step_of_colors_and_ctrl_z_works_from_the_number_box(user):
    user.open()
    lock(user, 0)
    user.type("Colors", 8)
    assert not user.window.banner.isVisible()
    user.select(2, 3)
    user.click("Merge")
    assert user.grid.selected_rows() == [2]
    merged, codes, box = user.result, user.codes, user.find("Colors")
    box.setFocus()
    user.qtbot.keyClick(box, Qt.Key.Key_Up)
    user.wait()
    assert len(user.codes) == 8
    assert set(codes) < set(user.codes)
    user.press("Ctrl+Z")
    assert np.array_equal(user.result, merged)
    user.press("Ctrl+C")
    assert QApplication.clipboard().mimeData().hasImage()


def test_a_replaced_color_is_marked_and_can_be_restored(user):
    user.open()
    before, code = user.result, user.codes[4]
    replace(user, 4, "#ff00ff")
    assert f"was {code}" in user.grid.chips[4].description
    user.command("restore")
    assert np.array_equal(user.result, before)
    assert not user.controller.settings.fixed_colors


def test_replacing_a_translucent_color_keeps_its_opacity_unless_one_is_typed(user):
    user.open(case("feathered-edge"))
    alpha = user.codes[2][7:]
    assert alpha
    replace(user, 2, "0000ff")
    assert user.codes[2] == f"#0000ff{alpha}"
    replace(user, 2, "0000ffff")
    assert user.codes[2] == "#0000ff"


def test_an_imported_palette_is_named_and_can_be_stopped(user):
    user.open()
    user.drop(text="#000 #fff #f00")
    assert "3 colors" in user.find("Palette in use").text()
    user.click("Stop")
    assert len(user.codes) == 16
    assert not user.window.palette_panel.source.isVisible()


def test_merging_stays_within_an_imported_palette(user):
    user.open()
    user.command("grays")
    offered = user.codes
    user.select(6, 8)
    user.click("Merge")
    assert set(user.codes) < set(offered)


def test_a_deletion_and_a_dragged_order_survive_colors_and_other_settings(user):
    user.open()
    user.type("Colors", 8)
    deleted = user.codes[4]
    user.select(4)
    user.click("Delete")
    user.drag(user.grid.viewport(), user.swatch_point(6), user.swatch_point(0) - QPoint(10, 0))
    codes = user.codes
    user.type("Colors", 8)
    assert [code for code in user.codes if code in codes] == codes
    assert deleted not in user.codes
    user.choose("Start", "Random")
    assert user.codes != codes
    assert user.codes[0] == min(user.codes, key=lambda code: Color(code).distance(codes[0], space="oklab"))


@pytest.mark.parametrize("name", ["feathered-edge", "logo-halo"])
def test_a_merge_survives_gif_and_back_and_format_is_an_undo_step(user, name):
    user.open(case(name))
    user.type("Colors", 4)
    user.select(2, 3)
    user.click("Merge")
    merged = user.result
    user.choose("Format", "GIF")
    user.choose("Format", "PNG")
    assert np.array_equal(user.result, merged)
    user.command("undo")
    assert user.find("Format").currentText() == "GIF"
    assert user.controller.encoded.startswith(b"GIF")


def test_add_hex_pushes_out_no_ink_and_merging_inks_invents_no_color(user):
    pixels = np.full((60, 90, 3), 255, np.uint8)
    pixels[10:50, 10:50], pixels[20:40, 60:80] = (229, 56, 59), (20, 33, 61)
    user.open(pixels)
    user.type("Colors", 3)
    user.click("Add Hex")
    user.type("Hex code", "#00aa55")
    assert set(user.codes) == {"#ffffff", "#e5383b", "#14213d", "#00aa55"}
    user.select(user.codes.index("#14213d"), user.codes.index("#e5383b"))
    user.click("Merge")
    assert set(user.codes) == {"#ffffff", "#e5383b", "#00aa55"}


def test_colors_stops_at_the_size_of_the_palette_and_the_clear_entry_is_named(user):
    user.open(case("soft-shadow"))
    user.command("pico-8")
    user.type("Colors", 5)
    user.type("Colors", 40)
    assert user.find("Colors").value() == len(user.codes) == 17
    assert "only 16 colors" in user.window.banner.text.text()
    assert "17 colors (16 + clear)" in user.window.views.right_caption.text()


def test_another_palette_says_that_the_edits_do_not_apply(user):
    user.open()
    user.select(2, 3)
    user.click("Merge")
    user.command("pico-8")
    assert "Undo" in user.window.banner.text.text()
