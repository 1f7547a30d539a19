"""Sound files that a decoder alone refuses or gets wrong."""

import io
import re
import struct

import numpy as np
import pytest
from PIL import Image

from quantizer.base.errors import FileError
from quantizer.files.reading import open_picture
from quantizer.files.writers import tiff
from tests.files.samples import P3, encoded, largest_difference, magick_rgba, noise, opened, run, saved
from tests.support import DATA, needs_data

JPEG_KINDS = [{}, {"progressive": True}, {"restart_marker_blocks": 2}, {"progressive": True, "restart_marker_rows": 1}]


@pytest.mark.parametrize("options", JPEG_KINDS, ids=str)
def test_a_jpeg_opens_without_its_end_mark_but_not_with_more_missing(options):
    data = saved(noise(40, 50, 3), "JPEG", **options)
    for missing in (1, 2):
        assert np.array_equal(opened(data[:-missing]).pixels, opened(data).pixels)
    marks = [found.start() for found in re.finditer(rb"\xff[\xd0-\xd7\xda\xc4]", data)]
    for length in (*marks, *range(700, len(data) - 4, 37)):
        with pytest.raises(FileError, match=r"cut short|damaged"):
            opened(data[:length])


def test_an_ultra_hdr_jpeg_gets_the_note_on_its_gain_map():
    picture, gain_map = Image.new("RGB", (8, 8)), Image.new("L", (4, 4))
    data = saved(picture, "MPO", save_all=True, append_images=[gain_map], xmp=b'<x hdrgm:Version="1.0"/>')
    assert b"hdrgm" in data
    assert "gain map" in opened(data).notes[0]
    assert not opened(saved(picture, "JPEG")).notes


@pytest.mark.parametrize("plays", [0, 1, 3])
def test_an_avif_plays_as_often_as_its_edit_list_says(plays):
    first, second = (Image.fromarray(noise(8, 8, 3, seed=seed)) for seed in (0, 1))
    data = bytearray(saved(first, "AVIF", save_all=True, append_images=[second], duration=100))
    edits, header = data.index(b"elst") + 4, data.index(b"tkhd") + 4
    if plays:
        data[edits + 3] = plays > 1
        data[header + 28 : header + 36] = (plays * int.from_bytes(data[edits + 8 : edits + 16])).to_bytes(8)
    assert opened(bytes(data)).plays == plays


@pytest.mark.parametrize(
    ("masks", "codes", "expected"),
    [
        ((0x7C00, 0x3E0, 0x1F, 0x8000), (0xFC00, 0x001F), [[255, 0, 0, 255], [0, 0, 255, 0]]),
        ((0xF00, 0xF0, 0xF, 0xF000), (0x8F00, 0xF123), [[255, 0, 0, 136], [17, 34, 51, 255]]),
        ((0x7C00, 0x3E0, 0x1F, 0x8000), (0x7C00, 0x001F), [[255, 0, 0], [0, 0, 255]]),
    ],
)
@pytest.mark.parametrize("height", [2, -2])
def test_a_16_bit_bmp_keeps_its_alpha_bits(masks, codes, expected, height):
    info = struct.pack("<IiiHHI20x4I", 108, 1, height, 1, 16, 3, *masks).ljust(108, b"\0")
    rows = struct.pack("<H2xH2x", *(codes if height < 0 else codes[::-1]))
    assert opened(b"BM" + struct.pack("<I4xI", 130, 122) + info + rows).pixels[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("extras", "channels"), [([0, 0], [0, 1, 2]), ([2, 0], [0, 1, 2, 3]), ([0, 2, 0, 0], [0, 1, 2, 4])]
)
@pytest.mark.parametrize("packing", ["", "-c lzw:2", "-c zip:2 -B", "-c zip:2 -t -w 16 -l 16", "-c packbits -r 3"])
def test_a_16_bit_tiff_opens_with_any_extra_channels(extras, channels, packing, tmp_path):
    samples = noise(21, 27, 3 + len(extras), levels=65536)
    count = samples.shape[2]
    fields = {256: [27], 257: [21], 258: [16] * count, 262: [2], 273: [512], 277: [count], 279: [samples.nbytes]}
    head = tiff.HEADER + tiff.directory({tag: (3, values) for tag, values in (fields | {338: extras}).items()})
    (path := tmp_path / "plain.tif").write_bytes(head.ljust(512, b"\0") + samples.astype("<u2").tobytes())
    if packing:
        run("tiffcp", *packing.split(), path, path := tmp_path / "packed.tif")
    picture = open_picture(path)
    assert np.array_equal(picture.pixels, np.rint(samples[..., channels] / 257))
    assert "extra channels" in picture.notes[0]


@needs_data
def test_a_phone_photo_opens_upright_and_in_srgb():
    pytest.importorskip("pi_heif")
    path = DATA / "color" / "p3_iphone_IMG_2927.heic"
    picture = open_picture(path, keep_profile=True)
    assert picture.profile and "Display P3" in open_picture(path).notes[0]
    assert np.abs(picture.pixels.reshape(-1, 3)[::97].astype(int) - magick_rgba(path)[::97, :3]).mean() < 2


@pytest.mark.parametrize("key", ["png", "gif", "tiff", "bmp"])
def test_an_indexed_file_hands_over_its_table_and_indices(key):
    table, indices = noise(16, 4), noise(1, 5, 7, levels=9)
    table[:, 3], table[8] = 255, table[2]
    if key in ("png", "gif"):
        table[3] = 255, 0, 255, 0
    picture = opened(encoded(table, indices, key))
    assert np.array_equal(picture.indexed.table, table) and np.array_equal(picture.indexed.indices, indices[0])
    assert np.array_equal(picture.frames, table[indices][..., : picture.frames.shape[3]])


def test_table_and_indices_are_turned_and_converted_like_the_pixels():
    image = Image.open(io.BytesIO(encoded(noise(9, 4), noise(1, 5, 7, levels=9), "png")))
    exif = Image.Exif()
    exif[274] = 6
    picture = opened(saved(image, "PNG", exif=exif, icc_profile=P3))
    assert picture.indexed.indices.shape == (7, 5)
    assert largest_difference(picture.indexed.table[picture.indexed.indices], picture.pixels) == 0
    assert opened(saved(noise(4, 4, 3), "PNG")).indexed is None
