import io
from xml.etree import ElementTree

import pytest
import swatch
import tinycss2
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from quantizer.base.errors import FileError
from quantizer.files.palettes import (
    BUILT_IN_PALETTES,
    Palette,
    check_palette_suffix,
    encode_palette,
    palette_losses,
)
from tests.files.palettes.samples import BLUE, RED, SUFFIXES, SUNSET

AWKWARD = [
    "*/ } body { color: red } /*",
    "</style><b>&",
    "a\n0 0 0\rb",
    "\\2a ",
    "#fff",
    "赤 أحمر 🎨",
    "\0\x1b\uffff",
    ", 7",
]
AWKWARD_PALETTE = Palette((RED,) * len(AWKWARD), tuple(AWKWARD), AWKWARD[0] + AWKWARD[2])

channels = st.integers(0, 255)
texts = st.text(max_size=12) | st.sampled_from(AWKWARD)
entries = st.tuples(st.tuples(channels, channels, channels, st.sampled_from([255, 255, 0, 77])), texts)


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(derandomize=True, database=None, deadline=None, max_examples=30)
@given(st.lists(entries, min_size=1, max_size=6), texts)
def test_a_palette_reads_back_the_same_or_its_losses_are_told(read, suffix, entries, title):
    palette = Palette(*zip(*entries, strict=True), title)
    kept = read(f"a{suffix}", encode_palette(palette, f"a{suffix}"))
    assert [color[:3] for color in kept.colors] == [color[:3] for color in palette.colors]
    is_same = (kept.entries, kept.title) == (palette.entries, palette.title)
    assert is_same == (not palette_losses(palette, f"a{suffix}"))
    assert is_same or suffix not in (".json", ".css")


@pytest.mark.parametrize("suffix", [".ase", ".gpl", ".css", ".json", ".png"])
def test_names_and_title_survive_where_the_format_has_them(read, suffix):
    assert read(f"a{suffix}", encode_palette(SUNSET, f"A{suffix.upper()}")) == SUNSET


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_content_decides_when_the_suffix_is_wrong(read, suffix):
    data = encode_palette(SUNSET, f"a{suffix}")
    for other in ("", ".ase", ".act", ".gpl", ".pal", ".txt", ".css", ".json", ".png"):
        assert read(f"a{other}", data).colors == SUNSET.colors


@pytest.mark.parametrize(
    ("name", "content", "names", "title"),
    [
        (
            "a.json",
            '{"format": "quantizer-palette", "version": 1, "title": "Two", "colors": '
            '[{"hex": "#ff0000", "name": "a*b"}, {"hex": "#0000ff80", "name": ""}]}',
            ("a*b", ""),
            "Two",
        ),
        (
            "a.css",
            "/* Palette: Two */\n:root {\n  --color-1: #ff0000; /* a\\2a b */\n  --color-2: #0000ff80;\n}\n",
            ("a*b", ""),
            "Two",
        ),
        ("a.hex", "ff0000\n0000ff80\n", (), ""),
    ],
)
def test_files_saved_by_version_1_still_open(read, name, content, names, title):
    assert read(name, content) == Palette((RED, (0, 0, 255, 128)), names, title)


def test_json_from_a_later_release_asks_for_an_update(read):
    with pytest.raises(FileError, match="newer Quantizer"):
        read("a.json", '{"format": "quantizer-palette", "version": 2, "colors": ["#fff"]}')


def test_an_independent_reader_agrees_on_ase(tmp_path):
    path = tmp_path / "a.ase"
    path.write_bytes(encode_palette(Palette(SUNSET.colors, ("Clay", "", "赤 🎨"), "Sunset"), path))
    (group,) = swatch.parse(str(path))
    assert group["name"] == "Sunset"
    assert [item["name"] for item in group["swatches"]] == ["Clay", "", "赤 🎨"]
    values = [tuple(round(value * 255) for value in item["data"]["values"]) for item in group["swatches"]]
    assert values == [color[:3] for color in SUNSET.colors]


def test_names_cannot_break_out_of_css():
    text = encode_palette(AWKWARD_PALETTE, "a.css").decode()
    (rule,) = tinycss2.parse_stylesheet(text, skip_comments=True, skip_whitespace=True)
    nodes = tinycss2.parse_blocks_contents(rule.content, skip_comments=True, skip_whitespace=True)
    assert [node.type for node in nodes] == ["declaration"] * len(AWKWARD)
    assert "<" not in text


def test_names_cannot_break_out_of_svg():
    root = ElementTree.fromstring(encode_palette(AWKWARD_PALETTE, "a.svg"))
    assert {node.tag.partition("}")[2] for node in root.iter()} == {
        "svg",
        "title",
        "defs",
        "pattern",
        "rect",
        "g",
        "text",
    }
    assert {"</style><b>&", "赤 أحمر 🎨", "#ff0000"} <= {node.text for node in root.iter()}


def test_a_png_sheet_takes_labels_in_any_script(read):
    assert read("a.png", encode_palette(AWKWARD_PALETTE, "a.png")) == AWKWARD_PALETTE


def test_a_png_sheet_shows_exact_colors_and_labels():
    plain, named = (
        Image.open(io.BytesIO(encode_palette(Palette((RED, BLUE), names), "a.png")))
        for names in (("a", "b"), ("a", "c"))
    )
    assert {RED[:3], BLUE[:3]} <= {color for count, color in plain.getcolors(9999) if count > 10_000}
    assert plain.tobytes() != named.tobytes()


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".png", ".svg"])
def test_a_title_from_an_undecodable_file_name_can_be_saved(suffix):
    assert encode_palette(Palette((RED,), ("\udcff",), "caf\udce9"), f"a{suffix}")


def test_losses_name_what_is_lost():
    clear = Palette((RED, (0, 0, 0, 0)))
    assert palette_losses(clear, "a.act") == palette_losses(clear, "a.hex") == []
    assert "1 color is saved opaque" in palette_losses(clear, "a.ase")[0]
    names, title = palette_losses(SUNSET, "a.pal")
    assert "names" in names and "title" in title
    assert "shortened" in palette_losses(Palette((RED,), ("long " * 20,)), "a.svg")[0]


def test_a_palette_too_large_for_its_format_is_refused_rather_than_cut():
    with pytest.raises(FileError, match=r"^a\.act .* at most 256 colors"):
        encode_palette(Palette((RED,) * 257), "a.act")


@pytest.mark.parametrize("name", ["a.kpl", "a.doc", "a"])
def test_an_unwritable_suffix_is_answered_with_the_writable_ones(name):
    with pytest.raises(FileError, match=r"\.aco, \.act, \.ase, .* or \.svg"):
        check_palette_suffix(name)


def test_built_in_palettes_have_their_known_sizes():
    sizes = {key: len(set(palette.colors)) for key, palette in BUILT_IN_PALETTES.items()}
    assert sizes == {
        "black-and-white": 2,
        "grays": 16,
        "web-safe": 216,
        "game-boy": 4,
        "cga": 16,
        "pico-8": 16,
    }
