"""The settings whose defaults follow from a robot's description, as the robot's table has them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from trundle.description import Description
from trundle.description.model import Battery, Ranger

Setting = tuple[str, int | str, tuple[int, ...], str, str]  # name, default, range, unit, help


class Cell(NamedTuple):
    """Millivolts of one cell."""

    reference_mv: int  # at which a description's top speed holds
    low_mv: int  # under load
    flat_mv: int
    least_mv: int  # the range of those two settings
    most_mv: int


CELLS = {
    "lipo": Cell(4000, 3600, 3500, 3000, 4200),
    "li_ion": Cell(4000, 3400, 3200, 2800, 4200),
    "nimh": Cell(1250, 1100, 1000, 800, 1450),
    "alkaline": Cell(1400, 1100, 1000, 800, 1650),
}
# mm:mV, from the peak out to the farthest that is believed.
IR_CURVES = {
    "gp2y0a02": "150:2750,200:2510,300:1990,400:1520,500:1250,600:1040,"
    "700:900,800:800,1000:660,1200:550,1500:450",
    "gp2y0a21": "60:3150,80:2750,100:2250,150:1650,200:1300,300:900,"
    "400:730,500:600,600:510,700:450,800:400",
    "gp2y0a41": "30:3030,40:2720,50:2330,60:2010,80:1550,100:1250,"
    "120:1040,150:870,200:660,300:420,350:357",
}
_IR_RANGE = (20, 2000, 60, 3300)
# A typical motor on a hobby speed controller: its speed by microseconds beyond the dead band.
_PULSES_US = (0, 20, 45, 75, 110, 150, 195, 245, 305, 370, 430)
_SPEEDS = (0, 33, 70, 108, 147, 182, 213, 239, 259, 274, 286)
# A typical motor on an H-bridge, in microseconds of each 500: past its dead band it is linear.
_FULL_US, _BRIDGE_DEAD_BAND_US, _BRIDGE_START_US = 500, 100, 75
_PULSE_DEAD_BAND_US, _PULSE_START_US = 75, 55
_WHEEL_KP, _WHEEL_KI = 800, 8000  # 1/1000: their ratio cancels a motor's lag
_FINE_COUNT_MM = 0.5  # a coarser encoder needs a gentler PID
_SERVO_CENTRE, _GEARED_CENTRE = (1297, (900, 2000)), (1451, (1300, 1600))  # us, and its range
_SERVO_HALF_TURN_US = 1856
_UNMEASURED_MV = 8000  # with no battery gauge any will do, as the speeds are never corrected


def described_settings(robot: Description) -> list[Setting]:
    rows = [
        (f"ir{index}_curve", IR_CURVES[ranger.part], _IR_RANGE, "mm:mV", _place(ranger))
        for index, ranger in enumerate(robot.infrared)
    ]
    return [*rows, *_drive_settings(robot), *_other_settings(robot)]


def unused_settings(robot: Description) -> list[Setting]:
    """A robot with a lidar takes the vacuum's settings of rangers and turret, as released."""
    if not robot.lidar:
        return []
    parts = ("gp2y0a02", "gp2y0a21", "gp2y0a21", "gp2y0a21")
    rows: list[Setting] = [
        (f"ir{index}_curve", IR_CURVES[part], _IR_RANGE, "mm:mV", "")
        for index, part in enumerate(parts)
    ]
    servo = [] if robot.turret else [("servo_centre_us", *_SERVO_CENTRE, "us", "")]
    return [*rows[len(robot.infrared) :], *servo]


def reference_mv(battery: Battery | None) -> int:
    """The supply at which the top speed and the speed curve hold."""
    return battery.cells * CELLS[battery.chemistry].reference_mv if battery else _UNMEASURED_MV


def reach_mm(ranger: Ranger) -> tuple[int, int]:
    """Of an IR ranger, before it is calibrated."""
    distances = [int(point.partition(":")[0]) for point in IR_CURVES[ranger.part].split(",")]
    return distances[0], distances[-1]


def speed_curve(top_mm_s: float) -> str:
    """The typical motor's, scaled to this top speed. Its points must rise, however slow that is."""
    points = {round(speed * top_mm_s / _SPEEDS[-1]): us for us, speed in zip(_PULSES_US, _SPEEDS)}
    return ",".join(f"{us}:{mm_s}" for mm_s, us in (points | {0: 0}).items())


def _place(ranger: Ranger) -> str:
    if ranger.on_turret:
        return f"{ranger.part} on the turret, aimed {ranger.aim_deg:g} deg left of it"
    return f"{ranger.part} at {ranger.x_mm:g},{ranger.y_mm:g}, aimed {ranger.aim_deg:g} deg left"


def _drive_settings(robot: Description) -> Iterator[Setting]:
    drive = robot.drive
    if drive.kind == "mecanum" or robot.has_drivetrain:
        limits = (0, 500, 0, max(1000, round(2 * drive.top_speed_mm_s)))
        text = f"beyond the dead band, at {reference_mv(robot.battery) / 1000:g} V"
        line = f"0:0,{_FULL_US - _BRIDGE_DEAD_BAND_US}:{round(drive.top_speed_mm_s)}"
        curve = line if drive.has_bridges else speed_curve(drive.top_speed_mm_s)
        yield "speed_curve", curve, limits, "us:mm/s", text
    if robot.has_drivetrain:
        yield from _drivetrain_settings(robot)
    if "encoders" in robot.parts:
        turn_um = round(math.pi * drive.wheel_mm * 1000)
        # Five times either way covers counts that were given for one edge in four.
        limits_um = _range_round(turn_um, 5 if drive.encoders else 2)
        text = "rolled in one turn of each wheel"
        yield "wheels_um", _each(robot, turn_um), limits_um, "um", text
    if drive.kind == "differential" and "create" not in robot.parts:
        track_um = round(drive.track_mm * 1000)
        yield "track_um", track_um, _range_round(track_um), "um", "between the wheels"


def _drivetrain_settings(robot: Description) -> Iterator[Setting]:
    drive = robot.drive
    count, bridges = len(drive.pins), drive.has_bridges
    in_order, mirrored = ",".join(map(str, range(count))), ",".join(["1,-1"] * (count // 2))
    signs = _each(robot, 1) if bridges else mirrored
    dead_bands_us = _each(robot, _BRIDGE_DEAD_BAND_US if bridges else _PULSE_DEAD_BAND_US)
    start_us = _BRIDGE_START_US if bridges else _PULSE_START_US
    yield "motor_order", in_order, (0, count - 1), "", "which described motor turns each wheel"
    yield "motor_signs", signs, (-1, 1), "", "sign of the effort that drives each forward"
    yield "dead_bands_us", dead_bands_us, (0, 300), "us", "effort at which each wheel stalls"
    yield "start_us", start_us, (0, 200), "us", "more than that, which starts any wheel from rest"
    yield "wheel_gains", _each(robot, 1000), (500, 1500), "1/1000", "of each, over the curve"
    if "encoders" not in robot.parts:
        return
    yield "encoder_order", in_order, (0, count - 1), "", "which described encoder is on each wheel"
    signs = _each(robot, 1) if drive.encoders else mirrored
    yield "encoder_signs", signs, (-1, 1), "", "1 for each that counts up going forward"
    count_mm = math.pi * drive.wheel_mm / drive.counts_per_turn if drive.encoders else 0
    share = _FINE_COUNT_MM / max(count_mm, _FINE_COUNT_MM)
    gains = f"{round(_WHEEL_KP * share)},{round(_WHEEL_KI * math.sqrt(share))},0"
    yield "wheel_pid", gains, (0, 10_000), "1/1000", "kp,ki,kd of each wheel's speed"


def _each(robot: Description, value: int) -> str:
    """The same for each wheel."""
    return ",".join([str(value)] * len(robot.drive.pins))


def _range_round(um: int, shares: int = 2) -> tuple[int, int]:
    return min(60_000, um // shares), max(400_000, shares * um)


def _other_settings(robot: Description) -> Iterator[Setting]:
    if turret := robot.turret:
        centre_us, ends = _SERVO_CENTRE if turret.gearing == 1 else _GEARED_CENTRE
        yield "servo_centre_us", centre_us, ends, "us", "pulse that points the turret ahead"
        text = "more pulse that turns the servo 180 deg right; negative if left"
        yield "servo_half_turn_us", _SERVO_HALF_TURN_US, (1400, 2400), "us", text
    if robot.lidar:
        aim_mdeg = round(math.remainder(robot.lidar.aim_deg, 360) * 1000)
        text = "the lidar's zero, left of ahead"
        yield "lidar_aim_mdeg", aim_mdeg, (-180_000, 180_000), "mdeg", text
        if robot.lidar.part != "rplidar_a1":
            yield "lidar_flipped", 0, (0, 1), "", "1: it is the other way up than described"
    if robot.battery and "create" not in robot.parts:
        _, low, flat, least, most = (
            robot.battery.cells * v for v in CELLS[robot.battery.chemistry]
        )
        yield "battery_low_mv", low, (least, most), "mV", "under load: warn, or return home"
        yield "battery_flat_mv", flat, (least, most), "mV", "under load: stop"
    if robot.serial:
        yield "uart_baud", 115_200, (9600, 921_600), "baud", "Bluetooth link; save, then restart"
