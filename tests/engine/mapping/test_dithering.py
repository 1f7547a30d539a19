import numpy as np
import pytest

from quantizer import quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.mapping.dithering.patterns import blue_noise
from quantizer.engine.pipeline import Pipeline
from tests.pictures import case, from_afar, light, shown, texture
from tests.support import CASES

ONE_BIT = ["#000", "#fff"]
every_dither = pytest.mark.parametrize("dither", ["diffusion", "ordered", "blue-noise"])


def ramp(height, width, low=0, high=255):
    return np.broadcast_to(np.linspace(low, high, width).astype(np.uint8)[:, None], (height, width, 3)).copy()


def test_diffusion_is_one_seamless_floyd_steinberg_pass_in_linear_light():
    pixels = np.random.default_rng(0).integers(60, 200, (150, 300, 1), np.uint8).repeat(3, axis=2)
    wanted = np.pad(light(pixels)[..., 0], ((0, 1), (1, 1)))
    border = ((0.007 ** (1 / 3) + 1.007 ** (1 / 3)) / 2) ** 3 - 0.007
    expected = np.zeros((150, 300), int)
    for y, x in np.ndindex(150, 300):
        expected[y, x] = wanted[y, x + 1] > border
        error = 0.7 * (wanted[y, x + 1] - expected[y, x]) / 16
        wanted[y, x + 2] += 7 * error
        wanted[y + 1, x : x + 3] += np.array([3, 5, 1]) * error
    result = quantize(pixels, palette=["#000", "#fff"], dither="diffusion", dither_strength=0.7)
    assert (result.indices != expected).mean() < 0.002


@every_dither
@pytest.mark.parametrize("palette", [["#000", "#fff"], ["#000", "#555", "#aaa", "#fff"], ["#000", "#080808", "#fff"]])
def test_tone_is_kept_with_any_palette(dither, palette):
    pixels = ramp(128, 512)
    result = shown(quantize(pixels, palette=palette, dither=dither, dither_strength=1))
    assert np.abs(from_afar(result, 32).mean(axis=0) - from_afar(pixels, 32).mean(axis=0)).max() < 8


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
    assert from_afar(result, 64)[0, 0, 0] == pytest.approx(128, abs=4)


@every_dither
@pytest.mark.parametrize("space", ["perceptual", "rgb", "mahalanobis"])
def test_a_dithered_ramp_is_as_bright_as_the_original(dither, space):
    pixels = case("dither-brightness")
    result = shown(quantize(pixels, palette=ONE_BIT, dither=dither, dither_strength=1, space=space))
    assert np.abs(from_afar(result, 32).mean(axis=0) - from_afar(pixels, 32).mean(axis=0)).max() <= 16


@every_dither
def test_colors_mix_in_linear_light_too(dither):
    pixels = np.full((64, 64, 3), (188, 188, 0), np.uint8)
    result = shown(quantize(pixels, palette=["#f00", "#0f0"], dither=dither, dither_strength=1))
    assert np.abs(from_afar(result, 64) - (188, 188, 0)).max() < 6


@every_dither
def test_every_bar_shows_on_one_bit_and_a_darker_one_has_more_dots(dither):
    pixels = case("dither-skips-fills")
    pixels[5:45, 280:390] = 228
    indices = quantize(pixels, palette=ONE_BIT, dither=dither).indices
    dots = [(indices[pixels[..., 0] == level] == 0).mean() for level in (255, 228, 208, 160, 112, 64)]
    assert dots[0] == 0
    assert (np.diff(dots) > 0.03).all()


@every_dither
def test_a_fill_close_to_an_entry_is_spared(dither):
    pixels = np.full((64, 64, 3), 246, np.uint8)
    assert quantize(pixels, palette=ONE_BIT, dither=dither, dither_strength=1).indices.all()


@pytest.mark.parametrize("palette", [CASES / "dither-patches.hex", ["#fff", "#0030e0", "#2860ff"]])
def test_a_shaded_disc_is_dithered_out_to_its_rim(palette):
    indices = quantize(case("dither-patches"), palette=palette, dither="diffusion", dither_strength=1).indices
    y, x = np.mgrid[-100:100, -100:100]
    changes = indices != np.roll(indices, 1, axis=1)
    for part in (y < -48, y > 48, x < -48, x > 48):
        assert changes[part & (np.hypot(x, y) < 57)].mean() > 0.5 * changes[np.hypot(x, y) < 30].mean() > 0.05
