import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy.ndimage import label

from quantizer.base.job import Job
from quantizer.engine.prepare.resizing import resize
from quantizer.engine.shrinking.flat_art import shrink_inks
from quantizer.engine.shrinking.photos import shrink_photo
from tests.pictures import case, texture
from tests.sprites import touch

CLEAR, LINE, FILL, WHITE = range(4)
INKS = np.array([(0, 0, 0, 0), (20, 20, 30, 255), (240, 150, 60, 255), (255, 255, 255, 255)], np.uint8)
EIGHT = np.ones((3, 3))


def shrunk(draw, side=32, ground=CLEAR):
    """The inks of the cells, for a drawing of 640 pixels."""
    sheet = Image.new("L", (640, 640), ground)
    draw(ImageDraw.Draw(sheet))
    result = shrink_inks(INKS, np.asarray(sheet)[None], side, side, Job())[0]
    matches = (result[:, :, None] == INKS).all(axis=-1)
    assert matches.any(axis=-1).all()
    return matches.argmax(axis=-1)


@pytest.mark.parametrize("ground", [CLEAR, WHITE])
@pytest.mark.parametrize("side", [23, 32, 47])
@pytest.mark.parametrize("thickness", [2, 7, 15])
def test_an_outline_stays_closed_and_one_pixel_wide(thickness, side, ground):
    cells = shrunk(lambda pen: pen.ellipse((53, 91, 590, 547), FILL, LINE, thickness), side, ground)
    line = cells == LINE
    assert not touch(cells == FILL, cells == ground)
    neighbors = sum(np.roll(line, (down, across), (0, 1)) for down in (-1, 0, 1) for across in (-1, 0, 1))
    assert (neighbors[line] == 3).all()


@pytest.mark.parametrize("end", [(600, 43), (600, 130), (600, 590), (270, 600), (43, 600)])
def test_a_hairline_on_a_clear_ground_stays_whole(end):
    line = shrunk(lambda pen: pen.line((43, 43, *end), LINE, 2)) == LINE
    assert label(line, EIGHT)[1] == 1
    assert abs(line.sum() - (max(end) - 43) / 20) <= 1.5


def test_a_box_keeps_its_square_corners():
    line = shrunk(lambda pen: pen.rectangle((103, 103, 516, 416), FILL, LINE, 5)) == LINE
    expected = np.zeros((32, 32), bool)
    expected[5:21, 5:26] = True
    expected[6:20, 6:25] = False
    assert np.array_equal(line, expected)


@pytest.mark.parametrize("place", [(200, 200), (210, 210), (205, 219), (220, 210)])
def test_an_eye_smaller_than_a_cell_becomes_one_pixel(place):
    assert (shrunk(lambda pen: pen.circle(place, 5, LINE), ground=FILL) == LINE).sum() == 1


def test_a_speck_goes():
    assert (shrunk(lambda pen: pen.point([(210, 210), (305, 300)], LINE), ground=FILL) == FILL).all()


@pytest.mark.parametrize("radius", [171, 180, 189])
def test_a_disc_keeps_its_size_and_grows_no_bumps(radius):
    disc = shrunk(lambda pen: pen.circle((320, 320), radius, LINE)) == LINE
    distances = np.hypot(*(np.indices((32, 32)) - 15.5)) * 20
    assert disc[distances < radius - 3].all()
    assert not disc[distances > radius + 3].any()


@pytest.mark.parametrize("width", [32, 48, 64])
def test_the_cartoon_keeps_its_inks_and_its_outlines(width):
    pixels = case("cartoon-stitches")
    colors, counts = np.unique(pixels.reshape(-1, 3), axis=0, return_counts=True)
    inks = colors[np.argsort(-counts)[:7]]
    ink_map = ((pixels[:, :, None].astype(int) - inks) ** 2).sum(axis=-1).argmin(axis=-1).astype(np.uint8)
    result = shrink_inks(inks, ink_map[None], width, width, Job())[0]
    areas = [(result == ink).all(axis=-1) for ink in inks]
    assert all(area.any() for area in areas)
    ground, fur, shirt = areas[:3]
    assert not (touch(ground, fur) or touch(ground, shirt) or touch(fur, shirt))


@pytest.mark.parametrize("size", [(1, 1), (1, 40), (39, 39), (40, 1), (90, 90)])
@pytest.mark.parametrize("channels", [3, 4])
def test_any_size_can_be_asked_for(size, channels):
    ink_map = np.random.default_rng(0).integers(0, 4, (2, 40, 40), np.uint8)
    inks = INKS[:, :channels]
    assert shrink_inks(inks, ink_map, *size, Job()).shape == (2, *size[::-1], channels)
    assert shrink_photo(inks[ink_map], *size, Job()).shape == (2, *size[::-1], channels)


def both_ways(pixels, side=32):
    """Crisp, then smooth."""
    frames = pixels[None]
    return shrink_photo(frames, side, side, Job())[0].astype(int), resize(frames, side, side, "smooth", Job())[0]


@pytest.mark.parametrize("level", [10, 250])
def test_a_photo_keeps_its_thin_dark_and_bright_details(level):
    pixels = texture(512, 512, spread=5)
    pixels[:, 165:171] = level
    crisp, smooth = both_ways(pixels)
    assert np.abs(crisp[:, 10] - level).max() < np.abs(smooth[:, 10].astype(int) - level).min() / 2


def test_a_shape_in_a_photo_has_no_muddy_rim():
    is_inside = np.hypot(*(np.indices((512, 512)) - 250)) < 170
    pixels = np.where(is_inside[..., None], texture(512, 512, (220, 60, 40), 3), texture(512, 512, (30, 120, 200), 3))
    crisp, smooth = (((result[..., 0] > 80) & (result[..., 0] < 170)).sum() for result in both_ways(pixels))
    assert crisp <= smooth / 4


def test_a_gradient_stays_smooth_and_a_fill_keeps_its_code():
    pixels = np.repeat(np.broadcast_to(np.arange(512) // 2, (512, 512))[..., None], 3, axis=2).astype(np.uint8)
    pixels[256:] = (18, 52, 86)
    crisp, smooth = both_ways(pixels)
    assert np.abs(crisp - smooth)[:14].max() <= 2
    assert (crisp[16:] == (18, 52, 86)).all()


def test_a_thin_stem_on_a_clear_ground_stays_and_takes_no_hidden_color():
    pixels = np.full((512, 512, 4), (255, 0, 255, 0), np.uint8)
    pixels[:, 165:170] = (40, 160, 60, 255)
    crisp, _ = both_ways(pixels)
    assert (crisp[:, 10, :3] == (40, 160, 60)).all()
    assert np.array_equal((crisp[..., 3] >= 128).nonzero()[1], [10] * 32)
