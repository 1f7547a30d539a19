import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import quantizer
from quantizer.base.colors import to_hex
from quantizer.cli import main
from quantizer.cli.arguments import FORMAT_KEYS
from quantizer.files.output_formats import FORMATS
from quantizer.files.palettes import read_palette
from tests.pictures import case, distinct, over, rgba, shown, texture, wcss
from tests.support import INTERRUPT, INTERRUPTIBLE, UNDER_WINE


def put(name, pixels):
    Path(name).parent.mkdir(exist_ok=True, parents=True)
    Image.fromarray(pixels).save(name)


def read(name):
    with Image.open(name) as image:
        return np.asarray(image.convert("RGBA"))


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    put("a.png", texture(60, 80))

    def run(line, status=0):
        try:
            answer = main([*(line.split() if isinstance(line, str) else line), "--json"])
        except SystemExit as stop:
            answer = stop.code
        output, run.messages = capsys.readouterr()
        assert answer == status, run.messages
        return [json.loads(line) for line in output.splitlines()]

    return run


def test_the_report_describes_the_file_that_was_written(cli):
    (report,) = cli("a.png -k 5")
    assert (report["input"], report["output"]) == ("a.png", "a-quantized.png")
    assert report["bytes"] == os.path.getsize("a-quantized.png")
    assert report["wcss"] == wcss(read("a.png"), read("a-quantized.png"))
    assert report["psnr"] == pytest.approx(10 * np.log10(255**2 * 3 * 60 * 80 / report["wcss"]))
    assert report["palette"] == [
        to_hex(tuple(color)) for color in quantizer.quantize(texture(60, 80), 5).palette.tolist()
    ]


def test_the_command_line_and_the_api_write_the_same_bytes(cli):
    Image.fromarray(texture(60, 80)).save("a.png", dpi=(144, 144))
    cli("a.png -o cli.png -k 9 --init random --sample 1000 --space rgb --dither ordered --lock #123456")
    picture = quantizer.open_picture("a.png")
    options = {"init": "random", "sample": 1000, "space": "rgb", "dither": "ordered", "lock": ["#123456"]}
    quantizer.save_result(quantizer.quantize(picture.pixels, 9, **options), "api.png", source=picture)
    assert Path("api.png").read_bytes() == Path("cli.png").read_bytes()
    assert Image.open("api.png").info["dpi"] == pytest.approx((144, 144), abs=0.1)


def test_the_api_neither_overwrites_nor_drops_transparency_unasked(cli):
    result = quantizer.quantize(case("soft-shadow"))
    with pytest.raises(OSError, match="already exists"):
        quantizer.save_result(result, "a.png")
    with pytest.raises(OSError, match="transparency"):
        quantizer.save_result(result, "a.gif")
    quantizer.save_result(result, "a.png", force=True)
    assert np.array_equal(read("a.png"), shown(result))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.png -k 1", "from 2 to 256"),
        ("a.png -k many", "whole number"),
        ("a.png -o out.jpg", "JPEG"),
        ("a.png a.png -o out.png", "folder"),
        ("a.png --lock red", "hex color"),
        ("a.png -k 2 --lock 111 --lock 222 --lock 333", "locked"),
        ("a.png --dither-strength 2", "from 0 to 1"),
        ("a.png --save-palette p.xyz", ".gpl"),
        ("a.png --save-palette a.png --force", "one of the pictures"),
        ("a.png --max-bytes 0", "size"),
    ],
)
def test_wrong_usage_is_named_and_writes_nothing(cli, line, cause):
    cli(line, status=2)
    assert cause in cli.messages
    assert os.listdir() == ["a.png"]


def test_an_existing_file_needs_force(cli):
    Path("out.png").write_text("mine")
    cli("a.png -o out.png", status=1)
    assert Path("out.png").read_text() == "mine"
    cli("a.png -o out.png --force")
    assert distinct(read("out.png")) == 16


def test_one_bad_file_does_not_stop_the_rest(cli):
    Path("bad.png").write_text("not a picture")
    Path("empty").mkdir()
    reports = cli("bad.png missing.png empty a.png -o out/ --shared-palette", status=1)
    assert ["error" in report for report in reports] == [True, True, True, False]
    assert all(name in cli.messages for name in ("bad.png", "missing.png", "empty"))
    assert os.listdir("out") == ["a.png"]


def test_same_names_never_collide_and_sources_are_never_replaced(cli):
    put("one/a.png", texture(20, 20, seed=1))
    put("two/A.png", texture(20, 20, seed=2))
    before = Path("a.png").read_bytes()
    outputs = [report["output"] for report in cli("one/a.png two/A.png a.png -o ./ --force")]
    assert len({name.lower() for name in outputs}) == 3
    assert Path("a.png").read_bytes() == before


def test_a_folder_is_mirrored_and_earlier_results_are_left_out(cli):
    put("set/deep/b.png", texture(20, 20))
    assert len(cli("set")) == len(cli("set --force")) == 1
    assert [report["output"] for report in cli("set -o set/out/ --format gif")] == [str(Path("set/out/deep/b.gif"))]


def test_a_shared_palette_ignores_the_order_and_hears_a_small_icon(cli):
    put("photo.png", texture(700, 900, (60, 120, 60), spread=30))
    icon = np.full((16, 16, 4), (255, 0, 200, 255), np.uint8)
    icon[:8], icon[0] = (20, 20, 255, 255), 0
    put("icon.png", icon)
    first = cli("photo.png icon.png a.png -k 8 --shared-palette -o one/ --save-palette all.gpl")
    second = cli("a.png icon.png photo.png -k 8 --shared-palette -o two/")
    assert len({tuple(report["palette"]) for report in first + second}) == 1
    assert Path("one/photo.png").read_bytes() == Path("two/photo.png").read_bytes()
    assert np.array_equal(read("one/icon.png"), icon)
    assert len(read_palette(Path("all.gpl")).colors) == 8


def test_a_saved_palette_gives_the_same_picture_again(cli):
    cli("a.png -k 7 --save-palette p.ase -o first.png")
    cli("a.png --palette p.ase -o second.png")
    assert Path("first.png").read_bytes() == Path("second.png").read_bytes()
    assert len(cli("a.png --palette web-safe -k 5 -o third.png")[0]["palette"]) == 5


def test_formats_hold_what_they_can_and_say_so(cli):
    assert tuple(FORMATS) == FORMAT_KEYS
    pixels = case("feathered-edge")
    put("soft.png", pixels)
    cli("soft.png -o soft.gif")
    assert "on/off" in cli.messages
    assert np.array_equal(read("soft.gif")[..., 3] > 0, pixels[..., 3] >= 128)
    cli("soft.png -o soft.bmp -k 256")
    assert "flattened on #ffffff" in cli.messages
    assert np.abs(read("soft.bmp")[..., :3] - over(pixels, 255)).max() <= 0.5


def test_growth_is_said(cli):
    Image.fromarray(texture(200, 200)).save("small.jpg", quality=20)
    cli("small.jpg -k 256")
    assert "larger than the source" in cli.messages


def test_max_bytes_takes_the_most_colors_that_fit(cli):
    sizes = {k: cli(f"a.png -k {k} --force")[0]["bytes"] for k in range(2, 41)}
    for limit in (sizes[3], sizes[16], sizes[17] - 1, sizes[29]):
        (report,) = cli(f"a.png --max-bytes {limit} -k 40 --force")
        assert len(report["palette"]) == max(k for k, size in sizes.items() if size <= limit)
        assert report["bytes"] <= limit
    cli("a.png --max-bytes 50 -o none.png", status=1)
    assert "fits in 50 bytes" in cli.messages
    assert not Path("none.png").exists()


def test_separations_stack_to_the_result(cli):
    put("soft.png", case("soft-shadow"))
    cli("soft.png -k 6 --separations inks -o out.png")
    layers = [read(path) for path in Path("inks").iterdir()]
    assert [distinct(layer) for layer in layers] == [2] * 5
    assert np.array_equal(np.sum(layers, axis=0), read("out.png"))


@pytest.mark.parametrize("suffix", ["gif", "png", "webp"])
def test_an_animation_keeps_its_timing_on_one_palette(cli, suffix):
    frames = [Image.fromarray(texture(30, 40, seed=seed)) for seed in range(3)]
    frames[0].save("moving.png", save_all=True, append_images=frames[1:], duration=[50, 120, 300], loop=2)
    cli(f"moving.png -k 6 -o out.{suffix}")
    played, durations = [], []
    with Image.open(f"out.{suffix}") as image:
        for number in range(image.n_frames):
            image.seek(number)
            played.append(rgba(np.asarray(image.convert("RGB"))))
            durations.append(image.info["duration"])
    assert (durations, distinct(np.array(played))) == ([50, 120, 300], 6)
    cli("moving.png -o still.bmp")
    assert "only the first frame" in cli.messages


@pytest.mark.parametrize("module", ["quantizer.cli", "quantizer.gui"])
@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(module, flag):
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", module, flag], capture_output=True, text=True)
    assert (run.returncode, "quantizer" in run.stdout) == (0, True)
    assert not any(name in run.stderr for name in ("numba", "numpy", "PySide"))


@pytest.mark.skipif(UNDER_WINE, reason="Wine ends a process at Ctrl+Break without calling its handler")
def test_ctrl_c_leaves_only_whole_files(cli):
    put("many/0.png", texture(300, 300))
    for number in range(1, 300):
        os.link("many/0.png", f"many/{number}.png")
    command = [sys.executable, "-m", "quantizer.cli", "many", "-o", "out/", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **INTERRUPTIBLE
    ) as process:
        process.stdout.readline()
        process.send_signal(INTERRUPT)
        _, messages = process.communicate()
    assert (process.returncode, "Traceback" in messages) == (130, False)
    assert 0 < len(os.listdir("out")) < 300
    assert {distinct(read(path)) for path in Path("out").iterdir()} == {16}


@pytest.mark.parametrize(
    "flags",
    [
        "work.quantizer --settings work.quantizer",
        "work.quantizer a.png --shared-palette",
        "work.quantizer -k 1",
        "a.png --save-project work.zip",
        "a.png b.png --save-project new.quantizer",
    ],
)
def test_wrong_usage_of_projects_is_refused(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="2"):
        main(flags.split())


def test_the_source_is_named_before_and_after_it_is_replaced(tmp_path, capsys):
    path = str(tmp_path / "a.png")
    Image.fromarray(texture(20, 20)).save(path)
    assert main([path, "-o", path]) == 1
    assert "is the source" in capsys.readouterr().err
    assert main([path, "-o", path, "--force"]) == 0
    assert "source was replaced" in capsys.readouterr().err
