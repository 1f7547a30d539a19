import itertools

import numpy as np
import pytest

from quantizer.base.jit import kernel
from quantizer.base.jit.network import evaluate, new_scratch
from quantizer.base.jit.vectors import WIDTH


@kernel
def run(layers, inputs, outputs):
    evaluate(layers, inputs, outputs)


@pytest.mark.parametrize("widths", [(5, 6), (5, 16), (81, 128, 96, 16), (40, 70, 300)])
def test_a_network_gives_what_matrices_do(widths):
    random = np.random.default_rng(0)
    layers = tuple(random.normal(size=(b, a + 1)).astype(np.float32) / a**0.5 for a, b in itertools.pairwise(widths))
    given, found = new_scratch(layers)
    inputs = given[: widths[0]] = random.normal(size=(widths[0], WIDTH))
    for layer in layers:
        outputs = layer[:, :-1] @ inputs + layer[:, -1:]
        last, inputs = inputs, np.maximum(outputs, 0)
    run(layers, given, found)
    assert found[: widths[-1]] == pytest.approx(outputs, abs=1e-4)
    assert given[: widths[-2]] == pytest.approx(last, abs=1e-4)
