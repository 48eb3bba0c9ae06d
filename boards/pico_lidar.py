"""The Mecanum vacuum on a Pico, with an RPLIDAR A1 above its centre.

The lidar does the work of the IR rangers and the sonar, which may stay fitted and are not read.
"""

import time

from machine import ADC, UART, Pin

from boards import rp2
from boards.base import Board, output, pulse_output
from control.chassis import Chassis, Ranger
from drivers.analog import AnalogInput, AnalogSwitch
from drivers.battery import Battery
from drivers.motors import Motors
from drivers.rplidar import BAUD, Rplidar

ARCH = "armv6m"
PROFILE = "lidar"
ROVER = "fsm.lidar_rover"


class LidarVacuum(Board):
    turret = sonar = None
    collect_ms = 360

    def __init__(self) -> None:
        self.motors = Motors([pulse_output(pin) for pin in (2, 3, 4, 5)])  # first: they may be on
        self.chassis = Chassis(
            length_mm=230,
            width_mm=210,
            lever_mm=80 + 90,
            rangers=[Ranger(0, 0, 0, True, 150, 6000)],
            sonar_x_mm=0,
            turret_right_mdeg=0,
            turret_left_mdeg=0,
            strafe_permille=850,
            turn_permille=880,
            lag_ms=120,
        )
        self.fan, self.buzzer, self.led = output(16), output(17), rp2.led()
        switch = AnalogSwitch([output(pin) for pin in (10, 11, 12)], time.sleep_us)
        self.battery = Battery(AnalogInput(ADC(Pin(26)).read_u16, 3 * 3300, switch, 4))
        uart = UART(1, baudrate=BAUD, tx=Pin(20), rx=Pin(21), txbuf=32, rxbuf=1536)
        self.lidar = Rplidar(uart, motor=output(22))
        super().__init__(i2c=(0, 8, 9), uart=(0, 0, 1), watchdog=rp2.watchdog())

    def dead_part(self) -> "str | None":
        """The name of the fault, if a part is not fit for a run. Asked on every tick of one."""
        return "imu_dead" if self.mpu.dead else "lidar_dead" if self.lidar.trouble else None

    def shut_down(self) -> None:
        """Leaves everything off, and the chip fit for the REPL."""
        try:
            if self.motors.pulsing:
                self.motors.stop()
                time.sleep_ms(25)  # one neutral frame
        finally:
            self.motors.off()
            for pin in (self.fan, self.buzzer, self.led):
                pin.value(0)
            self.watchdog.release()
            self.lidar.off()


def make() -> LidarVacuum:
    return LidarVacuum()
