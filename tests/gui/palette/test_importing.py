"""What a palette brings besides its colors, in all three front ends."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtWidgets import QApplication

import quantizer
from quantizer.base.colors import WHITE
from quantizer.cli import main
from quantizer.files.palettes import Palette, encode_palette, read_palette
from tests.gui.dialogs.test_projects import save_project
from tests.gui.palette.test_editing import replace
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


def test_names_reach_swatches_exports_separations_svg_and_projects_as_text(user):
    names = ['<b>Ink & "Co"', "../Rosé", ""]
    path = user.folder / "brand.json"
    path.write_bytes(encode_palette(Palette(((20, 33, 61, 255), (229, 56, 59, 255), WHITE), tuple(names)), path))
    pixels = np.full((60, 90, 3), 255, np.uint8)
    pixels[10:50, 10:50], pixels[20:40, 60:80] = (229, 56, 59), (20, 33, 61)
    user.open(pixels)
    user.drop(path)
    user.choose("Format", "SVG")
    project = save_project(user)
    user = user.relaunch()
    user.drop(project)
    assert [chip.name for chip in user.grid.chips] == names
    assert "&lt;b&gt;Ink &amp;" in user.grid.item(0).toolTip()
    groups = ElementTree.fromstring(user.controller.encoded).findall("{*}g")
    assert {group.get("data-name", "") for group in groups} == set(names)
    with user.answering(user.folder / "out.ase"):
        user.press("Ctrl+E")
    assert list(read_palette(user.folder / "out.ase").names) == names
    main([str(project), "--separations", str(user.folder / "inks"), "--save-palette", str(user.folder / "cli.json")])
    assert list(read_palette(user.folder / "cli.json").names) == names
    assert sorted(file.name for file in (user.folder / "inks").iterdir()) == [
        "picture-1-14213d-b-Ink-Co.svg",
        "picture-2-e5383b-Rosé.svg",
        "picture-3-ffffff.svg",
    ]
    picture = quantizer.open_picture(user.folder / "picture.png")
    quantizer.save_result(quantizer.quantize(pixels, palette=path), user.folder / "api.svg", source=picture)
    assert (user.folder / "api.svg").read_bytes() == user.controller.encoded
    replace(user, 0, "#000000")
    assert [chip.name for chip in user.grid.chips] == ["", *names[1:]]
