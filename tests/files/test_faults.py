import gzip
import os
import struct
import sys
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

from quantizer.base.errors import FileError
from quantizer.files import reading
from quantizer.files.reading import decode_picture, open_picture
from tests.files.samples import P3, chunk, encoded, noise, opened, png_file, psd_file, saved
from tests.support import DATA, needs_data


def intact_files():
    pixels = noise(16, 16, 4)
    palette, frames = noise(9, 4), noise(3, 8, 8, levels=9)
    turned = Image.Exif()
    turned[274] = 6
    return {
        "png": saved(pixels, "PNG", icc_profile=P3, exif=turned),
        "png16": png_file(noise(5, 5, 3, levels=65536), chunk(b"gAMA", struct.pack(">I", 100_000))),
        "jpeg": saved(pixels[..., :3], "JPEG", icc_profile=P3, exif=turned),
        "tiff": saved(pixels, "TIFF", icc_profile=P3),
        "tiff-lzw": saved(pixels, "TIFF", compression="tiff_lzw"),
        "tiff16": saved(noise(5, 5, levels=65536), "TIFF"),
        "avif": saved(pixels, "AVIF"),
        "tga": saved(pixels, "TGA", rle=True),
        "ico": saved(pixels, "ICO", bitmap_format="bmp"),
        "psd": psd_file(pixels, layer_count=-1, resources=[(1039, P3)]),
        "bmp": encoded(palette, frames[:1], "bmp"),
        **{f"{key} animation": encoded(palette, frames, key) for key in ("png", "gif", "webp")},
    }


INTACT = intact_files()


@pytest.mark.parametrize("kind", INTACT)
@settings(max_examples=60, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 255)), max_size=4), cut=st.integers(0, 40))
def test_a_damaged_file_opens_or_gives_our_error_and_prints_nothing(kind, edits, cut, capfd, monkeypatch):
    # A damaged size must not cost the test gigabytes.
    monkeypatch.setattr("quantizer.files.readers.raw_picture.PIXEL_LIMIT", 1_000_000)
    data = bytearray(INTACT[kind])
    for place, value in edits:
        data[int(place**2 * (len(data) - 1))] = value
    with warnings.catch_warnings(record=True) as caught:
        try:
            frames = opened(bytes(data[: len(data) - max(0, cut - 30) ** 2])).frames
        except FileError as error:
            assert str(error).startswith("sample ")
        else:
            assert (frames.dtype, frames.ndim) == (np.uint8, 4)
    assert not caught
    printed = capfd.readouterr()
    # On Windows, Pillow hides libtiff's switch, so only our own programs can mute it: tests/cli/test_systems.py.
    if not (os.name == "nt" and kind.startswith("tiff")):
        assert printed == ("", "")


@pytest.mark.parametrize("kind", INTACT)
@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
def test_a_cut_short_file_is_refused(kind, share):
    with pytest.raises(FileError, match=r"^sample is (cut short|damaged)"):
        opened(INTACT[kind][: int(share * len(INTACT[kind]))])


def test_a_png_with_too_few_rows_is_refused():
    with pytest.raises(FileError, match="cut short"):
        opened(png_file(noise(4, 4, 3), size=(4, 5)))


def test_a_wrong_checksum_is_fatal_for_pixels_but_not_for_a_comment():
    data = bytearray(png_file(noise(4, 4, 3), chunk(b"tEXt", b"a\0b")[:-4] + bytes(4)))
    assert np.array_equal(opened(bytes(data)).pixels, noise(4, 4, 3))
    data[-13] ^= 1
    with pytest.raises(FileError, match="checksum"):
        opened(bytes(data))


@pytest.mark.parametrize("ending", [b"", b"junk"])
def test_a_gif_without_its_end_mark_opens_with_a_warning(ending):
    picture = opened(INTACT["gif animation"][:-1] + ending)
    assert len(picture.frames) == 3
    assert "frames may be missing" in picture.notes[0]


def tiff_with(tags):
    return saved(noise(4, 4, 3), "TIFF", tiffinfo=tags)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.png", b"", "is empty"),
        ("a.png", b"Only some text, long enough for any header.", "not a picture"),
        ("a.png", b'<?xml version="1.0"?>\n<!-- logo -->\n<svg width="1"/>', "SVG"),
        ("a.svgz", gzip.compress(b"<svg/>", mtime=0), "SVG"),
        ("a.png", b"<!DOCTYPE html><html><svg/></html>", "web page"),
        ("a.png", b"%PDF-1.7\n", "PDF"),
        ("a.ai", b"%PDF-1.7\n", "Illustrator"),
        ("a.png", b"%!PS-Adobe-3.0 EPSF-3.0\n", "EPS"),
        ("a.png", b"II*\0\x10\0\0\0CR\x02\0", "camera raw"),
        ("a.tif", tiff_with({50706: b"\x01\x04\0\0"}), "camera raw"),
        ("a.nef", tiff_with({}), "camera raw"),
        ("a.jpg", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC.*export it as JPEG"),
        ("a.gif", b"\0\0\0\x14ftypisom\0\0\0\0mp41", "video"),
        ("a.jpg", b"\xff\x0a\0\0", "JPEG XL"),
        ("a.psd", psd_file(noise(1, 1, 3), mode=7), "multichannel Photoshop"),
        ("a.psd", psd_file(noise(1, 1, 3), resources=[(1057, b"\0\0\0\x01\0")]), "Maximize Compatibility"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(name, data, words, monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(FileError, match=f"^{name} .*{words}"):
        decode_picture(data, name)


def test_a_path_that_is_no_file_is_explained(tmp_path):
    with pytest.raises(FileError, match=r"^gone\.png does not exist"):
        open_picture(tmp_path / "gone.png")
    with pytest.raises(FileError, match="is a folder"):
        open_picture(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        with pytest.raises(FileError, match="a pipe"):
            open_picture(tmp_path / "pipe")


def oversized_files():
    jpeg = saved(noise(3, 5, 3), "JPEG")
    gif = b"GIF89a" + struct.pack("<HH3x", 10_000, 10_000) + b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0" * 3
    return {
        "png": png_file(noise(1, 1, 3), size=(20_000, 12_501)),
        "png frames": png_file(noise(1, 1, 3), chunk(b"acTL", struct.pack(">II", 251, 0)), size=(1000, 1000)),
        "gif frames": gif,
        "jpeg": jpeg.replace(b"\x08\0\x03\0\x05", b"\x08\xf0\0\xf0\0"),
        "webp": b"RIFF\x16\0\0\0WEBPVP8X\x0a\0\0\0\0\0\0\0\xff\x3f\0\xff\x3f\0",
        "psd": b"8BPS" + struct.pack(">H6xHIIHH", 1, 3, 30_000, 30_000, 8, 3),
        "bmp": INTACT["bmp"][:18] + struct.pack("<ii", 30_000, 30_000) + INTACT["bmp"][26:],
        "tiff": INTACT["tiff"].replace(struct.pack("<HHII", 256, 4, 1, 16), struct.pack("<HHII", 256, 4, 1, 10**8)),
    }


@pytest.mark.parametrize("kind", oversized_files())
def test_too_many_pixels_are_refused_from_the_header(kind):
    with pytest.raises(FileError, match=r"^sample is too large.*250 megapixels"):
        opened(oversized_files()[kind])


def test_running_out_of_memory_is_a_message(monkeypatch):
    def exhaust(*arguments):
        raise MemoryError

    monkeypatch.setattr(reading, "assemble", exhaust)
    with pytest.raises(FileError, match="not enough memory to open sample"):
        opened(INTACT["png"])


@needs_data
def test_every_invalid_file_of_pngsuite_is_refused():
    paths = list((DATA / "pngsuite").glob("x*.png"))
    assert len(paths) == 14
    for path in paths:
        with pytest.raises(FileError, match=f"^{path.name} is damaged"):
            open_picture(path)
