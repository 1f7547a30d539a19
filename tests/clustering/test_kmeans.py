import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from quantizer import kmeans
from quantizer.base.job import Job
from quantizer.clustering.points import Points, partition
from quantizer.clustering.seeding import Random, starting_centroids, weighted_pick

TEN = np.array([16, 12, 50, 96, 34, 59, 22, 75, 26, 51])[:, None]
STARTS = ["random", "kmeans++", "split"]
seeded = settings(max_examples=60, deadline=None, derandomize=True, database=None)
point_sets = arrays(np.int64, st.tuples(st.integers(6, 90), st.integers(1, 4)), elements=st.integers(-40, 40))


def on_a_line(values):
    coordinates = np.zeros((4, len(values)))
    coordinates[0] = values
    return Points(coordinates, np.ones(len(values)))


def test_the_first_step_gives_the_known_labels_and_means():
    fit = kmeans(TEN, 3, init=[[50], [26], [34]], max_iter=1)
    assert fit.labels.tolist() == [1, 1, 0, 0, 2, 0, 1, 0, 1, 0]
    assert fit.centroids.ravel() == pytest.approx([66.2, 19, 34])


def test_the_known_points_converge_to_the_known_centroids():
    fit = kmeans(TEN, 3, init=[[50], [26], [34]])
    assert fit.centroids.ravel().tolist() == [85.5, 19, 48.5]
    assert fit.wcss == fit.history[-1] == 665.5


def test_weighted_picks_land_on_the_known_indices():
    assert [weighted_pick(np.array([10, 2, 4, 8, 3]), draw) for draw in (0.5488, 0.7152)] == [2, 3]


def test_kmeans_plus_plus_picks_the_known_points():
    # Seed 0 draws 0.5488, 0.7152 and 0.6028.
    picked = starting_centroids(on_a_line(range(100)), 3, "kmeans++", 0, Random(0), Job())
    assert picked[:, 0].tolist() == [54, 82, 15]


def test_a_random_start_takes_distinct_points():
    picked = starting_centroids(on_a_line([1] * 500 + [2, 3]), 3, "random", 0, Random(0), Job())
    assert sorted(picked[:, 0]) == [1, 2, 3]


def test_an_empty_cluster_is_restarted():
    assert set(kmeans(TEN, 3, init=[[40], [1000], [2000]]).labels) == {0, 1, 2}


@pytest.mark.parametrize("init", STARTS)
def test_more_trials_lower_the_error(init):
    points = np.random.default_rng(3).random((400, 2))
    errors = [kmeans(points, 17, init=init, trials=trials).wcss for trials in (1, 4, 20)]
    assert errors[0] >= errors[1] >= errors[2]
    assert errors[2] < errors[0]


@seeded
@given(point_sets, st.integers(1, 6), st.sampled_from(STARTS))
def test_wcss_never_rises_and_is_that_of_the_answer(points, k, init):
    fit = kmeans(points, k, init=init)
    assert (np.diff(fit.history) <= 1e-9).all()
    assert fit.wcss == pytest.approx(((points - fit.centroids[fit.labels]) ** 2).sum(), abs=1e-9)
    assert len(set(fit.labels)) == min(k, len(np.unique(points, axis=0)))


@seeded
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from(STARTS))
def test_weights_equal_repeats(seed, k, init):
    random = np.random.default_rng(seed)
    points, weights = random.random((40, 3)), random.integers(0, 5, 40)
    weighted, repeated = kmeans(points, k, init, weights=weights), kmeans(points.repeat(weights, axis=0), k, init)
    assert weighted.wcss == pytest.approx(repeated.wcss)
    assert weighted.centroids == pytest.approx(repeated.centroids)


@seeded
@given(st.integers(0, 10**6), st.integers(1, 256), st.sampled_from([np.float32, np.float64]))
def test_the_filtered_search_equals_brute_force_ties_included(seed, k, dtype):
    random = np.random.default_rng(seed)
    points = (random.integers(0, 30, (8, 1, 4)) + random.integers(0, 4, (8, 70, 4))).reshape(-1, 4)
    centroids = random.integers(0, 34, (k, 4))
    weights = random.integers(0, 5, len(points))
    found = partition(Points(np.ascontiguousarray(points.T, dtype), weights.astype(dtype)), centroids, Job())
    sums = [np.bincount(found.labels, weights * each, k) for each in (*points.T, 1, found.distances)]
    assert np.array_equal(found.totals.T, sums)
    assert np.array_equal(found.labels, ((points[:, None] - centroids) ** 2).sum(axis=2).argmin(axis=1))


def test_points_far_from_the_origin_keep_their_precision():
    assert kmeans(TEN + 1e9, 3, init=np.array([[50], [26], [34]]) + 1e9).wcss == pytest.approx(665.5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": [[1.0], [np.nan]]}, "NaN"),
        ({"points": np.zeros((5, 5))}, "shape"),
        ({"points": np.zeros((0, 3))}, "shape"),
        ({"points": [["a"], ["b"]]}, "real numbers"),
        ({"k": 11}, "from 1 to 10"),
        ({"k": 2.5}, "whole number"),
        ({"init": "best"}, "one of"),
        ({"init": [[1, 2]]}, "shape"),
        ({"weights": [-1] + [1] * 9}, "negative"),
        ({"weights": [1, 2]}, "shape"),
        ({"max_iter": 0}, "max_iter"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        kmeans(**{"points": TEN, "k": 2, **arguments})
