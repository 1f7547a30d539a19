"""Palettes as designers have them: tables, trees, source text and brand guides."""
# ruff: noqa: E501 (one layout on each line)

import colorsys
import json
import random

import pytest

from quantizer.base.errors import FileError
from quantizer.files.palettes import PALETTE_SUFFIXES, parse_palette_text, read_palette
from quantizer.files.palettes.conversion import from_cmyk
from tests.files.palettes.samples import codes
from tests.support import CASES

NAMES = ("Deep sea", "Bed", "Café noir", "Red", "Straw")


def swatches(seed):
    """Five colors, each with every field that a layout may ask for."""
    rng = random.Random(seed)
    for index, name in enumerate(NAMES):
        rgb = r, g, b = [rng.randrange(256) for _ in range(3)]
        hue, lightness, saturation = colorsys.rgb_to_hls(*(level / 255 for level in rgb))
        _, chroma, value = colorsys.rgb_to_hsv(*(level / 255 for level in rgb))
        yield {
            **{"i": index + 1, "n": name, "key": name.lower().replace(" ", "-"), "x": bytes(rgb).hex()},
            **{"r": r, "g": g, "b": b, "fr": r / 255, "fg": g / 255, "fb": b / 255},
            **{"h": round(hue * 360, 2), "s": round(saturation * 100, 2), "l": round(lightness * 100, 2)},
            **{"sv": round(chroma * 100, 2), "v": round(value * 100, 2)},
            "rough": f"{hue * 360:.0f}, {saturation:.0%}, {lightness:.0%}",
        }


# The suffix, what stands above, each color's row, what stands below, and each color's name.
LAYOUTS = [
    (".csv", "Index,R,G,B", "{i},{r},{g},{b}", "", ""),
    (".json", "[", '{{"name": {{"value": "{n}", "closest": "#102030"}}, "hex": {{"value": "#{x}", "clean": "{x}"}}, "rgb": {{"fraction": {{"r": {fr}, "g": {fg}, "b": {fb}}}, "value": "rgb({r}, {g}, {b})"}}}},', "]", "{n}"),
    (".json", "[", '{{"name": "{n}", "argb": "#FF{x}"}},', "]", "{n} argb"),
    (".csv", "Name,Color (ARGB)", "{n},#FF{x}", "", "{n}"),
    (".txt", "", "Thread #31{i} {n} #{x}", "", "Thread #31{i} {n}"),
    (".csv", "name,b,g,r", "{n},{b},{g},{r}", "", "{n}"),
    (".csv", "R,G,B,Stock", "{r:.2E},{g},{b},yes", "", ""),
    (".json", "```json\n{", '"{n}": {{"$value": "#{x}"}},', "}\n```", "{n}"),
    (".csv", "Code,Name,R,G,B,Text color", "AB123{i},{n},{r},{g},{b},#ffffff", "", "AB123{i} {n}"),
    (".txt", "", "{n}\nHEX\n#{x}\nRGB\n{r}, {g}, {b}\nCMYK\n54, 16, 0, 67", "", "{n}"),
    (".txt", "Guide\nPage 3 of 12", "Name: {n}\nRed {r} Green {g} Blue {b}", "Use at 60% or 20%.", "{n}"),
    (".txt", "", "HEX #{x}\nCMYK 0 100 100 0", "", ""),
    (".json", '{"format": "HSL", "colors": [', "[{h}, {s}, {l}],", "]}", ""),
    (".csv", "R,G,B,Count", "{r},{g},{b},{i}", ",,,15", ""),
    (".csv", "Blue;Name;Red;Green;Note", "{b}.0;{n};{r},0;{g};checked", "", "{n}"),
    (".csv", "Spring threads,,,,\n,,,,\nDMC,Floss name,RED,GREEN,BLUE", "31{i},{n},{r},{g},{b}", "Total,,1,2,3", "31{i} {n}"),
    (".csv", "Name,Hex,RGB", '{n},#{x},"rgb({r}, {g}, {b})"', "", "{n}"),
    (".csv", "Name,RGB", "{n},rgb({r}, {g}, {b})", "", "{n}"),
    (".csv", "sep=;\nColor;RGB value", "{n};{r}, {g}, {b}", "5 colors", "{n}"),
    (".csv", "Swatch,H,S,L", "{n},{h},{s},{l}", "", "{n}"),
    (".csv", "Hue (°),Saturation (%),Brightness (%)", "{h},{sv}%,{v}%", "", ""),
    (".csv", "H,S,B,R,G,B,L*,a*,b*", "1,2,3,{r},{g},{b},50,1,2", "", ""),
    (".csv", "C,M,Y,K,HSL,Hex code,Label", '1,2,3,4,"{rough}",{x},{n}', "", "{n}"),
    (".csv", "name,rgb_r,rgb_g,rgb_b,alpha", "{n},{fr},{fg},{fb},1", "", "{n}"),
    (".csv", "Farbe;Rot;Grün;Blau", "{n};{r};{g};{b}", "Summe;1;2;3", "{n}"),
    (".csv", "Rolle,Wert,Anteil", "{n},#{x},20%", "", "{n}"),
    (".csv", "Name,Pantone,HEX", '"{n}, matte",18{i} C,{x}', "", "{n}, matte"),
    (".csv", "Name,Hex\nPrimary,", "{n}, matte,#{x}", "", "{n}, matte"),
    (".csv", "", "{n},{r},{g},{b}", "", "{n}"),
    (".csv", "", "{r},{g},{b},255", "", ""),
    (".csv", "", "{n},#{x},{r},{g},{b}", "", "{n}"),
    (".tsv", "\tName\tB\tG\tR", "\t{n}\t{b}\t{g}\t{r}", "", "{n}"),
    (".txt", "No Name  R G B", "{i}  {n}   {r} {g} {b}", "", "{n}"),
    (".md", "# Brand\n\n| Name | Hex | Use |\n|---|:-:|---|", "| {n} | `#{x}` | Text, links |", "", "{n}"),
    (".txt", "", "{n}\nHEX #{x}\nRGB {r} {g} {b}\nCMYK 54 16 0 67\nPMS 7477 C\n", "", "{n}"),
    (".txt", "Our colors", "{n}\nFor headings and large areas.\nC:1 M:2 Y:3 K:4\nR {r}\nG {g}\nB {b}\n", "", "{n}"),
    (".txt", "", "{n} – CMYK 1/2/3/4 | RGB: {r}, {g}, {b} | Hex: {x}", "", "{n}"),
    (".txt", "", "#{x}\nrgb({r}, {g}, {b})\nhsl({rough})", "", ""),
    (".txt", "", "hsl({rough}) #{x}", "", ""),
    (".txt", "", "#{x}\n{n}", "", "{n}"),
    (".txt", "", "{n}\n#{x}", "", "{n}"),
    (".txt", "", "{n}: hsb({h}, {sv}%, {v}%)", "", "{n}"),
    (".txt", "", "R={r} G={g} B={b}", "", ""),
    (".txt", "HSL", "{h}, {s}, {l}", "", ""),
    (".txt", "", "{fr:.4f} {fg:.4f} {fb:.4f}", "", ""),
    (".css", ":root {", "--{key}: {h} {s}% {l}%;", "--radius: 0.5rem; }", "{key}"),
    (".css", ":root {", "--{key}: #{x}; --{key}-rgb: {r}, {g}, {b};", "--margin: 0 0 0; }", "{key}"),
    (".css", "@theme { --color-*: initial;", "--{key}: #{x};", "} a:hover, #fed { color: color-mix(in srgb, #123, white) }", "{key}"),
    (".css", "", ".c{i}:hover{{color:#{x}!important}}", "", ""),
    (".scss", "@use 'sass:color'; // it's ours", "${key}: #{x} !default;", "$a: rgba($straw, .5);\n$b: darken(#123, 5%);", "{key}"),
    (".scss", "$colors: (", "  '{key}': #{x},", ");", "{key}"),
    (".scss", "$brand: (", "  {i}00: rgb({r}, {g}, {b}),", ");", "brand {i}00"),
    (".scss", "", "--{key}: hsla({rough}, 1);\n${key}: #{x}ff;", "", "{key}"),
    (".sass", "$odd: mix(#123, ", "${key}: #{x}", "a\n  color: $red", "{key}"),
    (".less", "@import (css) url(//a.example/b.css);", "@{key}: #{x};", ".a { .mixin(@red); }", "{key}"),
    (".js", "module.exports = {\n content: ['./**/*.js'], theme: { colors: {", "'{key}': '#{x}',", "gray: colors.gray, transparent: 'transparent' } } }", "{key}"),
    (".ts", "export default { theme: { extend: { colors: { brand: {", '{i}00: "#{x}",', "} } } } } satisfies Config", "brand {i}00"),
    (".ts", "", "export const c{i}: Hex = '#{x}'", "", "c{i}"),
    (".js", "const palette = [", "'#{x}',", "]", ""),
    (".kt", "", "val Tone{i} = Color(0xFF{x})", "", "Tone{i}"),
    (".yaml", "colors:", '  {key}: "#{x}"', "", "{key}"),
    (".toml", "[colors]", '{key} = "#{x}"', "", "{key}"),
    (".xml", '<?xml version="1.0"?>\n<resources><!-- <color name="old">#000</color> -->', '<color name="{key}">#FF{x}</color>', '<color name="a">@color/red</color><dimen name="b">4dp</dimen></resources>', "{key}"),
    (".xml", "<palette>", '<color name="{n}" hex="{x}" r="{r}" g="{g}" b="{b}" />', "</palette>", "{n}"),
    (".json", "[", "[{r}, {g}, {b}],", "]", ""),
    (".json", "[", "[{fr}, {fg}, {fb}, 1],", "]", ""),
    (".json", "// ours\n{", '"{n}": [{r}, {g}, {b}], /* a */', "}", "{n}"),
    (".json", "[", '"rgb({r}, {g}, {b})",', "]", ""),
    (".json", '{"name": "Set", "author": "Ada", "colors": [', '"{x}",', "]}", ""),
    (".json", "[", '{{"name": "{n}", "cmyk": [1, 2, 3, 4], "hsl": [1, 2, 3], "hex": "{x}", "rgb": [{r}, {g}, {b}]}},', "]", "{n}"),
    (".json", '{"palette": [', '{{"id": "123456", "label": "{n}", "color": {{"r": {r}, "g": {g}, "b": {b}}}}},', "]}", "{n}"),
    (".json", "{", '"{n}": {{"hsl": {{"h": {h}, "s": {s}, "l": {l}}}}},', "}", "{n}"),
    (".json", '{"colors": {"brand": {', '"{i}00": "#{x}",', '}}, "weights": {"bold": "700"}, "ease": [0.4, 0, 0.2, 1]}', "brand {i}00"),
    (".tokens", '{"color": {"$type": "color",', '"{n}": {{"$value": "#{x}", "$description": "#123"}},', '"link": {"$value": "{color.Red}"}}, "gap": {"$type": "number", "$value": "100000"}}', "{n}"),
    (".json", "{", '"{n}": {{"$type": "color", "$value": {{"colorSpace": "srgb", "components": [{fr}, {fg}, {fb}]}}}},', "}", "{n}"),
    (".json", "{", '"{n}": {{"$type": "color", "$value": {{"colorSpace": "hsl", "components": [{h}, {s}, {l}]}}}},', "}", "{n}"),
    (".json", '{"global": {', '"{n}": {{"value": "#{x}", "type": "color"}},', '"w": {"value": "black", "type": "fontWeights"}}, "$themes": []}', "{n}"),
    (".sketchpalette", '{"compatibleVersion": "2.0", "colors": [', '{{"name": "{n}", "red": {fr}, "green": {fg}, "blue": {fb}, "alpha": 1}},', '], "gradients": []}', "{n}"),
]  # fmt: skip


def filled(layout, seed=0):
    _, above, row, below, _ = layout
    return "\n".join([above, *(row.format(**fields) for fields in swatches(seed)), below])


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: f"{layout[0]} {layout[2]}")
def test_a_layout_gives_its_colors_and_names_from_a_file_or_pasted(read, layout):
    assert layout[0] in PALETTE_SUFFIXES
    for seed in range(5):
        expected = [((f["r"], f["g"], f["b"], 255), layout[4].format(**f)) for f in swatches(seed)]
        assert read(f"a{layout[0]}", filled(layout, seed)).entries == expected
        assert parse_palette_text(filled(layout, seed)).entries == expected


@pytest.mark.parametrize(
    "text",
    [
        "cmyk(0, 100, 100, 0)",
        "cmyk(0%, 100%, 100%, 0%)",
        "device-cmyk(0 1 1 0)",
        "CMYK: 0-100-100-0",
        "C=0 M=100 Y=100 K=0",
        "C0 M100 Y100 K0",
        "Inks (CMYK)\n0 100 100 0",
        "K,C,M,Y\n0,0,1.0,1.0",
        '[{"cmyk": "0, 100, 100, 0"}]',
        "$a: cmyk(0, 100, 100, 0);",
    ],
)
def test_cmyk_is_printed_ink_wherever_it_is_written(text):
    assert parse_palette_text(text).colors == (from_cmyk(0, 1, 1, 0),) == ((237, 28, 36, 255),)


@pytest.mark.parametrize(
    "text", ["Lab 44.36 36.05 -58.99", "L*,a*,b*\n44.36,36.05,-58.99", "L: 44.36 a: 36.05 b: -58.99"]
)
def test_lab_is_read_under_d50(text):
    assert codes(parse_palette_text(text)) == "7654cd"  # An example in CSS Color 4.


@pytest.mark.parametrize(
    "text",
    [
        "https://coolors.co/264653-2a9d8f",
        "coolors.co/palette/264653-2A9D8F?ref=abc",
        "See https://colorhunt.co/palette/2646532a9d8f",
        "https://example.org/make?colors=%23264653%2C%232a9d8f",
        "Name,Sea,Lagoon\nR,38,42\nG,70,157\nB,83,143",
        "Name,Light,Dark\nSea,#264653,#2a9d8f",
        "Sea: #264653, Lagoon: #2a9d8f",
        "background: linear-gradient(90deg, #264653 0%, rgba(42,157,143,1) 100%);",
        '/* CSV */\n264653,2a9d8f\n/* Object */\n{"Sea":"264653","Lagoon":"2a9d8f"}\n[{"name":"Sea","hex":"264653"}]',
    ],
)
def test_links_and_colors_side_by_side_are_read(text):
    assert codes(parse_palette_text(text)) == "264653 2a9d8f"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,31,78,95\n2,46,156,138", "an index or a count"),
        ("1,255,0,255\n2,0,0,255", "an index or a count"),
        ("0, 100, 100, 0", "RGBA, CMYK"),
        ("Red,0,100,100,0", "RGBA, CMYK"),
        ("[[0, 100, 100, 0]]", "RGBA or CMYK"),
        ("196, 51%, 25%", "HSL or HSB"),
        ("Screen (RGB)\n31 78 95\nWeb (HSL)\n196 51 25", "model changes"),
        ("H1,Sea,n/a,78,95,midi\nH2,Teal,46,156,138,midi", "line 1: .* is not a color"),
        ("X,Y,Z\n41,21,2", "name no color model"),
        ("Name,Hex\nSea,1f4e5f\nInk,1122", '"1122" is not a color'),
        ("Name,Hex\nSea,1f4e5f\nInk,123", '"123" is not a color'),
        ("Name,R,G,B\nSea,1,2,3\nInk,1,2,300", "line 3"),
        ("Name,R,G,B\nSea,1,2,3\nInk,5,1,2,3", "more cells than the header"),
        ("https://lospec.com/palette-list/pear36", "link has no colors"),
        ("$a: darken($b, 5%);", "no colors that can be read. Skipped"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(text, cause):
    with pytest.raises(FileError, match=cause):
        parse_palette_text(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (":root {\n--a: #fff;\n--b: #ff00z;\n}", '"b: #ff00z" on line 3'),
        (":root {\n--a: #fff;\n--b #000;\n}", '"--b #000" on line 3'),
        (":root {\n--b: rgb(1, 2);\n--a: #fff;\n}", '"b: rgb(1, 2)" on line 2'),
        ("$a: #fff;\n$b: rgba($a, 0.5);", '"b: rgba($a, 0.5)" on line 2'),
        ('<resources><color name="a">#fff</color><color name="b">@color/c</color>', "not in the file"),
        ('{"a": {"$value": "#fff"}, "b": {"$value": "{c}"}}', '"b: {c}"'),
        ('["#fff", "#12345"]', '"#12345"'),
        ("Name,Hex\nInk,\nSnow,ffffff", '"Ink" on line 2'),
        ("const c = [{ name: 'Snow', hex: '#fff', text: 'black' }]", '"Snow text: black": it is a second color'),
        ("const c = [{ name: 'Snow', rgb: [255, 255, 255], ink: '#000' }]", '"Snow ink: #000"'),
        ("const c = [{ name: 'Snow', color: '#fff', textColor: 'Black' }]", '"Snow textColor: Black"'),
        ('[{"name": "Snow", "bg": "#fff", "color": "black"}]', '"Snow color: black"'),
        ('{"Snow": {"hex": "#fff", "css": "#ffffff", "on": "#000"}}', '"on: #000"'),
        ("Snow\nHEX #ffffff\nRGB 1 2 3", "disagrees"),
    ],
)
def test_what_is_skipped_is_noted(text, note):
    palette = parse_palette_text(text)
    assert codes(palette) == "ffffff"
    assert len(palette.notes) == 1 and note in palette.notes[0]


def test_an_alias_of_a_color_in_the_file_is_no_loss():
    tokens = {"base": {"snow": {"$value": "#fff"}}, "page": {"$value": "{base.snow}"}, "card": {"$value": "{page}"}}
    palette = parse_palette_text(json.dumps(tokens))
    assert (palette.names, palette.notes) == (("base snow",), ())


def test_a_name_that_a_dark_theme_gives_another_color_is_two_entries():
    assert codes(parse_palette_text(":root { --a: #fff } .dark { --a: #fffffe }")) == "ffffff fffffe"


@pytest.mark.parametrize(
    ("text", "expected", "names"),
    [
        ('{"Default": "#f00", "Color": "00f8"}', "ff0000 0000ff88", ("Default", "Color")),
        ('[{"name": "Colors", "hex": "#f00"}]', "ff0000", ("Colors",)),
        ('{"a": {"DEFAULT": "#f00", "dark": "#800"}}', "ff0000 880000", ("a", "a dark")),
        ('{"color-space": "srgb", "components": {"red": "0x1F", "green": "78", "blue": "1.000"}}', "1f4eff", ()),
        ('[{"red": 1, "green": 0, "blue": 0, "alpha": 1}]', "ff0000", ()),
        ("a { background: url(data:image/png;base64,A//b) #123; color: #456 }", "112233 445566", ()),
        ("CMYK\n100 0 0 0\n0 0 0 100\nHEX\n#ff0000\n#00ff00", "00aeef 231f20 ff0000 00ff00", ()),
        ("hsl(-120 100 50)", "0000ff", ()),
        ("Sun, sea, sand\n255 0 0", "ff0000", ()),
        ("Name,Hex\nMean,00ff00", "00ff00", ("Mean",)),
        ("R,G,B\n0,0,0\n1,1,1", "000000 010101", ()),
    ],
)
def test_what_resembles_another_layout_is_read_as_meant(text, expected, names):
    palette = parse_palette_text(text)
    assert (codes(palette), palette.names) == (expected, names)


def test_android_puts_alpha_first():
    assert codes(parse_palette_text('<color name="a">#80112233</color><color name="b">#8123</color>')) == (
        "11223380 11223388"
    )


def test_fuzzed_layouts_are_read_or_clearly_refused():
    rng = random.Random(0)
    scraps = [
        *"{}[]()\"',;:|\t\n #$@<>/*\\%-.=\0",
        "1e999",
        "NaN",
        "null",
        "true",
        "[]",
        "{}",
        "9" * 400,
        "\\ud800",
        "rgb(",
        "²",
    ]
    for _ in range(2000):
        text = filled(rng.choice(LAYOUTS))
        for _ in range(rng.randint(1, 4)):
            start, other = rng.randrange(len(text) + 1), rng.randrange(len(text) + 1)
            scrap = rng.choice([rng.choice(scraps), text[other : other + 12], ""])
            text = text[:start] + scrap + text[start + rng.choice([0, 1, 3, 20]) :]
        try:
            palette = parse_palette_text(text)
        except FileError as error:
            assert str(error).startswith("The pasted text") and str(error).isprintable() and len(str(error)) < 250
        else:
            assert palette.colors and all(len(bytes(color)) == 4 for color in palette.colors)
            assert all(note.isprintable() for note in palette.notes)


@pytest.mark.parametrize("opacities", [("50%", "100%"), ("0.5", "1"), ("50", "100"), ("128", "")])
def test_an_opacity_column_counts_beside_hex_codes(opacities):
    text = "Name;Hex;Opacity\nA;#1f4e5f;{}\nB;#2e9c8a;{}\n".format(*opacities)
    assert parse_palette_text(text).colors == ((31, 78, 95, 128), (46, 156, 138, 255))


def test_a_row_of_fractions_among_whole_levels_runs_to_one():
    text = "\\definecolor{a}{RGB}{31,78,95}\n\\definecolor{b}{rgb}{0.6,0.2,1}\n"
    assert parse_palette_text(text).colors == ((31, 78, 95, 255), (153, 51, 255, 255))


def test_a_color_that_lacks_a_channel_is_noted():
    palette = parse_palette_text('[{"name": "a", "r": 31, "g": 78, "b": 95}, {"name": "b", "r": 46, "g": 156}]')
    assert palette.colors == ((31, 78, 95, 255),)
    assert "lacks a channel" in " ".join(palette.notes)


FIVE = "1f4e5f 2e9c8a e8c15c f29d55 d9573b"


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("threads-arrays.js", "Deep sea,Teal,Straw,Coral,Brick"),
        ("threads-channels.js", "Deep sea,Teal,Straw,Coral,Brick"),
        ("named.xml", "Deep sea,Teal,Straw,Coral,Brick"),
        ("labels.scss", "shade-1,shade-2,shade-3,shade-4,shade-5"),
        ("beads.csv", "H01 Deep sea,H02 Teal,H03 Straw,H04 Coral,H05 Brick"),
    ],
)
def test_entries_that_are_named_like_colors_keep_their_own(name, names):
    palette = read_palette(CASES / "palettes" / name)
    assert (codes(palette), ",".join(palette.names), palette.notes) == (FIVE, names, ())


@pytest.mark.parametrize(
    "text",
    [
        '[{"desc": "Coral", "swatch": "#f29d55"}]',
        '[{"name": "Coral", "group": "Red", "color": "#f29d55"}]',
        '[{"color": "Coral", "hsb": [27.5, 64.9, 94.9]}]',
        '[["Coral", "#f29d55"]]',
        '[["Coral", 242, 157, 85]]',
        '{"#f29d55": "Coral"}',
        '{"colors": {"Coral": "#f29d55"}, "labels": ["Teal", "Tan"], "names": {"a": "Teal"}}',
        "const threads: Array<Thread> = [{ id: next(1), 'desc': `Coral`, rgb: [242, 157, 85], }] as const",
        "export default [{ name: 'Coral', r: .949, g: .616, b: .333 }]",
        "const labels = { a: 'Teal' }, colors = { Coral: 0xf29d55 }",
        "const x = { ...rest, threads: [{ description: 'Cora\\u006c', R: 242, G: 157, B: 85 }] }",
        "const Coral = '#f29d55'\nconst shown = 'Teal'",
        "$Coral: #f29d55;\n$names: (a: Teal);\n$color-name: teal;",
        '<colors><color r="242" g="157" b="85">Coral</color></colors>',
        "<palette><entry><name>Coral</name><r>242</r><g>157</g><b>85</b></entry></palette>",
        "<?xml version='1.0'?><list><thread><name>Coral</name><color>F29D55</color></thread></list>",
        '<resources><string name="a">Teal</string><style><item name="Coral">#f29d55</item></style></resources>',
        '<Color x:Key="Coral">#FFF29D55</Color>',
        '<ooo:color-table><draw:color draw:name="Coral" draw:color="#f29d55"/></ooo:color-table>',
        "Coral;242;157;85;midi",
        '<color hex="f29d55">Coral Very Light With A Sheen</color>',
        "Coral\nRot 242 Grün 157 Blau 85",
        '{"Coral": "#f29d55", "type": {"fontFamily": "Teal", "fontWeight": "black"}}',
        '[{"code": "351", "name": "Coral", "hex": "#f29d55"}]',
        "const dmc = [{ code: 'DMC 351', name: 'Coral', rgb: [242, 157, 85], dark: false }]",
        "const dmc = [\n// Reds\n{ number: 351, color: 'Coral', rgb: [242, 157, 85] }]",
        "const colors = { Coral: { code: '3705', color: 'Teal', hex: '#f29d55' } }",
    ],
)
def test_a_name_is_no_color_where_a_better_one_is_given(text):
    palette = parse_palette_text(text)
    assert (codes(palette), palette.notes) == ("f29d55", ())
    assert palette.names[0].startswith("Coral")


@pytest.mark.parametrize(
    "text",
    [
        '["Coral"]',
        '[{"name": "Accent", "color": "Coral"}]',
        '{"label-color": "coral"}',
        "const colors = { accent: 'coral', size: 4 }",
        "const accent = 'coral'",
        "$accent: Coral;",
        "a { color: Coral }",
        '<color name="accent">Coral</color>',
        '<color name="accent" value="Coral"/>',
    ],
)
def test_a_name_is_a_color_where_its_place_says_so(text):
    assert codes(parse_palette_text(text)) == "ff7f50"


@pytest.mark.parametrize(
    "color", ["[1, null, 3]", '{"rgb": [1, null, 3]}', '{"r": 1, "g": null, "b": null}', '{"h": null, "s": 1, "l": 2}']
)
def test_a_null_channel_is_noted(color):
    palette = parse_palette_text(f"[[31, 78, 95], {color}]" if color[0] == "[" else f'["#1f4e5f", {color}]')
    assert codes(palette) == "1f4e5f"
    assert len(palette.notes) == 1 and "lacks a channel" in palette.notes[0]


@pytest.mark.parametrize("header", ["Hex;R;G;B", "Hex;RGB"])
def test_a_row_whose_hex_and_rgb_disagree_is_noted(header):
    rows = ["#1f4e5f;31;78;95", "#2e9c8a;46;156;183"]
    palette = parse_palette_text(
        "\n".join([header, *(row[:8] + row[8:].replace(";", ";" if "G;" in header else " ") for row in rows)])
    )
    assert codes(palette) == "1f4e5f 2e9c8a"
    assert palette.notes == ('Skipped "46 156 183" on line 3: it disagrees with the row\'s hex code.',)


def test_numbers_in_a_sentence_are_no_color():
    assert codes(parse_palette_text("Sea\nHEX #1f4e5f\nUse it at sizes 10, 20, 30 and up.")) == "1f4e5f"


def test_numbers_in_quotes_and_names_with_digits_are_read():
    assert codes(parse_palette_text('[["31", "78", "95"], ["46", "156", "138"]]')) == "1f4e5f 2e9c8a"
    assert parse_palette_text('<color hex="1f4e5f">Sea 50</color>').names == ("Sea 50",)
    assert codes(parse_palette_text("H1,Sea,31.0,78.0,95.0,midi")) == "1f4e5f"
