"""What differs between systems: shells, pipes, encodings, names and locks."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from quantizer.base.paths import unlimited
from quantizer.cli import main
from tests.files.samples import saved
from tests.pictures import texture
from tests.support import ROOT, windows_only

PHOTO = saved(texture(60, 80), "PNG")


@pytest.fixture(autouse=True)
def beside_a_picture(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    Path("a.png").write_bytes(PHOTO)


def command(*arguments):
    return [sys.executable, "-m", "quantizer.cli", *arguments]


def outputs(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return [Path(json.loads(line)["output"]) for line in capsys.readouterr().out.splitlines()]


def test_a_closed_pipe_is_no_failure():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        done = subprocess.run(command("a.png", "--json"), stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr, Path("a-quantized.png").exists()) == (0, b"", True)


def test_a_report_that_cannot_be_written_is_a_failure():
    with open("a.png", "rb") as unwritable:
        done = subprocess.run(command("a.png", "--json"), stdout=unwritable, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.partition(":")[0]) == (1, "The JSON report cannot be written")


def test_redirected_messages_are_utf8_in_a_legacy_locale():
    legacy = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    done = subprocess.run(command("a.png"), env={**os.environ, **legacy}, stderr=subprocess.PIPE, check=True)
    assert "(\u2212" in done.stderr.decode()


@pytest.mark.parametrize("libtiff", ["as it is", "out of reach"])
def test_a_damaged_tiff_gives_only_our_message(libtiff):
    data = bytearray(saved(texture(60, 80), "TIFF", compression="tiff_lzw"))
    data[8:400] = b"\xff" * 392
    Path("bad.tif").write_bytes(data)
    hide = "host.libtiff_handler_setter = lambda: None;" * (libtiff == "out of reach")
    program = f"from quantizer.files import host; {hide} from quantizer.cli import main; main(['bad.tif'])"
    (line,) = subprocess.run([sys.executable, "-c", program], stderr=subprocess.PIPE, text=True).stderr.splitlines()
    assert line.startswith("bad.tif is damaged")


def test_the_progress_bar_starts_no_helper_process():
    program = """
import multiprocessing.resource_tracker as tracker, sys
from multiprocessing import set_start_method
from quantizer.cli.terminal import Terminal
set_start_method("spawn")
sys.stderr.isatty = lambda: True
Terminal().close()
sys.exit(tracker._resource_tracker._pid is not None)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_palette_never_replaces_the_result_under_another_case(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["a.png", "-o", "Out.png", "--save-palette", "out.png", "--force"])
    assert "one of the pictures" in capsys.readouterr().err


def test_two_spellings_are_one_input_if_the_disk_says_so(capsys):
    Path("A.PNG").write_bytes(PHOTO)
    pictures = len(os.listdir())
    assert len({str(path).casefold() for path in outputs(capsys, "a.png", "A.PNG", "-o", "out/")}) == pictures
    assert len(os.listdir("out")) == pictures


def test_results_do_not_differ_only_by_how_an_accent_is_encoded(capsys):
    for name in ("one/\u00e9.png", "two/e\u0301.png"):
        Path(name).parent.mkdir()
        Path(name).write_bytes(PHOTO)
    assert [path.name for path in outputs(capsys, "one", "two", "-o", "out/")] == ["\u00e9.png", "e\u0301-2.png"]


def test_paths_may_be_longer_than_260_characters(capsys):
    deep = Path(*["d" * 100] * 3)
    unlimited("set" / deep).mkdir(parents=True)
    unlimited("set" / deep / "a.png").write_bytes(PHOTO)
    extras = ["--save-palette", str("set" / deep / "p.gpl"), "--separations", str(deep), "-k", "3"]
    (result,) = outputs(capsys, "set", "-o", "out/", *extras)
    assert result.samefile(unlimited("out" / deep / "a.png"))
    assert len(os.listdir(unlimited(deep))) == 3
    outputs(capsys, str("set" / deep / "a.png"), "--palette", str("set" / deep / "p.gpl"), "-o", str(deep / "b.gif"))
    with Image.open(unlimited(deep / "b.gif")) as image:
        assert len(image.getcolors()) == 3


@windows_only
def test_wildcards_are_expanded(capsys):
    Path("b.png").write_bytes(PHOTO)
    assert outputs(capsys, "*.png", "-o", "out\\") == [Path("out/a.png"), Path("out/b.png")]
    assert main(["*.gif"]) == 1
    assert capsys.readouterr().err.startswith("*.gif does not exist")


@windows_only
@pytest.mark.parametrize("target", ["nul.png", "con.png", "a.png:b.png", "why?.png", "aux/"])
def test_a_name_that_windows_would_misread_is_refused(target, capsys):
    assert main(["a.png", "-o", target, "--force"]) == 1
    assert ": Windows " in capsys.readouterr().err
    assert os.listdir() == ["a.png"]


@windows_only
def test_a_target_that_is_open_is_named_as_that_and_kept(capsys):
    Path("out.png").write_text("theirs")
    with open("out.png"):
        assert main(["a.png", "-o", "out.png", "--force"]) == 1
    assert "another program has it open" in capsys.readouterr().err
    assert (Path("out.png").read_text(), sorted(os.listdir())) == ("theirs", ["a.png", "out.png"])


@windows_only
def test_a_source_that_is_locked_is_named_as_that(capsys):
    import _winapi

    handle = _winapi.CreateFile("a.png", _winapi.GENERIC_WRITE, 0, 0, _winapi.OPEN_EXISTING, 0, 0)
    status = main(["a.png"])
    _winapi.CloseHandle(handle)
    assert (status, "another program has it open" in capsys.readouterr().err) == (1, True)


@pytest.mark.skipif(sys.platform == "linux", reason="Linux has no mark for hidden files")
def test_a_folder_does_not_stand_for_pictures_that_are_marked_hidden(capsys):
    Path("b.png").write_bytes(PHOTO)
    subprocess.run(["attrib", "+h", "b.png"] if os.name == "nt" else ["chflags", "hidden", "b.png"], check=True)
    assert outputs(capsys, ".") == [Path("a-quantized.png")]
