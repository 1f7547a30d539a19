"""How a picture starts when it is opened."""

import threading

import pytest
from PIL import Image

from quantizer.base.job import Job
from quantizer.base.settings import PRESET_NAMES, Settings
from quantizer.cli import main
from quantizer.files.output_formats import FORMATS
from quantizer.gui import controller
from quantizer.workflow.presets import preset_changes
from tests.drawn import logo
from tests.pictures import texture


def use(user, name):
    user.controller.edit(lambda document: document.use_preset(name, preset_changes(name, document.picture, Job())))
    user.wait()


def test_a_picture_takes_nothing_from_the_last_one(user):
    user.open(logo().pixels(), "logo.png")
    assert (user.controller.document.preset, len(user.controller.shown.swatches)) == ("logo", 5)
    assert user.controller.document.undo_name is None
    user.controller.change("", dither="ordered", palette=["#000", "#fff"], k=None)
    user.controller.set_format(FORMATS["svg"])
    user.open()
    step = user.controller.step
    assert (step.preset, step.settings, step.output_format.key) == ("photo", Settings(), "png")


@pytest.mark.parametrize("key", ["gif", "webp", "png"])
def test_an_animation_starts_in_its_own_format(user, key):
    user.open()
    user.controller.set_format(FORMATS["bmp"])
    first, second = (Image.fromarray(texture(40, 40, seed=seed)) for seed in range(2))
    first.save(path := user.folder / f"moving.{key}", save_all=True, append_images=[second])
    user.drop(path)
    assert user.controller.output_format.key == key


def test_the_start_is_not_kept_as_work_and_starting_afresh_returns_to_it(user):
    path = user.file(logo().pixels())
    user.drop(path)
    again = user.relaunch()
    assert not list(user.folder.rglob("work.zip"))
    again.drop(path)
    use(again, "poster")
    last = again.relaunch()
    last.drop(path)
    assert last.controller.document.preset == "poster"
    last.controller.edit(lambda document: document.start_afresh())
    last.wait()
    assert (last.controller.document.preset, last.controller.settings.k) == ("logo", 5)
    last.quit()
    assert not list(user.folder.rglob("work.zip"))


def test_a_search_outlasts_the_finding_of_the_start(user, monkeypatch):
    may_start, may_answer, find_start = threading.Event(), threading.Event(), controller.find_start

    def after(event, job):
        while not event.is_set():
            job.sleep(0.005)

    monkeypatch.setattr(
        controller, "find_start", lambda picture, job, _: after(may_start, job) or find_start(picture, job)
    )
    user.controller.started.connect(may_answer.set)
    user.window.files.take([user.file(logo().pixels())])
    drafts = user.controller.drafts
    user.until(lambda: drafts.layer is not None and drafts.result is None)
    user.controller.choose_k("Search", lambda pipeline, settings, _, job: after(may_answer, job) or 7)
    may_start.set()
    user.wait()
    assert (user.controller.document.preset, user.controller.settings.k) == ("logo", 7)


@pytest.mark.parametrize("name", PRESET_NAMES)
def test_the_command_line_gives_the_bytes_of_the_window(user, name):
    user.drop(path := user.file(logo().pixels("jpeg")))
    use(user, name)
    target = user.folder / "out.png"
    assert main([str(path), "--preset", name, "-o", str(target)]) == 0
    assert user.controller.encoded == target.read_bytes()


def test_each_sample_opens_in_its_own_preset(user):
    for name in PRESET_NAMES:
        user.window.files.open_sample(preset=name)
        user.wait()
        document = user.controller.document
        assert (document.preset, document.step, document.undo_name) == (name, document.fresh, None)
        assert user.controller.is_current
