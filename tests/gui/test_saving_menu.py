"""The Save button and its menu."""

import pytest

from quantizer.base import units
from quantizer.files.output_formats import FORMATS
from tests.drawn import logo
from tests.pictures import case


@pytest.mark.parametrize("pixels", [logo().pixels("jpeg"), case("soft-shadow")], ids=["logo", "soft"])
def test_the_menu_tells_what_each_format_then_weighs(user, pixels):
    user.open(pixels)
    user.type("Colors", 6)
    user.choose("Dither", "Ordered")
    button = user.window.save_button
    user.click("More ways to save")
    told = {key: action.text().partition("\t")[2] for key, action in button.formats.items()}
    button.menu.close()
    for key, output_format in FORMATS.items():
        path = user.folder / f"out-{key}"
        with user.answering(path):
            button.formats[key].trigger()
        size = path.with_suffix(output_format.suffixes[0]).stat().st_size
        assert told[key].startswith(f"{units.file_size(size)} ")
        assert user.find("Save").accessibleDescription() == f"{output_format.label} {told[key]}"


def test_the_weights_follow_a_change(user):
    user.open()
    button, told = user.window.save_button, []
    for k in (4, 64):
        user.type("Colors", k)
        user.click("More ways to save")
        told.append(button.formats["gif"].text())
        button.menu.close()
    assert told[0] != told[1]


def test_the_menu_leads_to_the_project(user):
    user.open()
    (action,) = [action for action in user.window.save_button.menu.actions() if "Project" in action.text()]
    with user.answering(user.folder / "work"):
        action.trigger()
    assert (user.folder / "work.quantizer").exists()
