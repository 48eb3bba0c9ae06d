"""The world follows a description, whatever the firmware makes of it."""

import dataclasses
import math
import struct

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from shapely import affinity

from trundle.description import model
from trundle.errors import BadInput
from trundle.sim.devices.sharp import medium_volts, short_volts
from trundle.sim.footprint import Footprint
from trundle.sim.miswiring import miswire, miswirings
from trundle.sim.owner import Owner
from trundle.sim.python_board import warn_unfollowed
from trundle.sim.run import Plan, simulate
from trundle.sim.scores.ceiling import ceiling
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.session import open_session
from trundle.sim.stock import stock
from trundle.sim.uncalibrated import uncalibrated
from trundle.sim.unit import Unit, draw_unit
from trundle.sim.wiring import Wiring, wiring_of
from trundle.sim.world import World
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import make_room

BOX = Room("box", shapely.box(0, 0, 2000, 1200))
START = 1500, 300, 0
# Nothing of it is as on pico.
ODD = model.Description(
    "odd",
    "pico",
    model.Body(170, 260, centre_x_mm=20),
    model.Drive("mecanum", "pulse", 200, 400, 100, ((21,), (0,), (7,), (12,))),
    rangers=(
        model.Ranger("gp2y0a41", 0, -100, -90, pin=28),
        model.Ranger("hcsr04", -60, 0, 90, trigger=1, echo=2),
        model.Ranger("gp2y0a21", 100, 50, channel=6, divider=2),
        model.Ranger("hcsr04", 30, 0, on_turret=True, trigger=3, echo=6),
    ),
    turret=model.Turret(13, 30),
    imu=model.Imu("mpu6500", 10, 11),
    analog_switch=model.AnalogSwitch((16, 15, 14), 27),
    battery=model.Battery(3, "lipo", 4, channel=1),
    serial=model.Serial(4, 5),
)
BODIES = [model.Body(170, 260), model.Body(280, 160, False, 40), model.Body(240, 240, True, -30)]
READS_ITS_PINS = """
import time
from machine import ADC, I2C, UART, Pin

def level(pin):
    time.sleep_us(30)
    return sorted(ADC(Pin(pin)).read_u16() for _ in range(15))[7] >> 4

def channel(number):
    for bit, pin in enumerate((16, 15, 14)):
        Pin(pin, Pin.OUT).value(number >> bit & 1)
    return level(27)

edges = {2: [], 6: []}
for echo in edges:
    Pin(echo, Pin.IN).irq(lambda pin, echo=echo: edges[echo].append(time.ticks_us()))
triggers = Pin(1, Pin.OUT), Pin(3, Pin.OUT)
for high in (1, 0):
    for trigger in triggers:
        trigger.value(high)
    time.sleep_us(10)
time.sleep_ms(60)
widths = [time.ticks_diff(edges[echo][1], edges[echo][0]) for echo in (2, 6)]
found = I2C(1, sda=Pin(10), scl=Pin(11)).scan()
words = ["read", level(28), channel(6), channel(1), channel(0)] + widths + found
UART(1, 115200, tx=Pin(4), rx=Pin(5)).write(" ".join(map(str, words)) + "\\n")
time.sleep(1)
"""


def odd(**changes):
    return dataclasses.replace(ODD, **changes)


def shape_of(body, pose):
    half_x, half_y = body.length_mm / 2, body.width_mm / 2
    shape = shapely.box(-half_x, -half_y, half_x, half_y)
    shape = shapely.Point(0, 0).buffer(half_y, 256) if body.round else shape
    shape = affinity.rotate(affinity.translate(shape, body.centre_x_mm), pose[2], (0, 0), True)
    return affinity.translate(shape, *pose[:2])


@pytest.fixture
def session(probe_image):
    files = probe_image.files | {"main.py": READS_ITS_PINS.encode()}
    image = dataclasses.replace(probe_image, files=files, description=ODD)
    with open_session(BOX, 1, image=image, start=START, unit=Unit()) as session:
        yield session


def test_each_part_is_on_its_own_pins_and_sees_from_its_own_place(session):
    *levels, left_us, ahead_us, address = map(
        int, session.wait_for("read", port="uart").text.split()[1:]
    )
    volts = short_volts(200), medium_volts(400) / 2, 12.3 / 4, 0
    assert levels == approx([v / 3.3 * 4096 for v in volts], abs=20)
    assert (left_us, ahead_us) == approx((900 * 5.83, 470 * 5.83), abs=40)
    assert address == 0x68


def test_a_fault_reaches_any_ranger_that_the_robot_has(session):
    session.inject("ir1_dead")
    session.inject("sonar1_dead")
    world = session.world
    assert [part.dead for part in (*world.rangers, *world.sonars)] == [False, True, False, True]
    with pytest.raises(BadInput, match="numbered 0 to 1"):
        session.inject("ir2_dead")
    session.inject("battery_flat")
    assert world.body.resting_v == approx(9.9)


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_owner_measures_from_the_described_body(session, mirrored):
    Owner(session).place(400, 0, taped=True, mirrored=mirrored)
    x, y, _ = session.world.pose
    assert (x, y) == approx((-505, 131 if mirrored else -131), abs=5)


@pytest.mark.parametrize(
    ("offsets_us", "moved"),
    [((500, -500, 500, -500), (400, 0, 0)), ((-500,) * 4, (0, 0, 400 * 0.88 / 150))],
)
def test_top_speed_and_lever_are_as_described(offsets_us, moved):
    world = World(BOX, 0, description=ODD, start=(300, 600, 0), unit=Unit())
    for (pin,), offset_us in zip(ODD.drive.pins, offsets_us):
        world.pwm(pin, 1500 + offset_us)
    world.advance_to(1_000_000)
    before = world.pose
    world.advance_to(2_000_000)
    assert np.subtract(world.pose, before) == approx(moved, rel=0.005, abs=1e-6)


@pytest.mark.parametrize("upside_down", [False, True])
def test_a_lidar_sees_from_its_mount(upside_down):
    mount = model.Lidar("rplidar_a1", 9, 8, None, 60, -40, 30, upside_down)
    start = 1200, 500, 1.0
    world = World(BOX, 0, description=odd(lidar=mount), start=start, unit=Unit(lidar_spread=0))
    world.lidar.put(b"\xa5\x20", 0)
    world.advance_to(1_000_000)
    nodes = struct.iter_unpack("<BHH", world.lidar.take(world.now_us, 9999)[7:])
    clockwise, mm = np.array([(math.radians(a / 128), q / 4) for _, a, q in nodes if q]).T
    bearings = start[2] + math.radians(30) + (clockwise if upside_down else -clockwise)
    hits = 1200 + 500j + (60 - 40j) * np.exp(1j) + mm * np.exp(1j * bearings)
    misses_mm = shapely.distance(shapely.points(hits.real, hits.imag), BOX.outline.boundary)
    assert len(hits) > 200 and misses_mm.max() < 15


FURNISHED = make_room("furnished", 1)


@given(st.sampled_from(BODIES), st.floats(50, 3400), st.floats(50, 2700), st.floats(-4, 4))
def test_gap_is_the_distance_from_any_body(body, x, y, heading):
    assume(FURNISHED.has_space(x, y, 1))
    true_mm = shape_of(body, (x, y, heading)).distance(FURNISHED.floor.boundary)
    gap_mm = FURNISHED.gap(x, y, heading, Footprint(odd(body=body)))
    assert gap_mm == approx(min(true_mm, 100), abs=0.05)


@pytest.mark.parametrize("body", BODIES)
def test_scores_use_the_described_outline(body):
    footprint, poses = Footprint(odd(body=body)), [(500 + 5 * i, 600, i / 100) for i in range(150)]
    swept = shapely.union_all([shape_of(body, pose) for pose in poses])
    assert Sweep(BOX, poses, footprint).coverage == approx(swept.area / 2.4e6, rel=0.005)
    corners_mm2 = (4 - math.pi) * 120**2 * body.round
    assert ceiling(BOX, poses[0], footprint=footprint) == approx(
        (1960 * 1160 - corners_mm2) / 2.4e6, abs=3e-4
    )


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("name", ["course", "corner", "corridor"])
def test_the_start_leaves_30_mm_round_the_turning_circle(body, name):
    robot = odd(body=body)
    radius_mm = max(np.hypot(*shapely.get_coordinates(shape_of(body, (0, 0, 0))).T))
    for seed in range(8):
        room = make_room(name, seed, Footprint(robot))
        assert room.has_space(*World(room, seed, description=robot).start[:2], radius_mm + 29.9)


def test_a_gap_is_too_narrow_for_the_described_body_alone():
    def passable(room, robot):
        return ceiling(room, (700, 700, 0), 0, Footprint(robot)) > 0.6

    wide = odd(body=model.Body(280, 280))
    room = make_room("gap_narrow", 0, Footprint(wide))
    assert passable(room, stock()) and not passable(room, wide)


def test_the_limit_of_time_is_the_described_width_at_top_speed(probe_image):
    robot = dataclasses.replace(stock(), body=ODD.body)
    robot = dataclasses.replace(robot, drive=dataclasses.replace(robot.drive, top_speed_mm_s=350))
    image = dataclasses.replace(probe_image, description=robot)
    result = simulate(Plan(world=BOX, image=image, settings=("seconds=1",)), 0).result
    assert result["limit_seconds"] == approx(result["coverage"] * 2.4e6 / (260 * 350), abs=0.01)


def test_more_rangers_change_no_other_error_of_a_unit():
    eight = dataclasses.replace(stock(), rangers=stock().infrared * 2)
    usual, more = draw_unit(5), draw_unit(5, 1, eight)
    assert len(set(more.ir_gains)) == 8 and more.ir_gains[:4] == usual.ir_gains
    assert (more.wheel_gains, more.gyro_scale) == (usual.wheel_gains, usual.gyro_scale)


def test_units_differ_within_their_parts_limits():
    units = [draw_unit(seed, 1, ODD) for seed in range(100)]
    assert all(11.55 <= unit.battery_v <= 12.6 for unit in units)
    assert np.mean([unit.ir_periods_us for unit in units], 0) == approx((16.5e3, 38e3), rel=0.02)
    gains = np.array([uncalibrated(units[0], seed, ODD).wheel_gains for seed in range(100)])
    assert 0.7 <= gains.min() < 0.73 and 1.27 < gains.max() <= 1.3


def test_miswirings_follow_the_parts():
    names = set(miswirings(ODD))
    assert {"ir1_unplugged", "sonar1_unplugged", "servo_dead"} <= names
    assert not {"ir2_unplugged", "fan_dead"} & names
    wiring, _ = miswire("ir0_ir1_swapped+fl_rr_swapped", wiring_of(ODD), Unit(), ODD)
    assert (wiring.direct, wiring.switched[6]) == ({28: 1}, 0)
    assert wiring.motor_pins == (12, 0, 7, 21)


def test_a_wiring_made_by_hand_changes_only_what_it_names():
    wiring = World(BOX, 0, description=ODD, wiring=Wiring(imu=None)).wiring
    assert wiring == dataclasses.replace(wiring_of(ODD), imu=None)


def test_a_part_with_no_model_is_refused_in_one_line():
    encoders = model.AngleEncoders("as5048b", 16, 17, (0x40, 0x41, 0x42, 0x43))
    robot = odd(imu=model.Imu("mpu6050", 10, 11), angle_encoders=encoders)
    with pytest.raises(
        BadInput, match="^odd: .*no model of a second I2C bus.*describe it with .*$"
    ):
        World(BOX, 0, description=robot)


def test_a_board_in_python_is_told_how_it_differs_from_what_is_simulated(tmp_path, capsys):
    board = tmp_path / "small.py"
    board.write_text("chassis = Chassis(length_mm=160, width_mm=210)\nchassis.lever_mm = 120\n")
    warn_unfollowed(board, stock())
    (said,) = capsys.readouterr().err.splitlines()
    assert "length_mm 160, and the simulated robot 230" in said and "lever_mm 120" in said
    assert "width_mm" not in said and "TOML" in said
