import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from quantizer.base.errors import FileError
from quantizer.files.palettes import encode_palette, parse_palette_text, read_palette
from tests.files.palettes.samples import BLUE, RED, SUFFIXES, SUNSET, ase_file, krita_xml, riff_file, zipped
from tests.support import ROOT

XML = krita_xml('<RGB r="1" g="0.5" b="0"/><Position row="0" column="1"/>', '<Lab L="50" a="1" b="2"/>')
SWATCHES = json.dumps([{"name": "a", "swatches": [{"hue": 0.5, "saturation": 1, "brightness": 1}, None]}])
FILES = {f"a{suffix}": encode_palette(SUNSET, f"a{suffix}") for suffix in SUFFIXES} | {
    "models.ase": ase_file((b"LAB ", (0.5, 20, -20)), (b"CMYK", (0.1, 0.2, 0.3, 0.4))),
    "riff.pal": riff_file(RED, BLUE),
    "a.txt": b"; paint.net\nTitle\nFFFF0000 Red\nrgb(1, 2, 3)\n1 2 3\n",
    "a.kpl": zipped({"colorset.xml": XML}),
    "a.swatches": zipped({"Swatches.json": SWATCHES}),
}
MEMBERS = {"colorset.xml": XML.encode(), "Swatches.json": SWATCHES.encode()}

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=4)


def edited(data, changes):
    for place, removed, inserted in changes:
        start = int(place * len(data))
        data = data[:start] + inserted + data[start + removed :]
    return data


def assert_read_or_explained(attempt, name):
    try:
        palette = attempt()
    except FileError as error:
        assert str(error).startswith(name) and str(error).isprintable() and len(str(error)) < 250
    else:
        assert palette.colors and all(len(bytes(color)) == 4 for color in palette.colors)


@pytest.mark.parametrize("name", FILES)
@seeded
@given(edits)
def test_a_damaged_file_is_read_or_explained(read, name, changes):
    assert_read_or_explained(lambda: read(name, edited(FILES[name], changes)), name)


@pytest.mark.parametrize("member", MEMBERS)
@seeded
@given(edits)
def test_damage_inside_an_archive_is_read_or_explained(read, member, changes):
    assert_read_or_explained(lambda: read("a.zip", zipped({member: edited(MEMBERS[member], changes)})), "a.zip")


@seeded
@given(st.text() | st.text('#0129afx,;:-(){}[]"/* \n'))
def test_any_pasted_text_is_read_or_explained(text):
    assert_read_or_explained(lambda: parse_palette_text(text, "The clipboard"), "The clipboard")


@pytest.mark.parametrize("name", ["a.ase", "a.aco", "riff.pal", "a.kpl", "a.swatches", "a.json"])
def test_a_file_cut_short_never_passes_for_a_smaller_palette(read, name):
    whole = read(name, FILES[name]).colors
    for length in range(len(FILES[name])):
        try:
            assert read(name, FILES[name][:length]).colors == whole
        except FileError as error:
            assert str(error).startswith(name)


@pytest.mark.parametrize("content", [b"", b" \r\n", b"\xff\xfe", b"GIMP Palette\n#\n", b"[]", ase_file()])
def test_an_empty_palette_says_so(read, content):
    with pytest.raises(FileError, match=r"^a\.gpl is empty"):
        read("a.gpl", content)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(FileError, match=r"^a\.ase does not exist"):
        read_palette(tmp_path / "a.ase")
    with pytest.raises(FileError, match="is a folder"):
        read_palette(tmp_path)


def test_over_16_megabytes_is_refused_packed_or_not(read):
    padding = b" " * (16 * 1024 * 1024)
    for name, content in (
        ("a.hex", b"fff" + padding),
        ("a.kpl", zipped({"colorset.xml": XML, "b": padding})),
    ):
        with pytest.raises(FileError, match="over 16 MB"):
            read(name, content)


def test_65536_colors_are_read():
    assert len(parse_palette_text("#abc " * 65_536).colors) == 65_536


@pytest.mark.parametrize(
    ("start", "color", "end"),
    [
        ("", "#abc ", ""),
        ("GIMP Palette\n", "1 2 3\n", ""),
        (":root{", "--a:#abc;", "}"),
        ('["fff"', ',"fff"', "]"),
    ],
)
def test_more_than_65536_colors_are_refused(start, color, end):
    with pytest.raises(FileError, match="more than 65,536 colors"):
        parse_palette_text(start + color * 65_537 + end)


@pytest.mark.parametrize("text", ["[" * 1_000_000, ":root{--a:" + "f(" * 5000], ids=["json", "css"])
def test_endless_nesting_is_explained(text):
    with pytest.raises(FileError, match="be read"):
        parse_palette_text(text)


def test_xml_entities_are_not_expanded(read):
    xml = '<!DOCTYPE a [<!ENTITY one "1">]>' + krita_xml('<Gray g="&one;"/>')
    with pytest.raises(FileError, match="damaged"):
        read("a.kpl", zipped({"colorset.xml": xml}))


def test_importing_loads_no_heavy_library():
    script = "import sys, quantizer.files.palettes; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True)
    assert not {"numpy", "numba", "PIL", "PySide6", "coloraide", "tinycss2"} & set(loaded.stdout.split())
