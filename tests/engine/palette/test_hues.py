"""A small palette keeps the hues that a person would name."""

import numpy as np
import pytest

from quantizer import open_picture, quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.pipeline import Pipeline
from tests.pictures import rgba, shown, texture
from tests.support import ROOT


def hues(pixels):
    _, a, b, _ = PERCEPTUAL.coordinates(pack(rgba(pixels)))
    return (a + 1j * b).reshape(pixels.shape[:-1])


def drift(before, after):
    """1 is as far as turning gray."""
    return (abs(hues(before) - hues(after)) / abs(hues(before))).mean()


@pytest.fixture(scope="module")
def sample():
    return open_picture(ROOT / "resources" / "sample.jpg").pixels


def balloon(sample, **options):
    """The drift of its red, yellow and teal stripes, and the chroma of its gray reflection."""
    result, drifts = shown(Pipeline(sample[None]).run(Settings(**options), Job()))[0], []
    before, after = sample[150:400, 330:510], result[150:400, 330:510]
    angles, chromas = np.angle(hues(before), deg=True) % 360, abs(hues(before))
    for low, high, least_chroma in ((20, 45, 0.2), (85, 110, 0.16), (170, 200, 0.09)):
        stripes = (low < angles) & (angles < high) & (chromas > least_chroma)
        assert stripes.sum() > 2000
        drifts.append(drift(before[stripes], after[stripes]))
    return max(drifts), abs(hues(result[816:856, 770:830])).mean()


def test_the_balloon_keeps_most_of_its_stripes_hues_and_the_gray_reflection_stays_dull(sample):
    kept, plain = (
        np.median([balloon(sample, seed=seed, keep_accents=keep) for seed in range(5)], axis=0)
        for keep in (True, False)
    )
    assert kept[0] < min(0.45, 0.6 * plain[0])
    assert kept[1] < 0.06


@pytest.mark.parametrize("seed", range(3))
def test_with_vivid_the_balloon_keeps_all_its_stripes(sample, seed):
    stripes, reflection = balloon(sample, seed=seed, vivid=0.7)
    assert stripes < 0.3
    assert reflection < 0.06


@pytest.mark.parametrize(
    ("ground", "subject"),
    [((150, 120, 100), (40, 150, 140)), ((110, 120, 140), (200, 170, 40)), ((110, 130, 100), (150, 90, 150))],
)
def test_a_shaded_subject_that_fades_into_its_ground_keeps_its_hue(ground, subject):
    """Such a subject is no tight group of colors, and so no accent."""
    pixels = texture(300, 300, ground, spread=40).astype(float)
    y, x = np.mgrid[-100:200, -100:200]
    cover = np.clip((22 - np.hypot(x, y)) / 12, 0, 1)[..., None]
    pixels = (pixels + cover * (np.multiply.outer(1 + y / 90, subject).clip(0, 255) - pixels)).astype(np.uint8)
    core = cover[..., 0] == 1
    kept, plain = (drift(pixels[core], shown(quantize(pixels, 8, keep_accents=keep))[core]) for keep in (True, False))
    assert kept < 0.9 * plain
    vivid = Pipeline(pixels[None]).run(Settings(k=8, vivid=1), Job())
    means = np.array([swatch.sources[0] for swatch in vivid.table.swatches], np.uint8)
    assert drift(pixels[core], means[vivid.indices[0][core]]) < min(0.4, 0.6 * plain)


def test_a_gray_picture_stays_gray():
    gray = texture(90, 90)[..., :1].repeat(3, axis=2)
    for dither in ("none", "diffusion"):
        assert not np.ptp(quantize(gray, 8, dither=dither).palette[:, :3], axis=1).any()
