import gc
import random
import weakref

import numpy as np
from PIL import Image

from quantizer.base.job import Job
from quantizer.engine.pipeline import Pipeline
from tests.pictures import case, texture


def random_actions(user, paths, count, seed=0):
    """Acts without waiting for results, as an impatient person does. Yields after each action."""
    choice, window = random.Random(seed).choice, user.window
    actions = window.commands.actions

    def open_another():
        window.files.take([choice(paths)])

    def on_swatches(key, how_many):
        if user.grid.count():
            user.select(*(choice(range(min(user.grid.count(), 8))) for _ in range(how_many)))
            actions[key].trigger()

    def save():
        (user.folder / "soak.png").unlink(missing_ok=True)
        if user.controller.shown:
            user.wait()
            saved = np.asarray(Image.open(user.save("soak.png")).convert("RGBA"))
            assert np.array_equal(saved, user.result)

    moves = [
        open_another,
        save,
        user.wait,
        *[lambda: user.type("Colors", choice([2, 3, 8, 16, 40, 256]), wait=False)] * 3,
        lambda: user.find("Dither").setCurrentIndex(choice(range(4))),
        lambda: user.find("Format").setCurrentIndex(choice([0, 0, 1, 4, 5])),
        lambda: user.find("Simplify slider").setValue(choice([0, 0, 30, 100])),
        lambda: on_swatches("lock", 1),
        lambda: on_swatches("delete", 1),
        lambda: on_swatches("merge", 2),
        lambda: actions[choice(["undo", "undo", "redo"])].trigger(),
        lambda: actions[choice(["side", "wipe", "difference", "zoom_in", "fit"])].trigger(),
        lambda: actions[choice(["cancel", "cancel", "auto", "sort_use", "pico-8", "no_palette"])].trigger(),
        lambda: window.drawer.show_plot(choice([None, None, None, "convergence", "cloud"])),
    ]
    for _ in range(count):
        choice(moves)()
        user.qtbot.wait(choice([1, 1, 20]))
        yield


def test_500_random_actions_end_on_a_picture_that_matches_the_controls_and_hold_on_to_nothing(user):
    paths = [user.file(texture(150, 200), "a.png"), user.file(case("soft-shadow"), "b.png")]
    user.drop(paths[0])
    results = []
    user.controller.result_changed.connect(
        lambda: user.controller.shown and results.append(weakref.ref(user.controller.shown.result))
    )
    for _ in random_actions(user, paths, 500):
        pass
    user.command("side")
    user.press("Ctrl+1")
    shown = user.controller.shown
    assert user.controller.is_current
    # The spinner is a ceiling: a small palette or picture has fewer colors to give.
    settings, asked = user.controller.settings, user.find("Colors").value()
    assert asked == (len(user.codes) if settings.uses_whole_palette else settings.most_colors)
    assert len(user.codes) == len(shown.result.palette) <= asked
    fresh = Pipeline(shown.picture.frames).run(shown.held_settings, Job())
    assert np.array_equal(fresh.palette[fresh.indices[0]], user.result)
    gc.collect()
    assert len(results) > 50
    assert sum(result() is not None for result in results) == 1
