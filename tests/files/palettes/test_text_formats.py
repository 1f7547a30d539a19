import pytest

from quantizer.base.errors import FileError
from quantizer.files.palettes import parse_palette_text
from tests.files.palettes.samples import BLUE, RED, codes

TEXTS = {
    "a.hex": "ff0000 Café\n0000ff\n",
    "a.txt": "; paint.net Palette File\nFFFF0000 Café\nFF0000FF\n",
    "a.gpl": "GIMP Palette\nName: Two\nColumns: 2\n#\n255   0   0\tCafé\n  0   0 255\n",
    "a.pal": "JASC-PAL\n0100\n2\n255 0 0 ; Café\n0 0 255\n",
    "a.css": ":root {\n  --Café: #ff0000;\n  --color-2: #0000ff;\n}\n",
    "a.json": '{"colors": [\n{"hex": "#ff0000", "name": "Café"},\n"#0000ff"]}\n',
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_the_same_however_it_is_saved(read, name, encoding):
    for line_end in ("\n", "\r\n", "\r", "\r\r\n", " \t\n\n"):
        for saved_as in (name, "renamed.dat"):
            palette = read(saved_as, TEXTS[name].replace("\n", line_end).encode(encoding))
            assert palette.entries == [(RED, "Café"), (BLUE, "")]


@pytest.mark.parametrize("name", ["a.hex", "a.txt", "a.gpl", "a.pal", "a.css"])
def test_letter_case_and_a_title_line_do_not_change_the_colors(read, name):
    for text in (TEXTS[name].upper(), TEXTS[name].lower(), "My 16 colors\n" + TEXTS[name]):
        assert read(name, text).colors == (RED, BLUE)


@pytest.mark.parametrize("encoding", ["cp1251", "shift_jis", "gbk"])
def test_other_code_pages_keep_their_colors(read, encoding):
    assert read("a.gpl", "GIMP Palette\n255 0 0 Красный\n0 0 255 Синий".encode(encoding)).colors == (
        RED,
        BLUE,
    )


@pytest.mark.parametrize(
    "text",
    [
        "#ff0000 #0000ff",
        "ff0000,0000FF",
        "f00\t00f",
        "ff0000-0000ff",
        "#f00; #00f;",
        "ff0000 ; 0000ff",
        "#ff0000#0000ff",
        "0xff0000, 0x0000ff",
        "['#ff0000', '#0000ff']",
        '["#ff0000", "#0000ff"]',
        '"#ff0000", "#0000ff"',
        "- #ff0000\n- #0000ff",
        "1. #ff0000\n2. #0000ff",
        "Red: #ff0000\nBlue #2 = #0000ff",
        "500 #ff0000\n600 #0000ff",
        "name,hex\nRed,#ff0000\n,\nBlue,#0000ff",
        "Bad Apple\nff0000\n0000ff",
        "Endesga 32\nff0000\n0000ff",
        "Saved 20240131\nff0000\n#comment\n0000ff",
        '{"Red": "ff0000", "Blue": "#00f"}',
        "pear36\nff0000\n0000ff",
        "# warm\nff0000 // was 00ff00\n#cool tones\n; none\n0000ff ; was 00ff00",
        "255, 0, 0\n0 0 255",
        "Red,255,0,0\nBlue,0,0,255",
        "rgb(255, 0, 0) hsl(240 100% 50%)",
        "\u200b＃ＦＦ００００\xa0#0000ff",
        "FFFF0000\nFF0000FF\n; paint.net",
        "$red: #ff0000; // warm\n$blue: #0000ff;",
    ],
)
def test_pasted_colors_read_as_people_write_them(text):
    assert parse_palette_text(text).colors == (RED, BLUE)


@pytest.mark.parametrize(
    "slip",
    ["ff00zz", "#ff00zz", "#12345", "12345", "gggggg", "ff00000", "#00ff00 ff00z0", "300 0 0", "rgb(1,2)"],
)
@pytest.mark.parametrize("line", [1, 2, 3])
def test_a_mistyped_color_is_reported_by_line_even_where_a_title_could_be(slip, line):
    lines = ["#ff0000", "#0000ff"]
    lines.insert(line - 1, slip)
    with pytest.raises(FileError, match=f"^The pasted text, line {line}: "):
        parse_palette_text("\n".join(lines))


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("a.hex", "ff0000\r\n\r\nhello\r\n", 3),
        ("a.hex", "only words", 1),
        ("a.csv", "Red,NaN,0,0\nBlue,0,0,255\n", 1),
        ("a.csv", "Red,ff00zz\nBlue,0000ff\n", 1),
        ("a.txt", "255 0 0\n255 128\n", 2),
        ("a.gpl", "GIMP Palette\n255 0\n0 0 0", 2),
        ("a.gpl", "GIMP Palette\n0 0 0\n-1 0 0", 3),
        ("a.gpl", "GIMP Palette\n0 0 0\n0 0 256", 3),
        ("a.gpl", "GIMP Palette\n0 0 0\n0 0 0.5", 3),
        ("a.pal", "JASC-PAL\n0100\n3\n0 0 0\n", 3),
        ("a.pal", "JASC-PAL\n0100\n1\n0 x 0\n", 4),
        ("a.json", '{"colors":\n["#fff" "#000"]}', 2),
    ],
)
def test_a_line_that_cannot_be_understood_is_reported_by_number(read, name, text, line):
    with pytest.raises(FileError, match=f"^{name}, line {line}: "):
        read(name, text)


def test_a_stray_byte_spoils_only_its_own_letter(read):
    assert read("a.hex", "ff0000 Café\n".encode() + b"0000ff \xff").names[0] == "Café"


def test_three_digit_numbers_are_read_by_their_company_or_refused():
    assert codes(parse_palette_text("255 128 100\n0 0 0")) == "ff8064 000000"
    assert codes(parse_palette_text("000 111 222\nfff")) == "000000 111111 222222 ffffff"
    with pytest.raises(FileError, match="one color or several"):
        parse_palette_text("255 128 100")


def test_alpha_comes_first_for_paint_net_and_last_elsewhere(read):
    assert codes(read("a.txt", "80112233")) == "11223380"
    assert codes(read("a.hex", "ff112233")) == "ff112233"
    assert codes(read("a.txt", "#80112233")) == "80112233"
    assert codes(read("a.txt", "112233ff\n445566ff")) == "112233 445566"
    assert codes(parse_palette_text("FF112233\nFF445566")) == "112233 445566"


def test_aseprite_text_palettes_keep_alpha(read):
    assert codes(read("a.gpl", "GIMP Palette\nChannels: RGBA\n#\n1 2 3 4\tMist")) == "01020304"
    assert codes(read("a.pal", "JASC-PAL\n0100\n1\n1 2 3 4")) == "01020304"


def test_a_style_sheet_gives_its_properties_then_its_other_colors(read):
    palette = read(
        "theme.css",
        """/* #123456 */ @import url("a.css");
        #fade:hover { color: teal; background: url(#abc) transparent;
                      font-family: Tan; border: 1px solid #f00 }
        :root { --brand: #F00; --gap: 4px; --layer: 100000; --alias: var(--brand); --bare: 12e07a;
                --veil: rgb(0 0 255 / 50%); --soft: rgb(var(--x) / .5); --same: red }
        @media (prefers-color-scheme: dark) { :root { --paper: oklch(100% 0 0) } }""",
    )
    assert codes(palette) == "ff0000 12e07a 0000ff80 ff0000 ffffff 008080"
    assert palette.names == ("brand", "bare", "veil", "same", "paper", "")
