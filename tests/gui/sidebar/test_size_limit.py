"""A limit on the file's size."""

from tests.gui.dialogs.test_projects import save_project
from tests.gui.user import LEFT


def test_a_limit_sets_the_most_colors_that_fit(user):
    user.open()
    user.type("Size limit", 4)
    assert len(user.controller.encoded) <= 4000
    user.type("Colors", len(user.codes) + 1)
    assert len(user.controller.encoded) > 4000


def test_a_click_and_a_number_replace_what_the_field_held(user):
    user.open()
    for name, text in (("Size limit", "5 KB"), ("Smallest area", "5 px"), ("Width", "5")):
        field = user.find(name)
        user.qtbot.mouseClick(field.lineEdit(), LEFT)
        user.wait()
        user.qtbot.keyClicks(field, "5\r")
        user.wait()
        assert field.text() == text


def test_a_limit_that_nothing_fits_says_so(user):
    user.open()
    user.type("Size limit", 0.1)
    assert "fits in 100 bytes" in user.dismiss_message()
    assert len(user.codes) == 16


def test_a_file_that_outgrows_the_limit_is_pointed_out_until_it_is_fitted_again(user):
    user.open()
    user.type("Size limit", 6)
    note = user.window.controls.output.note
    assert not note.isVisible()
    user.type("Colors", 200)
    assert note.isVisible()
    assert "over the limit" in note.text()
    user.click("Fit the limit")
    assert len(user.controller.encoded) <= 6000
    assert not note.isVisible()


def test_the_next_picture_has_no_limit(user):
    user.open()
    user.type("Size limit", 4)
    user.open(name="other.png")
    assert user.find("Size limit").text() == "None"


def test_the_limit_comes_back_with_the_work_and_with_a_project(user):
    user.open()
    user.type("Size limit", 4)
    path, user = save_project(user), user.relaunch()
    for opened in (user.folder / "picture.png", path):
        user.drop(opened)
        assert user.find("Size limit").text() == "4 KB"
    user.type("Colors", 200)
    assert "over the limit" in user.window.controls.output.note.text()
