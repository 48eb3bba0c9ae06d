"""What every robot has: an IMU, a watchdog, and a console on USB and on a UART."""

import sys
import time

import machine
from machine import I2C, PWM, UART, Pin

from drivers.mpu import Mpu
from drivers.uart import UartPort
from drivers.usb import UsbPort
from drivers.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RP2_SERIAL_IN = 0x50100090  # the USB controller's buffer control for endpoint 2
_DATA_PID = 1 << 13


def pulse_output(pin: int) -> PWM:
    """50 Hz, with no pulses yet, whatever the pin was doing before."""
    pwm = PWM(Pin(pin), freq=50, duty_u16=0)
    pwm.duty_ns(0)
    return pwm


def output(pin: "int | str") -> Pin:
    return Pin(pin, Pin.OUT, value=0)


def _usb_toggle() -> "Callable[[], int] | None":
    """USB packets are DATA0 and DATA1 in turn, and a Pico's controller shows which is next."""
    if sys.platform != "rp2":
        return None
    memory, address = machine.mem32, _RP2_SERIAL_IN
    return lambda: memory[address] & _DATA_PID


class Board:
    """`i2c` is (bus, SDA, SCL) and `uart` is (port, TX, RX).

    A robot adds `chassis`, `motors`, `battery`, `fan`, `buzzer`, `led`, `turret` and `sonar` (those
    two may be None), and `dead_part`, as boards/vacuum.py does.
    """

    map_line_ms = 0  # between the lines of a snapshot in a run, each of which makes garbage
    nursery_kb = 8  # at most; with less, a run collects more often
    collect_ms = 1200  # between collections, in which a run's garbage must fit the nursery
    keeps_mission = True  # in memory after its run; False if the commands would not fit beside it

    def __init__(
        self, i2c: "tuple[int, int, int]", uart: "tuple[int, int, int]", watchdog: Watchdog
    ) -> None:
        self.mpu = Mpu()
        self.watchdog = watchdog
        self.i2c_pins, self._uart_pins = i2c, uart
        self.sda_stuck = False

    def open_ports(self, baud: int) -> "list[UsbPort | UartPort]":
        port, tx, rx = self._uart_pins
        uart = UART(port, baudrate=baud, tx=Pin(tx), rx=Pin(rx), txbuf=512, rxbuf=1024)
        return [UsbPort(sys.stdin, sys.stdout, _usb_toggle()), UartPort(uart, baud, time)]

    def connect_imu(self) -> None:
        self.mpu.connect(self.open_i2c(), time.sleep_ms)

    def open_i2c(self) -> I2C:
        bus, sda, scl = self.i2c_pins
        self.sda_stuck = False
        if not Pin(sda, Pin.IN, Pin.PULL_UP).value():
            from boards.i2c_rescue import free_bus

            self.sda_stuck = not free_bus(sda, scl)
        try:
            return I2C(bus, sda=Pin(sda), scl=Pin(scl), freq=400_000, timeout=5000)
        except TypeError:  # this port keeps its own time-out
            return I2C(bus, sda=Pin(sda), scl=Pin(scl), freq=400_000)

    def shut_down(self: "Any") -> None:
        """Leaves everything off, and the chip fit for the REPL."""
        try:
            if self.motors.pulsing:
                self.motors.stop()
                time.sleep_ms(25)  # one neutral frame
        finally:
            self.motors.off()
            if self.turret:
                self.turret.off()
            for pin in (self.fan, self.buzzer, self.led):
                pin.value(0)
            self.watchdog.release()
            if self.sonar:
                self.sonar.close()
