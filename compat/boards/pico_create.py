"""An iRobot Create 1 or 2, with a Raspberry Pi Pico and an MPU on its back."""

from machine import UART, Pin

from boards import rp2
from boards.base import Board, output
from control.round_chassis import RoundChassis
from drivers.create import BAUDS, HALT, Create

ARCH = "armv6m"
PROFILE = "create"
ROVER = "fsm.touch_rover"


class CreateBoard(Board):
    def __init__(self) -> None:
        self.chassis = RoundChassis(radius_mm=170, track_um=246_000)  # between the two models
        self.motors = self.battery = Create(_open_uart, Pin(6, Pin.OUT, value=1))
        self.fan, self.buzzer, self.led = output(16), output(17), rp2.led()
        self.turret = self.sonar = None
        super().__init__(i2c=(0, 8, 9), uart=(0, 0, 1), watchdog=rp2.watchdog())

    def dead_part(self) -> "str | None":
        if self.motors.dead:
            return "create_silent"
        return "imu_dead" if self.mpu.dead else None

    def shut_down(self) -> None:
        try:
            self.motors.close()
        finally:
            self.buzzer.value(0)
            self.led.value(0)
            self.watchdog.release()


def make() -> CreateBoard:
    for baud in BAUDS:  # first, since a Create drives on through a reset of ours
        uart = _open_uart(baud)
        uart.write(HALT)
        uart.flush()
    return CreateBoard()


def _open_uart(baud: int) -> UART:
    return UART(1, baudrate=baud, tx=Pin(4), rx=Pin(5), rxbuf=512)
