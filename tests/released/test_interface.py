"""Everything in docs/reference.md, used as an outside program would. Add to this; never change what it asks."""

import inspect
import io
import json
import os
import pkgutil
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageCms

import quantizer
from tests.pictures import distinct, rgba, shown, texture
from tests.support import ROOT, UNDER_WINE

PHOTO = texture(48, 64)
FADING = rgba(PHOTO).copy()
FADING[..., 3] = np.linspace(0, 255, 64)
MASK = np.pad(np.full((16, 16), 255, np.uint8), ((0, 32), (0, 48)))
_COVER = np.clip(8 - abs(np.hypot(*(np.indices((96, 96)) - 47.5)) - 28), 0, 1)[..., None]
RING = np.rint(255 + _COVER * (np.array([20, 33, 61]) - 255)).astype(np.uint8)
ART = np.uint8([(20, 33, 61), (229, 56, 59), (252, 191, 73)])[np.random.default_rng(0).integers(0, 3, (24, 24))]
INKS = ["#000000", "#ff0000", "#808080", "#ffffff"]

# The flags, the keywords that mean the same, and those of the run that the result must differ from.
OPTIONS = [
    ("-k 5", {"k": 5}, {}),
    ("--colors 256", {"k": 256}, {}),
    ("-k auto", {"k": "auto"}, {"k": 2}),
    ("--init split", {"init": "split"}, {"init": "random"}),
    ("--init kmeans++", {"init": "kmeans++"}, {}),
    ("--init random --seed 3", {"init": "random", "seed": 3}, {"init": "random"}),
    ("--init random --trials 9", {"init": "random", "trials": 9}, {"init": "random"}),
    ("--sample 200", {"sample": 200}, {}),
    ("--sample all", {"sample": "all"}, {"sample": 200}),
    ("--space perceptual", {"space": "perceptual"}, {"space": "rgb"}),
    ("--space rgb", {"space": "rgb"}, {}),
    ("--space mahalanobis", {"space": "mahalanobis"}, {}),
    ("--effort fast", {"effort": "fast"}, {"effort": "best"}),
    ("--effort best", {"effort": "best"}, {}),
    ("-k 8 --no-keep-accents", {"k": 8, "keep_accents": False}, {"k": 8}),
    ("--no-keep-flats", {"keep_flats": False}, {}),
    ("--keep-accents --keep-flats", {"keep_accents": True, "keep_flats": True}, {"keep_flats": False}),
    ("--edges auto", {"edges": "auto"}, {"edges": "clean"}),
    ("--edges clean", {"edges": "clean"}, {}),
    ("--edges nearest", {"edges": "nearest"}, {"edges": "clean"}),
    ("--dither none", {"dither": "none"}, {"dither": "ordered"}),
    ("--dither diffusion", {"dither": "diffusion"}, {}),
    ("--dither ordered", {"dither": "ordered"}, {}),
    (
        "--dither blue-noise --dither-strength 0.4",
        {"dither": "blue-noise", "dither_strength": 0.4},
        {"dither": "blue-noise"},
    ),
    ("--width 40", {"width": 40}, {}),
    ("--height 150", {"height": 150}, {}),
    ("--width 40 --height 9", {"width": 40, "height": 9}, {"width": 40}),
    ("--width 40 --resample nearest", {"width": 40, "resample": "nearest"}, {"width": 40}),
    ("--width 40 --resample smooth", {"width": 40, "resample": "smooth"}, {"width": 40, "resample": "nearest"}),
    ("--width 40 --resample crisp", {"width": 40, "resample": "crisp"}, {"width": 40}),
    ("--vivid 0.7", {"vivid": 0.7}, {}),
    ("--palette inks.hex --match fitted", {"palette": INKS, "match": "fitted"}, {"palette": INKS}),
    ("--palette inks.hex --match nearest", {"palette": INKS}, {"palette": INKS, "match": "fitted"}),
    ("--scale 3", {"scale": 3}, {}),
    ("--crop 10,20,50,30", {"crop": (10, 20, 50, 30)}, {}),
    ("--brightness -0.3", {"brightness": -0.3}, {}),
    ("--contrast 0.5", {"contrast": 0.5}, {}),
    ("--saturation -1", {"saturation": -1}, {}),
    ("--simplify 0.5", {"simplify": 0.5}, {}),
    ("--min-area 12", {"min_area": 12}, {}),
    ("--lock #e5383b --lock 0af", {"lock": ["#e5383b", (0, 170, 255)]}, {}),
    ("--palette inks.hex", {"palette": "inks.hex"}, {}),
    ("--palette inks.hex", {"palette": Path("inks.hex")}, {}),
    ("--palette inks.hex -k 2", {"palette": INKS, "k": 2}, {"palette": INKS}),
    ("--from-image", {"from_image": True}, {}),
    ("--importance mask.png", {"importance": "mask.png"}, {}),
    ("--importance mask.png", {"importance": MASK}, {}),
    ("--importance mask.png", {"importance": MASK > 0}, {}),
    ("--importance mask.png", {"importance": MASK / 255}, {}),
]
ALPHA_OPTIONS = [
    ("--transparency keep", {"transparency": "keep"}, {"transparency": "binary"}),
    ("--transparency binary", {"transparency": "binary"}, {}),
    ("--transparency flatten", {"transparency": "flatten"}, {}),
    ("--matte #102030", {"matte": (16, 32, 48, 255)}, {"transparency": "flatten"}),
    ("--matte #102030 --transparency binary", {"matte": "#102030", "transparency": "binary"}, {"matte": "#102030"}),
]
RING_OPTIONS = [
    ("--background keep", {"background": "keep"}, {"background": "remove"}),
    ("--background remove", {"background": "remove"}, {"background": "remove-all"}),
    ("--background remove-all", {"background": "remove-all"}, {}),
    ("-k 2 --smooth-edges", {"k": 2, "smooth_edges": True}, {"k": 2}),
    ("-k 2 --no-smooth-edges", {"k": 2, "smooth_edges": False}, {"k": 2, "smooth_edges": True}),
]
CELL_OPTIONS = [
    ("--snap", {"snap": True}, {}),
    ("--no-snap", {"snap": False}, {"snap": True}),
    ("--cells 12", {"cells": 12}, {"snap": True}),
]
PICTURES = {"cells.png": CELL_OPTIONS, "mixed.png": OPTIONS, "fading.png": ALPHA_OPTIONS, "ring.png": RING_OPTIONS}
OTHER_FLAGS = "--format --force --max-bytes --shared-palette --save-palette --separations --keep-profile --json -o"
OTHER_FLAGS += " --save-project --settings --preset --output --print-width"


def program(name):
    return str(Path(sysconfig.get_path("scripts"), name))


def cli(line):
    """What the installed program calls, without the second that a new process costs."""
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        try:
            status = pkgutil.resolve_name(scripts["quantizer-cli"])(line.split())
        except SystemExit as stop:
            status = stop.code
    return subprocess.CompletedProcess(line, status, stdout.getvalue(), stderr.getvalue())


def records(line):
    done = cli(f"{line} --json")
    assert done.returncode == 0, done.stderr
    return [json.loads(record) for record in done.stdout.splitlines()]


def read(name):
    with Image.open(name) as image:
        return np.asarray(image.convert("RGBA"))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    mixed = texture(96, 128, (90, 120, 70), spread=25)
    mixed[:12, :20], mixed[60:63, 80:82] = (97, 118, 75), (200, 60, 60)
    drawn = {"mask": MASK, "ring": RING, "cells": ART.repeat(6, 0).repeat(6, 1)}
    for name, pixels in {"photo": PHOTO, "fading": FADING, "mixed": mixed, **drawn}.items():
        Image.fromarray(pixels).save(f"{name}.png", dpi=(144, 144))
    Path("inks.hex").write_text("\n".join(INKS))


@pytest.mark.parametrize(
    ("name", "flags", "keywords", "otherwise"),
    [(name, *option) for name, options in PICTURES.items() for option in options],
)
def test_each_option_has_an_effect_and_the_same_one_as_flag_and_keyword(name, flags, keywords, otherwise):
    pixels = quantizer.open_picture(name).pixels
    result = shown(quantizer.quantize(pixels, **keywords))
    assert cli(f"{name} -o out.png {flags}").returncode == 0
    assert np.array_equal(read("out.png"), result)
    assert not np.array_equal(result, shown(quantizer.quantize(pixels, **otherwise)))


def test_every_flag_in_the_reference_is_pinned_here():
    documented = set(re.findall(r"`(--?[a-z][a-z-]*)", (ROOT / "docs" / "reference.md").read_text("utf-8")))
    pinned = " ".join([OTHER_FLAGS, *(flags for options in PICTURES.values() for flags, _, _ in options)]).split()
    assert documented - {"--help"} <= set(pinned)


@pytest.mark.parametrize(
    ("name", "count"),
    [("black-and-white", 2), ("grays", 16), ("web-safe", 216), ("game-boy", 4), ("cga", 16), ("pico-8", 16)],
)
def test_built_in_palettes(name, count):
    assert len(records(f"photo.png --palette {name}")[0]["palette"]) == count


def test_the_photo_preset_is_the_defaults():
    records("photo.png -o plain.png")
    records("photo.png -o preset.png --preset photo")
    assert Path("preset.png").read_bytes() == Path("plain.png").read_bytes()


@pytest.mark.parametrize("preset", ["poster", "logo", "sprite"])
def test_a_preset_has_an_effect_and_other_flags_override_it(preset):
    records("mixed.png -o plain.png")
    records(f"mixed.png -o preset.png --preset {preset}")
    assert not np.array_equal(read("preset.png"), read("plain.png"))
    (record,) = records(f"mixed.png -o other.png --preset {preset} -k 3 --width 100")
    assert (len(record["palette"]), read("other.png").shape) == (3, (75, 100, 4))


def test_a_preset_keeps_locks_and_a_palettes_own_k_and_applies_over_a_project():
    locks = [f"#{level:02x}0000" for level in range(0, 250, 25)]
    (record,) = records(f"photo.png --preset poster --lock {' --lock '.join(locks)}")
    assert set(locks) <= set(record["palette"])
    assert len(records("photo.png -o pico.png --preset poster --palette pico-8")[0]["palette"]) == 16
    records("mixed.png -o poster.png --preset poster")
    records("mixed.png -k 40 --dither ordered --save-project work.quantizer")
    for line in ("work.quantizer", "mixed.png --settings work.quantizer"):
        records(f"{line} --preset poster -o over.png --force")
        assert np.array_equal(read("over.png"), read("poster.png"))


def test_a_preset_counts_the_inks_that_are_left_without_the_background():
    records("ring.png --save-project ring.quantizer")
    for name in ("ring.png", "ring.quantizer"):
        palette = records(f"{name} --preset logo --background remove -o out.png --force")[0]["palette"]
        assert (len(palette), {"#14213d", "#ffffff"} <= set(palette)) == (3, True)


def test_sprite_shrinks_a_photo_and_leaves_pixel_art_as_it_is():
    records("mixed.png -o small.png --preset sprite")
    assert max(read("small.png").shape) < 128
    art = np.random.default_rng(0).integers(0, 256, (20, 3), np.uint8)[np.arange(24 * 24).reshape(24, 24) // 3 % 20]
    Image.fromarray(art).save("art.png")
    assert np.array_equal(read(records("art.png --preset sprite")[0]["output"]), rgba(art))
    first, second = records("photo.png mixed.png -o out/ --preset sprite --shared-palette")
    assert first["palette"] == second["palette"]


def test_a_json_line_has_its_keys():
    fading, mask = records("fading.png mask.png")
    assert {"input", "output", "palette", "wcss", "psnr", "bytes"} <= fading.keys()
    assert (fading["input"], fading["output"]) == ("fading.png", "fading-quantized.png")
    assert fading["bytes"] == os.path.getsize("fading-quantized.png")
    assert (fading["wcss"], len(fading["palette"])) == (quantizer.quantize(FADING).wcss, 16)
    assert "#00000000" in fading["palette"]
    assert fading["psnr"] > 10
    assert (mask["palette"], mask["wcss"], mask["psnr"]) == (["#000000", "#ffffff"], 0, None)


def test_exit_statuses():
    failed = cli("missing.png photo.png --json")
    first, second = map(json.loads, failed.stdout.splitlines())
    assert (failed.returncode, first["input"], second["output"]) == (1, "missing.png", "photo-quantized.png")
    assert first["error"] in failed.stderr
    assert cli("photo.png -k 1").returncode == 2
    assert cli("photo.png -o mask.png").returncode == 1
    assert cli("photo.png -o mask.png --force").returncode == 0


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_exits_with_130():
    names = [shutil.copy("photo.png", f"{number}.png") for number in range(500)]
    command = [program("quantizer-cli"), *names, "-o", "out/", "--json", "--effort", "best"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130


@pytest.mark.parametrize("name", ["png", "gif", "webp", "tiff", "bmp"])
def test_formats(name):
    with Image.open(records(f"photo.png -o out/ --format {name}")[0]["output"]) as image:
        assert image.format == name.upper()
        assert np.array_equal(image.convert("RGBA"), shown(quantizer.quantize(PHOTO)))


def test_svg_and_its_separations():
    (record,) = records("photo.png -o out/ --format svg -k 3 --simplify 0.5 --separations inks")
    drawing = ElementTree.parse(record["output"]).getroot()
    assert sorted(group.get("fill") for group in drawing.findall("{*}g")) == sorted(record["palette"])
    assert float(drawing.get("width").removesuffix("mm")) == pytest.approx(64 / 144 * 25.4, abs=0.01)
    assert [len(ElementTree.parse(path).findall("{*}g")) for path in Path("inks").glob("*.svg")] == [1, 1, 1]
    picture = quantizer.open_picture("photo.png")
    quantizer.save_result(quantizer.quantize(picture.pixels, 3, simplify=0.5), "api.svg", source=picture)
    assert Path("api.svg").read_bytes() == Path(record["output"]).read_bytes()
    with pytest.raises(OSError, match="dither"):
        quantizer.save_result(quantizer.quantize(PHOTO, dither="ordered"), "dithered.svg")


def test_a_folder_keeps_names_and_subfolders_and_can_share_a_palette():
    os.renames("mixed.png", "in/deep/mixed.png")
    Image.fromarray(PHOTO[::-1]).save("photo.bmp")
    done = records("in photo.png photo.bmp -o out/ --shared-palette -k 7")
    assert {Path(record["output"]).parts[-2:] for record in done} == {
        ("deep", "mixed.png"),
        ("out", "photo.png"),
        ("out", "photo-2.png"),
    }
    assert done[0]["palette"] == done[1]["palette"] == done[2]["palette"]


def test_a_folder_does_not_stand_for_hidden_pictures_earlier_results_or_projects():
    os.renames("photo.png", "in/photo.png")
    shutil.copy("mixed.png", "in/.hidden.png")
    records("in/photo.png --save-project in/work.quantizer")
    assert [Path(record["input"]).name for record in records("in --output out/")] == ["photo.png"]


def test_max_bytes_stops_at_k():
    assert len(records("photo.png --max-bytes 1m -k 5")[0]["palette"]) == 5


@pytest.mark.parametrize(("limit", "most"), [("1500", 1500), ("2k", 2000), ("0.003m", 3000)])
def test_max_bytes(limit, most):
    assert 0.7 * most < records(f"mixed.png --max-bytes {limit}")[0]["bytes"] <= most


def test_a_palette_and_separations_are_written_too():
    (record,) = records("photo.png -k 3 --save-palette colors.json --separations inks")
    assert [color["hex"] for color in json.loads(Path("colors.json").read_text())["colors"]] == record["palette"]
    assert np.array_equal(sum(map(read, Path("inks").glob("*.png"))), read(record["output"]))


def test_resizing_keeps_the_printed_size():
    picture = quantizer.open_picture("photo.png")
    quantizer.save_result(quantizer.quantize(picture.pixels, width=16), "api.png", source=picture)
    assert cli("photo.png --width 16 -o cli.png").returncode == 0
    assert Path("api.png").read_bytes() == Path("cli.png").read_bytes()
    with Image.open("api.png") as image:
        assert (image.size, image.info["dpi"]) == ((16, 12), pytest.approx((36, 36), abs=0.1))
    assert cli("photo.png --width 16 -k 2 -o small.svg").returncode == 0
    width = ElementTree.parse("small.svg").getroot().get("width")
    assert float(width.removesuffix("mm")) == pytest.approx(64 / 144 * 25.4, abs=0.01)


@pytest.mark.parametrize(("width", "millimeters"), [("80mm", 80), ("8cm", 80), ("3in", 76.2)])
def test_a_print_width_sets_the_dpi(width, millimeters):
    result = quantizer.quantize(PHOTO, 3, print_width=width)
    for name in ("png", "svg"):
        quantizer.save_result(result, f"api.{name}", source=quantizer.open_picture("photo.png"))
        records(f"photo.png -k 3 --print-width {width} -o cli.{name}")
        assert Path(f"api.{name}").read_bytes() == Path(f"cli.{name}").read_bytes()
    with Image.open("api.png") as image:
        assert 64 / image.info["dpi"][0] * 25.4 == pytest.approx(millimeters, abs=0.1)
    assert float(ElementTree.parse("api.svg").getroot().get("width").removesuffix("mm")) == millimeters


@pytest.mark.parametrize("name", ["png", "svg"])
def test_snapping_finds_the_cells_and_scale_enlarges_the_finished_result(name):
    picture = quantizer.open_picture("cells.png")
    result = quantizer.quantize(picture.pixels, snap=True, scale=4)
    assert np.array_equal(shown(result), rgba(ART).repeat(4, 0).repeat(4, 1))
    quantizer.save_result(result, f"api.{name}", source=picture)
    records(f"cells.png --snap --scale 4 -o cli.{name}")
    assert Path(f"api.{name}").read_bytes() == Path(f"cli.{name}").read_bytes()


def test_a_crop_is_in_the_sources_pixels_and_keeps_its_dpi():
    assert np.array_equal(
        shown(quantizer.quantize(PHOTO, crop=[3, 5, 20, 9])), shown(quantizer.quantize(PHOTO[5:14, 3:23]))
    )
    with Image.open(records("photo.png --crop 3,5,20,9")[0]["output"]) as image:
        assert image.info["dpi"] == pytest.approx((144, 144), abs=0.1)


@pytest.mark.parametrize(
    ("flags", "keywords", "status"),
    [
        ("--crop 1,2,3", {"crop": (1, 2, 3)}, 2),
        ("--crop 60,0,9,9", {"crop": (60, 0, 9, 9)}, 1),
        ("--background remove", {"background": "remove"}, 1),
        ("--vivid -1", {"vivid": -1}, 2),
        ("--match best", {"match": "best"}, 2),
        ("--scale 0", {"scale": 0}, 2),
        ("--scale 999", {"scale": 999}, 1),
        ("--cells 9 --no-snap", {"cells": 9, "snap": False}, 2),
        ("--brightness 2", {"brightness": 2}, 2),
        ("--print-width 80", {"print_width": 80}, 2),
    ],
)
def test_a_value_that_is_wrong_or_does_not_suit_the_picture_is_refused(flags, keywords, status):
    assert cli(f"photo.png {flags}").returncode == status
    with pytest.raises(ValueError):
        quantizer.quantize(PHOTO, **keywords)


@pytest.mark.parametrize("flags", ["-k 5 --lock 0af --width 40 --importance mask.png", "-k auto", "--max-bytes 900"])
def test_a_project_is_written_and_gives_the_same_file(flags):
    assert cli(f"photo.png -o first.gif {flags} --save-project work.quantizer").returncode == 0
    os.remove("photo.png")
    assert records("work.quantizer")[0]["output"] == "work-quantized.gif"
    assert Path("work-quantized.gif").read_bytes() == Path("first.gif").read_bytes()
    assert len(records("work.quantizer -k 3 -o three.png")[0]["palette"]) == 3
    assert cli("mixed.png --save-project work.quantizer").returncode == 1


def test_a_projects_settings_and_locks_apply_to_other_pictures_and_flags_override_them():
    flags = "-k 5 --lock 0af --dither ordered"
    assert cli(f"photo.png {flags} --height 9 --importance mask.png --save-project work.quantizer").returncode == 0
    for given, meant in (("", "--height 9"), ("-k 7 --width 50", "-k 7 --width 50")):
        assert cli(f"mixed.png --settings work.quantizer {given} -o applied.png --force").returncode == 0
        assert cli(f"mixed.png {flags} {meant} -o plain.png --force").returncode == 0
        assert Path("applied.png").read_bytes() == Path("plain.png").read_bytes()
    assert cli("mixed.png --settings photo.png").returncode == 1
    palette = records("mixed.png --settings work.quantizer --lock f00")[0]["palette"]
    assert ("#ff0000" in palette, "#00aaff" in palette) == (True, False)
    for flag in ("--settings work.quantizer", "--shared-palette"):
        assert cli(f"work.quantizer {flag}").returncode == 2


def test_settings_bring_the_projects_palette_and_format():
    records("photo.png -o first.gif --palette inks.hex --save-project work.quantizer")
    (record,) = records("mixed.png --settings work.quantizer")
    assert (record["output"], record["palette"]) == ("mixed-quantized.gif", INKS)


def test_a_profile_can_be_kept():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    profile = profile.replace(b"rXYZ", b"____").replace(b"gXYZ", b"rXYZ").replace(b"____", b"gXYZ")
    Image.fromarray(PHOTO).save("tagged.png", icc_profile=profile)
    converted, kept = quantizer.open_picture("tagged.png"), quantizer.open_picture("tagged.png", keep_profile=True)
    assert converted.notes
    assert not np.array_equal(converted.pixels, PHOTO)
    assert np.array_equal(kept.pixels, PHOTO)
    quantizer.save_result(quantizer.quantize(kept.pixels), "api.png", source=kept)
    assert cli("tagged.png -o cli.png --keep-profile").returncode == 0
    assert Path("api.png").read_bytes() == Path("cli.png").read_bytes()
    with Image.open("api.png") as image:
        assert image.info["icc_profile"] == profile


@pytest.mark.skipif(
    UNDER_WINE and not entry_points(name="quantizer-cli"), reason="this Wine runs the clone without installing it"
)
@pytest.mark.parametrize("name", ["quantizer", "quantizer-cli"])
def test_both_programs_are_installed(name):
    assert quantizer.__version__ in subprocess.check_output([program(name), "--version"], text=True)


def test_quantize_answers_with_arrays():
    result = quantizer.quantize(pixels=FADING, k=8)
    assert (result.palette.shape, result.palette.dtype) == ((8, 4), np.uint8)
    assert (result.indices.shape, result.indices.dtype) == ((48, 64), np.uint8)
    assert isinstance(result.wcss, float)
    assert np.array_equal(quantizer.quantize(FADING, 8).indices, result.indices)
    assert len(quantizer.quantize(PHOTO).palette) == 16


def test_the_public_names():
    assert {"quantize", "kmeans", "open_picture", "save_result"} <= set(quantizer.__all__)


def test_the_defaults():
    stated = {"init": "split", "trials": 1, "seed": 0, "space": "perceptual", "effort": "fast", "edges": "auto"}
    stated |= {"keep_accents": True, "keep_flats": True, "from_image": False, "simplify": 0, "min_area": 0}
    stated |= {"dither": "none", "resample": "smooth", "transparency": "keep", "width": None, "palette": None}
    assert np.array_equal(shown(quantizer.quantize(FADING, 16, **stated)), shown(quantizer.quantize(FADING)))
    for given, implied in (
        ({"dither": "ordered"}, {"dither_strength": 0.85}),
        ({"transparency": "flatten"}, {"matte": "#ffffff"}),
        ({"width": 30}, {"resample": "smooth"}),
    ):
        first, second = (shown(quantizer.quantize(FADING, **given, **more)) for more in ({}, implied))
        assert np.array_equal(first, second)


def test_trials_have_no_upper_limit():
    assert quantizer.quantize(ART, 3, trials=10**6).wcss == 0


def test_k_colors_are_used_and_a_picture_with_fewer_comes_back_unchanged():
    result = quantizer.quantize(FADING, 9)
    assert distinct(shown(result)) == 9
    assert (shown(result)[:, 0, 3].max(), shown(result)[:, -1, 3].min()) == (0, 255)
    assert np.array_equal(shown(quantizer.quantize(shown(result), 30)), shown(result))
    keyed = np.where(FADING[..., 3:] > 127, rgba(PHOTO), np.array([255, 0, 255, 0], np.uint8))
    assert [255, 0, 255, 0] in quantizer.quantize(keyed).palette.tolist()


def test_a_whole_palette_keeps_its_order_and_gains_a_clear_entry():
    given = [(255, 255, 255, 255), (0, 255, 0, 255), (0, 0, 0, 255), (128, 128, 128, 255)]
    result = quantizer.quantize(FADING, palette=given)
    assert (list(map(tuple, result.palette[:4])), result.palette[4:, 3].tolist()) == (given, [0])


def test_an_indexed_file_that_fits_keeps_its_table_and_indices():
    image = Image.fromarray(MASK // 255 * 2, "P")
    image.putpalette([200, 0, 0, 0, 9, 0, 0, 0, 70])
    image.save("indexed.png")
    (record,) = records("indexed.png")
    with Image.open(record["output"]) as result:
        assert (record["palette"], result.tobytes()) == (["#c80000", "#000900", "#000046"], image.tobytes())


def test_resizing_comes_first_and_nearest_brings_no_new_color():
    few = shown(quantizer.quantize(PHOTO, 5))
    result = quantizer.quantize(few, 64, width=21, resample="nearest")
    assert (result.indices.shape, result.wcss) == ((16, 21), 0)
    assert distinct(np.concatenate([few.reshape(-1, 4), shown(result).reshape(-1, 4)])) == 5
    with pytest.raises(ValueError, match="250 megapixels"):
        quantizer.quantize(PHOTO, width=20_000)


@pytest.mark.parametrize("calming", [{"simplify": 0.5}, {"min_area": 2}])
def test_calm_regions_switch_dithering_off(calming):
    first, second = (shown(quantizer.quantize(PHOTO, dither=dither, **calming)) for dither in ("none", "ordered"))
    assert np.array_equal(first, second)


def test_what_a_palette_file_skips_is_a_warning_or_a_message():
    Path("odd.scss").write_text("$ink: #000000;\n$shade: darken($other, 5%);\n$paper: #ffffff;\n")
    with pytest.warns(UserWarning, match="odd.scss"):
        quantizer.quantize(PHOTO, palette="odd.scss")
    assert "odd.scss" in cli("photo.png --palette odd.scss").stderr


def test_kmeans_takes_up_to_four_dimensions_and_can_be_cut_short():
    points = FADING.reshape(-1, 4)
    fit = quantizer.kmeans(points, 5, "random", 1, 2)
    assert len(fit.history) <= 2
    assert fit.centroids == pytest.approx(np.array([points[fit.labels == label].mean(0) for label in range(5)]))


def test_kmeans():
    points = [[16], [12], [50], [96], [34], [59], [22], [75], [26], [51]]
    fit = quantizer.kmeans(points, 3, init=[[50], [26], [34]])
    assert fit.centroids.ravel() == pytest.approx([85.5, 19, 48.5])
    assert fit.labels.tolist() == [1, 1, 2, 0, 2, 2, 1, 0, 1, 2]
    assert fit.wcss == fit.history[-1] == pytest.approx(665.5)
    for init in ("kmeans++", "random", "split"):
        weighted = quantizer.kmeans(points=[[0], [4]], k=1, init=init, trials=2, max_iter=9, seed=1, weights=[3, 1])
        assert weighted.centroids.tolist() == [[1]]
    parameters = list(inspect.signature(quantizer.kmeans).parameters.values())
    assert [(parameter.name, parameter.default) for parameter in parameters[2:7]] == [
        ("init", "kmeans++"),
        ("trials", 1),
        ("max_iter", 300),
        ("seed", 0),
        ("weights", None),
    ]


def test_an_animation_opens_as_its_first_frame_with_a_warning():
    Image.fromarray(PHOTO).save("moving.png", save_all=True, append_images=[Image.fromarray(PHOTO[::-1])])
    with pytest.warns(UserWarning, match="first"):
        assert np.array_equal(quantizer.open_picture(path=Path("moving.png")).pixels, PHOTO)


def test_save_result():
    picture = quantizer.open_picture("fading.png")
    result = quantizer.quantize(picture.pixels)
    quantizer.save_result(result=result, path="out.png", source=picture)
    with Image.open("out.png") as image:
        assert image.info["dpi"] == pytest.approx((144, 144), abs=0.1)
    for refused in ("out.png", "out.bmp"):
        with pytest.raises(OSError, match=refused):
            quantizer.save_result(result, refused)
    quantizer.save_result(result, Path("photo.png"), force=True)
    assert np.array_equal(read("photo.png"), shown(result))


def test_the_kinds_of_error():
    with pytest.raises(ValueError):
        quantizer.quantize(PHOTO, 257)
    with pytest.raises(TypeError):
        quantizer.quantize(PHOTO / 255)
    with pytest.raises(OSError):
        quantizer.open_picture("inks.hex")


def test_qt_is_never_loaded_and_the_cache_goes_where_it_is_told(monkeypatch):
    monkeypatch.setenv("QUANTIZER_CACHE", "kernels")
    script = "import sys, quantizer as q; q.open_picture('photo.png'); q.kmeans([[1], [2]], 1); print(*sys.modules)"
    assert "PySide6" not in subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert any(path.is_file() for path in Path("kernels").rglob("*"))
