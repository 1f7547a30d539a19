"""Files that releases wrote, a folder for each. They are never written again, and must always open whole."""

import hashlib
import json
import os
import shutil
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
import pytest
from PySide6.QtWidgets import QMainWindow

from quantizer.base.colors import WHITE, parse_hex, to_hex
from quantizer.base.edits import Blend, Edits, Send, Stroke, Swatch
from quantizer.base.job import Job
from quantizer.cli import main
from quantizer.files.palettes import read_palette
from quantizer.files.projects import read_project
from quantizer.files.reading import open_picture
from quantizer.gui.kit.preferences import Preferences
from quantizer.workflow.kept_work import KeptWork
from quantizer.workflow.opening import open_project

FIRST = Path(__file__).parent / "1.0.0"
PROJECTS = Path(__file__).parent / "projects-1"
LOGO_HASH = "fae9f21379e0287dcff05ff80296665660987439cea11ff805170e9569bf1c67"


@pytest.mark.parametrize("name", ["palette.json", "sheet.png"])
def test_a_palette_of_format_1_opens_whole(name):
    palette = read_palette(FIRST / name)
    clay = (224, 122, 95, 255)
    assert palette.colors == (clay, (61, 64, 91, 128), (0, 0, 0, 0), clay, (255, 255, 255, 255))
    assert palette.names == ("Clay", "Nuit d’été <b>", "", "Clay again", "紙")
    assert palette.title == "Sunset"


def test_preferences_of_format_1_open_whole(qtbot, tmp_path):
    preferences = Preferences(shutil.copy(FIRST / "preferences.ini", tmp_path))
    assert preferences.folder == Path("/")
    assert preferences.recent == [Path("/pictures/logo, final.png"), Path("/pictures/café.jpg")]
    panels = ("advanced", "choose_k", "convergence", "cloud")
    assert [preferences.is_open(panel) for panel in panels] == [True, False, True, False]
    assert not preferences.layout("sidebar").isEmpty()
    window = QMainWindow()
    qtbot.addWidget(window)
    assert window.restoreGeometry(preferences.layout("window"))
    assert (window.width(), window.height()) == (760, 640)


def swatch(code, *sources, **more):
    return Swatch(parse_hex(code), tuple(map(parse_hex, sources or [code])), **more)


def test_an_edited_project_of_format_1_opens_whole():
    project = read_project(PROJECTS / "edited.quantizer")
    settings, navy, red = project.settings, parse_hex("#14213d"), parse_hex("#e5383b")
    swatches = (
        swatch("#ffffff"),
        swatch("#cdddd9", blend=Blend(navy, WHITE, 0.8054497838020325)),
        swatch("#fcbf49"),
        swatch("#f3a3a5", blend=Blend(red, WHITE, 0.5383847951889038)),
        swatch("#92b4ab", blend=Blend(navy, WHITE, 0.5714552402496338)),
        swatch("#e5383b"),
        swatch("#6d7079", "#676f81", "#957944"),
        swatch("#00503c", "#14213d", recolored=True, id=1),
    )
    assert (project.source.name, hashlib.sha256(project.source.data).hexdigest()) == ("logo, café.png", LOGO_HASH)
    assert (project.output_format.key, project.keep_profile, project.frame) == ("svg", False, 0)
    assert project.finished == swatches
    assert settings.edits == Edits(swatches, (), (parse_hex("#2c3851"),), is_ordered=True, refits="nothing")
    assert (settings.k, settings.width, settings.seed) == (8, 150, 7)
    assert settings.lock == (WHITE,)
    assert np.array_equal(settings.importance.levels, np.arange(16 * 24).reshape(16, 24) % 256)


def test_a_fitted_project_of_format_1_opens_whole():
    project = read_project(PROJECTS / "fitted.quantizer")
    expected = {
        **{"k": 3, "init": "kmeans++", "trials": 2, "seed": 3, "sample": 500, "space": "rgb", "effort": "best"},
        **{"keep_accents": False, "keep_flats": False, "from_image": False, "width": None, "height": 40},
        **{"resample": "nearest", "edges": "nearest", "dither": "ordered", "dither_strength": 0.5, "simplify": 0.25},
        **{"min_area": 3, "transparency": "flatten", "matte": (16, 32, 48, 255), "order": "hue", "edits": Edits()},
        "names": ("Black", "Nuit d’été <b>", "", "", "", "", "", "紙", "Red"),
    }
    assert {name: getattr(project.settings, name) for name in expected} == expected
    assert [to_hex(color) for color in project.settings.palette[::4]] == ["#000000", "#ab5236", "#ff004d"]
    assert (project.output_format.key, project.keep_profile) == ("gif", True)
    assert project.finished == (swatch("#fff1e8"), swatch("#ab5236"), swatch("#1d2b53"))


@pytest.mark.parametrize(("name", "suffix"), [("edited", ".svg"), ("fitted", ".gif")])
def test_a_project_of_format_1_gives_its_own_palette(name, suffix, tmp_path, capsys):
    path = PROJECTS / f"{name}.quantizer"
    assert main([str(path), "-o", str(tmp_path), "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["output"] == str(tmp_path / f"{name}{suffix}")
    assert record["palette"] == [to_hex(swatch.color) for swatch in read_project(path).finished]


def test_a_project_of_format_2_sends_its_colors(tmp_path):
    path = PROJECTS.with_name("projects-2") / "sent.quantizer"
    project, green, forest = read_project(path), parse_hex("#17db3c"), parse_hex("#008751")
    assert project.settings.sends == ((green, forest), (parse_hex("#fa0a46c8"), parse_hex("#ff77a8")))
    assert main([str(path), "-o", str(tmp_path)]) == 0
    before, after = project.source.picture(False, Job()).pixels, open_picture(tmp_path / "sent.png").pixels
    assert np.array_equal((after == forest).all(axis=-1), (before == green).all(axis=-1))


@pytest.mark.parametrize(
    ("name", "replaced", "codes"),
    [
        ("replaced", "#ffec27", "1e2850 fa0a46 00e436 ffec27 fff0e6"),
        ("merged", "#00e436", "b3bca6 a59bb4 8a7289 00e436 503d40"),
        (
            "flattened",
            "#c8000064",
            "14213d 25314b 4f586d 7b6742 666e81 8b92a0 b99246 acb1ba e99b9b fcbf49 d3cfd4 f5d2d2 ffffff",
        ),
    ],
)
def test_a_project_of_format_2_that_was_fitted_around_its_edits_keeps_palette_order_and_edits(
    name, replaced, codes, tmp_path, capsys
):
    path = PROJECTS.with_name("projects-2") / f"{name}.quantizer"
    assert main([str(path), "-o", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["palette"] == [f"#{code}" for code in codes.split()]
    edits = open_project(path, KeptWork(tmp_path), Job()).document.settings.edits
    assert [to_hex(entry.color) for entry in edits.entries if entry.recolored] == [replaced]
    assert edits.is_ordered == (name == "merged")


def test_a_project_of_format_3_opens_whole(tmp_path):
    path = PROJECTS.with_name("projects-3") / "painted.quantizer"
    settings = read_project(path).settings
    expected = {"crop": (4, 6, 190, 120), "background": "remove", "print_width": 80, "size_limit": 50_000, "k": 5}
    assert {name: getattr(settings, name) for name in expected} == expected
    assert settings.edits.finished == (
        swatch("#00000000", id=3),
        swatch("#14213d", id=2),
        swatch("#6e1ec8", "#e5383b", recolored=True, id=1),
        swatch("#fcbf49", id=4),
        swatch("#ffffff"),
    )
    fill, *others = settings.edits.marks
    assert others == [Stroke(2, ((160, 20), (185, 60)), 6), Stroke(3, ((46.5, 16.5),), 2.5, 0), Send(4, WHITE)]
    assert (fill.entry, fill.box, fill.mask()[[0, 23], [0, 23]].tolist()) == (1, (22, 22, 47, 47), [False, True])
    assert main([str(path), "-o", str(tmp_path)]) == 0
    pixels = open_picture(tmp_path / "painted.png").pixels
    places = (40, 42), (34, 168), (10, 42), (0, 0)
    assert [to_hex(tuple(pixels[place].tolist())) for place in places] == ["#6e1ec8", "#14213d", *["#00000000"] * 2]
