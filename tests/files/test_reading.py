import io
import itertools
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageOps

from quantizer.base.errors import Cancelled, FileError
from quantizer.base.job import Job
from quantizer.files.reading import PICTURE_SUFFIXES, open_mask, open_picture
from quantizer.files.writers import tiff
from tests.files.samples import (
    chunk,
    encoded,
    largest_difference,
    magick_printed,
    magick_rgba,
    noise,
    opened,
    png_file,
    png_rows,
    psd_file,
    run,
    saved,
)
from tests.support import CASES, DATA, needs_data


def exif(tags):
    block = Image.Exif()
    block.update(tags)
    return block.tobytes()


@pytest.mark.parametrize(
    ("file_format", "options"),
    [
        ("PNG", {}),
        ("WEBP", {"lossless": True}),
        ("TIFF", {}),
        ("TIFF", {"compression": "tiff_lzw"}),
        ("TGA", {"rle": True}),
        ("ICO", {"sizes": [(32, 32)]}),
        ("ICO", {"sizes": [(32, 32)], "bitmap_format": "bmp"}),
    ],
)
def test_a_picture_is_recognized_by_content_and_keeps_its_values(tmp_path, file_format, options):
    pixels = noise(32, 32, 4)
    path = tmp_path / "é 日本 & b.jpg"
    path.write_bytes(saved(pixels, file_format, **options))
    picture = open_picture(path)
    assert largest_difference(picture.frames, pixels) == 0
    assert (picture.name, picture.path, picture.file_size) == (path.name, path, path.stat().st_size)
    assert (picture.notes, picture.durations, picture.dpi) == ((), (), None)
    assert f".{file_format.lower()}" in PICTURE_SUFFIXES


@pytest.mark.parametrize("file_format", ["JPEG", "AVIF", "BMP", "GIF", "PNG"])
@pytest.mark.parametrize("mode", ["RGB", "L"])
def test_an_opaque_picture_has_three_channels(file_format, mode):
    frames = opened(saved(Image.new(mode, (9, 7), "#646464"), file_format)).frames
    assert frames.shape == (1, 7, 9, 3)
    assert frames.flags.c_contiguous
    assert np.abs(frames.astype(int) - 100).max() <= 1


def test_alpha_is_dropped_only_if_every_pixel_is_opaque():
    pixels = np.full((900, 700, 4), 255, np.uint8)
    pixels[..., 1] = np.arange(900)[:, None]
    assert np.array_equal(opened(png_file(pixels)).pixels, pixels[..., :3])
    pixels[-1, -1, 3] = 254
    assert np.array_equal(opened(png_file(pixels)).pixels, pixels)


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("file_format", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF"])
def test_every_orientation_opens_upright(file_format, orientation):
    data = saved(noise(10, 14, 3), file_format, exif=exif({274: orientation}))
    assert np.array_equal(opened(data).pixels, ImageOps.exif_transpose(Image.open(io.BytesIO(data))))


def test_a_rotated_phone_picture_opens_upright():
    pixels = open_picture(CASES / "rotated-phone.png").pixels
    assert pixels.shape[:2] == (48, 32)
    assert pixels[0, 0].tolist() == [255, 255, 255]


def test_retina_dpi_survives_saving():
    dpi = open_picture(CASES / "retina-dpi.png").dpi
    assert dpi == opened(encoded(noise(2, 4), noise(1, 2, 2, levels=2), "png", dpi=dpi)).dpi == (144, 144)


def test_a_jpeg_has_a_dpi_only_if_it_says_so():
    assert opened(saved(noise(4, 4, 3), "JPEG", exif=exif({274: 1}))).dpi is None
    assert opened(saved(noise(4, 4, 3), "JPEG", dpi=(100, 200), exif=exif({274: 6}))).dpi == (200, 100)


def test_camera_data_is_not_copied():
    picture = opened(saved(noise(4, 4, 3), "JPEG", exif=exif({271: "Cameramaker", 282: 300.0, 283: 300.0})))
    data = encoded(noise(2, 4), noise(1, 4, 4, levels=2), "webp", dpi=picture.dpi)
    assert set(Image.open(io.BytesIO(data)).getexif()) == {282, 283, 296}


def test_a_16_bit_gray_ramp_is_scaled_not_clipped():
    path = CASES / "grey-16-bit.png"
    assert np.array_equal(open_picture(path).pixels[..., 0], np.rint(np.array(Image.open(path)) / 257))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_16_bit_png_is_rounded(channels):
    samples = noise(6, 9, channels, levels=65536)
    expected = np.rint(samples / 257)[..., {1: [0, 0, 0], 2: [0, 0, 0, 1]}.get(channels, slice(None))]
    assert np.array_equal(opened(png_file(samples)).pixels, expected)


def test_a_color_key_is_compared_at_full_depth():
    samples = np.array([[[1000, 2000, 3000], [1000, 2000, 3001]]], np.uint16)
    data = png_file(samples, chunk(b"tRNS", struct.pack(">3H", 1000, 2000, 3000)))
    assert opened(data).pixels[0, :, 3].tolist() == [0, 255]


@pytest.mark.parametrize(
    "recipe",
    [
        "-depth 16 -compress none tiff:-",
        "-depth 16 -compress zip -define tiff:endian=msb tiff:-",
        "-depth 16 -compress none -interlace plane tiff:-",
        "-depth 16 -compress lzw -interlace plane tiff:-",
        "-depth 16 -compress none -define tiff:tile-geometry=16x16 tiff:-",
        "-depth 16 -define tiff:alpha=associated tiff:-",
        "-depth 16 -alpha off -colorspace gray tiff:-",
        "-depth 32 -alpha off -colorspace gray tiff:-",
        "-depth 16 -alpha off -colorspace cmyk tiff:-",
        "-depth 16 -colorspace gray -compress zip tiff:-",
        "-depth 8 -colorspace cmyk -compress lzw tiff:-",
        "-depth 16 -colorspace cmyk -compress zip -define tiff:endian=msb -define tiff:tile-geometry=16x16 tiff:-",
        "-depth 16 -colorspace cmyk -compress lzw -interlace plane tiff:-",
        "-depth 8 -alpha off -type palette tiff:-",
        "-depth 8 -alpha off -compress rle psd:-",
        "-depth 16 -alpha off -compress rle psb:-",
        "-depth 8 -alpha off -colorspace cmyk psd:-",
        "-depth 8 bmp:-",
        "-depth 8 -alpha off -colors 12 -compress rle bmp3:-",
        "-alpha off -monochrome bmp3:-",
        "-depth 8 -interlace line gif:-",
    ],
)
def test_variants_that_imagemagick_writes_open_as_it_reads_them(recipe, tmp_path):
    samples = noise(21, 27, 4, levels=65536)
    samples[..., 3] |= 0x8000
    (path := tmp_path / "variant").write_bytes(run("convert", "png:-", *recipe.split(), data=png_file(samples)))
    expected = magick_printed(f"{path}[0]") if "cmyk" in recipe else magick_rgba(f"{path}[0]", "-colorspace", "sRGB")
    assert largest_difference(open_picture(path).frames, expected) <= 1


def test_16_bit_lab_opens_like_8_bit_lab():
    shallow = noise(1, 50, 3)
    deep = shallow * np.array([257, 256, 256], "<u2")
    fields = {256: [50], 257: [1], 258: [16] * 3, 262: [8], 273: [512], 277: [3], 279: [deep.nbytes]}
    head = tiff.HEADER + tiff.directory({tag: (3, values) for tag, values in fields.items()})
    expected = opened(saved(Image.frombytes("LAB", (50, 1), shallow.tobytes()), "TIFF"))
    assert largest_difference(opened(head.ljust(512) + deep.tobytes()).frames, expected.frames) == 0


@pytest.mark.parametrize("model", ["gray", "CMYK"])
def test_a_tiff_variant_that_pillow_lacks_is_named(model):
    data = run(
        "convert", "png:-", "-colorspace", model, "-depth", 32, "tiff:-", data=png_file(noise(4, 4, 4, levels=65536))
    )
    with pytest.raises(FileError, match=f"TIFF with 32-bit {model} samples and transparency"):
        opened(data)


def test_an_indexed_photoshop_document_has_its_colors_and_its_clear_entry():
    colors = noise(3, 256)
    data = psd_file(np.array([[[5], [9]]], np.uint8), mode=2, resources=[(1047, b"\0\x09")])
    data = data[:26] + struct.pack(">I", 768) + colors.tobytes() + data[30:]
    assert opened(data).pixels.tolist() == [[[*colors[:, 5], 255], [*colors[:, 9], 0]]]


def test_premultiplied_alpha_is_made_straight():
    stored = np.array([[[100, 50, 0, 128]]], np.uint8)
    tif = saved(stored, "TIFF").replace(struct.pack("<HHIH", 338, 3, 1, 2), struct.pack("<HHIH", 338, 3, 1, 1))
    tga = saved(stored, "TGA")[:-26]
    tga += bytes(494) + b"\x04" + struct.pack("<II", len(tga), 0) + b"TRUEVISION-XFILE.\0"
    for data in (tif, tga):
        assert largest_difference(opened(data).frames, [[199, 100, 0, 128]]) <= 1


def test_padding_in_a_tga_is_not_transparency():
    data = bytearray(saved(np.array([[[9, 8, 7, 0]]], np.uint8), "TGA"))
    data[17] &= 0xF0
    assert opened(bytes(data)).pixels.tolist() == [[[9, 8, 7]]]


def test_photoshop_transparency_loses_its_white_and_a_saved_selection_is_ignored():
    stored = np.array([[[227, 177, 127, 128]]], np.uint8)
    assert largest_difference(opened(psd_file(stored, layer_count=-1)).frames, [[200, 100, 0, 128]]) <= 1
    for data in (psd_file(stored, layer_count=1), psd_file(stored, resources=[(1006, b"\x07Alpha 1")])):
        assert opened(data).pixels.tolist() == [[[227, 177, 127]]]


@pytest.mark.parametrize(("file_format", "words"), [("TIFF", "first of 3 pages"), ("MPO", "main picture")])
def test_pages_are_never_left_out_silently(file_format, words):
    pages = [Image.new("RGB", (8, 8), color) for color in ("white", "black", "black")]
    picture = opened(saved(pages[0], file_format, save_all=True, append_images=pages[1:]))
    assert picture.frames.shape == (1, 8, 8, 3)
    assert picture.frames.min() == 255
    assert words in picture.notes[0]


def test_the_largest_icon_is_used_and_the_others_are_mentioned():
    picture = opened(saved(noise(48, 48, 4), "ICO", sizes=[(16, 16), (48, 48)]))
    assert picture.pixels.shape == (48, 48, 4)
    assert "2 icons" in picture.notes[0]


def test_apng_frames_blend_and_dispose_and_the_fallback_picture_is_not_played():
    def frame(number, color, disposal):
        control = struct.pack(">5I2H2B", 2 * number, 1, 1, 0, 0, 1, 8, disposal, 1)
        data = struct.pack(">I", 2 * number + 1) + png_rows(np.array([[color]], np.uint8))
        return chunk(b"fcTL", control) + chunk(b"fdAT", data)

    red, blue, nothing = (255, 0, 0, 128), (0, 0, 255, 128), (0, 0, 0, 0)
    frames = frame(0, red, 0) + frame(1, blue, 2) + frame(2, nothing, 1) + frame(3, blue, 0)
    picture = opened(png_file(noise(1, 1, 4), chunk(b"acTL", struct.pack(">II", 4, 2)), frames))
    assert largest_difference(picture.frames, [red, (85, 0, 170, 192), red, blue]) == 0
    assert (picture.durations, picture.plays) == ((125,) * 4, 2)


@pytest.mark.parametrize("disposal", ["none", "background", "previous"])
def test_gif_disposal_and_local_palettes_play_as_in_another_decoder(disposal):
    recipe = f"-size 9x9 xc:red -dispose {disposal} -size 4x4 -page +1+1 xc:blue -page +3+4 xc:lime"
    recipe += " -page +5+0 xc:tan"
    data = run("convert", *recipe.split(), "gif:-")
    expected = magick_rgba("gif:-", "-background", "none", "-coalesce", data=data)
    assert largest_difference(opened(data).frames, expected) == 0


def test_a_mask_is_upright_brightness_over_black(tmp_path):
    pixels = np.array([[[255, 255, 255, 255], [255, 255, 255, 0], [200, 200, 200, 128]]], np.uint8)
    (tmp_path / "mask.png").write_bytes(saved(pixels, "PNG", exif=exif({274: 6})))
    assert open_mask(tmp_path / "mask.png").tolist() == [[255], [0], [100]]


@pytest.mark.parametrize("file_format", ["PNG", "JPEG", "TIFF", "BMP"])
def test_opening_reports_progress_and_can_be_cancelled(file_format):
    data = saved(noise(800, 900, 3), file_format)
    fractions = []
    opened(data, job=Job(fractions.append, background=True))
    assert len(fractions) > 2
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] <= 1
    job = Job(lambda fraction: job.cancel())
    with pytest.raises(Cancelled):
        opened(data, job=job)


def test_two_threads_get_the_same_pixels_as_one():
    paths = sorted(CASES.glob("*.png")) * 3
    with ThreadPoolExecutor(2) as pool:
        for path, picture in zip(paths, pool.map(open_picture, paths), strict=True):
            assert np.array_equal(picture.frames, open_picture(path).frames)


@needs_data
def test_all_of_pngsuite_matches_imagemagick():
    paths = sorted((DATA / "pngsuite").glob("[!x]*.png"))
    assert len(paths) > 150
    for path in paths:
        expected = magick_rgba(path, "-set", "colorspace", "sRGB")
        assert largest_difference(open_picture(path, keep_profile=True).frames, expected) == 0, path.name


@needs_data
@pytest.mark.parametrize("pattern", ["orientation/*.jpg", "design/*.??g", "animation/*.gif", "animation/*.webp"])
def test_public_pictures_match_imagemagick(pattern):
    paths = sorted(DATA.glob(pattern))
    assert paths

    def differs(path):
        frames = open_picture(path).frames
        expected = magick_rgba(path, "-auto-orient", *["-coalesce"] * (len(frames) > 1))
        return largest_difference(frames.reshape(len(expected), -1)[::11], expected[::11]) > 0

    with ThreadPoolExecutor(2) as pool:
        assert list(itertools.compress(paths, pool.map(differs, paths))) == []


@needs_data
def test_a_public_apng_matches_ffmpeg():
    path = DATA / "animation" / "iss634.apng"
    raw = run("ffmpeg", "-i", path, "-vsync", 0, "-f", "rawvideo", "-pix_fmt", "rgba", "-")
    assert largest_difference(open_picture(path).frames, np.frombuffer(raw, np.uint8).reshape(-1, 4)) == 0
