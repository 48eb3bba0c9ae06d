"""Finds the robot's serial port, and says why one will not open."""

import errno
import os

import serial
from serial.tools import list_ports

from trundle.errors import BadInput, TrundleError

BAUD = 115200
# Raspberry Pi, MicroPython, Espressif, and the USB bridges on ESP32 boards: CP210x, CH340, FTDI.
_VENDORS = {0x2E8A, 0xF055, 0x303A, 0x10C4, 0x1A86, 0x0403}


def find_port() -> str:
    """The port of the one board that is plugged in. Nothing is opened."""
    boards = sorted(str(port.device) for port in list_ports.comports() if port.vid in _VENDORS)
    if not boards:
        raise TrundleError(
            "no board is plugged in; use a USB cable that carries data, or give --port. A Pico "
            "that shows as a drive needs MicroPython first: copy its UF2 there"
        )
    if len(boards) > 1:
        raise BadInput(f"several boards are plugged in ({', '.join(boards)}); pick one with --port")
    return boards[0]


def open_port(port: str, timeout_s: float | None = None) -> serial.Serial:
    try:
        return serial.Serial(port, BAUD, timeout=timeout_s, exclusive=True)
    except (OSError, ValueError) as error:
        raise _refusal(port, error) from error


def _refusal(port: str, error: Exception) -> TrundleError:
    number, text = getattr(error, "errno", None), str(error)
    # Windows calls a port in use "denied", and pyserial leaves the number in the text.
    if number in (errno.EBUSY, errno.EAGAIN) or (os.name == "nt" and "PermissionError" in text):
        return TrundleError(f"{port} is busy; close the terminal, Thonny or mpremote that has it")
    if number == errno.EACCES:
        return TrundleError(
            f"you may not open {port}; on Linux, join the group dialout and log in again"
        )
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return BadInput(f"there is no port {port}; plug the board in, or see `mpremote devs`")
    return BadInput(f"{port} does not open as a serial port; see `mpremote devs` for those that do")
