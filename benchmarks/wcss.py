"""The error in plain RGB, against scikit-learn's best of ten on all pixels."""

import time

import numpy as np
from sklearn.cluster import KMeans

import quantizer
from benchmarks.corpus import Corpus, load
from benchmarks.reporting import header, row
from quantizer.base.arrays import Bytes

_PICTURES = 4
"""scikit-learn takes minutes for each."""


def _compare(pixels: Bytes, k: int) -> list[float]:
    """The ratio of WCSS and of time, for fast and for best."""
    points, start = pixels.reshape(-1, 3).astype(np.float32), time.perf_counter()
    fit = KMeans(k, n_init=10, random_state=0).fit(points)
    their_seconds = time.perf_counter() - start
    # Their centroids as they are: rounding them to a real palette would add to their error.
    theirs = ((points - fit.cluster_centers_[fit.labels_]) ** 2).sum(dtype=np.float64)
    rounded = ((points - np.rint(fit.cluster_centers_)[fit.labels_]) ** 2).sum(dtype=np.float64)
    ratios = []
    for effort in ("fast", "best"):
        start = time.perf_counter()
        ours = quantizer.quantize(pixels, k, space="rgb", effort=effort).wcss
        ratios += [ours / (rounded or 1), ours / (theirs or 1), their_seconds / (time.perf_counter() - start)]
    return ratios


def against_scikit_learn(corpus: Corpus) -> None:
    paths = corpus.paths("kodak")
    step = max(1, len(paths) // _PICTURES)
    pictures = [load(path)[..., :3] for path in paths[step - 1 :: step]]
    quantizer.quantize(pictures[0], space="rgb", effort="best")
    header("K", "effort", "WCSS ratio: mean, worst", "mean, against unrounded centroids", "sooner: mean, least")
    for k in (16, 256):
        found = np.array([_compare(pixels, k) for pixels in pictures]).T.reshape(2, 3, -1)
        for effort, (ratios, unrounded, sooner) in zip(("fast", "best"), found, strict=True):
            speed = f"{np.exp(np.log(sooner).mean()):.0f}×, {sooner.min():.0f}×"
            row(k, effort, f"{ratios.mean():.4f}, {ratios.max():.4f}", f"{unrounded.mean():.4f}", speed)
