import io
import re
import zlib

import numpy as np
import pytest
from PIL import Image, ImageSequence

from quantizer.base.errors import Cancelled, FileError
from quantizer.base.job import Job
from quantizer.files.output_formats import FORMATS, format_for
from quantizer.files.profiles import to_srgb
from quantizer.files.writers import compression, gif, lzw, png
from tests.files.samples import P3, encoded, largest_difference, magick_rgba, noise, opened, run
from tests.pictures import case

INDEXED = [key for key in FORMATS if not FORMATS[key].is_traced]
ANIMATED = [key for key in FORMATS if FORMATS[key].animates]


def palette_for(key, count, clear=True):
    palette = noise(count, 4, seed=count)
    if FORMATS[key].alpha != "full" or not clear:
        palette[:, 3] = 255
    if FORMATS[key].alpha != "none" and clear:
        palette[1::7, 3] = 0
    return palette


def first_filter(data):
    return zlib.decompressobj().decompress(data.partition(b"IDAT")[2])[0]


def moving_patches(count):
    """Noise in which a patch moves, one frame repeats, and one changes everywhere."""
    frames = np.repeat(noise(1, 23, 31, levels=count), 7, axis=0)
    for number in range(1, 7):
        frames[number, number : number + 9, 3 * number : 3 * number + 5] = noise(9, 5, levels=count, seed=number)
    frames[2, 20, 29] = (int(frames[2, 20, 29]) + 1) % count
    frames[3] = frames[2]
    frames[5] = noise(23, 31, levels=count, seed=9)
    return frames


@pytest.mark.parametrize("key", INDEXED)
@pytest.mark.parametrize("count", [1, 2, 3, 5, 16, 17, 256])
def test_a_still_decodes_to_exactly_its_colors(key, count):
    palette, indices = palette_for(key, count), noise(1, 19, 37, levels=count)
    data = encoded(palette, indices, key)
    assert largest_difference(opened(data).frames, palette[indices]) == 0
    assert largest_difference(magick_rgba(f"{key}:-", data=data), palette[indices]) == 0


@pytest.mark.parametrize("key", INDEXED)
@pytest.mark.parametrize("count", [1, 2, 4, 16])
def test_a_palette_of_the_first_gray_levels_is_not_taken_for_a_gray_picture(key, count):
    palette = np.array([[level, level, level, 255] for level in range(count)], np.uint8)
    indices = noise(1, 5, 9, levels=count)
    assert largest_difference(opened(encoded(palette, indices, key)).frames, palette[indices]) == 0


@pytest.mark.parametrize("key", ["png", "gif", "tiff", "bmp"])
def test_the_palette_keeps_its_order_and_its_unused_entries(key):
    palette, indices = palette_for(key, 12, clear=False), noise(1, 8, 8, levels=3)
    image = Image.open(io.BytesIO(encoded(palette, indices, key)))
    assert image.getpalette()[:36] == palette[:, :3].reshape(-1).tolist()
    assert np.array_equal(image, indices[0])


@pytest.mark.parametrize(("count", "depth"), [(1, 1), (2, 1), (3, 2), (4, 2), (12, 4), (16, 4), (17, 8)])
def test_png_is_valid_and_has_the_smallest_depth(count, depth):
    data = encoded(palette_for("png", count), noise(1, 7, 13, levels=count), "png", dpi=(144, 144), profile=P3)
    assert (data[24], data[25]) == (depth, 3)
    assert run("pngcheck", data=data).startswith(b"OK")


STRICT_CHECKS = {
    "png": [("pngcheck", "-q")],
    "gif": [("gifsicle", "--info"), ("gifsicle", "-O2")],
    "webp": [("webpinfo", "-diag", "-bitstream_info"), ("webpmux", "-info")],
    "tiff": [("tiffinfo", "-D")],
    "bmp": [],
}


@pytest.mark.parametrize("key", INDEXED)
@pytest.mark.parametrize("count", [1, 5, 256])
@pytest.mark.parametrize("clear", [False, True])
@pytest.mark.parametrize("facts", [{}, {"dpi": (144, 144), "profile": P3}], ids=["bare", "tagged"])
def test_the_strict_tools_of_each_format_find_no_fault(key, count, clear, facts, tmp_path):
    palette, frames, path = palette_for(key, count, clear), moving_patches(count), tmp_path / f"a.{key}"
    for indices in (frames[:1], np.zeros_like(frames[:1]), frames if FORMATS[key].animates else frames[:1, :1, :1]):
        path.write_bytes(encoded(palette, indices, key, **facts))
        for command in STRICT_CHECKS[key]:
            assert not re.search(rb"(?i)warning|error:", run(*command, path, with_errors=True))
        if key == "bmp":
            run("convert", "-regard-warnings", path, "null:")


@pytest.mark.parametrize("method", [1, 2, 4])
@pytest.mark.parametrize("count", [16, 256])
def test_every_png_filter_is_exact_across_strips(monkeypatch, method, count):
    monkeypatch.setattr(png, "_promising_filter", lambda indices, depth: method)
    monkeypatch.setattr(png, "_FILTER_MARGIN", 2)
    indices = noise(1, 700, 401, levels=count)
    data = encoded(palette_for("png", count), indices, "png")
    assert first_filter(data) == method
    assert np.array_equal(Image.open(io.BytesIO(data)), indices[0])


def test_a_png_filter_is_used_only_where_it_helps():
    speckled = noise(1, 200, 400, levels=4) * 61
    sloping = (noise(1, 200, 400, levels=2).cumsum(axis=1) + noise(400, seed=1)).astype(np.uint8)
    filters = [first_filter(encoded(palette_for("png", 256), each, "png")) for each in (speckled, sloping)]
    assert filters == [0, 2]


@pytest.mark.parametrize("level", [compression.QUICK_LEVEL, compression.THOROUGH_LEVEL])
@pytest.mark.parametrize("levels", [1, 7, 256])
def test_pieces_compressed_apart_make_one_stream(monkeypatch, level, levels):
    monkeypatch.setattr(compression, "_QUICK_PIECE_BYTES", 40_000)
    monkeypatch.setattr(compression, "_THOROUGH_PIECE_BYTES", 40_000)
    data = noise(500_000, levels=levels)
    assert zlib.decompress(b"".join(compression.compress(data, level, Job()))) == data.tobytes()


def test_pieces_of_many_blocks_are_chained_without_compressing_again(monkeypatch):
    monkeypatch.setattr(zlib, "compressobj", None)
    data = np.concatenate([noise(150_000, levels=3 + 5 * part) for part in range(16)])
    stream = b"".join(compression.compress(data, compression.THOROUGH_LEVEL, Job()))
    assert zlib.decompress(stream) == data.tobytes()


@pytest.mark.parametrize("key", INDEXED)
def test_bytes_do_not_depend_on_the_number_of_cores(key):
    palette, indices = palette_for(key, 40), np.repeat(noise(1, 1100, 100, levels=40), 10, axis=2)
    data = encoded(palette, indices, key)
    assert data == encoded(palette, indices, key, Job(background=True))
    assert largest_difference(opened(data).frames[:, ::50], palette[indices[:, ::50]]) == 0


@pytest.mark.parametrize("key", ["png", "webp", "tiff", "bmp"])
def test_dpi_is_kept(key):
    assert opened(encoded(palette_for(key, 4), noise(1, 4, 4, levels=4), key, dpi=(144, 300))).dpi == (
        144,
        300,
    )


@pytest.mark.parametrize("key", INDEXED)
def test_a_kept_profile_is_embedded_or_else_applied(key):
    palette, indices = palette_for(key, 9, clear=False), noise(1, 6, 6, levels=9)
    picture = opened(encoded(palette, indices, key, profile=P3), keep_profile=True)
    holds = FORMATS[key].holds_profile
    assert picture.profile == (P3 if holds else None)
    assert largest_difference(picture.frames, (palette if holds else to_srgb(palette, P3))[indices]) == 0


@pytest.mark.parametrize("key", ANIMATED)
@pytest.mark.parametrize("count", [2, 5, 16, 256])
@pytest.mark.parametrize("clear", [False, True])
def test_an_animation_plays_exactly_in_our_reader_and_in_others(key, count, clear, tmp_path):
    palette, indices = palette_for(key, count, clear), moving_patches(count)
    durations = (20, 30, 100, 1500, 70, 40, 250)
    data = encoded(palette, indices, key, durations=durations, plays=3)
    picture = opened(data)
    assert (picture.durations, picture.plays) == (durations, 3)
    assert largest_difference(picture.frames, palette[indices]) == 0
    played = [np.array(frame.convert("RGBA")) for frame in ImageSequence.Iterator(Image.open(io.BytesIO(data)))]
    assert largest_difference(played, palette[indices]) == 0
    if key == "gif":
        played = magick_rgba("gif:-", "-coalesce", data=data)
    elif key == "png":
        (path := tmp_path / "played.apng").write_bytes(data)
        raw = run("ffmpeg", "-i", path, "-vsync", 0, "-f", "rawvideo", "-pix_fmt", "rgba", "-")
        played = np.frombuffer(raw, np.uint8).reshape(-1, 4)
    assert largest_difference(played, palette[indices]) == 0


@pytest.mark.parametrize("key", ANIMATED)
@pytest.mark.parametrize("plays", [0, 1, 2])
def test_the_number_of_plays_is_kept(key, plays):
    assert opened(encoded(palette_for(key, 4), moving_patches(4), key, plays=plays)).plays == plays


@pytest.mark.parametrize("key", ANIMATED)
def test_rounded_durations_do_not_drift(key):
    data = encoded(palette_for(key, 4), noise(30, 2, 2, levels=4), key, durations=(1000 / 30,) * 30)
    assert sum(opened(data).durations) == pytest.approx(1000)


def test_fast_frames_never_get_the_gif_delay_that_browsers_play_slowly():
    data = encoded(palette_for("gif", 4), noise(6, 2, 2, levels=4), "gif", durations=(1000 / 60,) * 6)
    assert opened(data).durations == (20,) * 6


@pytest.mark.parametrize("key", ANIMATED)
def test_pixels_that_stand_still_are_not_stored_again(key):
    palette, frames = palette_for(key, 100, clear=False), np.repeat(noise(1, 120, 120, levels=100), 8, axis=0)
    frames[:, 0, 0] = frames[:, -1, -1] = range(8)
    assert len(encoded(palette, frames, key)) < 1.3 * len(encoded(palette, frames[:1], key))


@pytest.mark.parametrize("count", [2, 15, 255])
@pytest.mark.parametrize("piece", [1 << 22, 10_007])
def test_gif_frames_that_mix_drawn_and_see_through_pixels_play_exactly(count, piece, monkeypatch):
    monkeypatch.setattr(lzw, "_PIECE_PIXELS", piece)
    monkeypatch.setattr("quantizer.files.writers.gif._compress", _inflated_after_first())
    frames = np.repeat(noise(1, 200, 100, levels=count), 3, axis=2).repeat(2, axis=0)
    frames[1] = np.where(noise(200, 300, levels=3, seed=1), frames[0], noise(200, 300, levels=count, seed=2))
    palette = palette_for("gif", count, clear=False)
    data = encoded(palette, frames, "gif")
    assert largest_difference(opened(data).frames, palette[frames]) == 0
    assert largest_difference(magick_rgba("gif:-", "-coalesce", data=data), palette[frames]) == 0


def test_cutting_strings_short_makes_a_gif_smaller_and_changes_no_pixel(monkeypatch):
    frames = np.array([np.roll(case("two-color-text")[..., 1], step, axis=1) // 18 for step in range(3)])
    palette = palette_for("gif", 15, clear=False)
    data = encoded(palette, frames, "gif")
    assert largest_difference(opened(data).frames, palette[frames]) == 0
    assert largest_difference(magick_rgba("gif:-", "-coalesce", data=data), palette[frames]) == 0
    monkeypatch.setattr(lzw, "_MOST_PIXELS_TO_CUT", 0)
    assert len(data) < len(encoded(palette, frames, "gif"))


def _inflated_after_first():
    """Stands in for the plain compression, and loses every comparison after the first frame."""
    first = [gif._compress]
    return lambda *arguments: first.pop()(*arguments) if first else bytes(1 << 20)


def test_a_gif_animation_is_no_larger_than_gifsicle_makes_it():
    rows, columns = np.indices((90, 120))
    frames = np.array([np.hypot(rows - 45, columns - 50 - step) // 4 % 15 for step in range(8)], np.uint8)
    data = encoded(palette_for("gif", 15, clear=False), frames, "gif")
    assert len(data) <= len(run("gifsicle", "-O3", data=data))


@pytest.mark.parametrize("key", INDEXED)
def test_encoding_can_be_cancelled(key):
    job = Job()
    job.cancel()
    with pytest.raises(Cancelled):
        encoded(palette_for(key, 4), noise(1, 4, 4, levels=4), key, job)


@pytest.mark.parametrize(("key", "limit"), [("gif", 65535), ("webp", 16383)])
def test_a_size_limit_is_reached_but_not_passed(key, limit):
    palette = palette_for(key, 2)
    assert opened(encoded(palette, noise(1, 1, limit, levels=2), key)).pixels.shape[1] == limit
    with pytest.raises(FileError, match=rf"banner.*at most {limit:,}"):
        encoded(palette, noise(1, 1, limit + 1, levels=2), key, name="banner")


def test_the_suffix_picks_the_format():
    names = ["a.PNG", "a.apng", "a.b.gif", "a.webp", "a.tiff", "a.bmp"]
    assert [format_for(name).key for name in names] == ["png", "png", "gif", "webp", "tiff", "bmp"]


@pytest.mark.parametrize(("name", "reason"), [("a.JPG", "colors back"), ("a.xyz", ".png"), ("a", ".png")])
def test_other_suffixes_are_refused_with_the_reason(name, reason):
    with pytest.raises(FileError, match=rf"^{name} .*{re.escape(reason)}"):
        format_for(name)
