"""Each control gives what its keyword gives, and shows only where it can act."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

from quantizer import quantize
from quantizer.cli import main
from quantizer.gui.dialogs.batch import BatchDialog
from tests.drawn import logo
from tests.gui.dialogs.test_files import read
from tests.pictures import shown, texture

PHOTO = texture(120, 160)


def has(user, name):
    try:
        return bool(user.find(name))
    except LookupError:
        return False


def test_adjustments_are_live_marked_while_out_of_sight_and_reset_in_one_step(user):
    user.open()
    plain = user.result
    user.click("Adjust")
    assert not has(user, "Reset")
    user.type("Brightness", -20)
    user.type("Contrast", 30)
    user.find("Saturation slider").setValue(-100)
    user.wait()
    adjusted = shown(quantize(PHOTO, brightness=-0.2, contrast=0.3, saturation=-1))
    assert np.array_equal(user.result, adjusted)
    user.click("Look")
    assert (has(user, "Contrast"), user.find("Adjust").text()) == (False, "Adjust •")
    user.click("Adjust")
    user.click("Reset")
    assert np.array_equal(user.result, plain)
    user.command("undo")
    assert np.array_equal(user.result, adjusted)


def test_strength_shows_only_while_there_is_a_dither(user):
    user.open()
    user.choose("Dither", "Ordered")
    assert has(user, "Dither strength")
    user.choose("Format", "SVG")
    assert not has(user, "Dither strength")


def test_enlarged_pixel_art_opens_snapped_and_its_width_in_cells_can_be_typed(user):
    art = np.random.default_rng(0).integers(0, 2, (20, 24, 3), np.uint8) * 255
    user.open(art.repeat(6, 0).repeat(6, 1))
    assert user.find("Snap to grid").isChecked()
    assert [user.find(name).value() for name in ("Width in cells", "Width", "Height")] == [24, 24, 20]
    for typed, shape in ((12, (10, 12)), (0, (20, 24))):
        user.type("Width in cells", typed)
        assert user.result.shape[:2] == shape
    assert user.find("Width in cells").value() == 24
    user.type("Scale", 3)
    assert np.array_equal(read(user.save("large.png"))[..., :3], art.repeat(3, 0).repeat(3, 1))
    user.click("Snap to grid")
    assert (user.find("Width").value(), has(user, "Width in cells")) == (144, False)


def test_snap_and_scale_are_for_sprites_and_a_missing_grid_is_told(user):
    user.open(texture(400, 600))
    assert not any(has(user, name) for name in ("Snap to grid", "Scale", "Resample"))
    user.click("Sprite")
    assert (user.find("Resample").currentText(), has(user, "Scale")) == ("Crisp", True)
    user.click("Snap to grid")
    assert "No pixel grid" in user.window.controls.output.note.text()


def test_a_batch_has_its_own_scale(user):
    user.drop(*(user.file(texture(80, 128, seed=seed), f"{seed}.png") for seed in range(2)))
    dialog = user.window.findChild(BatchDialog)
    assert not has(user, "Scale")
    user.click("Sprite", dialog)
    user.type("Scale", 3)
    user.click("Start", dialog)
    assert read(user.folder / "1-quantized.png").shape[:2] == (120, 192)
    user.click("Close", dialog)


def test_vivid_is_for_photos_and_poster_turns_it_up(user):
    user.open()
    assert not any(has(user, name) for name in ("Smooth edges", "Fit to the palette"))
    user.type("Vivid", 70)
    assert np.array_equal(user.result, shown(quantize(PHOTO, vivid=0.7)))
    user.click("Photo")
    assert user.find("Vivid").value() == 0
    user.click("Poster")
    assert user.find("Vivid").value() > 0


def test_smooth_edges_is_for_flat_art_in_pixels_and_gives_both_numbers(user):
    user.open(logo().pixels())
    inks = len(user.codes)
    assert not has(user, "Vivid")
    user.click("Smooth edges")
    assert user.find("Colors").value() == inks < len(user.codes)
    assert user.find("Smooth edges").text() == f"Smooth edges: {inks} + {len(user.codes) - inks} blends"
    user.choose("Format", "SVG")
    assert not has(user, "Smooth edges")


def test_a_new_palette_is_fitted_until_that_is_switched_off(user):
    user.open()
    user.command("game-boy")
    assert user.find("Fit to the palette").isChecked()
    assert not has(user, "Shuffle")
    assert np.array_equal(user.result, shown(quantize(PHOTO, palette=user.codes, match="fitted")))
    user.click("Fit to the palette")
    assert np.array_equal(user.result, shown(quantize(PHOTO, palette=user.codes)))


def test_shuffle_gives_the_inks_other_entries_and_is_undone(user):
    user.open(logo().pixels())
    user.command("pico-8")
    first = user.result
    user.click("Shuffle")
    assert not np.array_equal(user.result, first)
    user.command("undo")
    assert np.array_equal(user.result, first)


@pytest.mark.parametrize(
    ("pixels", "act", "flags"),
    [
        (PHOTO, lambda user, dialog: user.qtbot.keyClick(user.find("Vivid", dialog), Qt.Key.Key_Up), "--vivid 0.1"),
        (logo().pixels(), lambda user, dialog: user.click("Smooth edges", dialog), "--preset logo --smooth-edges"),
        (
            logo().pixels(),
            lambda user, dialog: user.click("Remove background", dialog),
            "--preset logo --background remove",
        ),
    ],
)
def test_a_batch_has_its_own_look(user, pixels, act, flags):
    user.open(pixels)
    user.drop(first := user.file(pixels, "first.png"), user.file(pixels, "second.png"))
    dialog = user.window.findChild(BatchDialog)
    act(user, dialog)
    user.click("Start", dialog)
    main([str(first), "-o", str(user.folder / "flags.png"), *flags.split()])
    assert np.array_equal(read(user.folder / "first-quantized.png"), read(user.folder / "flags.png"))
    user.click("Close", dialog)
