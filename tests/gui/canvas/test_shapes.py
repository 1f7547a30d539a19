import numpy as np
import pytest
from PIL import Image

from quantizer.cli import main
from quantizer.gui.canvas import painting
from tests.gui.user import pixels_of
from tests.pictures import texture


def notes(user):
    return " ".join(label.text() for label in user.window.controls.findChildren(type(user.window.banner.text)))


def test_the_svg_that_is_saved_is_the_command_lines_and_its_size_is_shown(user):
    user.open()
    user.choose("Dither", "Ordered")
    user.find("Simplify slider").setValue(50)
    assert "Dithering is off" in notes(user)
    user.choose("Format", "SVG")
    assert "SVG holds no dither" in notes(user)
    data = user.save("poster.svg").read_bytes()
    assert f"SVG {len(data) / 1000:.1f} KB" in user.find("Save").accessibleDescription()
    assert main([str(user.folder / "picture.png"), "-o", str(user.folder / "cli.svg"), "--simplify", "0.5"]) == 0
    assert (user.folder / "cli.svg").read_bytes() == data


@pytest.mark.parametrize("few_steps", [0, 10_000])
def test_the_preview_is_sharp_when_enlarged(user, monkeypatch, few_steps):
    monkeypatch.setattr(painting, "_FEW_STEPS", few_steps)
    y, x = np.indices((320, 320))
    disc = Image.fromarray(np.where(np.hypot(x - 160, y - 160) < 120, 0, 255).astype(np.uint8))
    user.open(np.asarray(disc.reduce(8)))
    user.type("Colors", 2)
    user.choose("Format", "SVG")
    user.on_screen()
    user.wait()
    dark = user.on_screen()[..., 0] < 128
    scale = len(dark) / 40
    y, x = np.indices(dark.shape) / scale
    wrong = dark != (np.hypot(x - 20, y - 20) < 15)
    assert scale >= 5
    assert abs(np.hypot(x - 20, y - 20) - 15)[wrong].max(initial=0) < 0.25


def test_many_shapes_are_drawn_again_after_a_zoom(user, monkeypatch):
    user.open()
    user.choose("Format", "SVG")
    pane, screens = user.window.views.right, []
    for few_steps in (0, 10**6):
        monkeypatch.setattr(painting, "_FEW_STEPS", few_steps)
        for zoom in (1, 2, 3, 12):
            user.window.views.viewport.zoom_to(zoom)
            pane.repaint()
        user.wait()
        screens.append(pixels_of(pane.grab().toImage()))
    assert np.array_equal(*screens)


def test_too_many_shapes_point_to_simplify_which_then_helps(user):
    grain = np.random.default_rng(0).normal(0, 6, (500, 600, 1))
    user.open(np.clip(texture(500, 600, spread=15) + grain, 0, 255).astype(np.uint8))
    user.choose("Format", "SVG")
    assert "Simplify" in user.window.banner.text.text()
    assert "cannot be saved" in user.window.views.right_caption.text()
    user.find("Simplify slider").setValue(80)
    user.wait()
    assert user.controller.encoded.startswith(b"<?xml")
    assert not user.window.banner.isVisible()


def test_separations_follow_the_format(user):
    user.open()
    user.type("Colors", 3)
    user.choose("Format", "SVG")
    (user.folder / "inks").mkdir()
    with user.answering(user.folder / "inks"):
        user.command("separations")
    assert [path.suffix for path in (user.folder / "inks").iterdir()] == [".svg"] * 3
