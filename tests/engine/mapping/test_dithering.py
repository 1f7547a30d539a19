import numpy as np
import pytest

from quantizer import quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.color.packing import pack
from quantizer.engine.color.spaces import PERCEPTUAL
from quantizer.engine.mapping.dithering.patterns import blue_noise
from quantizer.engine.pipeline import Pipeline
from tests.pictures import rgba, shown, texture

every_dither = pytest.mark.parametrize("dither", ["diffusion", "ordered", "blue-noise"])


def ramp(height, width, low=0, high=255):
    return np.broadcast_to(np.linspace(low, high, width).astype(np.uint8)[:, None], (height, width, 3)).copy()


def lightness(pixels):
    return PERCEPTUAL.coordinates(pack(rgba(pixels)))[0].reshape(pixels.shape[:2]).astype(float)


def test_diffusion_is_one_seamless_floyd_steinberg_pass():
    pixels = np.random.default_rng(0).integers(60, 200, (150, 300, 1), np.uint8).repeat(3, axis=2)
    wanted = np.pad(lightness(pixels), ((0, 1), (1, 1)))
    expected = np.zeros((150, 300), int)
    for y, x in np.ndindex(150, 300):
        expected[y, x] = wanted[y, x + 1] > 0
        error = 0.7 * (wanted[y, x + 1] - (expected[y, x] - 0.5)) / 16
        wanted[y, x + 2] += 7 * error
        wanted[y + 1, x : x + 3] += np.array([3, 5, 1]) * error
    result = quantize(pixels, palette=["#000", "#fff"], dither="diffusion", dither_strength=0.7)
    assert (result.indices != expected).mean() < 0.002


@every_dither
@pytest.mark.parametrize("palette", [["#000", "#fff"], ["#000", "#555", "#aaa", "#fff"], ["#000", "#080808", "#fff"]])
def test_tone_is_kept_with_any_palette(dither, palette):
    pixels = ramp(128, 512)
    misses = lightness(shown(quantize(pixels, palette=palette, dither=dither, dither_strength=1))) - lightness(pixels)
    assert np.abs(misses.reshape(128, 16, 32).mean(axis=(0, 2))).max() < 0.03


@every_dither
def test_strength_runs_from_nothing_to_full(dither):
    pixels = texture(120, 120)
    plain = quantize(pixels, 6).indices
    changed = [(quantize(pixels, 6, dither=dither, dither_strength=s).indices != plain).mean() for s in (0, 0.4, 1)]
    assert 0 == changed[0] < changed[1] < changed[2]


@every_dither
def test_a_slow_gradient_is_not_taken_for_flat_fills(dither):
    indices = quantize(ramp(64, 1200, 60, 120), 4, dither=dither).indices
    assert (indices[:, 1:] != indices[:, :-1]).mean() > 0.2


@every_dither
def test_error_that_no_near_color_can_pay_makes_no_bright_specks(dither):
    pixels = texture(200, 200, (42, 42, 46), spread=3)
    palette = ["#101014", "#181818", "#202024", "#fff", "#fe0"]
    assert quantize(pixels, palette=palette, dither=dither, dither_strength=1).indices.max() <= 2


@every_dither
def test_soft_alpha_is_dithered_too(dither):
    pixels = np.zeros((64, 256, 4), np.uint8)
    pixels[..., 3] = np.arange(256)

    def worst_column(**options):
        alpha = shown(quantize(pixels, 4, **options))[..., 3].reshape(64, 32, 8).mean(axis=(0, 2))
        return np.abs(alpha - np.arange(3.5, 256, 8))[4:-4].max()

    assert worst_column(dither=dither) < worst_column() / 2


@every_dither
def test_what_stands_still_does_not_flicker(dither):
    frames = texture(90, 120)[None].repeat(4, axis=0)
    for number, frame in enumerate(frames):
        frame[10:30, 20 * number : 20 * number + 20] = (250, 40, 40)
    indices = Pipeline(frames).run(Settings(k=8, dither=dither), Job()).indices
    still = (frames[1:] == frames[:-1]).all(axis=3)
    assert np.array_equal(indices[1:][still], indices[:-1][still])


def test_blue_noise_has_every_threshold_and_little_low_frequency():
    assert len(np.unique(blue_noise())) == 64 * 64
    for level in (0.1, 0.5, 0.9):
        power = np.abs(np.fft.fft2((blue_noise() < level) - level)) ** 2
        assert power[:5, :5].mean() < 0.15 * power.mean()


@every_dither
def test_opaque_pixels_are_dithered_also_when_a_translucent_entry_is_nearer(dither):
    levels = np.random.default_rng(0).integers(126, 131, (64, 64, 1)).astype(np.uint8)
    palette = [(90, 90, 90, 255), (128, 128, 128, 245), (150, 150, 150, 255)]
    result = shown(quantize(levels.repeat(3, axis=2), palette=palette, dither=dither, dither_strength=1))
    assert (result[..., 3] == 255).all()
    assert result[..., 0].mean() == pytest.approx(128, abs=4)
