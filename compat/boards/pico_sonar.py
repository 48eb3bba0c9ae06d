"""A round robot on a Raspberry Pi Pico: two wheels with encoders, and a sonar on a turret."""

import time

from machine import ADC, Pin

from boards import rp2
from boards.base import Board, output, pulse_output
from control.round_chassis import RoundChassis
from drivers.analog import AnalogInput
from drivers.battery import Battery
from drivers.encoder import Encoder
from drivers.geared_turret import GearedTurret
from drivers.sonar import Sonar
from drivers.wheels import Wheels

ARCH = "armv6m"
PROFILE = "sonar"
ROVER = "fsm.sonar_rover"


class SonarBoard(Board):
    def __init__(self) -> None:
        pwms = [pulse_output(pin) for pin in (2, 3)]  # first, in case they are running
        super().__init__(i2c=(0, 8, 9), uart=(0, 0, 1), watchdog=rp2.watchdog())
        self.chassis = RoundChassis(radius_mm=100)
        self.encoders = [Encoder(address) for address in (0x40, 0x41)]
        self.motors = Wheels(pwms, self.encoders)
        self.turret = GearedTurret(pulse_output(6))
        self.sonar_pins = 14, 15
        self.sonar = Sonar(output(14), Pin(15, Pin.IN), time)
        self.battery = Battery(AnalogInput(ADC(Pin(26)).read_u16, 3 * 3300))
        self.fan, self.buzzer, self.led = output(16), output(17), rp2.led()

    def connect_imu(self) -> None:
        """It has none: the encoders are what hangs on the bus."""
        i2c = self.open_i2c()
        for encoder in self.encoders:
            encoder.connect(i2c)

    def dead_part(self) -> "str | None":
        if self.encoders[0].dead or self.encoders[1].dead:
            return "encoder_dead"
        return "sonar_dead" if self.sonar.dead else None


def make() -> SonarBoard:
    return SonarBoard()
