"""A program that calls us keeps its own Pillow settings."""

import subprocess
import sys
import threading
import warnings

import numpy as np
import pytest
from PIL import Image

from quantizer import open_picture
from quantizer.files.host import pillow_quiet
from tests.pictures import texture

PROGRAM = """
import logging, sys, warnings
import numpy, quantizer.api
from PIL import Image, TiffImagePlugin

def state():
    pillow = Image.MAX_IMAGE_PIXELS, Image.core.get_block_size(), dict(TiffImagePlugin.OPEN_INFO)
    return pillow, list(warnings.filters), list(logging.getLogger("PIL").handlers)

before = state()
quantizer.open_picture(sys.argv[1])
assert state() == before
"""


def test_opening_a_picture_changes_nothing_in_the_process(tmp_path):
    Image.fromarray(texture(20, 20)).save(tmp_path / "a.tif", compression="tiff_lzw")
    subprocess.run([sys.executable, "-c", PROGRAM, tmp_path / "a.tif"], check=True)


@pytest.mark.parametrize("suffix", ["png", "jpg", "tif", "bmp", "tga", "gif"])
def test_our_pixel_limit_holds_whatever_the_host_set(suffix, tmp_path, monkeypatch):
    Image.fromarray(texture(40, 40)).save(path := tmp_path / f"a.{suffix}")
    expected = open_picture(path).pixels
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert np.array_equal(open_picture(path).pixels, expected)
    assert Image.MAX_IMAGE_PIXELS == 10


def test_other_threads_still_hear_pillow_while_we_read():
    def warn(text):
        warnings.warn_explicit(text, UserWarning, "Image.py", 1, module="PIL.Image")

    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        with pillow_quiet():
            warn("ours")
            other = threading.Thread(target=warn, args=["theirs"])
            other.start()
            other.join()
        warn("later")
    assert [str(warning.message) for warning in heard] == ["theirs", "later"]
