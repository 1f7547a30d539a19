import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms

from quantizer.files.palettes.conversion import from_cmyk
from quantizer.files.profiles import to_srgb
from quantizer.files.reading import open_picture
from tests.files.samples import (
    LINEAR,
    P3,
    SRGB,
    chunk,
    largest_difference,
    magick_printed,
    magick_rgba,
    noise,
    opened,
    png_file,
    psd_file,
    saved,
)
from tests.support import CASES, DATA, needs_data

P3_COLOR, SAME_IN_SRGB = [200, 100, 50], [215, 93, 31]
SRGB_POINTS = struct.pack(">8I", 31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000)
P3_POINTS = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)


def gamma(encoding):
    return chunk(b"gAMA", struct.pack(">I", encoding))


@pytest.mark.parametrize("file_format", ["PNG", "JPEG", "TIFF", "WEBP", "AVIF"])
def test_a_profile_is_applied_with_a_note_or_kept(file_format):
    data = saved(Image.new("RGB", (8, 8), tuple(P3_COLOR)), file_format, icc_profile=P3, lossless=True)
    converted, kept = opened(data), opened(data, keep_profile=True)
    assert largest_difference(converted.frames, [SAME_IN_SRGB]) <= 3
    assert (converted.notes, converted.profile) == (("Converted from Display P3 to sRGB.",), None)
    assert largest_difference(kept.frames, [P3_COLOR]) <= 2
    assert (kept.notes, kept.profile) == ((), P3)
    assert np.array_equal(to_srgb(kept.frames, P3), converted.frames)


def test_to_srgb_keeps_shape_alpha_and_its_input():
    colors = np.array([[*P3_COLOR, 7]], np.uint8)
    assert largest_difference(to_srgb(colors, P3), [[*SAME_IN_SRGB, 7]]) == 0
    assert to_srgb(colors[0, :3], P3).shape == (3,)
    assert colors.tolist() == [[*P3_COLOR, 7]]


@pytest.mark.parametrize("keep_profile", [False, True])
def test_srgb_in_any_spelling_keeps_its_exact_values(keep_profile):
    pixels = noise(20, 20, 3)
    tags = [gamma(45455), gamma(45455) + chunk(b"cHRM", SRGB_POINTS), chunk(b"sRGB", b"\0") + gamma(100_000)]
    tags.append(chunk(b"cICP", bytes([1, 13, 0, 1])))
    for data in (saved(pixels, "PNG", icc_profile=SRGB), *(png_file(pixels, tag) for tag in tags)):
        picture = opened(data, keep_profile=keep_profile)
        assert np.array_equal(picture.pixels, pixels)
        assert (picture.notes, picture.profile) == ((), None)


def test_linear_gamma_shows_as_in_a_browser():
    path = CASES / "linear-gamma.png"
    picture = open_picture(path)
    assert set(picture.pixels[np.array(Image.open(path).convert("RGB")) == 55].tolist()) == {128}
    assert picture.notes == ("Converted from gamma 1 to sRGB.",)


@pytest.mark.parametrize("tag", [chunk(b"cHRM", P3_POINTS), chunk(b"cICP", bytes([12, 13, 0, 1]))])
def test_primaries_without_a_profile_are_applied(tag):
    assert opened(png_file(np.array([[P3_COLOR]], np.uint8), tag)).pixels.tolist() == [[SAME_IN_SRGB]]


def test_hdr_is_pointed_out():
    assert "HDR" in opened(png_file(noise(1, 1, 3), chunk(b"cICP", bytes([9, 16, 0, 1])))).notes[-1]


@pytest.mark.parametrize("channels", [1, 3])
def test_16_bit_linear_shadows_keep_every_level(channels):
    ramp = np.arange(1000, dtype=np.uint16).reshape(1, -1, 1).repeat(channels, axis=2)
    assert np.unique(opened(png_file(ramp, gamma(100_000))).pixels).tolist() == list(range(34))


@pytest.mark.parametrize("profile", [b"junk", P3[:200], P3[:16] + b"CMYK" + P3[20:], P3.replace(b"rTRC", b"none")])
@pytest.mark.parametrize("keep_profile", [False, True])
def test_a_broken_profile_is_a_warning(profile, keep_profile):
    pixels = noise(4, 4, 3)
    picture = opened(saved(pixels, "PNG", icc_profile=profile), keep_profile=keep_profile)
    assert np.array_equal(picture.pixels, pixels)
    assert picture.profile is None
    assert "profile is damaged" in picture.notes[0]


def test_a_profile_in_a_bmp_or_psd_is_applied():
    info = struct.pack("<IiiHH40x4s52xII4x", 124, 1, 1, 1, 24, b"DEBM", 128, len(LINEAR))
    bmp = b"BM" + struct.pack("<I4xI", 142 + len(LINEAR), 138) + info + bytes([55, 55, 55, 0]) + LINEAR
    psd = psd_file(np.full((1, 1, 3), 55, np.uint8), resources=[(1039, LINEAR)])
    assert opened(bmp).pixels.tolist() == opened(psd).pixels.tolist() == [[[128, 128, 128]]]


def test_cmyk_without_a_profile_is_converted_like_a_swatch_with_a_note():
    inks = noise(1, 200, 4)
    inks[0, 0] = 255, 0, 0, 0
    picture = opened(saved(Image.frombytes("CMYK", (200, 1), inks.tobytes()), "TIFF"))
    assert picture.pixels[0, 0].tolist() == [0x00, 0xAE, 0xEF]
    assert largest_difference(picture.frames, [from_cmyk(*ink / 255) for ink in inks[0]]) == 0
    assert "CMYK" in picture.notes[0]


@pytest.mark.parametrize(
    ("space", "index", "profile", "expected"),
    [
        (0xFFFF, "R03", None, [231, 57, 56]),
        (2, "R98", None, [231, 57, 56]),
        (1, "R98", None, [200, 60, 59]),
        (0xFFFF, "R98", None, [200, 60, 59]),
        (0xFFFF, "R03", SRGB, [200, 60, 59]),
    ],
    ids=["option file", "space 2", "sRGB", "uncalibrated", "profile"],
)
def test_exif_can_say_adobe_rgb_where_there_is_no_profile(space, index, profile, expected):
    exif = Image.Exif()
    exif[0x8769] = {0xA001: space, 0xA005: {1: index}}
    data = saved(Image.new("RGB", (8, 8), (200, 60, 59)), "JPEG", exif=exif, icc_profile=profile, quality=100)
    assert largest_difference(opened(data).frames, [expected]) <= 2


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(256)])
def test_narrow_range_is_widened_but_alpha_is_not(scale):
    samples = np.array([[[16, 235, 125, 16], [0, 255, 16, 16]]], np.uint8) * scale
    picture = opened(png_file(samples, chunk(b"cICP", bytes([1, 13, 0, 0]))))
    assert picture.pixels.tolist() == [[[0, 255, 127, 16], [0, 255, 0, 16]]]


@pytest.mark.parametrize(("codes", "expected"), [((2, 2), SAME_IN_SRGB), ((2, 13), SAME_IN_SRGB), ((1, 13), P3_COLOR)])
def test_color_codes_hide_a_profile_only_if_they_say_something(codes, expected):
    tags = chunk(b"cICP", bytes([*codes, 0, 1])) + chunk(b"iCCP", b"a\0\0" + zlib.compress(P3))
    assert opened(png_file(np.array([[P3_COLOR]], np.uint8), tags)).pixels.tolist() == [[expected]]


def test_a_gray_animation_takes_a_gray_profile():
    gray = LINEAR[:16] + b"GRAY" + LINEAR[20:].replace(b"rTRC", b"kTRC")
    first, second = (Image.new("L", (4, 4), level) for level in (55, 255))
    picture = opened(saved(first, "PNG", icc_profile=gray, save_all=True, append_images=[second]))
    assert picture.frames[:, 0, 0].tolist() == [[128] * 3, [255] * 3]
    assert picture.notes == ("Converted from Linear to sRGB.",)


def test_lab_matches_littlecms():
    lab, srgb = ImageCms.createProfile("LAB"), ImageCms.createProfile("sRGB")
    image = ImageCms.profileToProfile(Image.fromarray(noise(30, 30, 3)), srgb, lab, outputMode="LAB")
    expected = ImageCms.profileToProfile(image, lab, srgb, outputMode="RGB", flags=ImageCms.Flags.NOOPTIMIZE)
    centered = np.array(image) ^ np.array([0, 128, 128], np.uint8)
    for data in (saved(image, "TIFF"), psd_file(centered, mode=9)):
        assert largest_difference(opened(data).frames, np.array(expected)) <= 1


@needs_data
def test_public_profiles_convert_as_in_imagemagick(tmp_path):
    (target := tmp_path / "srgb.icc").write_bytes(SRGB)
    paths = [path for suffix in ("png", "jpg", "psd", "webp") for path in (DATA / "color").glob(f"*.{suffix}")]
    assert len(paths) > 10
    for path in paths:
        if "no_profile" in path.name:
            expected = magick_printed(f"{path}[0]")
        else:
            expected = magick_rgba(f"{path}[0]", "-auto-orient", "-profile", target)
        pixels = open_picture(path).pixels.reshape(len(expected), -1).astype(int)
        assert np.abs(pixels - expected[:, : pixels.shape[1]])[expected[:, 3] > 0].mean() < 0.2, path.name
