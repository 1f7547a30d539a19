import numba
import numpy as np
import pytest

from quantizer.base.jit import vectors as v

RANDOM = np.random.default_rng(0)


def test_arithmetic_works_lane_by_lane_and_plain_numbers_take_the_vectors_type():
    @numba.njit
    def work(first, second, answer):
        a, b = v.load(first, 1), v.load(second, 0)
        v.store(answer, 0, v.where(a < b, 0.1 - a / b, v.smaller(v.square_root(a), 0.75) * 3))
        return v.as_bits(a < b), v.lowest(a), v.highest(a), v.add_lanes(v.converted(a, np.float64))

    first, b, answer = RANDOM.random(17, np.float32), RANDOM.random(16, np.float32), np.empty(16, np.float32)
    bits, low, high, total = work(first, b, answer)
    a = first[1:]
    assert np.array_equal(answer, np.where(a < b, 0.1 - a / b, np.minimum(np.sqrt(a), 0.75) * 3))
    assert (bits, low, high) == (sum(1 << lane for lane in np.flatnonzero(a < b)), a.min(), a.max())
    assert total == np.cumsum(a, dtype=np.float64)[-1]


def test_tables_triples_and_columns_reach_their_own_lanes():
    @numba.njit
    def work(table, keys, answer):
        for number, column in enumerate(v.look_up_rows(table, keys, 1, 2) + v.load_columns(table, 3, 7)):
            v.store(answer, number * v.WIDTH, column)
        v.store(answer, 8 * v.WIDTH, v.look_up(table, keys, 0, 3))
        v.store(answer, 9 * v.WIDTH, v.load_triples(keys, 0))

    table, keys = RANDOM.integers(0, 1 << 32, (256, 4), np.uint32), RANDOM.integers(0, 256, 48, np.uint8)
    answer = np.empty((10, 16), np.uint32)
    work(table, keys, answer)
    assert np.array_equal(answer[:4].T, table[keys[1:33:2]])
    assert np.array_equal(answer[4:8].T, table.ravel()[3:115].reshape(16, 7)[:, :4])
    assert np.array_equal(answer[8], table.ravel()[keys[::3]])
    assert np.array_equal(answer[9], keys.reshape(16, 3) @ [1, 1 << 8, 1 << 16])


def test_vectors_of_different_types_do_not_mix():
    with pytest.raises(TypeError, match="different types"):
        numba.njit(lambda a, b: v.lowest(v.load(a, 0) + v.load(b, 0)))(np.zeros(16, np.float32), np.zeros(16))


def test_multiply_add_rounds_twice_as_a_cpu_without_the_fused_instruction_does():
    @numba.njit
    def work(numbers, answer):
        v.store(answer, 0, v.multiply_add(v.load(numbers, 0), v.load(numbers, 16), v.load(numbers, 32)))

    numbers, answer = RANDOM.random((3, 16), np.float32), np.empty(16, np.float32)
    numbers[2] = -numbers[0] * numbers[1]
    work(numbers, answer)
    assert not answer.any()
