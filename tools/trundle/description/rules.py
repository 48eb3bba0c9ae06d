"""What the keys of a description ask of each other."""

import math
from collections.abc import Iterator
from typing import Any

from trundle.description import catalogue
from trundle.description.chips import CHIPS, LOGIC_VOLTS
from trundle.description.mistake import Mistake, Place
from trundle.description.model import SONAR, Battery, Body, Description
from trundle.description.schema import SECTIONS

Keys = dict[str, Any]

_MOST_OVERHANG_MM = 100  # of a sensor or a wheel past the body: more is a slip of the pen
_NOTED_OVERHANG_MM = 10
_MOST_OFF_AXIS_MM = 50  # of a ranger on the turret
_MOST_SELECT_PINS = 4
_MOST_MECANUM_MM = 450  # control/limits.py needs every lever to be under 256 mm


def check_keys(table: Keys) -> None:
    """The keys that one choice needs, and those that it rules out."""
    body, place = table["body"], ("body",)
    if "diameter_mm" in body:
        _forbid(body, place, "a round body", "length_mm", "width_mm")
    else:
        _need(body, place, "a body with no diameter_mm", "length_mm", "width_mm")
    _check_drive(table["drive"], table.get("angle_encoders"))
    for i, ranger in enumerate(table.get("ranger", ())):
        _check_ranger(ranger, ("ranger", i), table.get("turret"))
    if "battery" in table:
        _check_analog(table["battery"], ("battery",))
    if lidar := table.get("lidar"):
        if lidar["part"] == "rplidar_a1":
            _need(lidar, ("lidar",), lidar["part"], "tx", "motor")
        else:
            _forbid(lidar, ("lidar",), f"{lidar['part']}, which only sends,", "tx")
    if "analog_switch" in table:
        if not 0 < (count := len(table["analog_switch"]["select"])) <= _MOST_SELECT_PINS:
            remedy = f"give 1 to {_MOST_SELECT_PINS}, S0 first"
            raise Mistake(("analog_switch", "select"), f"has {count} pins", remedy)


def check_sizes(robot: Description) -> None:
    body = robot.body
    if abs(body.centre_x_mm) >= body.length_mm / 2:
        cause = f"{body.centre_x_mm:g} puts the point that the robot turns about off its body"
        raise Mistake(("body", "centre_x_mm"), cause, "measure from that point to the middle")
    longest_mm = max(body.length_mm + 2 * abs(body.centre_x_mm), body.width_mm)
    if robot.drive.kind == "mecanum" and longest_mm > _MOST_MECANUM_MM:
        cause = f"it reaches {longest_mm / 2:g} mm from the point that it turns about"
        remedy = f"keep a Mecanum robot within {_MOST_MECANUM_MM // 2} mm of it each way"
        side = "width_mm" if longest_mm == body.width_mm else "length_mm"
        raise Mistake(("body", "diameter_mm" if body.round else side), cause, remedy)
    for place, what, overhang_mm in _overhangs(robot):
        if overhang_mm > _MOST_OVERHANG_MM:
            remedy = "measure in mm from the point that the robot turns about, and check [body]"
            raise Mistake(place, f"{what} is {overhang_mm:.0f} mm outside the body", remedy)
    if (battery := robot.battery) and (full := full_volts(battery)) / battery.divider > LOGIC_VOLTS:
        least = math.ceil(10 * full / CHIPS[robot.chip].linear_volts) / 10
        raise Mistake(
            ("battery", "divider"),
            f"a full pack of {full:.1f} V divided by {battery.divider:g} puts "
            f"{full / battery.divider:.2f} V on a {LOGIC_VOLTS} V input",
            f"fit and state a divider of {least:g} or more",
        )


def cautions(robot: Description) -> Iterator[str]:
    """What is allowed, and yet may not be what the builder meant."""
    chip = CHIPS[robot.chip]
    for _, what, overhang_mm in _overhangs(robot):
        if overhang_mm > _NOTED_OVERHANG_MM:
            yield (
                f"{what} is {overhang_mm:.0f} mm outside the body, and only the body is kept "
                "clear of things; make [body] enclose it"
            )
    peaks = [
        (name, catalogue.PEAK_VOLTS.get(ranger.part, 0) / ranger.divider)
        for name, ranger in zip(robot.ranger_names, robot.rangers)
    ]
    if robot.battery:
        peaks.append(("a full battery", full_volts(robot.battery) / robot.battery.divider))
    for what, volts in peaks:
        if volts > chip.linear_volts:
            yield (
                f"{what} gives up to {volts:.2f} V, and the {chip.title} reads truly up to "
                f"{chip.linear_volts} V; fit a larger divider"
            )
    if robot.button and robot.button.pin in chip.input_only:
        yield f"{chip.name(robot.button.pin)} has no pull-up; fit 10 kΩ from the button to 3.3 V"
    if robot.drive.motor == "pwm_two_dir":
        yield "an L298N has no pull-downs, and may drive at power-on; fit 10 kΩ to each input"
    if robot.turret and not any(ranger.on_turret for ranger in robot.rangers):
        yield "the turret carries nothing; give its rangers on_turret = true"


def full_volts(battery: Battery) -> float:
    return battery.cells * catalogue.FULL_CELL_VOLTS[battery.chemistry]


def outside_mm(body: Body, x_mm: float, y_mm: float) -> float:
    """How far a point lies outside the body; 0 within it."""
    x_mm -= body.centre_x_mm
    if body.round:
        return max(0, math.hypot(x_mm, y_mm) - body.length_mm / 2)
    return math.hypot(max(0, abs(x_mm) - body.length_mm / 2), max(0, abs(y_mm) - body.width_mm / 2))


def _overhangs(robot: Description) -> Iterator[tuple[Place, str, float]]:
    body, drive = robot.body, robot.drive
    yield ("drive", "track_mm"), "a wheel", (drive.track_mm - body.width_mm) / 2
    yield ("drive", "wheelbase_mm"), "an axle", (drive.wheelbase_mm - body.length_mm) / 2
    mounted: list[tuple[Place, str, Any]] = [
        (("turret",), "the turret", robot.turret),
        (("lidar",), "the lidar", robot.lidar),
    ]
    for i, (name, ranger) in enumerate(zip(robot.ranger_names, robot.rangers)):
        mounted.append((("ranger", i), name, None if ranger.on_turret else ranger))
    for place, what, part in mounted:
        if part:
            key = (
                "x_mm"
                if outside_mm(body, part.x_mm, 0) > outside_mm(body, 0, part.y_mm)
                else "y_mm"
            )
            yield (*place, key), what, outside_mm(body, part.x_mm, part.y_mm)


def _check_drive(drive: Keys, angle_encoders: Keys | None) -> None:
    place, kind, motor = ("drive",), drive["kind"], drive["motor"]
    wheels = catalogue.WHEELS[kind]
    if motor in catalogue.CREATES:
        if kind != "differential":
            raise Mistake((*place, "kind"), "a Create has two wheels", 'give "differential"')
        _need(drive, place, "a Create", "tx", "rx")
        _forbid(drive, place, "a Create", "pins", "encoders")
    else:
        _need(drive, place, f'motor = "{motor}"', "pins")
        _forbid(drive, place, f'motor = "{motor}"', "tx", "rx", "wake")
        _check_per_wheel(drive, "pins", wheels, list(catalogue.MOTOR_PINS[motor]))
    if kind == "mecanum":
        _need(drive, place, "a Mecanum drive", "wheelbase_mm")
    if "encoders" in drive:
        _need(drive, place, "a drive with encoders", "wheel_mm", "counts_per_turn")
        _check_per_wheel(drive, "encoders", wheels, ["a", "b"])
    if angle_encoders:
        _need(drive, place, "a drive with [angle_encoders]", "wheel_mm")
        _forbid(drive, place, "a drive with [angle_encoders]", "encoders")
        addresses = angle_encoders["addresses"]
        if not len(addresses) == len(set(addresses)) == len(wheels):
            remedy = f"give each its own, in the order {', '.join(wheels)}"
            raise Mistake(("angle_encoders", "addresses"), "not one for each wheel", remedy)


def _check_per_wheel(drive: Keys, key: str, wheels: tuple[str, ...], lines: list[str]) -> None:
    remedy = f"give [{', '.join(lines)}] for each of {', '.join(wheels)}"
    if len(drive[key]) != len(wheels):
        cause = f"lists {len(drive[key])} wheels, and a {drive['kind']} drive has {len(wheels)}"
        raise Mistake(("drive", key), cause, remedy)
    for wheel, pins in zip(wheels, drive[key]):
        if len(pins) != len(lines):
            cause = f"the {wheel} wheel needs {len(lines)} and has {len(pins)}"
            raise Mistake(("drive", key), cause, remedy)


def _check_ranger(ranger: Keys, place: Place, turret: Keys | None) -> None:
    if ranger["part"] == SONAR:
        _forbid(ranger, place, "a sonar, which has trigger and echo,", "pin", "channel", "divider")
        _need(ranger, place, "a sonar", "trigger", "echo")
    else:
        _forbid(ranger, place, "an IR ranger, which has a pin or a channel,", "trigger", "echo")
        _check_analog(ranger, place)
    if not ranger.get("on_turret"):
        return
    if turret is None:
        remedy = "add [turret] with its servo's pin, or remove this key"
        raise Mistake((*place, "on_turret"), "the robot has no turret", remedy)
    for key in ("x_mm", "y_mm"):
        mm = ranger.get(key, 0)  # from the axis or from the origin: near the axis, either will do
        if min(abs(mm), abs(mm - turret.get(key, 0))) > _MOST_OFF_AXIS_MM:
            cause = "a ranger on the turret sits on its axis"
            raise Mistake((*place, key), cause, "remove this key, and place the [turret]")


def _check_analog(keys: Keys, place: Place) -> None:
    if "pin" in keys and "channel" in keys:
        raise Mistake((*place, "channel"), "an input has a pin or a channel", "keep one of them")
    if "pin" not in keys and "channel" not in keys:
        remedy = "add pin, or the channel of the [analog_switch]"
        raise Mistake(place, "its signal goes nowhere", remedy)


def _need(keys: Keys, place: Place, who: str, *names: str) -> None:
    for name in names:
        if name not in keys:
            wanted = SECTIONS[str(place[0])].keys[name].wanted
            raise Mistake((*place, name), f"missing, and {who} needs it", f"add it, as {wanted}")


def _forbid(keys: Keys, place: Place, who: str, *names: str) -> None:
    for name in names:
        if name in keys:
            raise Mistake((*place, name), f"{who} has no use for it", "remove it")
