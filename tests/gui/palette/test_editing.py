"""Directing the palette by point and click."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from quantizer.base.colors import parse_hex, to_hex
from quantizer.files.palettes import read_palette
from tests.gui.user import LEFT
from tests.pictures import case, texture, wcss


@pytest.fixture
def user(user):
    user.open()
    user.type("Colors", 8)
    return user


def replace(user, row, code):
    user.select(row)
    user.type("Hex code", code)


def test_a_locked_swatch_moves_nothing_and_survives_changes_of_k(user):
    before = user.codes
    user.select(2, 4, 5)
    user.click("Lock")
    assert user.codes == before
    for k in (30, 3):
        user.type("Colors", k)
        assert [chip.code for chip in user.grid.chips if chip.locked] == [before[2], before[4], before[5]]
    user.type("Colors", 2)
    assert "3 colors are locked" in user.window.banner.text.text()
    assert user.find("Colors").value() == len(user.codes) == 3


def test_a_color_is_locked_by_hex_and_by_eyedropper(user):
    user.click("Add Hex")
    user.type("Hex code", "E07A5F")
    user.press("Ctrl+1")
    user.click("Eyedropper")
    user.qtbot.mouseClick(user.window.views.left, LEFT, pos=user.picture_point(30, 20))
    user.wait()
    picked = "#" + bytes(texture(120, 160)[20, 30]).hex()
    assert {chip.code for chip in user.grid.chips if chip.locked} == {"#e07a5f", picked}
    assert len(user.codes) == user.find("Colors").value() == 10


def test_a_replaced_color_keeps_its_pixels_and_survives_a_change_of_k(user):
    codes, indices = user.codes, user.controller.shown.result.indices
    replace(user, 3, "#ff00ff")
    assert user.codes == [*codes[:3], "#ff00ff", *codes[4:]]
    assert np.array_equal(user.controller.shown.result.indices, indices)
    assert user.controller.shown.result.wcss == wcss(texture(120, 160), user.result)
    user.type("Colors", 10)
    assert user.grid.chips[user.codes.index("#ff00ff")].share > 0.02


def test_merging_pools_the_pixels_and_leaves_the_others(user):
    codes, indices = user.codes, user.controller.shown.result.indices
    user.select(1, 5)
    user.click("Merge")
    assert [user.codes[0], *user.codes[2:]] == [code for row, code in enumerate(codes) if row not in (1, 5)]
    assert np.array_equal(user.controller.shown.result.indices == 1, np.isin(indices, (1, 5)))
    assert user.find("Colors").value() == 7


def test_deleting_moves_only_that_colors_pixels(user):
    codes, before, indices = user.codes, user.result, user.controller.shown.result.indices[0]
    user.select(4)
    user.press("Del")
    assert user.codes == codes[:4] + codes[5:]
    assert np.array_equal((user.result != before).any(axis=2), indices == 4)


def test_the_transparent_entry_is_not_deleted(user):
    user.open(case("soft-shadow"))
    user.select(0)
    user.click("Delete")
    assert user.codes[0] == "#00000000"
    assert "cannot be deleted" in user.window.banner.text.text()


def test_edits_reach_translucent_swatches_after_a_change_of_format(user):
    user.open(case("soft-shadow"))
    user.select(7)
    user.click("Lock")
    user.choose("Format", "BMP")
    replace(user, 1, "#00ff00")
    assert user.codes[1] == "#00ff00"


def test_sorting_and_dragging_set_the_files_index_order(user):
    picture = user.result
    user.command("sort_use")
    shares = [chip.share for chip in user.grid.chips]
    assert shares == sorted(shares, reverse=True)
    codes = user.codes
    user.drag(user.grid.viewport(), user.swatch_point(0), user.swatch_point(2) + QPoint(10, 0))
    assert user.codes == [codes[1], codes[2], codes[0], *codes[3:]]
    assert bytes(Image.open(user.save("out.png")).getpalette()).hex() == "".join(code[1:] for code in user.codes)
    user.command("sort_lightness")
    assert sum(parse_hex(user.codes[0])) < sum(parse_hex(user.codes[4])) < sum(parse_hex(user.codes[7]))
    assert np.array_equal(user.result, picture)


def test_hue_order_goes_round_the_wheel_after_the_grays(user):
    user.drop(text="#0000ff #ff0000 #ffffff #00ff00 #000000 #ffff00")
    user.command("sort_hue")
    assert user.codes == ["#000000", "#ffffff", "#ff0000", "#ffff00", "#00ff00", "#0000ff"]


def test_undo_and_redo_restore_the_exact_picture(user):
    steps = [
        lambda: replace(user, 1, "#123456"),
        lambda: user.choose("Dither", "Diffusion"),
        lambda: (user.select(2, 3), user.click("Merge")),
        lambda: user.type("Colors", 12),
        lambda: (user.select(0), user.click("Delete")),
        lambda: user.command("game-boy"),
    ]
    states = [(user.codes, user.result.tobytes())]
    for step in steps:
        step()
        states.append((user.codes, user.result.tobytes()))
    assert len({picture for _, picture in states}) == len(states)
    for name, expected in [("Undo", state) for state in states[-2::-1]] + [("Redo", state) for state in states[1:]]:
        user.click(name)
        assert (user.codes, user.result.tobytes()) == expected


def test_hovering_links_swatches_and_pixels(user):
    user.press("Ctrl+1")
    indices = user.controller.shown.result.indices[0]
    user.qtbot.mouseMove(user.grid.viewport(), user.swatch_point(3))
    user.wait()
    assert np.array_equal((user.on_screen() == user.result).all(axis=2), indices == 3)
    user.qtbot.mouseMove(user.window.views.right, user.picture_point(50, 40))
    user.wait()
    assert np.array_equal(user.on_screen(), user.result)
    before, after = (to_hex((*pixels[40, 50, :3].tolist(), 255)) for pixels in (texture(120, 160), user.result))
    assert user.window.palette_panel.detail.text().startswith(f"{before} → {after}")
    assert user.grid.marked == indices[40, 50]


def test_the_brush_gives_an_area_more_of_the_palette_until_erased_or_cleared(user):
    area, plain = np.s_[25:35, 25:55], user.result

    def stroke():
        user.drag(user.window.views.left, user.picture_point(25, 30), user.picture_point(55, 30))
        return wcss(texture(120, 160)[area], user.result[area])

    user.click("Emphasis")
    user.find("Brush size").setValue(round(5 * user.window.views.viewport.scale))  # As high as the area.
    emphasized = stroke()
    assert emphasized < 0.8 * wcss(texture(120, 160)[area], plain[area])
    user.click("Erase")
    assert stroke() > emphasized
    user.press("Ctrl+Z")
    user.click("Clear")
    assert np.array_equal(user.result, plain)


def test_hex_codes_are_copied_one_or_all(user):
    user.select(2)
    user.press("Ctrl+Shift+C")
    assert QApplication.clipboard().text() == user.codes[2]
    user.command("copy_all")
    assert QApplication.clipboard().text().split() == user.codes


def test_a_palette_comes_by_paste_drop_or_dialog_and_goes_out_again(user):
    QApplication.clipboard().setText("#fff, 000\n#f00 #777")
    user.press("Ctrl+V")
    assert user.codes == ["#ffffff", "#000000", "#ff0000", "#777777"]
    with user.answering(user.folder / "mine.gpl"):
        user.press("Ctrl+E")
    assert [to_hex(color) for color in read_palette(user.folder / "mine.gpl").colors] == user.codes
    user.type("Colors", 3)
    assert user.codes == ["#ffffff", "#000000", "#777777"]
    user.drop(user.folder / "mine.gpl")
    assert user.find("Colors").value() == 4
    user.command("no_palette")
    assert len(user.codes) == 16
    with user.answering(user.folder / "mine.gpl"):
        user.press("Ctrl+I")
    assert len(user.codes) == 4


def test_a_bad_palette_names_its_line_and_changes_nothing(user):
    codes = user.codes
    user.drop(text="#fff\n#000\n#12345\n")
    assert "line 3" in user.dismiss_message().lower()
    assert user.codes == codes


def test_separations_stack_to_the_result(user):
    (user.folder / "inks").mkdir()
    with user.answering(user.folder / "inks"):
        user.command("separations")
    layers = [np.asarray(Image.open(path).convert("RGBA")) for path in Path(user.folder / "inks").iterdir()]
    assert np.array_equal(np.sum(layers, axis=0), user.result)
