"""The lidar's mapper stands in for the other, even in states that few runs reach."""

import functools
import re

from control.chassis import Chassis, Ranger
from fsm.lidar_rover import Rover
from trundle.image.build import ROBOT_ROOT

SHARED = (
    "cover/__init__",
    "cover/perimeter",
    "cover/retreat",
    "cover/swath",
    "manual",
    "travel",
)


def test_it_has_all_that_the_shared_states_ask_of_a_map():
    chassis = Chassis(
        length_mm=230,
        width_mm=210,
        lever_mm=170,
        rangers=[Ranger(0, 0, 0, True, 150, 6000)],
        sonar_x_mm=0,
        turret_right_mdeg=0,
        turret_left_mdeg=0,
        strafe_permille=850,
        turn_permille=880,
        lag_ms=120,
    )
    rover = Rover(chassis)
    rover.reset({"mission": "cover"})
    text = "".join((ROBOT_ROOT / "fsm" / f"{name}.py").read_text("utf-8") for name in SHARED)
    asked = set(re.findall(r"\.map\.([\w.]+\w)", text))
    assert "objects.drop_suspects" in asked
    for path in asked:
        functools.reduce(getattr, path.split("."), rover.map)
