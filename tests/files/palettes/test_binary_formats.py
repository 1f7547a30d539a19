import base64
import json
import struct

import pytest
from PIL import Image, ImageCms

from quantizer.base.errors import FileError
from tests.files.palettes.samples import BLUE, GREEN, RED, ase_file, codes, krita_xml, riff_file, zipped


def aco_file(*records):
    return struct.pack(">HH", 1, len(records)) + b"".join(
        struct.pack(">5H", *(value & 0xFFFF for value in record)) for record in records
    )


def swapped_profile():
    """sRGB with its red and blue primaries exchanged."""
    data = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    return data.replace(b"rXYZ", b"????").replace(b"bXYZ", b"rXYZ").replace(b"????", b"bXYZ")


def test_ase_lab_is_relative_to_d50(read):
    data = ase_file((b"LAB ", (0.5429, 80.80, 69.89)), (b"LAB ", (1, 0, 0)), (b"Gray", (0.75,)))
    assert codes(read("a.ase", data)) == "ff0000 ffffff bfbfbf"


def test_process_inks_look_as_they_print(read):
    inks = [(0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 1, 0), (0, 0, 0, 1), (1, 1, 1, 1)]
    assert codes(read("a.ase", ase_file(*((b"CMYK", ink) for ink in inks)))) == "ffffff 00aeef ed1c24 231f20 000000"


def test_a_value_that_is_not_a_number_is_refused(read):
    with pytest.raises(FileError, match="not a number"):
        read("a.ase", ase_file((b"RGB ", (0, float("nan"), 0))))


def test_aco_reads_every_color_model(read):
    data = aco_file(
        (0, 0xFFFF, 0x8080, 0, 0),
        (1, 0x5555, 0xFFFF, 0xFFFF, 0),
        (2, 0, 0xFFFF, 0xFFFF, 0xFFFF),
        (7, 8782, -7927, 8099, 0),
        (8, 2500, 0, 0, 0),
        (9, 10_000, 0, 0, 0),
    )
    assert codes(read("a.aco", data)) == "ff8000 00ff00 00aeef 00ff00 bfbfbf 00aeef"


def test_aco_widened_by_a_shift_keeps_its_white(read):
    assert codes(read("a.aco", aco_file((0, 0xFF00, 0xC800, 0, 0)))) == "ffc800"


def test_aco_inks_without_values_are_explained(read):
    with pytest.raises(FileError, match="Pantone inks"):
        read("a.aco", aco_file((3, 1, 2, 3, 4)))


def test_act_honors_its_count_and_transparent_index(read):
    table = bytes(range(256)) * 3
    assert len(read("a.act", table).colors) == 256
    assert codes(read("a.act", table + b"\0\2\0\1")) == "000102 03040500"


def test_size_alone_does_not_make_a_color_table(read):
    assert read("a.hex", "ff0000\r\n" * 96).colors == (RED,) * 96
    assert codes(read("a.act", b"\xff\xd8\xff" + b"a" * 765)).startswith("ffd8ff 616161")


def test_a_bare_dos_palette_is_widened_from_six_bits(read):
    assert codes(read("a.pal", bytes([63, 42, 0]).ljust(768, b"\0"))).startswith("ffaa00")


def test_riff_flags_are_not_alpha(read):
    assert read("a.pal", riff_file(RED, BLUE)).colors == (RED, BLUE)


def test_an_aseprite_drawing_is_named_as_such(read):
    header = struct.pack("<IHHHHH", 144, 0xA5E0, 1, 8, 8, 32).ljust(128, b"\0")
    with pytest.raises(FileError, match=r"^hero\.ase is an Aseprite drawing"):
        read("hero.ase", header + struct.pack("<IH10x", 16, 0xF1FA))


def test_procreate_skips_empty_cells_and_applies_its_profile(read):
    red = {"hue": 0, "saturation": 1, "brightness": 1, "alpha": 1}
    profile = {"hash": "x", "iccName": "Odd", "iccData": base64.b64encode(swapped_profile()).decode()}
    document = {
        "name": "Two",
        "swatches": [red, None, red | {"colorProfile": "x"}],
        "colorProfiles": [profile],
    }
    for content in (document, [document]):
        palette = read("a.swatches", zipped({"Swatches.json": json.dumps(content)}))
        assert (palette.colors, palette.title) == ((RED, BLUE), "Two")


def test_krita_swatches_follow_their_grid(read):
    xml = krita_xml(
        '<sRGB r="0" g="0" b="1"/><Position row="1" column="0"/>',
        '<sRGB r="0" g="1" b="0"/><Position row="0" column="10"/>',
        '<sRGB r="1" g="0" b="0"/><Position row="0" column="2"/>',
    )
    assert read("a.kpl", zipped({"colorset.xml": xml})).colors == (RED, GREEN, BLUE)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ('<RGB space="sRGB-elle-V2-g10.icc" r="0,2159" g="0.001" b="1"/>', "8003ff"),
        ('<RGB space="odd" r="1" g="0" b="0"/>', "0000ff"),
        ('<RGB space="odd-g10.icc" r="0.2159" g="0" b="0"/>', "000080"),
        ('<Lab L="54.29" a="80.8" b="69.89"/>', "ff0000"),
        ('<Lab L="1" a="0.50196" b="0.50196"/>', "ffffff"),
        ('<XYZ x="0.9643" y="1" z="0.8251"/>', "ffffff"),
        ('<Gray g="0.2"/>', "333333"),
        ('<CMYK c="1" m="0" y="0" k="0"/>', "00aeef"),
    ],
)
def test_krita_reads_every_color_model(read, model, expected):
    listed = '<Profile name="odd" filename="o.icc"/><Profile name="odd-g10.icc" filename="o.icc"/>'
    members = {"colorset.xml": krita_xml(model), "profiles.xml": f"<Profiles>{listed}</Profiles>"}
    assert codes(read("a.kpl", zipped(members | {"o.icc": swapped_profile()}))) == expected


@pytest.mark.parametrize("suffix", [".png", ".bmp", ".tif", ".tga"])
def test_a_picture_gives_its_colors_in_reading_order(read, tmp_path, suffix):
    Image.frombytes("RGB", (2, 2), bytes(RED[:3] + BLUE[:3] + RED[:3] + GREEN[:3])).save(tmp_path / f"a{suffix}")
    assert read(f"a{suffix}", (tmp_path / f"a{suffix}").read_bytes()).colors == (RED, BLUE, GREEN)


def test_an_indexed_picture_keeps_the_order_of_its_table(read, tmp_path):
    image = Image.frombytes("P", (2, 2), bytes([2, 0, 1, 2]))
    image.putpalette(RED[:3] + GREEN[:3] + BLUE[:3])
    image.save(tmp_path / "a.png", transparency=1)
    assert codes(read("a.png", (tmp_path / "a.png").read_bytes())) == "ff0000 00000000 0000ff"


def test_a_picture_may_have_256_colors_but_no_more(read, tmp_path):
    image = Image.linear_gradient("L").convert("RGB")
    image.save(tmp_path / "a.png")
    assert len(read("a.png", (tmp_path / "a.png").read_bytes()).colors) == 256
    image.putpixel((255, 255), RED[:3])
    image.save(tmp_path / "a.png")
    with pytest.raises(FileError, match="more than 256 colors"):
        read("a.png", (tmp_path / "a.png").read_bytes())
