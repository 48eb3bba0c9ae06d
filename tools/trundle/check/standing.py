"""What can be told with nothing moving."""

import math
import re

from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.geometry import Sensor
from trundle.check.user import User
from trundle.check.workshop import Workshop, whole

_NO_BATTERY = 0.375  # of the voltage at which the speed curve holds
_SAG = 0.025  # likewise
_OVERFULL = 1.05  # of a full pack
_RANGER_MV = 50, 3270
_TILT_MG = 400
_PRESS_S = 15  # for the user to press the button
_WAKE_S = 0.6  # a dead sonar takes half a second of its turns to show


def check_standing(shop: Workshop) -> list[Finding]:
    geometry = shop.geometry
    shop.link.sleep(_WAKE_S * max(len(geometry.sonars), 1))
    reading = shop.probe()
    compass = ok("compass", "answers" if reading.field_nt else "none; it is not needed")
    plugs = (_ranger(sensor, mv) for sensor, mv in zip(geometry.infrared, reading.ir_mv))
    return [
        check_battery(reading.battery_mv, shop),
        check_imu(reading.accel_mg) if "imu" in shop.parts else untested("IMU", "there is none"),
        *([compass] if reading.accel_mg else []),
        *(_sonar(sonar, dead) for sonar, dead in zip(geometry.sonars, reading.sonars_dead)),
        *filter(None, plugs),
    ]


def check_battery(mv: int, shop: Workshop) -> Finding:
    if "battery" not in shop.parts:
        return untested("battery", "the robot cannot measure it, so see that it is charged")
    low_mv = shop.numbers("battery_low_mv")[0] + _SAG * shop.curve_mv
    reads = f"reads {mv / 1000:.2f} V"
    if mv < _NO_BATTERY * shop.curve_mv:
        remedy = "connect it and switch it on: the rangers and the sonar run on it too"
        return fault("battery", "battery_missing", reads, f"{remedy}. Else check its divider")
    if mv < low_mv:
        why = f"{reads}, and a run needs {low_mv / 1000:.1f} V"
        return fault("battery", "battery_low", why, "charge it")
    if (full_mv := _full_mv(shop)) and mv > _OVERFULL * full_mv:
        why = f"{reads}, and a full pack gives {full_mv / 1000:.1f} V"
        remedy = "see that the pack and its divider are those of the robot's description"
        return fault("battery", "battery_high", why, remedy)
    return ok("battery", reads)


def check_button(shop: Workshop, user: User) -> Finding:
    if whole(shop.link.ask("button"), "down")[0]:
        remedy = "free it, or if it has four legs, use two that lie diagonally"
        return fault("button", "button_stuck", "is down all the time", remedy)
    if not user.has_hands:
        return untested("button", "someone must press it; leave out --yes")
    user.press_button()
    if whole(shop.link.ask(f"button {_PRESS_S}", _PRESS_S + 5), "pressed")[0]:
        return ok("button", "was pressed")
    remedy = "wire it between its pin and ground"
    return fault("button", "button_dead", f"no press came in {_PRESS_S} s", remedy)


def _full_mv(shop: Workshop) -> int | None:
    """A limit may be set up to a full pack's voltage, so the top of its range is that."""
    allowed = shop.link.ask_all("help battery_low_mv")[0].pairs.get("allowed", "")
    return max(map(int, re.findall(r"\d{1,6}", allowed)), default=None)


def check_imu(accel_mg: list[int] | None) -> Finding:
    if accel_mg is None:
        remedy = "check its 3V3, GND, SDA and SCL wires, and that SDA and SCL are not crossed"
        return fault("IMU", "imu_missing", "nothing answers at its I2C addresses", remedy)
    forward, left, up = accel_mg
    feels = f"feels {forward}, {left}, {up} mg forward, left and up"
    if up < _TILT_MG - 1000:
        remedy = "mount it with the chip facing up, and its x arrow forward"
        return fault("IMU", "imu_upside_down", f"is upside down: it {feels}", remedy)
    if math.dist(accel_mg, (0, 0, 1000)) > _TILT_MG:
        remedy = "stand the robot on the floor, and mount the IMU flat"
        return fault("IMU", "imu_tilted", f"is not level: it {feels}", remedy)
    return ok("IMU", "answers, and is level")


def _sonar(sonar: Sensor, dead: bool) -> Finding:
    if dead:
        remedy = "check its 5 V, and that trigger and echo are not crossed; switch it off and on"
        return fault(
            sonar.name, f"sonar{sonar.index or ''}_unplugged", "gives no echo pulse", remedy
        )
    return ok(sonar.name, "answers")


def _ranger(ranger: Sensor, mv: int) -> Finding | None:
    index, why = ranger.index, f"({ranger.place}) reads {mv} mV"
    if mv < _RANGER_MV[0]:
        remedy = "check its plug, its 5 V, and its signal wire against trundle board's table"
        return fault(f"ranger {index}", f"ir{index}_unplugged", f"{why}: it is unplugged", remedy)
    if mv > _RANGER_MV[1]:
        remedy = "check that its signal wire is not on a supply, and that its ground is connected"
        return fault(f"ranger {index}", f"ir{index}_shorted", f"{why}, more than it can", remedy)
    return None
