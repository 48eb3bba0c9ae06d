"""`machine`, as far as a robot needs it."""

import link
import wire
from fake_buses import I2C, UART
from fake_pins import ADC, PWM, Pin, time_pulse_us

__all__ = ["ADC", "I2C", "PWM", "UART", "Pin", "time_pulse_us"]

PWRON_RESET, WDT_RESET = 1, 3

if link.config["port"] == "esp32":
    from fake_pins import Encoder as Encoder


def SoftI2C(scl, sda, **settings):
    """It works on any two pins."""
    return I2C(-1, scl=scl, sda=sda, **settings)


class WDT:
    """The world keeps the count, so that it runs on when the firmware does not."""

    def __init__(self, id=0, timeout=5000):
        if timeout > 8388 and link.config["port"] == "rp2":
            raise ValueError("timeout exceeds 8388")
        self._timeout_us = timeout * 1000
        self.feed()

    def feed(self):
        link.tell(wire.FEED, 0, self._timeout_us)


def reset():
    link.ask(wire.RESET, 0, 0)


def soft_reset():
    link.ask(wire.SOFT_RESET, 0, 0)


def reset_cause():
    return WDT_RESET if link.config["resets"] else PWRON_RESET


def freq():
    return 125_000_000


def unique_id():
    return b"trundle\0"


def idle():
    link.sleep(100)


def disable_irq():
    return 0  # handlers run only inside calls to `machine` and `time`


def enable_irq(state):
    pass
