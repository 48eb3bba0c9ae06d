import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.field_of_view import BLIND, GLANCED, WATCHED, FieldOfView, inset_mm
from control.turret_scan import TurretScan
from tests.chassis import LONG, SHORT, chassis, pico, ranger


@pytest.mark.parametrize(
    ("robot", "front_left_back_right"),
    [
        (pico(), [WATCHED, WATCHED, BLIND, GLANCED]),
        (pico(ranger(180), ranger(-90)), [WATCHED, WATCHED, GLANCED, WATCHED]),
        (chassis(ranger(0), ranger(-90)), [GLANCED, BLIND, BLIND, GLANCED]),
        (chassis(lidar=ranger(0)), [WATCHED] * 4),
    ],
)
def test_blind_sides_follow_from_the_sensors(robot, front_left_back_right):
    assert list(FieldOfView(robot).blindness) == front_left_back_right


@pytest.mark.parametrize(
    ("robot", "side"),
    [
        (pico(), 1),
        (chassis(ranger(0), ranger(-90)), -1),
        (chassis(ranger(0), sonars=[ranger(-90)]), -1),
        (chassis(ranger(90, y_mm=105), ranger(-90)), -1),  # at the edge, the left one folds back
    ],
)
def test_the_wall_is_kept_where_it_is_measured_best(robot, side):
    assert FieldOfView(robot).wall_side == side


@given(st.lists(st.tuples(st.integers(-179, 180), st.booleans()), min_size=1, max_size=8))
def test_the_first_spin_faces_a_ranger_every_way(mounts):
    robot = chassis(*(ranger(aim, on_turret=turning) for aim, turning in mounts))
    spin_mdeg, turret_mdeg = FieldOfView(robot).spin()
    aims = [aim + turning * turret_mdeg // 1000 for aim, turning in mounts]
    assert len({(aim + turn) % 360 for aim in aims for turn in range(spin_mdeg // 1000)}) == 360


def test_more_rangers_make_the_spin_shorter_unless_they_are_short_sighted():
    def spin_deg(*added):
        return FieldOfView(pico(*added)).spin()[0] / 1000

    assert spin_deg() == spin_deg(ranger(180, reach=SHORT)) == 215
    assert spin_deg(ranger(180), ranger(-90)) < 135


@given(
    st.integers(-179, 180), st.integers(-100, 100), st.integers(-100, 100), st.integers(-179, 180)
)
def test_the_turn_to_see_a_point_puts_it_on_the_ray(aim_deg, x_mm, y_mm, bearing_deg):
    turn_mdeg = FieldOfView(chassis(ranger(aim_deg, x_mm, y_mm))).turn_to_see(
        1000 * bearing_deg, 400
    )
    after, aim = math.radians(bearing_deg - turn_mdeg / 1000), math.radians(aim_deg)
    dx, dy = 400 * math.cos(after) - x_mm, 400 * math.sin(after) - y_mm
    assert dx * math.cos(aim) + dy * math.sin(aim) > 0
    assert abs(dy * math.cos(aim) - dx * math.sin(aim)) < 12


@pytest.mark.parametrize(
    ("mount", "mm"),
    [(ranger(0, 15, -80), 100), (ranger(90, -52), 105), (ranger(180, -115), 0), (ranger(45), 148)],
)
def test_the_inset_is_the_length_of_ray_inside_the_body(mount, mm):
    assert inset_mm(chassis(mount), mount) == pytest.approx(mm, abs=1)


@pytest.mark.parametrize(("bearing_deg", "middle_deg"), [(0, 0), (-60, -60), (100, 10)])
def test_the_turret_pans_with_the_ranger_that_is_aimed_nearest(bearing_deg, middle_deg):
    scan = TurretScan(pico())
    angles = [scan.pan(1000 * bearing_deg, 20000) / 1000 for _ in range(100)][40:]
    assert (min(angles), max(angles)) == pytest.approx((middle_deg - 20, middle_deg + 20), abs=3)


@pytest.mark.parametrize(("aim_deg", "turret_deg"), [(0, 0), (30, -30), (-90, 0), (-110, 20)])
def test_a_sonar_alone_on_the_turret_is_held_square_to_the_body(aim_deg, turret_deg):
    travel = {"turret_right_mdeg": -94000, "turret_left_mdeg": 64000}
    robot = chassis(ranger(0, reach=LONG), sonars=[ranger(aim_deg, on_turret=True)], **travel)
    scan = TurretScan(robot)
    angles_mdeg = [scan.pan(0, 30000) for _ in range(20)]  # it swings there a step at a time
    assert angles_mdeg[10:] == [1000 * turret_deg] * 10
