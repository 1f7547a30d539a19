"""Noise does not make an animation flicker, and what truly changes is followed."""

import io

import numpy as np
import pytest
from PIL import Image

from quantizer.base import parallel
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.mapping import index_map
from quantizer.engine.mapping.stillness import still_pixels
from quantizer.engine.pipeline import Pipeline
from tests.pictures import case, rgba, shown, texture

GRAYS = [(level, level, level) for level in range(0, 256, 15)]


def run(frames, **options):
    return Pipeline(frames).run(Settings(**options), Job())


def noisy(frames, sigma, channels=3):
    grain = np.random.default_rng(1).normal(0, sigma, (*frames.shape[:3], channels))
    return np.clip(np.rint(frames + grain), 0, 255).astype(np.uint8)


def recording(height=90, width=131, count=8):
    frames = texture(height, width)[None].repeat(count, axis=0)
    frames[:, :, : width // 3] = (238, 238, 242)
    return frames


def through_jpeg(frame):
    Image.fromarray(frame).save(file := io.BytesIO(), "JPEG", quality=90)
    return np.asarray(Image.open(file))


def jumping(result):
    return (np.abs(np.diff(shown(result).astype(int), axis=0)).max(axis=3) > 8).mean()


def as_held(frames):
    """Each pixel in the color that it had when it last moved."""
    held = frames.astype(int)
    for number, still in still_pixels(frames, Job()):
        held[number][still] = held[number - 1][still]
    return held


@pytest.mark.parametrize("dither", ["none", "diffusion", "ordered"])
@pytest.mark.parametrize(("sigma", "channels", "k"), [(0.5, 3, 64), (1, 3, 8), (2, 1, 32), (4, 3, 128)])
def test_noise_does_not_flicker(sigma, channels, k, dither):
    frames = noisy(recording(), sigma, channels)
    assert jumping(run(frames, k=k, edges="nearest")) > 0.002
    assert jumping(run(frames, k=k, dither=dither)) <= 0.002


@pytest.mark.parametrize("dither", ["none", "diffusion"])
def test_a_codecs_noise_does_not_flicker_though_frames_repeat(dither):
    frames = np.stack([through_jpeg(frame) for frame in noisy(recording(), 1.5)]).repeat(2, axis=0)
    assert jumping(run(frames, k=64, dither=dither)) <= 0.001


@pytest.mark.parametrize(("sigma", "most"), [(0, 2), (1, 3), (3, 5)])
def test_a_slow_fade_is_followed(sigma, most):
    frames = noisy(recording(count=40) - 0.4 * np.arange(40)[:, None, None, None], sigma)
    assert np.abs((as_held(frames) - frames).mean(axis=(1, 2, 3))).max() <= most


@pytest.mark.parametrize(("sigma", "contrast", "side"), [(0, 1, 12), (0, 1, 1), (0, 6, 3), (1, 5, 12), (1, 12, 1)])
def test_a_faint_shape_shows_at_once_and_leaves_nothing_behind(sigma, contrast, side):
    frames = np.full((9, 64, 64, 3), 120, np.uint8)
    area = np.s_[20 : 20 + side, 24 : 24 + side]
    frames[3:6, area[0], area[1]] += contrast
    frames = noisy(frames, sigma)
    held = as_held(frames)
    assert np.array_equal(held[3][area], frames[3][area])
    assert np.array_equal(held[6][area], frames[6][area])


def test_a_thin_line_that_passes_is_not_taken_for_noise():
    frames = np.full((12, 48, 48, 3), 120, np.uint8)
    for number, frame in enumerate(frames):
        frame[:, 17 + number] = 135
    assert np.array_equal(as_held(frames), frames)


def test_a_moving_shape_leaves_no_trail_on_a_fill():
    frames = np.full((6, 40, 90, 3), 128, np.uint8)  # Just nearer to 135 than to the shape's 120.
    frames[:, 30:] = texture(10, 90)
    for number, frame in enumerate(frames):
        frame[5:20, 9 * number : 9 * number + 20] = 120
    result = run(frames, palette=GRAYS)
    assert np.array_equal(shown(result)[:, :30, :, 0], np.where(frames[:, :30, :, 0] == 120, 120, 135))


def panning():
    picture = noisy(texture(80, 130)[None], 6)[0]
    return np.stack([picture[:, shift : shift + 120] for shift in range(6)])


def test_a_moving_texture_changes_fewer_pixels_for_little_error():
    steady, nearest = (run(panning(), palette=GRAYS, edges=edges) for edges in ("auto", "nearest"))
    changes = [np.count_nonzero(np.diff(result.indices, axis=0)) for result in (steady, nearest)]
    assert changes[0] < 0.9 * changes[1]
    assert nearest.wcss < steady.wcss < 1.1 * nearest.wcss


def test_the_wcss_is_that_of_the_entries_given():
    frames = noisy(recording(), 2)
    result = run(frames, k=16)
    assert result.wcss == ((shown(result).astype(int) - rgba(frames)) ** 2).sum()
    assert len(np.unique(result.indices)) == 16


@pytest.mark.parametrize("dither", ["none", "diffusion"])
def test_an_animation_with_few_colors_is_unchanged(dither):
    frames = noisy(np.full((6, 40, 40, 3), 100), 1, channels=1)
    assert np.array_equal(shown(run(frames, k=16, dither=dither)), rgba(frames))


@pytest.mark.parametrize("options", [{"space": "rgb"}, {"edges": "nearest"}])
def test_nearest_means_nearest_in_every_frame(options):
    frames = noisy(recording(), 2)
    alone = [run(frame[None], palette=GRAYS, **options).indices[0] for frame in frames]
    assert np.array_equal(run(frames, palette=GRAYS, **options).indices, alone)


def test_moving_flat_art_keeps_its_clean_edges(monkeypatch):
    frames = np.stack([np.roll(case("logo-halo"), shift, axis=1) for shift in range(4)])
    steady = run(frames, k=4)
    monkeypatch.setattr(index_map, "steadied", lambda frames, plain, *rest: plain)
    assert np.array_equal(steady.indices, run(frames, k=4).indices)


@pytest.mark.parametrize("dither", ["none", "diffusion"])
def test_clear_and_opaque_pixels_stay_so(dither):
    frames = rgba(noisy(recording(), 1))
    frames[::2, :20, :, 3], frames[1::2, :20, :, 3], frames[::2, 20:40, :, 3] = 0, 2, 253
    alpha, sure = shown(run(frames, k=32, dither=dither))[..., 3], np.isin(frames[..., 3], (0, 255))
    assert np.array_equal(alpha[sure], frames[..., 3][sure])


@pytest.mark.parametrize("size", [(1, 1), (1, 50), (50, 1), (17, 3)])
def test_tiny_frames_work(size):
    frames = noisy(np.full((5, *size, 3), 100), 3)
    assert len(np.unique(run(frames, k=3).indices)) == 3


def test_the_core_count_changes_nothing(monkeypatch):
    monkeypatch.setattr("quantizer.engine.mapping.steadying._BAND_PIXELS", 1000)
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(parallel, "core_count", lambda cores=cores: cores)
        results.append(run(panning(), k=16).indices)
    assert np.array_equal(*results)
