"""The Mecanum vacuum, whichever chip it carries: its geometry and its drivers."""

import sys
import time

from machine import I2C, PWM, UART, Pin

from control.chassis import Chassis, Ranger
from drivers.analog import AnalogInput
from drivers.battery import Battery
from drivers.motors import Motors
from drivers.mpu import Mpu
from drivers.sharp import Sharp
from drivers.sonar import Sonar
from drivers.turret import Turret
from drivers.uart import UartPort
from drivers.usb import UsbPort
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


def pulse_output(pin: int) -> PWM:
    """50 Hz, with no pulses yet, whatever the pin was doing before."""
    pwm = PWM(Pin(pin), freq=50, duty_u16=0)
    pwm.duty_ns(0)
    return pwm


def output(pin: "int | str") -> Pin:
    return Pin(pin, Pin.OUT, value=0)


class Vacuum:
    """Pins are GPIO numbers. `i2c` is (bus, SDA, SCL) and `uart` is (port, TX, RX)."""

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
        self.mpu = Mpu()
        self.watchdog = watchdog
        self.i2c_pins, self.sonar_pins, self._uart_pins = i2c, (trigger, echo), uart
        self.sda_stuck = False

    def open_ports(self, baud: int) -> "list[UsbPort | UartPort]":
        port, tx, rx = self._uart_pins
        uart = UART(port, baudrate=baud, tx=Pin(tx), rx=Pin(rx), txbuf=512, rxbuf=1024)
        return [UsbPort(sys.stdin, sys.stdout), UartPort(uart, baud, time)]

    def connect_imu(self) -> None:
        bus, sda, scl = self.i2c_pins
        self.sda_stuck = False
        if not Pin(sda, Pin.IN, Pin.PULL_UP).value():
            from boards.i2c_rescue import free_bus

            self.sda_stuck = not free_bus(sda, scl)
        try:
            i2c = I2C(bus, sda=Pin(sda), scl=Pin(scl), freq=400_000, timeout=5000)
        except TypeError:  # this port keeps its own time-out
            i2c = I2C(bus, sda=Pin(sda), scl=Pin(scl), freq=400_000)
        self.mpu.connect(i2c, time.sleep_ms)

    def shut_down(self) -> None:
        """Leaves everything off, and the chip fit for the REPL."""
        try:
            if self.motors.pulsing:
                self.motors.stop()
                time.sleep_ms(25)  # one neutral frame
        finally:
            self.motors.off()
            self.turret.off()
            for pin in (self.fan, self.buzzer, self.led):
                pin.value(0)
            self.watchdog.release()
            self.sonar.close()
