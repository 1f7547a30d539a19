"""Removing the background, and cropping."""

import io

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import binary_erosion, label

from quantizer import quantize
from quantizer.base.errors import SettingsError
from quantizer.base.job import Job
from quantizer.base.settings import Mask, Settings
from quantizer.engine.pipeline import Pipeline
from quantizer.engine.prepare.areas import Regions
from tests.drawn import NAVY, RED, WHITE, YELLOW, Drawn, logo
from tests.pictures import over, shown, texture

EYE = np.s_[66:74, 96:104]


def face(ground=WHITE):
    def draw(pen):
        pen.ellipse((300, 120, 900, 720), 1)
        pen.ellipse((510, 330, 690, 510), 0)
        pen.regular_polygon((150, 650, 120), 3, 17, 2)

    return Drawn.of([ground, NAVY, RED], draw)


def run(pixels, **options):
    return Pipeline(pixels[None]).run(Settings(**options), Job())


def source(pixels, **options):
    return Pipeline(pixels[None]).source(Settings(**options), Job())[0]


@pytest.mark.parametrize("seed", range(4))
def test_regions_are_those_of_scipy(seed):
    labels = np.random.default_rng(seed).integers(0, 2 + seed % 2, (1 + 7 * seed, 23 - 7 * seed), np.uint8)
    truth = sum(label(labels == value)[0] + 1000 * value * (labels == value) for value in range(3))
    found = Regions(labels).at(*np.indices(labels.shape))
    assert len(np.unique(found)) == len(np.unique(truth)) == len(np.unique(found * 10_000 + truth))


@pytest.mark.parametrize("ground", [WHITE, (40, 160, 90)])
def test_an_eye_stays_unless_the_color_is_removed_everywhere(ground):
    joined, everywhere = (shown(run(face(ground).pixels(), k=4, background=way))[0] for way in ("remove", "remove-all"))
    assert not joined[:10, :, 3].any()
    assert (joined[EYE] == (*ground, 255)).all()
    assert not everywhere[EYE][..., 3].any()


@pytest.mark.parametrize("damage", ["none", "lanczos", "jpeg"])
@pytest.mark.parametrize("k", [4, 24])
def test_over_black_there_is_no_pale_fringe(damage, k):
    drawn = logo([WHITE, NAVY, RED, YELLOW])
    result = shown(run(drawn.pixels(damage), k=k, background="remove-all"))[0]
    # No ink has more blue than this, and any trace of white would.
    assert over(result, 0)[..., 2].max() < 115
    assert np.abs(result[..., 3] / 255 - (1 - drawn.cover[0])).mean() < (0.025 if k == 4 else 0.012)
    assert (result[binary_erosion(drawn.cover[0] == 0, iterations=2)][:, 3] == 255).all()


def test_a_photo_on_white_is_unmixed_too():
    cover = face().cover[1]
    photo = texture(140, 200, (70, 60, 50), 25)
    pixels = np.rint(photo * cover[..., None] + 255 * (1 - cover[..., None])).astype(np.uint8)
    cleared = source(pixels, background="remove-all")
    assert np.abs(cleared[..., 3] / 255 - cover).max() < 0.25
    assert (over(cleared, 0) - photo * cover[..., None]).max() < 45


def test_a_jpeg_of_a_photo_on_white_keeps_no_ringing():
    cover = face().cover[1]
    pixels = np.rint(texture(140, 200, (70, 60, 50), 25) * cover[..., None] + 255 * (1 - cover[..., None]))
    Image.fromarray(pixels.astype(np.uint8)).save(saved := io.BytesIO(), "JPEG", quality=75)
    cleared = source(np.asarray(Image.open(saved)), background="remove-all")
    assert (over(cleared, 0)[cover == 0].mean(axis=-1) > 100).sum() < 0.02 * ((cover > 0) & (cover < 1)).sum()


def test_a_picture_without_a_plain_background_says_so_and_a_clear_one_stays():
    with pytest.raises(SettingsError, match="no plain background"):
        run(texture(60, 80), background="remove")
    pixels = face((0, 0, 0, 0)).pixels()
    assert np.array_equal(source(pixels, background="remove-all"), pixels)


@pytest.mark.parametrize("grain", [0, 2])
def test_an_unevenly_lit_page_is_cleared_whole_and_trimmed(grain):
    drawn = face()
    light = np.linspace(0.55, 0.95, 200)[:, None] + np.zeros((140, 1, 1))
    noise = np.random.default_rng(0).normal(0, grain, (140, 200, 3))
    pixels = np.rint(drawn.pixels() * (light if grain else 1 - drawn.cover[0, ..., None] * (1 - light)) + noise)
    pipeline, settings = Pipeline(pixels.clip(0, 255).astype(np.uint8)[None]), Settings(background="remove-all")
    cleared = pipeline.source(settings, Job())[0]
    assert np.abs(cleared[..., 3] / 255 - (1 - drawn.cover[0])).mean() < 0.005
    assert grain or (cleared[binary_erosion(drawn.cover[2] == 1, iterations=2)] == (*RED, 255)).all()
    assert not pipeline.leaves_background(settings, Job())
    even = Pipeline(drawn.pixels()[None]).trimmed(Settings(), Job())
    assert np.abs(np.subtract(pipeline.trimmed(Settings(), Job()), even)).max() <= 2


def test_a_background_that_is_only_partly_cleared_is_told_from_art_that_runs_off_the_page():
    drawn = face()
    tint = drawn.cover[0, ..., None] * np.linspace(0, 1, 200)[:, None] ** 3
    gentle = quantize(np.rint(drawn.pixels() - tint * (0, 90, 10)).astype(np.uint8), background="remove")
    assert not gentle.palette[gentle.indices][0, :, 3].any()
    with pytest.warns(UserWarning, match="part of it may be left"):
        quantize(np.rint(drawn.pixels() - tint * (0, 160, 10)).astype(np.uint8), background="remove")
    for damage in ("none", "jpeg"):
        pipeline = Pipeline(drawn.pixels(damage)[None, :80].copy())
        assert not pipeline.leaves_background(Settings(background="remove"), Job())


def test_every_frame_loses_its_background():
    frames = np.stack([np.roll(face().pixels(), 9 * shift, axis=1) for shift in range(3)])
    alphas = shown(Pipeline(frames).run(Settings(k=4, background="remove"), Job()))[..., 3]
    assert all(np.mean(alphas[shift] != np.roll(alphas[0], 9 * shift, axis=1)) < 0.002 for shift in range(3))
    assert 0.5 < (alphas == 0).mean() < 0.8


def test_a_crop_is_the_result_of_what_is_left_with_its_part_of_the_emphasis():
    pixels, levels = texture(60, 80), np.zeros((60, 80), np.uint8)
    levels[20:30, 30:40] = 255
    cropped = run(pixels, k=6, crop=(25, 10, 40, 30), importance=Mask(levels))
    alone = run(pixels[10:40, 25:65].copy(), k=6, importance=Mask(levels[10:40, 25:65].copy()))
    assert np.array_equal(shown(cropped), shown(alone))
    assert run(pixels, crop=(25, 10, 40, 30), width=20).indices.shape == (1, 15, 20)


@pytest.mark.parametrize(
    ("crop", "words"),
    [
        ((70, 0, 20, 10), "reaches 90 pixels across and 10 down, but the picture is 80 × 60"),
        ((0, 0, 0, 10), "width must be"),
        ((-1, 0, 5, 5), "left must be"),
        ((0, 0, 5.5, 5), "width must be"),
        ((1, 2, 3), "four whole numbers"),
        ("1234", "four whole numbers"),
    ],
)
def test_a_bad_crop_is_refused_with_the_cause(crop, words):
    with pytest.raises(SettingsError, match=words):
        run(texture(60, 80), crop=crop)


@pytest.mark.parametrize(("ground", "damage"), [(WHITE, "none"), (WHITE, "jpeg"), ((0, 0, 0, 0), "none")])
def test_trim_leaves_the_content_and_its_soft_edge(ground, damage):
    drawn = face(ground)
    rows, columns = np.nonzero(drawn.cover[0] < 0.9)
    left, top, width, height = Pipeline(drawn.pixels(damage)[None]).trimmed(Settings(), Job())
    sides = left - columns.min(), top - rows.min(), left + width - 1 - columns.max(), top + height - 1 - rows.max()
    assert np.abs(sides).max() <= 1


def test_a_trimmed_square_is_not_taken_for_the_background():
    pixels = Drawn.of([WHITE, RED], lambda pen: pen.rounded_rectangle((120, 120, 719, 719), 90, 1)).pixels()
    pipeline = Pipeline(pixels[None])
    settings = Settings(crop=pipeline.trimmed(Settings(), Job()), background="remove")
    alphas = pipeline.source(settings, Job())[0, ..., 3]
    assert (alphas.shape, alphas[0, 0], alphas[50, 0], alphas[50, 50]) == ((100, 100), 0, 255, 255)
    with pytest.raises(SettingsError, match="nothing to trim"):
        pipeline.trimmed(settings, Job())


def test_a_crop_keeps_the_pictures_background_unless_it_lies_on_another():
    pixels = face().pixels()
    through_the_head = source(pixels, crop=(60, 10, 80, 100), background="remove")
    assert (through_the_head[0, 0, 3], tuple(through_the_head[90, 40])) == (0, (*NAVY, 255))
    on_a_desktop = np.pad(pixels, ((30, 30), (30, 30), (0, 0)), constant_values=90)
    assert not source(on_a_desktop, crop=(36, 36, 188, 128), background="remove")[:5, :, 3].any()


@pytest.mark.parametrize("damage", ["none", "jpeg"])
def test_ringing_is_not_kept_as_a_pale_ink_and_a_pale_dot_is(damage):
    def draw(pen):
        pen.ellipse((240, 120, 840, 720), 1)
        pen.ellipse((390, 270, 690, 570), 2)
        pen.rectangle((1020, 360, 1049, 389), 2)

    drawn = Drawn.of([WHITE, (70, 150, 20), (255, 243, 215)], draw)
    alphas = source(drawn.pixels(damage), background="remove")[..., 3]
    assert not (alphas > 128)[binary_erosion(drawn.cover[0] == 1)].any()
    assert damage == "jpeg" or (alphas[60:65, 170:175] == 255).all()
