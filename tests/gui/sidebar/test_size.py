"""Resizing in the window."""

import numpy as np
import pytest
from PIL import Image

from quantizer.cli import main
from tests.gui.user import LEFT
from tests.pictures import texture


def test_a_new_width_keeps_the_proportions_and_the_printed_size(user):
    source = user.folder / "print.png"
    Image.fromarray(texture(120, 160)).save(source, dpi=(300, 300))
    user.drop(source)
    user.type("Width", 40)
    assert (user.find("Height").value(), user.result.shape[:2]) == (30, (30, 40))
    assert "40 × 30" in user.window.views.right_caption.text()
    with Image.open(saved := user.save("small.png")) as image:
        assert image.info["dpi"] == pytest.approx((75, 75), abs=0.1)
    main([str(source), "--width", "40"])
    assert saved.read_bytes() == (user.folder / "print-quantized.png").read_bytes()
    user.command("undo")
    assert user.result.shape[:2] == (120, 160)


def test_the_original_covers_the_same_area_and_the_eyedropper_picks_from_it(user):
    pixels = texture(3, 4).repeat(40, 0).repeat(40, 1)
    user.open(pixels)
    user.type("Height", 6)
    user.choose("Resample", "Nearest")
    user.command("grid")
    left, right = user.on_screen(user.window.views.left), user.on_screen()
    assert left.shape[0] >= 120
    assert (left == right).all(axis=2).mean() > 0.97
    user.click("Eyedropper")
    user.qtbot.mouseClick(user.window.views.left, LEFT, pos=user.picture_point(7, 5))
    user.wait()
    assert [chip.code for chip in user.grid.chips if chip.locked] == ["#" + bytes(pixels[-1, -1]).hex()]


def test_a_size_past_the_limit_is_refused_and_nothing_changes(user):
    user.open()
    before = user.result
    user.type("Width", 50_000)
    assert "250 megapixels" in user.window.banner.text.text()
    assert user.find("Width").value() == 160
    assert np.array_equal(user.result, before)


def test_every_frame_of_an_animation_is_resized(user):
    frames = [Image.fromarray(texture(60, 80, seed=seed)) for seed in range(3)]
    frames[0].save(user.folder / "moving.png", save_all=True, append_images=frames[1:], duration=50)
    user.drop(user.folder / "moving.png")
    user.type("Width", 20)
    with Image.open(user.save("out.gif")) as image:
        assert (image.n_frames, image.size, image.info["duration"]) == (3, (20, 15), 50)


def test_a_typed_size_outlasts_every_preset_and_sprites_own_does_not(user):
    user.open()
    user.click("Sprite")
    user.click("Photo")
    assert user.result.shape[:2] == (120, 160)
    user.type("Width", 40)
    for preset in ("Poster", "Sprite", "Logo", "Photo"):
        user.click(preset)
        assert user.result.shape[:2] == (30, 40)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("80", "80 × 60"),
        ("8 cm", "80 × 60"),
        ("50.8 × 60", "80 × 60"),
        ("4x3 in", "101.6 × 76.2"),
        ("0", "50.8 × 38.1"),
    ],
)
def test_the_print_size_is_shown_and_can_be_typed(user, typed, shown):
    Image.fromarray(texture(120, 160)).save(user.folder / "print.tif", dpi=(80, 80))
    user.drop(user.folder / "print.tif")
    if user.find("Print unit").text() == "in":
        user.click("Print unit")
    assert user.find("Print size").text() == "50.8 × 38.1"
    user.type("Print size", typed.replace("×", "x"))
    assert user.find("Print size").text() == shown
    with Image.open(user.save("out.png")) as image:
        assert 160 / image.info["dpi"][0] * 25.4 == pytest.approx(float(shown.split()[0]), abs=0.1)


def test_the_unit_is_remembered_and_a_wrong_print_size_is_explained(user):
    user.open()
    user.type("Print size", "2in")
    user.click("Print unit")
    unit = user.find("Print unit").text()
    user = user.relaunch()
    user.drop(user.folder / "picture.png")
    user.type("Print size", "wide")
    assert "such as 80mm" in user.window.banner.text.text()
    assert user.find("Print size").text() == {"in": "2 × 1.5", "mm": "50.8 × 38.1"}[unit]
