"""A reset in mid-read can leave a chip holding SDA low, through any number of further resets."""

import time

from machine import Pin


def free_bus(sda_pin: int, scl_pin: int) -> bool:
    """Clocks out the rest of the byte, and sends a STOP. Returns whether SDA is free."""
    sda = Pin(sda_pin, Pin.IN, Pin.PULL_UP)
    scl = Pin(scl_pin, Pin.OPEN_DRAIN, value=1)
    for _ in range(9):
        _set_slowly(scl, 0)
        _set_slowly(scl, 1)
        if sda.value():
            break
    _set_slowly(scl, 0)
    sda = Pin(sda_pin, Pin.OPEN_DRAIN, value=0)
    _set_slowly(scl, 1)
    _set_slowly(sda, 1)
    return bool(sda.value())


def _set_slowly(pin: Pin, level: int) -> None:
    pin.value(level)
    time.sleep_us(5)
