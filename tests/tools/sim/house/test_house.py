"""Each effect of a real house, in a case built by hand."""

import json
import math
import statistics

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from trundle.cli import main
from trundle.errors import BadInput
from trundle.sim.contact import CONTACTS
from trundle.sim.devices.sharp import Ripple, Spot, long_volts, medium_volts
from trundle.sim.house.furnishings import Furnishings, Side
from trundle.sim.house.names import BY_NAME, USUAL, house_names
from trundle.sim.scores.ceiling import ceiling
from trundle.sim.stock import stock
from trundle.sim.unit import MountError, Unit
from trundle.sim.world import World
from trundle.sim.worlds.room import Post, Room
from trundle.sim.worlds.rooms import make_room

FORWARD, LEFT, ANTICLOCKWISE = (1, -1, 1, -1), (-1, -1, 1, 1), (-1, -1, -1, -1)
BOX = Room("box", shapely.box(0, 0, 4000, 3000))
EAST_WALL = Side(4000, 0, 0, 1, 3000)
AHEAD = 3  # the medium ranger at (15, -80)


def drive(world, signs, seconds, offset_us=500):
    for pin, sign in zip((2, 3, 4, 5), signs):
        world.pwm(pin, 1500 + sign * offset_us)
    world.advance_to(world.now_us + round(seconds * 1e6))
    return world


def readings(world, ranger=AHEAD, count=100):
    volts = []
    for _ in range(count):
        world.advance_to(world.now_us + 45_000)
        volts.append(world.rangers[ranger].volts(world.now_us))
    return volts


def reads_as(world, mm):
    return statistics.mean(readings(world)) == approx(medium_volts(mm), abs=0.003)


def furnished(world, **things):
    world.body.furnish(Furnishings(**things))
    return world


def test_names_are_spelt_out_and_ordered():
    assert house_names(" Dark,rug,dark") == ("rug", "dark")
    assert house_names("low,all") == (*USUAL, "low")
    assert house_names("skirting=20,all")[-1] == "skirting=20"


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.sampled_from((*USUAL, *BY_NAME, "all", "skirting=9", "rug=2")) | st.text()))
def test_any_names_are_taken_or_refused(words):
    try:
        names = house_names(words)
    except BadInput as error:
        assert "choose from" in str(error) or "skirting=" in str(error)
    else:
        assert house_names(names) == names


def test_one_effect_does_not_change_another():
    room = make_room("furnished", 4)
    bare, some, whole = (World(room, 4, house=h) for h in ((), ("curve", "rug"), ("all", "low")))
    assert bare.start == whole.start and bare.unit.wheel_gains == whole.unit.wheel_gains
    assert some.unit.ir_ripples == whole.unit.ir_ripples != ()
    assert some.body.furnishings.rug == whole.body.furnishings.rug
    assert whole.unit.lasting_spikes and not some.unit.lasting_spikes


@pytest.mark.parametrize("seed", range(8))
def test_what_is_drawn_is_of_the_stated_size(seed):
    world = World(
        make_room(("course", "ell", "ragged")[seed % 3], seed), seed, house=["all", "low"]
    )
    unit, things, room = world.unit, world.body.furnishings, world.room
    assert 0.195 < things.rug.area / room.outline.area < 0.67
    assert all(15 <= us <= 40 for us in unit.stictions_us) and 200 <= unit.turret_deg_s <= 450
    assert abs(1856 / unit.servo_half_turn_us - 1) == approx(0.02)
    assert all(0 < ripple.share <= 0.04 for ripple in unit.ir_ripples)
    for x_mm, y_mm, aim_deg in (*unit.ir_mounts, *unit.sonar_mounts, unit.lidar_mount):
        assert 0 < math.hypot(x_mm, y_mm) <= 4 and abs(aim_deg) <= 2
    assert room.has_space(*things.low[0]) and world.body.least_gap_mm >= 18


def test_a_ripple_bends_the_distance(perfect_world):
    ripple = Ripple(0.04, wavelength_mm=1200, evenness=1, phase_rad=0)  # a crest at 300 mm
    assert reads_as(perfect_world((3685, 1500, 0), ir_ripples=(ripple,) * 4), 312)


def test_a_wide_beam_mixes_an_edge_and_favours_the_nearer(perfect_world):
    start, post = (3285, 1500, 0), Post(3600, 1420 + 52, 50)  # the middle ray misses it by 2 mm
    assert reads_as(perfect_world(start, [post]), 700)
    volts = statistics.mean(readings(perfect_world(start, [post], ir_spot=Spot(2, 1.4))))
    assert medium_volts(400) < volts < medium_volts(300)


@pytest.mark.parametrize(("slant_deg", "lost"), [(60, 0), (75, 0.5)])
def test_half_of_the_readings_at_a_graze_are_lost(perfect_world, slant_deg, lost):
    start = 3800, 1500, math.radians(slant_deg)
    volts = readings(perfect_world(start, ir_spot=Spot(1, math.radians(70))), count=200)
    assert sum(v < 0.25 for v in volts) / 200 == approx(lost, abs=0.1)


def test_sensors_see_from_where_they_really_sit(perfect_world):
    off = MountError(4, 0, 2)
    world = perfect_world((3700, 1500, 0), ir_mounts=(off,) * 4, sonar_mounts=(off,))
    assert world.rangers[AHEAD].distance_mm(0) == approx(281 / math.cos(math.radians(2)))
    assert world.sonar.nearest_mm(0) == approx(186)


def test_a_slow_servo_is_slow(perfect_world):
    world = perfect_world(turret_deg_s=200)
    world.pwm(6, 2200)
    world.advance_to(200_000)
    assert math.degrees(world.body.turret_at(200_000)) == approx(-40)


def test_a_wheel_needs_more_to_start_than_to_keep_turning(perfect_world):
    world = drive(perfect_world(stictions_us=(30,) * 4), FORWARD, 1, 95)
    assert world.pose == world.start
    drive(drive(world, FORWARD, 0.2, 105), FORWARD, 1, 95)
    assert world.body.rims_mm_s[0] > 30
    drive(world, FORWARD, 1, -95)  # it comes to rest on its way into reverse
    assert world.body.rims_mm_s[0] == approx(0, abs=0.1)


@pytest.mark.parametrize(
    ("signs", "axis", "share"), [(FORWARD, 0, 0.85), (LEFT, 1, 0.7), (ANTICLOCKWISE, 2, 0.8)]
)
def test_a_rug_slows_only_what_is_on_it(perfect_world, signs, axis, share):
    def moved(rug):
        world = drive(furnished(perfect_world(), rug=rug), signs, 1)
        return world.pose[axis] - world.start[axis]

    assert moved(BOX.outline) == approx(share * moved(None))
    assert moved(shapely.box(0, 0, 1000, 1000)) == moved(None)


def test_a_dark_wall_shows_to_infrared_only_from_near(perfect_world):
    near, far = (furnished(perfect_world((x, 300, 0)), dark=EAST_WALL) for x in (3645, 3625))
    assert reads_as(near, 340) and reads_as(far, 1e6) and far.sonar.nearest_mm(0) == approx(265)
    assert reads_as(furnished(perfect_world((3500, 615, -math.pi / 2)), dark=EAST_WALL), 600)
    far.pwm(6, 544 + 73 * 1856 / 180)
    assert statistics.mean(readings(far, 0)) == approx(long_volts(320), abs=0.01)


def test_a_lidar_loses_a_dark_wall_beyond_a_metre():
    world = World(BOX, 0, description=stock("pico_lidar"), start=(3200, 1500, 0), unit=Unit())
    lidar = furnished(world, dark=EAST_WALL).lidar
    lidar.motor(True, 0)
    lidar.put(b"\xa5\x20", 0)
    world.advance_to(1_500_000)
    nodes = np.frombuffer(lidar.take(1_500_000, 1 << 20)[7:], np.uint8).reshape(-1, 5).astype(int)
    degrees, mm = (nodes[:, 1] >> 1 | nodes[:, 2] << 7) / 64, (nodes[:, 3] | nodes[:, 4] << 8) / 4
    assert 950 < mm[degrees < 60].max() < 1020 and mm[degrees > 90].max() > 3000


def test_a_sofa_gives_no_echo_in_the_dark():
    sofa = shapely.box(3000, 500, 4001, 2500)
    room = Room("lounge", BOX.outline.difference(sofa))
    room.sofa = sofa
    bare, dark = (World(room, 0, start=(2500, 1500, 0), house=h) for h in ((), ["dark"]))
    assert bare.sonar.nearest_mm(0) == approx(390) and dark.sonar.nearest_mm(0) is None


def test_skirting_stops_the_body_short_of_what_is_seen():
    world = drive(World(BOX, 0, start=(3700, 1500, 0), unit=Unit(), house=["skirting"]), FORWARD, 2)
    assert world.pose[0] == approx(4000 - 115 - 12, abs=0.3) and len(world.body.contacts) == 1
    assert world.rangers[AHEAD].distance_mm(world.now_us) == approx(112, abs=0.3)


def test_a_low_thing_is_felt_and_not_seen(perfect_world):
    world = drive(furnished(perfect_world(), low=(Post(2400, 1420, 50),)), FORWARD, 2)
    assert world.pose[0] == approx(2400 - 50 - 115, abs=0.3)
    assert reads_as(world, 1700) and world.sonar.nearest_mm(world.now_us) > 1600


def test_a_create_bumps_into_a_low_thing():
    world = World(BOX, 0, description=stock("pico_create"), start=(2000, 1500, 0), unit=Unit())
    body = furnished(world, low=(Post(2400, 1500, 50),)).body
    body.before_frame, body.orders_mm_s = lambda: None, (200, 200)
    world.advance_to(2_000_000)
    assert body.felt.bumps == 3 and 0.8 < body.longest_push_us / 1e6 < 1.2


def test_the_ceiling_leaves_out_what_skirting_and_a_low_thing_shut_off():
    room, start = Room("lane", shapely.box(0, 0, 3000, 500)), (300, 250, 0)
    skirted, shut = Furnishings(skirting_mm=12), Furnishings(low=(Post(1500, 250, 50),))
    assert ceiling(skirted.solid(room), start) == approx(2936 * 436 / 2976 / 476, abs=0.005)
    assert 0.4 < ceiling(shut.solid(room), start) < 0.5


def test_a_walker_stands_for_six_seconds_in_twenty_and_keeps_its_distance():
    world, standing = World(make_room("course", 2), 2, house=["walker"]), []
    for tenth in range(1000):
        world.advance_to(20_000_000 + tenth * 100_000)
        standing.append(len(world.body.seen.posts) - len(world.room.posts))
        assert world.body.solid.posts == world.body.seen.posts
    assert set(standing) == {0, 2} and standing.count(2) == approx(300, abs=5)
    feet = [foot for visit in world.walker.visits for foot in visit.feet]
    assert len(set(feet)) == 12 and min(math.dist(f[:2], world.start[:2]) for f in feet) >= 650


def test_a_push_lasts_from_the_touch_until_the_motors_stop(perfect_world):
    world = drive(perfect_world((3800, 1500, 0)), FORWARD, 2)
    drive(drive(world, FORWARD, 1, 0), FORWARD, 0.5)
    assert world.body.longest_push_us == 2_000_000 - world.body.contacts[0][0] > 1_500_000


@pytest.mark.parametrize(
    ("kind", "slides", "turns", "jolts"),
    [
        ("scrape", 0, 0, 1),
        ("stick", 0, 0, 1),
        ("slide", 1, 0, 1),
        ("twist", 0, 1, 1),
        ("soft", 0, 0, 0),
    ],
)
def test_kinds_of_contact_at_thirty_degrees_off_square(perfect_world, kind, slides, turns, jolts):
    world, worst = perfect_world((3700, 1500, math.radians(30)), contact=CONTACTS[kind]), 0
    for _ in range(125):
        worst = min(worst, drive(world, FORWARD, 0.02).body.acceleration_mm_s2()[0])
    assert (worst < -3000) == jolts
    assert (abs(world.pose[2]) < 0.05) == turns
    assert turns or (world.pose[1] - world.body.contacts[0][1][1] > 100) == slides


def test_a_body_that_sticks_does_not_scrape(perfect_world):
    start = 3800, 1500, math.radians(70)
    scraped, stuck = (perfect_world(start, contact=CONTACTS[k]) for k in ("scrape", "stick"))
    assert drive(scraped, FORWARD, 3).pose[1] > drive(stuck, FORWARD, 3).pose[1] + 400


@pytest.mark.parametrize("seed", range(3))
def test_dining_has_a_table_and_two_chairs(seed):
    legs = make_room("dining", seed).posts
    assert [2 * leg.radius for leg in legs] == [44] * 4 + [25] * 8
    for first, sides in ((0, [700, 1100]), (4, [400, 400]), (8, [400, 400])):
        assert [math.dist(legs[first][:2], legs[first + i][:2]) for i in (1, 2)] == approx(sides)


def sim(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["sim", *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def test_a_bare_house_leaves_the_mission_alone_and_is_saved(capsys, tmp_path):
    options = "--house", "low", "--timeout", 1, "--json", "--out", tmp_path
    result = json.loads(sim(capsys, "--house", "goto", *options)[1])
    assert "goal_error" in result and result["house"] == ",".join((*USUAL, "low"))
    assert json.loads(next(tmp_path.glob("*/summary.json")).read_text())["house"] == result["house"]


@pytest.mark.parametrize("option", ["--house=", "--house=rug,attic", "--house=skirting=-1"])
def test_a_bad_house_is_refused(capsys, option):
    status, out, err = sim(capsys, option)
    assert (status, out) == (2, "") and err.count("\n") == 1
