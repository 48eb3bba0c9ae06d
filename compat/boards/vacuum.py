"""The vacuum with four IR rangers, a turret and a sonar, for board files in Python."""

import time

from machine import PWM, Pin

from boards.base import Board, output, pulse_output
from control.chassis import Chassis, Ranger
from drivers.analog import AnalogInput
from drivers.battery import Battery
from drivers.motors import Motors
from drivers.sharp import Sharp
from drivers.sonar import Sonar
from drivers.turret import Turret
from drivers.watchdog import Watchdog


def kit_chassis() -> Chassis:
    """Settings overrule the reach of the rangers and the turret, and the two efficiencies."""
    return Chassis(
        length_mm=230,
        width_mm=210,
        lever_mm=80 + 90,
        rangers=[
            Ranger(55, 0, 0, True, 150, 1500),
            Ranger(55, 0, 90_000, True, 60, 800),
            Ranger(-52, 0, 90_000, False, 60, 800),
            Ranger(15, -80, 0, False, 60, 800),
        ],
        sonar_x_mm=110,
        turret_right_mdeg=-94_000,
        turret_left_mdeg=64_000,
        strafe_permille=850,
        turn_permille=880,
        lag_ms=120,
    )


class Vacuum(Board):
    """Pins are GPIO numbers. `i2c` is (bus, SDA, SCL) and `uart` is (port, TX, RX)."""

    map_line_ms = 75
    nursery_kb = 6

    def __init__(
        self,
        *,
        chassis: Chassis,
        motors: "list[PWM]",
        servo: int,
        rangers: "list[AnalogInput]",
        battery: AnalogInput,
        trigger: int,
        echo: int,
        i2c: "tuple[int, int, int]",
        uart: "tuple[int, int, int]",
        fan: int,
        buzzer: int,
        led: Pin,
        watchdog: Watchdog,
    ) -> None:
        self.chassis = chassis
        self.motors = Motors(motors)
        self.fan, self.buzzer, self.led = output(fan), output(buzzer), led
        self.turret = Turret(pulse_output(servo))
        self.rangers = [Sharp(source) for source in rangers]
        self.battery = Battery(battery)
        self.sonar = Sonar(output(trigger), Pin(echo, Pin.IN), time)
        self.sonar_pins = trigger, echo
        super().__init__(i2c, uart, watchdog)
