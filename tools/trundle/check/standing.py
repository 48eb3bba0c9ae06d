"""What can be told with nothing moving."""

import math

from trundle.check.finding import Finding, fault, ok
from trundle.check.workshop import RANGERS, Reading, Workshop

_NO_BATTERY_MV = 3000
_OVERFULL_MV = 8800
_SAG_MV = 200
_RANGER_MV = 50, 3270
_TILT_MG = 400
_WAKE_S = 0.6  # a dead sonar takes half a second to show


def check_standing(shop: Workshop) -> list[Finding]:
    shop.link.sleep(_WAKE_S)
    reading = shop.probe()
    compass = ok("compass", "answers" if reading.field_nt else "none; it is not needed")
    return [
        check_battery(reading.battery_mv, shop),
        check_imu(reading.accel_mg),
        *([compass] if reading.accel_mg else []),
        _sonar(reading),
        *(problem for i, mv in enumerate(reading.ir_mv) if (problem := _ranger(i, mv))),
    ]


def check_battery(mv: int, shop: Workshop) -> Finding:
    low_mv = shop.numbers("battery_low_mv")[0] + _SAG_MV
    reads = f"reads {mv / 1000:.2f} V"
    if mv < _NO_BATTERY_MV:
        remedy = "connect it and switch it on: the rangers and the sonar run on it too"
        return fault("battery", "battery_missing", reads, f"{remedy}. Else check its divider")
    if mv < low_mv:
        why = f"{reads}, and a run needs {low_mv / 1000:.1f} V"
        return fault("battery", "battery_low", why, "charge it")
    if mv > _OVERFULL_MV:
        why = f"{reads}, more than two cells can give"
        return fault("battery", "battery_high", why, "use a 2S pack, and check the divider")
    return ok("battery", reads)


def check_imu(accel_mg: list[int] | None) -> Finding:
    if accel_mg is None:
        remedy = "check its 3V3, GND, SDA and SCL wires, and that SDA and SCL are not crossed"
        return fault("IMU", "imu_missing", "nothing answers at I2C 0x68 or 0x69", remedy)
    forward, left, up = accel_mg
    feels = f"feels {forward}, {left}, {up} mg forward, left and up"
    if up < _TILT_MG - 1000:
        remedy = "mount it with the chip facing up, and its x arrow forward"
        return fault("IMU", "imu_upside_down", f"is upside down: it {feels}", remedy)
    if math.dist(accel_mg, (0, 0, 1000)) > _TILT_MG:
        remedy = "stand the robot on the floor, and mount the IMU flat"
        return fault("IMU", "imu_tilted", f"is not level: it {feels}", remedy)
    return ok("IMU", "answers, and is level")


def _sonar(reading: Reading) -> Finding:
    if reading.sonar_dead:
        remedy = "check its 5 V, and that trigger and echo are not crossed; switch it off and on"
        return fault("sonar", "sonar_unplugged", "gives no echo pulse", remedy)
    return ok("sonar", "answers")


def _ranger(index: int, mv: int) -> Finding | None:
    why = f"({RANGERS[index]}) reads {mv} mV"
    if mv < _RANGER_MV[0]:
        remedy = f"check its plug, its 5 V, and its wire to analog channel {index}"
        return fault(f"ranger {index}", f"ir{index}_unplugged", f"{why}: it is unplugged", remedy)
    if mv > _RANGER_MV[1]:
        remedy = "check that its signal wire is not on a supply, and that its ground is connected"
        return fault(f"ranger {index}", f"ir{index}_shorted", f"{why}, more than it can", remedy)
    return None
