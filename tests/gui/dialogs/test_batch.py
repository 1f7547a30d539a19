"""A batch does what its dialog shows."""

import pytest
from PIL import Image

from quantizer.base.colors import to_hex
from quantizer.gui.dialogs.batch import STATE, BatchDialog
from tests.gui.dialogs.test_files import read
from tests.gui.palette.test_keeping_edits import lock
from tests.pictures import texture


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
    return [dialog.table.topLevelItem(row).text(STATE) for row in range(2)]


def test_the_settings_and_locks_carry_over_and_the_palette_does_not(user):
    user.type("Width", 30)
    lock(user, 0)
    user.select(2, 3)
    user.click("Merge")
    dialog = batch(user)
    assert "30 px wide, 1 locked" in dialog.recipe.text()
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


def test_an_existing_result_is_skipped_with_an_offer_to_replace_it(user):
    old = user.folder / "ice1-quantized.png"
    old.write_text("mine")
    dialog = batch(user)
    user.click("Start", dialog)
    assert (states(dialog), old.read_text()) == (["Done", "Skipped"], "mine")
    assert dialog.summary.text() == "1 of 2 files saved, 1 skipped"
    user.click("Replace Skipped", dialog)
    assert (states(dialog), len(colors(user, "ice1"))) == (["Done", "Done"], 6)
    assert dialog.summary.text() == "2 of 2 files saved"
    user.click("Close", dialog)
