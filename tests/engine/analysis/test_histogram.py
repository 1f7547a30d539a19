"""The sample's colors, merged into cells."""

import numpy as np
import pytest

from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.analysis.histogram import histogram_of
from tests.pictures import texture


@pytest.mark.parametrize("wanted", [600, 1000, 2000, 3500, 7000])
def test_a_search_gets_about_as_many_cells_as_it_asks_for(wanted):
    histogram = histogram_of(texture(300, 300, spread=60)[None], Settings(), Job())
    bins = histogram.bins(wanted, 3)
    assert wanted <= len(bins.colors) < 2 * wanted
    assert bins.shares.sum() == pytest.approx(1)
    means = (np.average(each.coordinates, axis=1, weights=each.weights) for each in (bins.points, histogram.points))
    assert np.allclose(*means, atol=1e-5)
