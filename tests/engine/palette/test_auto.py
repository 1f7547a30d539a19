import io

import numpy as np
import pytest
from PIL import Image, ImageDraw

from quantizer import quantize
from quantizer.base.job import Job
from quantizer.base.settings import Settings
from quantizer.engine.pipeline import Pipeline
from tests.pictures import texture
from tests.support import DATA, needs_data


def noisy_jpeg(image, noise, quality, random):
    pixels = np.clip(np.asarray(image) + random.normal(0, noise, (image.height, image.width, 3)), 0, 255)
    file = io.BytesIO()
    Image.fromarray(pixels.astype(np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def flat_art(count, seed, noise, quality):
    random = np.random.default_rng([count, seed])
    inks = []
    while len(inks) < count:
        ink = random.integers(0, 256, 3)
        if all(np.linalg.norm(ink - other) > 45 for other in inks):
            inks.append(ink)
    image = Image.new("RGB", (1000, 750), tuple(inks[0]))
    draw = ImageDraw.Draw(image)
    for number, place in enumerate(random.permutation(12)[: count - 1], 1):
        x, y, size = place % 4 * 250, place // 4 * 250, random.integers(90, 300)
        (draw.ellipse if number % 2 else draw.rectangle)((x, y, x + size, y + size), tuple(inks[number]))
    return noisy_jpeg(image.resize((500, 375), Image.LANCZOS), noise, quality, random)


@pytest.mark.parametrize("count", range(2, 13))
@pytest.mark.parametrize(("noise", "quality"), [(0, 30), (3, 60), (6, 75), (12, 90)])
def test_auto_finds_the_inks_of_flat_art(count, noise, quality):
    assert len(quantize(flat_art(count, 0, noise, quality), "auto").palette) == count


def test_an_ink_used_only_for_thin_lines_counts():
    image = Image.new("RGB", (400, 300), "#f4f0e6")
    draw = ImageDraw.Draw(image)
    draw.rectangle((20, 20, 150, 280), "#d94f30")
    for y in range(20, 280, 12):
        draw.line((180, y, 380, y), "#101828", 2)
    assert len(quantize(noisy_jpeg(image, 3, 70, np.random.default_rng(0)), "auto").palette) == 3


def test_a_photo_takes_the_elbow():
    pixels = texture(300, 400)
    assert Pipeline(pixels[None]).flat_art(Settings(), Job()) is None
    assert 12 <= len(quantize(pixels, "auto").palette) <= 40


@needs_data
def test_no_real_photo_is_taken_for_flat_art():
    for path in sorted((DATA / "kodak").glob("*.png")):
        frames = np.asarray(Image.open(path).convert("RGB"))[None]
        assert Pipeline(frames).flat_art(Settings(), Job()) is None, path.name


def test_auto_leaves_room_for_locks():
    locks = ["#f00", "#0f0", "#00f", "#ff0"]
    assert len(quantize(flat_art(2, 0, 3, 60), "auto", lock=locks).palette) >= 4
