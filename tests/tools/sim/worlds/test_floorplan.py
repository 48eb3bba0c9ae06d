import gzip
import io
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image
from pytest import approx

from trundle.errors import BadInput
from trundle.sim.world import World
from trundle.sim.worlds.floorplan import room_of
from trundle.sim.worlds.mapfile import Grid, parse_header, read_grid
from trundle.sim.worlds.rooms import choose_world

YAML = "image: a.pgm\nresolution: 0.1\norigin: [-1, 2, 0]\nnegate: 0\nfree_thresh: 0.25\n"
# 2 by 1 m, less an unknown strip at the top left and a pillar at the bottom right.
GREYS = np.full((10, 20), 254, np.uint8)
GREYS[0, :5], GREYS[9, 19] = 205, 0
FLOOR = (
    shapely.box(-1000, 2000, 1000, 3000)
    - shapely.box(-1000, 2900, -500, 3000)
    - shapely.box(900, 2000, 1000, 2100)
)
PGM = b"P5\n# made by hand\n20 10\n255\n" + GREYS.tobytes()
ASCII_PGM = "P2\n# 地图\n20 10\n255\n" + "".join(" ".join(map(str, row)) + "\n" for row in GREYS)


def png(pixels, mode=None):
    image, saved = Image.fromarray(pixels), io.BytesIO()
    (image.convert(mode) if mode else image).save(saved, "PNG")
    return saved.getvalue()


def plan(folder, header=YAML, image=PGM, image_name="a.pgm"):
    (folder / image_name).write_bytes(image)
    (folder / "plan.yaml").write_bytes(header if isinstance(header, bytes) else header.encode())
    return str(folder / "plan.yaml")


def is_the_floor(room):
    return room.floor.symmetric_difference(FLOOR).area < 1e-3


@pytest.mark.parametrize(
    "header",
    [
        YAML,
        YAML.replace("\n", "\r\n").encode("utf-8-sig"),
        YAML.encode("utf-16"),
        YAML.encode("utf-16-le"),
        (YAML + "# café").encode("cp1252"),
        gzip.compress(YAML.encode(), mtime=0),
        YAML.replace(": ", ":\t"),
        YAML.replace("0.1", "1e-1 # metres"),
        YAML.replace("negate: 0", "Negate: false"),
        YAML.replace(" [-1, 2, 0]", "\n- -1\n- 2\n- 0.0"),
        YAML.replace("a.pgm", "/home/pi/maps/a.pgm"),
        YAML.replace("a.pgm", r"C:\maps\a.pgm"),
    ],
)
def test_headers_as_people_save_them(tmp_path, header):
    assert is_the_floor(choose_world(plan(tmp_path, header)))


def test_another_program_s_key_is_noted_and_a_misspelt_one_refused(tmp_path):
    notes = []
    assert is_the_floor(choose_world(plan(tmp_path, YAML + "type: indoor"), warn=notes.append))
    assert "'type'" in notes[0]
    with pytest.raises(BadInput, match="'orign'; did you mean origin"):
        choose_world(plan(tmp_path, YAML.replace("origin", "orign")))


@pytest.mark.parametrize("negate", [0, 1])
def test_the_unknown_of_a_jpeg_does_not_become_floor(tmp_path, negate):
    greys = np.full((60, 60), 205, np.uint8)
    greys[9:51, 9:51], greys[10:50, 10:50], greys[20:30, 9] = 0, 254, 205  # open at one side
    image, notes = io.BytesIO(), []
    Image.fromarray(255 - greys if negate else greys).save(image, "JPEG", quality=85)
    path = plan(tmp_path, YAML.replace("negate: 0", f"negate: {negate}"), image.getvalue())
    assert choose_world(path, warn=notes.append).floor.area == pytest.approx(16e6, rel=0.01)
    assert "blurred" in notes[0]


@pytest.mark.parametrize(
    "image",
    [
        ASCII_PGM.encode(),
        ASCII_PGM.replace("\n", "\r\n").encode("utf-8-sig"),
        ASCII_PGM.encode("utf-16"),
        b"P5 20 10 65535\n" + (GREYS.astype(">u2") * 257).astype(">u2").tobytes(),
        png(GREYS.astype(np.uint16) * 257),
        *(png(GREYS, mode) for mode in ("L", "LA", "P", "RGB", "RGBA")),
        png(np.dstack([np.full_like(GREYS, 255), (GREYS == 254) * np.uint8(255)])),
    ],
    ids=range(11),
)
def test_kinds_of_image(tmp_path, image):
    assert is_the_floor(choose_world(plan(tmp_path, image=image)))


def test_negated_raw_zipped_and_renamed(tmp_path):
    assert is_the_floor(choose_world(plan(tmp_path, YAML, gzip.compress(PGM, mtime=0), "a.pgm.gz")))
    negated = YAML.replace("negate: 0", "negate: 1")
    assert is_the_floor(choose_world(plan(tmp_path, negated, png(255 - GREYS))))
    per_cent = np.select([GREYS == 254, GREYS == 0], [0, 100], 255).astype(np.uint8)
    assert is_the_floor(choose_world(plan(tmp_path, YAML + "mode: raw", png(per_cent))))
    notes = []
    renamed = plan(tmp_path, YAML.replace("a.pgm", "old.pgm"), PGM, "plan.pgm")
    assert is_the_floor(choose_world(renamed, warn=notes.append)) and "plan.pgm" in notes[0]


def test_yaw_turns_the_plan_about_its_origin(tmp_path):
    room = choose_world(plan(tmp_path, YAML.replace("2, 0]", f"2, {math.pi / 2}]")))
    assert room.bounds == approx((-2000, 2000, -1000, 4000))


def test_a_bare_image_needs_a_scale(tmp_path):
    (path := tmp_path / "home.PNG").write_bytes(png(GREYS))
    assert choose_world(str(path), 0.2).bounds == approx((0, 0, 4000, 2000))
    for scale in (None, 50, 0, math.nan):
        with pytest.raises(BadInput, match="metres per pixel"):
            choose_world(str(path), scale)


def test_a_drawings_margin_is_not_the_home():
    free = np.ones((40, 40), bool)
    free[9:31, 9:31] = False
    free[10:30, 10:30] = True
    assert room_of(Grid(free, 0.1), "").bounds == approx((1000, 1000, 3000, 3000))


SPECKLE = np.full((600, 600), 254, np.uint8)
SPECKLE[1::3, 1::3] = 0


@pytest.mark.parametrize(
    ("header", "image", "cause"),
    [
        ("", PGM, "is empty"),
        ("just words", PGM, "no floor plan"),
        ("image: [a", PGM, "line 1 is not valid YAML"),
        ("[" * 9000, PGM, "not a map's YAML"),
        (YAML + "#" * 20_000, PGM, "too large"),
        ("image: a.pgm", PGM, "no 'resolution:'"),
        (YAML + "resolution: 0.2", PGM, "twice"),
        (YAML.replace("0.1", "0,1"), PGM, "resolution must be a number"),
        (YAML.replace("0.1", "-0.1"), PGM, "metres per pixel"),
        (YAML.replace("-1, ", ""), PGM, "origin must be three"),
        (YAML.replace("-1", "nan"), PGM, "origin must be a number"),
        (YAML.replace("0.25", "25"), PGM, "thresholds"),
        (YAML.replace("a.pgm", "b.pgm"), PGM, "'b.pgm', which is missing"),
        (YAML, PGM[:-9], "cut short"),
        (YAML, png(GREYS)[:-30], "cut short"),
        (YAML, gzip.compress(PGM, mtime=0)[:-9], "damaged gzip"),
        (YAML, b"<html>", "not a PGM"),
        (YAML, b"P5 6000 6000 255\n", "25,000,000 pixels"),
        (YAML, b"P5 900000 900000 255\n", "25,000,000 pixels"),
        (YAML, png(GREYS * 0), "no free floor"),
        (YAML, png(SPECKLE), "corners"),
        (YAML, png(np.full((3, 3000), 254, np.uint8)), "200 m"),
        (YAML.replace("0.1", "0.01"), PGM, "free circle 371 mm"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_a_bad_plan_is_refused_by_its_cause(tmp_path, header, image, cause):
    with pytest.raises(BadInput, match=cause):
        World(choose_world(plan(tmp_path, header, image)), 0)


@given(arrays(bool, st.tuples(st.integers(1, 9), st.integers(1, 9))).filter(np.any))
def test_the_floor_is_one_whole_stretch_of_free_pixels(free):
    floor = room_of(Grid(free, 0.1), "").floor
    rows, columns = np.indices(free.shape)
    inside = shapely.contains_xy(floor, columns * 100 + 50, rows * 100 + 50)
    assert floor.is_valid and floor.geom_type == "Polygon"
    assert floor.area == approx(inside.sum() * 1e4) and not (inside & ~free).any()
    for was, free_ in ((inside, free), (inside.T, free.T)):
        assert not ((was[1:] != was[:-1]) & free_[1:] & free_[:-1]).any()


@st.composite
def damaged(draw, whole):
    at = draw(st.integers(0, len(whole)))
    patch = draw(st.binary(max_size=4) | st.text('[]{}&*!?-:"\\\n 0.', max_size=5).map(str.encode))
    return whole[:at] + patch + whole[at + draw(st.integers(0, 6)) :]


@given(damaged(YAML.encode()))
def test_a_damaged_header_is_refused_or_sound(raw):
    try:
        header = parse_header(raw, "plan.yaml")
    except BadInput as error:
        assert str(error).startswith("plan.yaml")
    else:
        assert 0.001 <= header.scale_m <= 0.5 and all(map(math.isfinite, header.origin))


@given(st.sampled_from([PGM[:60] + PGM, ASCII_PGM.encode(), png(GREYS, "P")]).flatmap(damaged))
def test_a_damaged_image_is_refused_or_sound(tmp_path_factory, image):
    (path := tmp_path_factory.getbasetemp() / "damaged.pgm").write_bytes(image)
    try:
        assert read_grid(path, 0.1).free.ndim == 2
    except BadInput as error:
        assert "damaged.pgm" in str(error)


@pytest.mark.filterwarnings("ignore:.*which is missing")
def test_real_plans(shared_data):
    folder = shared_data / "floorplans"
    rooms = {path.parent.name: choose_world(str(path)) for path in folder.glob("*/*.yaml")}
    rooms |= {path.name: choose_world(str(path), 0.05) for path in folder.glob("ipa_images/*")}
    assert len(rooms) == 19
    assert rooms.pop("mininav_corridor").floor.area == approx(19 * 100**2)  # too narrow to start in
    assert rooms["otomo_living_room"].floor.area < 10e6  # grey 205 is unknown, though under 0.25
    for room in rooms.values():
        assert room.gap(*World(room, 0).start) >= 30
