"""What a palette brings besides its colors, in all three front ends."""

import pytest
from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtWidgets import QApplication

import quantizer
from quantizer.cli import main
from tests.pictures import texture


def paste_link(user, link):
    offer = QMimeData()
    offer.setUrls([QUrl(link)])
    QApplication.clipboard().setMimeData(offer)
    user.press("Ctrl+V")


def test_what_a_palette_reader_skipped_is_told(user, capsys):
    path = user.folder / "brand.css"
    path.write_text(":root { --ink: #102030; --paper: #ffffff; --odd: #12345; }")
    user.open()
    user.drop(path)
    assert user.codes == ["#102030", "#ffffff"]
    assert "#12345" in user.window.banner.text.text()
    assert main([str(user.folder / "picture.png"), "--palette", str(path)]) == 0
    assert "brand.css: Skipped" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="brand.css: Skipped.*#12345"):
        quantizer.quantize(texture(20, 20), palette=path)


def test_a_link_gives_the_colors_that_it_spells_out(user):
    user.open()
    paste_link(user, "https://palettes.example/264653-2a9d8f-e9c46a")
    assert user.codes == ["#264653", "#2a9d8f", "#e9c46a"]
    paste_link(user, "https://pictures.example/cat.png")
    assert "web address" in user.dismiss_message()
    assert len(user.codes) == 3
