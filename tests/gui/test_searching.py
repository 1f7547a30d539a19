"""What is done while a preset, Auto or a size limit is still being worked out."""

import threading

import pytest

from quantizer.gui import controller
from quantizer.gui.dialogs import saving
from quantizer.workflow import export
from tests.drawn import logo


@pytest.fixture
def held_back(monkeypatch):
    """Makes a function wait for the event that it gives."""

    def hold(module, name):
        release, function = threading.Event(), getattr(module, name)

        def held(*arguments):
            job = next(each for each in arguments if hasattr(each, "sleep"))
            while not release.is_set():
                job.sleep(0.005)
            return function(*arguments)

        monkeypatch.setattr(module, name, held)
        return release

    return hold


def save_without_waiting(user, monkeypatch):
    path = user.folder / "saved.png"
    monkeypatch.setattr(saving, "ask_where_to_save", lambda *_: (path, False))
    user.press("Ctrl+S", wait=False)
    return path


def test_save_waits_for_the_size_limit(user, held_back, monkeypatch):
    user.open()
    assert len(user.controller.encoded) > 3000
    release = held_back(export, "most_colors_within")
    user.type("Size limit", 3, wait=False)
    path = save_without_waiting(user, monkeypatch)
    release.set()
    user.until(path.exists)
    assert path.stat().st_size <= 3000


def test_save_waits_for_the_preset_that_a_picture_starts_in(user, held_back, monkeypatch):
    release = held_back(controller, "find_start")
    user.window.files.take([user.file(logo().pixels())])
    user.until(lambda: user.controller.document is not None)
    path = save_without_waiting(user, monkeypatch)
    release.set()
    user.until(path.exists)
    user.wait()
    assert (len(user.codes), path.read_bytes()) == (5, user.controller.encoded)


def test_cancel_also_takes_back_a_save_that_waits(user, held_back, monkeypatch):
    user.open()
    release = held_back(export, "most_colors_within")
    user.type("Size limit", 4, wait=False)
    path = save_without_waiting(user, monkeypatch)
    user.press("Esc")
    release.set()
    user.click("Auto")
    assert not path.exists()


def test_a_size_limit_is_met_with_what_was_changed_meanwhile(user, held_back):
    user.open()
    release = held_back(export, "most_colors_within")
    user.type("Size limit", 6, wait=False)
    user.find("Format").setCurrentIndex(user.find("Format").findText("GIF"))
    user.find("Dither").setCurrentIndex(1)
    release.set()
    user.wait()
    assert len(user.controller.encoded) <= 6000
    user.type("Colors", len(user.codes) + 1)
    assert len(user.controller.encoded) > 6000


def test_colors_set_by_hand_end_a_search_for_them(user, held_back):
    user.open()
    held_back(export, "most_colors_within")
    user.type("Size limit", 4, wait=False)
    user.type("Colors", 40)
    assert len(user.codes) == 40


def test_a_preset_arrives_under_what_was_changed_meanwhile(user, held_back):
    user.open()
    release = held_back(controller, "preset_changes")
    user.click("Sprite", wait=False)
    user.window.commands.actions["pico-8"].trigger()
    user.find("Dither").setCurrentIndex(1)
    release.set()
    user.wait()
    settings = user.controller.settings
    assert (user.controller.document.preset, user.controller.shown.size) == ("sprite", (64, 48))
    assert (settings.uses_whole_palette, settings.dither) == (True, "diffusion")


def test_a_size_limit_follows_a_preset_that_is_on_its_way(user, held_back):
    user.open()
    release = held_back(controller, "preset_changes")
    user.click("Sprite", wait=False)
    user.type("Size limit", 1, wait=False)
    release.set()
    user.wait()
    assert user.controller.shown.size == (64, 48)
    assert len(user.controller.encoded) <= 1000


def test_undo_takes_back_a_preset_that_is_on_its_way(user, held_back):
    user.open()
    user.type("Colors", 9)
    held_back(controller, "preset_changes")
    user.click("Poster", wait=False)
    user.command("undo")
    assert (user.controller.document.preset, len(user.codes)) == ("photo", 16)
