"""A palette that was made without transparency, in a result that gains it."""

import numpy as np
from PIL import Image

from quantizer.files.output_formats import FORMATS
from quantizer.workflow import palette_edits
from tests.pictures import case


def flattened_in(user, k):
    user.open(case("soft-shadow"))
    user.choose("Format", "BMP")
    user.type("Colors", k)


def test_a_palette_that_is_all_locked_can_be_saved_in_a_format_with_transparency(user):
    flattened_in(user, 3)
    user.select(0, 1, 2)
    user.command("lock")
    locked = user.codes
    saved = np.asarray(Image.open(user.save("shadow.png")).convert("RGBA"))
    assert saved[0, 0, 3] == 0 and np.array_equal(saved, user.result)
    assert set(locked) < set(user.codes) and len(user.codes) == user.find("Colors").value() == 4


def test_colors_counts_the_clear_entry_after_an_edit_of_the_palette_that_was_still_shown(user):
    flattened_in(user, 5)
    shown = user.controller.shown.swatches
    user.controller.set_format(FORMATS["gif"])
    user.controller.edit(lambda document: palette_edits.set_locked(document, shown[:1], True, shown))
    user.wait()
    assert len(user.codes) == user.find("Colors").value() == 6
