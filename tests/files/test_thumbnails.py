import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from quantizer.base.errors import FileError
from quantizer.files.reading import glimpse, open_picture
from quantizer.files.thumbnails import thumbnail
from tests.pictures import texture
from tests.support import CASES, ROOT

PROJECT = ROOT / "tests" / "released" / "projects-1" / "edited.quantizer"


def test_a_large_jpeg_is_decoded_small_and_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(texture(800, 1200)).save(path := tmp_path / "turned.jpg", exif=exif)
    with path.open("rb") as stream:
        assert glimpse(stream, path.name, 60).shape == (150, 100, 3)
    whole = Image.fromarray(open_picture(path).pixels).resize((40, 60), Image.LANCZOS).convert("RGBA")
    assert np.abs(thumbnail(path, 60).astype(int) - whole).max() < 6


def test_colors_are_converted_to_srgb():
    path = CASES / "linear-gamma.png"
    pixels = open_picture(path).pixels
    assert np.array_equal(thumbnail(path, max(pixels.shape))[..., :3], pixels)


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_an_animation_shows_its_first_frame(tmp_path, suffix):
    first, second = (Image.new("RGB", (8, 4), color) for color in ("red", "blue"))
    first.save(path := tmp_path / f"moving.{suffix}", save_all=True, append_images=[second], lossless=True)
    assert np.array_equal(thumbnail(path, 16), np.full((8, 16, 4), (255, 0, 0, 255)))


def test_the_color_under_clear_pixels_does_not_bleed(tmp_path):
    pixels = np.full((90, 90, 4), (0, 255, 0, 0), np.uint8)
    pixels[20:70, 20:70] = 255, 0, 0, 255
    Image.fromarray(pixels).save(path := tmp_path / "square.png")
    small = thumbnail(path, 20)
    assert small[0, 0, 3] == small[..., 1].max() == 0


def test_a_project_shows_its_picture_without_the_compiler():
    code = f"""
import sys, pathlib
from quantizer.files.thumbnails import thumbnail
assert thumbnail(pathlib.Path({str(PROJECT)!r}), 50).shape[1:] == (50, 4)
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


@pytest.mark.parametrize("name", ["missing.png", "broken.jpg", "broken.quantizer"])
def test_a_bad_file_is_named(tmp_path, name):
    if name.startswith("broken"):
        (tmp_path / name).write_bytes(b"\xff\xd8\xff\xe0 no more")
    with pytest.raises(FileError, match=name):
        thumbnail(tmp_path / name, 50)
