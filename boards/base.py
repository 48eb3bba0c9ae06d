"""A robot's hardware, put together from the parts that it has."""

import sys
import time

import machine
from machine import I2C, PWM, UART, Pin

from drivers.mpu import Mpu
from drivers.uart import UartPort
from drivers.usb import UsbPort
from drivers.watchdog import Watchdog
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

_RP2_SERIAL_IN = 0x50100090  # the USB controller's buffer control for endpoint 2
_DATA_PID = const(1 << 13)
_RP2_USB_FRAME = 0x50110048
_FRAME_NUMBER = const(0x7FF)
_FRAME_MS = const(25)  # for one neutral pulse to go out


def pulse_output(pin: int) -> PWM:
    """50 Hz, with no pulses yet, whatever the pin was doing before."""
    pwm = PWM(Pin(pin), freq=50, duty_u16=0)
    pwm.duty_ns(0)
    return pwm


def output(pin: "int | str") -> Pin:
    return Pin(pin, Pin.OUT, value=0)


def _usb_bits(address: int, mask: int) -> "Callable[[], int] | None":
    """Reads a register of a Pico's USB controller."""
    if sys.platform != "rp2":
        return None
    memory = machine.mem32
    return lambda: memory[address] & mask


class Board:
    """A robot's drivers. `i2c` is (bus, SDA, SCL) and `uart` is (port, TX, RX); either may be None.

    Whoever makes one fits the parts. One with no default below is needed: boards/unwired.py stands
    in for an output or a battery gauge that is not there.
    """

    chassis: "Any"
    motors: "Any"
    battery: "Any"
    fan: "Any"
    buzzer: "Any"
    led: "Any"
    button: "Any"
    turret: "Any" = None
    lidar: "Any" = None
    sonar: "Any" = None
    sonar_pins: "tuple[int, ...]"  # trigger and echo of each
    rangers: "Sequence[Any]" = ()  # infrared, in the chassis' order
    encoders: "Sequence[Any]" = ()  # with these, the I2C bus is theirs and not the IMU's

    map_line_ms = 0  # between the lines of a snapshot in a run, each of which makes garbage
    nursery_kb = 8  # of the heap's reserve, at most; with less, a run collects more often
    collect_ms = 1200  # between collections, at most: a chip also collects when that is filling
    keeps_mission = True  # in memory after its run; False if the commands would not fit beside it

    def __init__(
        self,
        i2c: "tuple[int, int, int] | None",
        uart: "tuple[int, int, int] | None",
        watchdog: Watchdog,
    ) -> None:
        self.mpu: Any = Mpu()
        self.watchdog = watchdog
        self.i2c_pins: Any = i2c
        self._uart_pins = uart
        self.sda_stuck = False
        self.behind = False  # the loop has lost time, so the next tick reads no IR ranger

    def dead_part(self) -> "str | None":
        """The name of the fault, if a part is not fit for a run. Asked on every tick of one."""
        if self.motors is self.battery and self.motors.dead:
            return "create_silent"
        if self.mpu.dead and self.i2c_pins and not self.encoders:
            return "imu_dead"
        for encoder in self.encoders:
            if encoder.dead:
                return "encoder_dead"
        for ranger in self.rangers:
            if ranger.dead:
                return "ranger_dead"
        if self.sonar is not None and self.sonar.dead:
            return "sonar_dead"
        return "lidar_dead" if self.lidar and self.lidar.trouble else None

    def open_ports(self, baud: int) -> "list[UsbPort | UartPort]":
        toggle = _usb_bits(_RP2_SERIAL_IN, _DATA_PID)  # packets are DATA0 and DATA1 in turn
        frame = _usb_bits(_RP2_USB_FRAME, _FRAME_NUMBER)
        ports: list[UsbPort | UartPort] = [UsbPort(sys.stdin, sys.stdout, toggle, frame)]
        if self._uart_pins:
            port, tx, rx = self._uart_pins
            uart = UART(port, baudrate=baud, tx=Pin(tx), rx=Pin(rx), txbuf=288, rxbuf=1024)
            ports.append(UartPort(uart, baud, time))
        return ports

    def connect_imu(self) -> None:
        """Or the encoders, on a robot that has them in its place."""
        if self.encoders:
            i2c = self.open_i2c()
            for encoder in self.encoders:
                encoder.connect(i2c)
        elif self.i2c_pins:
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

    def shut_down(self) -> None:
        """Leaves everything off, and the chip fit for the REPL."""
        try:
            if self.motors.pulsing:
                self.motors.stop()
                time.sleep_ms(_FRAME_MS)
        finally:
            getattr(self.motors, "close", self.motors.off)()
            if self.turret:
                self.turret.off()
            for pin in (self.fan, self.buzzer, self.led):
                pin.value(0)
            self.watchdog.release()
            if self.sonar:
                self.sonar.close()
            if self.lidar:
                self.lidar.off()
