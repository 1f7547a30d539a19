import itertools

import numpy as np
import pytest

from quantizer.base.jit import kernel
from quantizer.base.jit.network import evaluate, new_scratch


@kernel
def run(layers, scratch):
    evaluate(layers, scratch)


@pytest.mark.parametrize("widths", [(5, 16), (81, 128, 96, 16), (40, 70, 300)])
def test_a_network_gives_what_matrices_do(widths):
    random = np.random.default_rng(0)
    layers = tuple(random.normal(size=(a + 1, b)).astype(np.float32) / a**0.5 for a, b in itertools.pairwise(widths))
    scratch = new_scratch(layers)
    inputs = scratch.inputs[: widths[0]] = random.normal(size=widths[0]) * random.integers(2, size=widths[0])
    for layer in layers:
        outputs = inputs @ layer[:-1] + layer[-1]
        inputs = np.maximum(outputs, 0)
    run(layers, scratch)
    assert scratch.outputs[: widths[-1]] == pytest.approx(outputs, abs=1e-4)
