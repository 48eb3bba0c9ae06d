"""`trundle check` and `trundle calibrate` on a Roomba with an LD19."""

import pytest

from trundle.calibrate.lidar import calibrate_lidar
from trundle.check.roomba import check_roomba, is_roomba
from trundle.check.user import User
from trundle.link import open_link
from trundle.sim.miswiring import miswirings
from trundle.sim.stock import stock

# Those of one stage do not hide each other, so a run tries several.
TOGETHER = (
    set(),
    {"create_silent", "lidar_dead", "imu_missing"},
    {"bumper_stuck", "wheel_drop", "cliff_seen", "wall_stuck", "lidar_garbled", "imu_upside_down"},
    {"bumper_dead", "drop_dead", "cliff_dead", "fan_dead", "lidar_upside_down", "gyro_stuck"},
    {"lidar_askew"},
    {"lidar_backwards", "imu_turned"},
)


def test_every_miswiring_is_tried():
    assert set().union(*TOGETHER) == set(miswirings(stock("roomba")))


@pytest.mark.parametrize(("seed", "names"), list(enumerate(TOGETHER)))
def test_each_miswiring_is_named_and_nothing_else_is(seed, names):
    with open_link(f"sim:board=roomba,seed={seed},uncalibrated,miswired={'+'.join(names)}") as link:
        assert is_roomba(link)
        findings = list(check_roomba(link, User(link, print, yes=True)))
        assert not link.session.world.body.contacts
    assert {each.name for each in findings if each.verdict == "fault"} == names


@pytest.mark.parametrize("miswired", ["", "lidar_askew"])
def test_a_round_robots_lidar_is_aimed_by_the_way_that_it_drives(miswired):
    with open_link(f"sim:board=roomba,seed=2,uncalibrated,miswired={miswired}") as link:
        fit = calibrate_lidar(link, User(link, print, yes=True))
        world = link.session.world
    assert not fit.problem and not world.body.contacts
    unit, found = world.lidar.unit, {name: int(value) for name, value in fit.settings.items()}
    aim_deg = unit.aim_deg + world.unit.lidar_mount.aim_deg
    assert found["lidar_aim_mdeg"] / 1000 == pytest.approx(aim_deg, abs=0.6)
    for mm in (200, 1500):
        told_mm = (mm * unit.gain + unit.offset_mm) * found["lidar_gain"] / 10000
        assert told_mm + found["lidar_offset_mm"] == pytest.approx(mm, abs=5)
