"""Chassis for tests of the logic alone."""

from control.chassis import Chassis, Ranger

LONG, MEDIUM, SHORT = (150, 1500), (60, 800), (30, 400)


def ranger(aim_deg, x_mm=0, y_mm=0, reach=MEDIUM, on_turret=False):
    return Ranger(x_mm, y_mm, 1000 * aim_deg, on_turret, *reach)


def chassis(*rangers, length_mm=230, width_mm=210, **more):
    if any(each.on_turret for each in rangers):
        more |= {"turret_right_mdeg": -94000, "turret_left_mdeg": 64000}
    lever_mm = (length_mm + width_mm) * 17 // 44
    return Chassis(
        length_mm=length_mm, width_mm=width_mm, lever_mm=lever_mm, rangers=list(rangers), **more
    )


def pico(*added):
    turret = ranger(0, 55, reach=LONG, on_turret=True), ranger(90, 55, on_turret=True)
    return chassis(*turret, ranger(90, -52), ranger(0, 15, -80), *added, sonar_x_mm=110)
