"""Small dense neural networks, run inside kernels."""

import functools
from typing import NamedTuple

import numpy as np

from quantizer.base.arrays import Floats, Integers
from quantizer.base.jit import helper
from quantizer.base.jit.vectors import WIDTH, larger, load, multiply_add, store
from quantizer.base.locations import resource

Layers = tuple[Floats, ...]
"""Weights by input and output, with the biases as the last row. A layer has at least `WIDTH` outputs."""


class Scratch(NamedTuple):
    inputs: Floats
    outputs: Floats
    active: Integers
    """The inputs that are not zero."""


@functools.cache
def load_layers(name: str) -> Layers:
    with np.load(resource(name)) as layers:
        return tuple(np.ascontiguousarray(layer, np.float32) for layer in layers.values())


def new_scratch(layers: Layers) -> Scratch:
    widest = max(max(layer.shape) for layer in layers)
    return Scratch(np.empty(widest, np.float32), np.empty(widest, np.float32), np.empty(widest, np.int64))


@helper
def _apply(layer: Floats, inputs: Floats, outputs: Floats, active: Integers) -> None:
    count, (last, width) = 0, (layer.shape[0] - 1, layer.shape[1])
    for i in range(last):
        active[count] = i
        count += inputs[i] != 0
    for first in range(0, width, 4 * WIDTH):
        # Four sums at a time hide the wait for each other. At the layer's end they overlap.
        end = width - WIDTH
        a, b, c, d = min(first, end), min(first + WIDTH, end), min(first + 2 * WIDTH, end), min(first + 3 * WIDTH, end)
        row = last * width
        one, two, three, four = load(layer, row + a), load(layer, row + b), load(layer, row + c), load(layer, row + d)
        for i in active[:count]:
            row, value = i * width, inputs[i]
            one, two = multiply_add(load(layer, row + a), value, one), multiply_add(load(layer, row + b), value, two)
            three = multiply_add(load(layer, row + c), value, three)
            four = multiply_add(load(layer, row + d), value, four)
        for at, sums in ((a, one), (b, two), (c, three), (d, four)):
            store(outputs, at, sums)


@helper
def evaluate(layers: Layers, scratch: Scratch) -> None:
    """From the scratch's inputs to its outputs. Between layers, values below zero become zero."""
    for layer in layers:
        _apply(layer, scratch.inputs, scratch.outputs, scratch.active)
        for i in range(layer.shape[1]):
            scratch.inputs[i] = larger(scratch.outputs[i], np.float32(0))
