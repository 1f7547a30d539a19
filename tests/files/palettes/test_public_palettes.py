"""Files that other programs wrote, against independent readers and against each other."""

import json
import re

import pytest
import swatch
from PIL import GimpPaletteFile, Image, ImageCms

from quantizer.base.errors import FileError
from quantizer.files.palettes import read_palette
from quantizer.files.palettes.conversion import Profile, from_cmyk
from tests.files.palettes.samples import codes
from tests.support import DATA, needs_data

pytestmark = needs_data
FOLDER = DATA / "palettes"


def flattened(items):
    return [entry for item in items for entry in item.get("swatches", [item])]


def test_every_palette_reads_or_says_that_it_is_empty():
    for path in FOLDER.iterdir():
        if path.stem == "empty_white_folder":
            with pytest.raises(FileError, match="is empty"):
                read_palette(path)
        elif path.suffix not in (".md", ".json"):
            assert read_palette(path).colors


@pytest.mark.parametrize("stem", ["sampler", "nord", "example", "ADG3-CMYK", "palette_complex", "solarized"])
def test_ase_agrees_with_an_independent_reader(stem):
    expected = flattened(swatch.parse(str(FOLDER / f"{stem}.ase")))
    for (color, name), item in zip(read_palette(FOLDER / f"{stem}.ase").entries, expected, strict=True):
        assert name == item["name"]
        if item["data"]["mode"] == "RGB":
            assert list(color[:3]) == [round(value * 255) for value in item["data"]["values"]]


def test_lab_swatches_agree_with_little_cms():
    profiles = ImageCms.createProfile("LAB"), ImageCms.createProfile("sRGB")
    transform = ImageCms.buildTransform(*profiles, "LAB", "RGB", flags=ImageCms.Flags.NOOPTIMIZE)
    expected = flattened(json.loads((FOLDER / "solarized.json").read_text()))
    for color, item in zip(read_palette(FOLDER / "solarized.ase").colors, expected, strict=True):
        lightness, a, b = item["data"]["values"]
        lab = Image.new("LAB", (1, 1), (round(lightness * 255), round(a) + 128, round(b) + 128))
        assert color[:3] == pytest.approx(transform.apply(lab).getpixel((0, 0)), abs=3)


def test_cmyk_swatches_are_close_to_a_press_profile():
    with Image.open(DATA / "color" / "cmyk_swop.jpg") as image:
        press = Profile(image.info["icc_profile"], 4)
    inks = [item["data"]["values"] for item in flattened(swatch.parse(str(FOLDER / "ADG3-CMYK.ase")))]
    errors = [abs(a - b) for ink in inks for a, b in zip(from_cmyk(*ink)[:3], press.convert(ink)[:3], strict=True)]
    assert sum(errors) / len(errors) < 8


@pytest.mark.parametrize(("aco", "ase"), [("nord", "nord"), ("Material_Palette", "material-illustrator")])
def test_one_palette_reads_the_same_from_aco_and_ase(aco, ase):
    assert codes(read_palette(FOLDER / f"{aco}.aco")) == codes(read_palette(FOLDER / f"{ase}.ase"))


@pytest.mark.parametrize("name", ["Default.gpl", "Caramel.gpl"])
def test_gpl_agrees_with_pillow(name):
    with (FOLDER / name).open("rb") as file:
        expected, _ = GimpPaletteFile.GimpPaletteFile(file).getpalette()
    assert b"".join(bytes(color[:3]) for color in read_palette(FOLDER / name).colors) == expected


@pytest.mark.parametrize("name", ["pear36.hex", "pear36-transparency.hex", "lospec500.txt", "Paint_NET.txt"])
def test_hex_lists_give_the_codes_that_they_show(name):
    prefix = "ff" if name.endswith(".txt") else ""
    shown = re.findall(rf"^{prefix}(\w+)$", (FOLDER / name).read_text("utf-8").lower(), re.M)
    assert codes(read_palette(FOLDER / name)).split() == shown
