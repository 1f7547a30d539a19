"""The project file: all of the work goes in and comes out, and a bad one is refused."""

import dataclasses
import io
import json
import random
import zipfile

import numpy as np
import pytest

from quantizer.base.edits import Blend, Edits, Fill, Send, Stroke, Swatch
from quantizer.base.errors import FileError
from quantizer.base.job import Job
from quantizer.base.settings import Mask, Settings
from quantizer.cli import main
from quantizer.files.output_formats import FORMATS
from quantizer.files.projects import Project, archive, encode_project, read_project
from quantizer.files.source import Source, as_png
from quantizer.workflow import kept_work
from quantizer.workflow.opening import open_project
from tests.pictures import texture

RED, BLUE, HAZE = (200, 0, 0, 255), (0, 0, 200, 255), (9, 8, 7, 128)
SWATCHES = (
    Swatch(RED, (RED, HAZE), id=1),
    Swatch((1, 2, 3, 255), (BLUE,), recolored=True, id=2),
    Swatch((9, 9, 9, 255), ((0, 0, 240, 255),), shade_of=2),
    Swatch((90, 0, 90, 255), ((90, 0, 90, 255),), blend=Blend(RED, BLUE, 1 / 3)),
)
MARKS = (
    Send(2, HAZE),
    Stroke(1, ((1.5, 2), (7, 9.25)), 1.5),
    Fill.of(1, (2, 1, 6, 4.5), np.eye(3, 4, dtype=bool), 0),
)
EVERYTHING = {
    **{"k": 5, "init": "random", "trials": 2, "seed": 2**32 - 1, "sample": "all", "space": "rgb", "effort": "best"},
    **{"keep_accents": False, "keep_flats": False, "lock": (RED,), "palette": (RED, BLUE, HAZE)},
    **{"names": ("Röd <b>", "", "霞"), "importance": Mask(np.arange(192, dtype=np.uint8).reshape(12, 16))},
    **{"width": 12, "height": 30, "resample": "nearest", "edges": "clean", "dither": "ordered", "dither_strength": 0.1},
    **{"simplify": 0.3, "min_area": 3, "transparency": "binary", "matte": BLUE, "order": "hue"},
    **{"match": "fitted", "shuffle": 2, "vivid": 0.5, "brightness": -1, "contrast": 0.25, "saturation": -0.5},
    **{"snap": True, "cells": 8, "scale": 3, "print_width": 80.5, "smooth_edges": True},
    **{"crop": (1, 0, 14, 11), "background": "remove", "size_limit": 50_000},
    "edits": Edits(SWATCHES[::-1], MARKS, (HAZE,), True, "count"),
}
SOURCE = Source("café.png", as_png(texture(12, 16)))
PROJECT = Project(SOURCE, Settings(**EVERYTHING), FORMATS["gif"], True, 0, SWATCHES)


def names(kind):
    return {field.name for field in dataclasses.fields(kind)}


def members(project=PROJECT):
    with zipfile.ZipFile(io.BytesIO(encode_project(project))) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as made:
        for name, data in members.items():
            made.writestr(name, data)
    return stream.getvalue()


def with_fields(**changes):
    whole = members()
    return zipped(whole | {"project.json": json.dumps(json.loads(whole["project.json"]) | changes)})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "work.quantizer"


def test_the_format_holds_every_field():
    fields = json.loads(members()["project.json"])["settings"]
    assert fields.keys() == names(Settings) - {"opacities", "is_traced"} == {*EVERYTHING, "from_image"}
    assert fields["edits"].keys() == names(Edits)
    # A swatch's name is looked up in the palette's.
    assert fields["edits"]["entries"][0].keys() == names(Swatch) - {"name", "unlimited"}
    assert fields["edits"]["entries"][0]["blend"].keys() == names(Blend)
    assert all(getattr(PROJECT.settings, name) != getattr(Settings(), name) for name in EVERYTHING)


@pytest.mark.parametrize("settings", [PROJECT.settings, Settings(), Settings(from_image=True, k="auto", sample=9)])
def test_a_project_comes_back_whole(path, settings):
    path.write_bytes(encode_project(dataclasses.replace(PROJECT, settings=settings)))
    back = read_project(path)
    assert back.settings.but(importance=settings.importance) == settings
    assert not settings.importance or np.array_equal(back.settings.importance.levels, settings.importance.levels)
    assert (back.source.name, back.source.data, back.finished) == (SOURCE.name, SOURCE.data, SWATCHES)
    assert (back.output_format.key, back.keep_profile) == ("gif", True)
    assert encode_project(back) == path.read_bytes()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"", "not a Quantizer project"),
        (lambda: encode_project(PROJECT)[:-30], "damaged"),
        (lambda: encode_project(PROJECT).replace(b"IDAT", b"IDAX"), "damaged"),
        (lambda: zipped({"readme": b""}), "project.json is missing"),
        (lambda: zipped(members(), zipfile.ZIP_BZIP2), "compressed in a way"),
        (lambda: zipped(members() | {"emphasis.png": b"no"}), "emphasis.png cannot be read"),
        (lambda: zipped(members() | {"project.json": "[" * 100_000}), "damaged"),
        (lambda: zipped(members() | {"project.json": bytes(33_000_000)}), "too large"),
        (lambda: with_fields(version=4, settings=None), "newer Quantizer"),
        (lambda: with_fields(format="other"), "not that of a Quantizer project"),
        (lambda: with_fields(extra=1), "unknown field"),
        (lambda: with_fields(finished=[]), "1 to 256"),
    ],
)
def test_a_bad_project_is_refused_with_its_name_and_the_cause(path, make, words):
    path.write_bytes(make())
    with pytest.raises(FileError, match=f"^work.quantizer .*{words}"):
        read_project(path)


def test_an_option_that_is_absent_has_its_default_and_trials_are_capped(path):
    settings = json.loads(members()["project.json"])["settings"] | {"trials": 2**40}
    path.write_bytes(with_fields(settings={key: settings[key] for key in settings.keys() - {"vivid", "crop", "seed"}}))
    back = read_project(path).settings
    assert (back.vivid, back.crop, back.seed, back.trials, back.width) == (0, None, 0, 10_000, 12)


def test_flags_take_any_number_of_trials_and_a_project_says_that_it_does_not(path, capsys):
    picture = path.with_name("two.png")
    picture.write_bytes(as_png(np.uint8([[(0, 0, 0), (9, 9, 9)]])))
    assert main([str(picture), "--trials", "20000", "--save-project", str(path)]) == 0
    assert "trials" not in capsys.readouterr().err
    for flags in ([path], [picture, "--settings", path]):
        assert main([*map(str, flags), "--force"]) == 0
        assert "its 20,000 were lowered" in capsys.readouterr().err
    assert "its 20,000 were lowered" in open_project(path, kept_work.KeptWork(path.parent), Job()).note


def test_a_project_that_could_not_be_opened_again_is_not_written(monkeypatch):
    monkeypatch.setitem(archive._MOST_BYTES, "source", 10)
    with pytest.raises(FileError, match="too large"):
        encode_project(PROJECT)


def test_the_pictures_name_cannot_lead_to_another_folder(path):
    path.write_bytes(with_fields(name="../..\\up.png"))
    assert read_project(path).source.name == ".._.._up.png"


def test_random_damage_to_the_bytes_is_refused_or_changes_nothing(path):
    generator, whole, refused = random.Random(0), encode_project(PROJECT), 0
    for _ in range(1500):
        data = bytearray(whole)
        place = generator.choice([generator.randrange(len(data)), len(data) - 1 - generator.randrange(200)])
        data[place : place + generator.choice([0, 1, 1, 4])] = generator.randbytes(generator.choice([0, 1, 1, 4]))
        path.write_bytes(data)
        try:
            assert encode_project(read_project(path)) == whole
        except FileError as error:
            assert str(error).startswith(path.name)
            refused += 1
    assert refused > 750


QUICK = {"effort": "fast", "space": "perceptual", "background": "keep", "snap": False, "cells": None}


def test_random_fields_give_a_picture_or_a_refusal(path, capsys):
    odd = [
        None,
        True,
        -1,
        0,
        1,
        3,
        300,
        2**70,
        0.5,
        float("nan"),
        1e300,
        "",
        "auto",
        "#00000000",
        "#12",
        "\ud800",
        [],
        {},
        [[]],
    ]
    generator, statuses = random.Random(0), []
    quick = dataclasses.replace(PROJECT, settings=PROJECT.settings.but(**QUICK))
    wholes = [members(quick), members(dataclasses.replace(quick, settings=quick.settings.finished_as(SWATCHES)))]

    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from places(value[key])

    for _ in range(500):
        whole = generator.choice(wholes)
        fields = json.loads(whole["project.json"])
        holder, key = generator.choice(list(places(fields)))
        other, its_key = generator.choice(list(places(json.loads(whole["project.json"]))))
        holder[key] = generator.choice([generator.choice(odd), other[its_key]])
        if generator.random() < 0.1:
            del holder[key]
        if isinstance(settings := fields.get("settings"), dict) and settings.get("trials") == EVERYTHING["seed"]:
            continue  # Sound, but slow.
        path.write_bytes(zipped(whole | {"project.json": json.dumps(fields)}))
        statuses.append(main([str(path), "-o", str(path.with_name("out.png")), "--force"]))
        assert not statuses[-1] or path.name in capsys.readouterr().err
    assert set(statuses) == {0, 1}


def test_kept_work_is_capped_by_count_and_by_size(tmp_path, monkeypatch):
    kept, keys = kept_work.KeptWork(tmp_path), [kept_work.key_of(None, [bytes([n])]) for n in range(5)]
    (tmp_path / "not ours").mkdir()
    monkeypatch.setattr(kept_work, "MOST_PICTURES", 3)
    for key in keys:
        kept.keep(key, PROJECT, with_source=False)
    assert sum(kept.find(key, SOURCE) is not None for key in keys) == 3
    monkeypatch.setattr(kept_work, "MOST_BYTES", len(encode_project(PROJECT)) + 1)
    kept.keep(keys[0], PROJECT, with_source=True)
    assert [key for key in keys if kept.find(key, SOURCE)] == keys[:1]
    kept.clear()
    assert [entry.name for entry in tmp_path.iterdir()] == ["not ours"]
