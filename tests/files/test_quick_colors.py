import numpy as np
import pytest

from quantizer.files.quick_colors import quick_colors
from tests.drawn import logo
from tests.pictures import distinct, texture


@pytest.mark.parametrize("shape", [(300, 400), (1, 500), (20, 20)])
def test_a_rough_draft_has_at_most_k_colors_and_is_closer_than_one(shape):
    pixels = texture(*shape)
    draft = quick_colors(pixels, 8, None)
    assert draft.shape == (*shape, 4)
    assert 2 <= distinct(draft) <= 8
    assert np.mean((draft[..., :3] - pixels.astype(float)) ** 2) < pixels.var(axis=(0, 1)).mean() / 2


def test_a_rough_draft_of_a_logo_shows_its_inks():
    drawn = logo()
    assert (drawn.numbers(quick_colors(drawn.pixels("jpeg"), 6, None)) == drawn.cover.argmax(axis=0)).mean() > 0.95
