import pytest

from quantizer.base.errors import SettingsError
from quantizer.base.units import lengths, parse_print_width, print_dpi, print_size


@pytest.mark.parametrize(
    ("text", "millimeters"),
    [("80mm", 80), ("8cm", 80), ("3in", 76.2), (" 8,5 CM ", 85), ('.5"', 12.7), ("2 inches", 50.8)],
)
def test_a_print_width_is_read_in_its_unit(text, millimeters):
    assert parse_print_width(text) == parse_print_width(text, "in") == millimeters


def test_a_bare_number_is_in_the_unit_that_is_shown():
    assert (parse_print_width("3", "in"), parse_print_width(80, "mm")) == (76.2, 80)


@pytest.mark.parametrize("value", ["80", 80, "", "mm", "80px", "-3in", "1,200mm", "1e3mm", "nan", True, None, b"8cm"])
def test_a_doubtful_print_width_is_refused(value):
    with pytest.raises(SettingsError, match="such as 80mm"):
        parse_print_width(value)


@pytest.mark.parametrize("text", ["0mm", "0.01in", "9" * 400 + "cm"])
def test_a_print_width_has_bounds(text):
    with pytest.raises(SettingsError, match="from 1 mm to 100 m"):
        parse_print_width(text)


def test_a_print_width_sets_the_dpi_and_keeps_the_proportions():
    assert print_dpi(600, 50.8, None) == (300, 300)
    assert print_dpi(600, 50.8, (200, 100)) == (300, 150)
    assert print_dpi(600, None, (200, 100)) == (200, 100)


def test_the_print_size_reads_in_either_unit():
    assert lengths(print_size(600, 200, print_dpi(600, 80, None)), "mm") == "80 × 26.7 mm"
    assert lengths(print_size(144, 96, None), "in") == "1.5 × 1 in"
