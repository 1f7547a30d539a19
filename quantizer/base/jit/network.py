"""Small dense neural networks, run inside kernels on `WIDTH` cases at a time. Each case is a lane of every row."""

import functools

import numpy as np

from quantizer.base.arrays import Floats
from quantizer.base.jit import helper, inlined
from quantizer.base.jit.vectors import WIDTH, Vector, larger, load, repeated, store
from quantizer.base.locations import resource

Layers = tuple[Floats, ...]
"""Weights by output and input, with the biases as the last column. A layer has at least six outputs."""


@functools.cache
def load_layers(name: str) -> Layers:
    with np.load(resource(name)) as layers:
        return tuple(np.ascontiguousarray(layer.T, np.float32) for layer in layers.values())


def new_rows(count: int) -> Floats:
    """(count, WIDTH), each row in one cache line."""
    spare = np.zeros((count + 1) * WIDTH, np.float32)
    return spare[-spare.ctypes.data // 4 % WIDTH :][: count * WIDTH].reshape(count, WIDTH)


def new_scratch(layers: Layers) -> tuple[Floats, Floats]:
    """Rows for the inputs, and for the outputs."""
    widest = max(max(layer.shape) for layer in layers)
    return new_rows(widest), new_rows(widest)


@inlined
def row(rows: Floats, number: int) -> Vector:
    return load(rows, number * WIDTH)


@inlined
def set_rows(rows: Floats, first: int, values: tuple[Vector, ...]) -> None:
    for number, value in enumerate(values):
        store(rows, (first + number) * WIDTH, value)


@helper
def _apply(layer: Floats, inputs: Floats, outputs: Floats) -> None:
    last = layer.shape[1] - 1
    for start in range(0, len(layer), 6):
        # Six sums fill AVX2's registers. At the layer's end they overlap.
        first = min(start, len(layer) - 6)
        weights = layer[first:]
        a, b, c = repeated(weights[0, last]), repeated(weights[1, last]), repeated(weights[2, last])
        d, e, f = repeated(weights[3, last]), repeated(weights[4, last]), repeated(weights[5, last])
        for i in range(last):
            value = row(inputs, i)
            a, b, c = a + value * weights[0, i], b + value * weights[1, i], c + value * weights[2, i]
            d, e, f = d + value * weights[3, i], e + value * weights[4, i], f + value * weights[5, i]
        set_rows(outputs, first, (a, b, c, d, e, f))


@helper
def evaluate(layers: Layers, inputs: Floats, outputs: Floats) -> None:
    """Between layers, values below zero become zero. `inputs` is overwritten."""
    for number, layer in enumerate(layers):
        for i in range(layer.shape[1] - 1 if number else 0):
            store(inputs, i * WIDTH, larger(row(outputs, i), 0))
        _apply(layer, inputs, outputs)
