"""A real serial port: USB, or Bluetooth once it is paired."""

import contextlib
import errno
import time
from typing import TYPE_CHECKING

import serial
from serial.tools import list_ports

from trundle.errors import BadInput, TrundleError
from trundle.link.conversation import LinkLost

if TYPE_CHECKING:
    from trundle.sim.session import Session

BAUD = 115200
# USB vendors: Raspberry Pi, SparkFun (the XRP), Espressif, MicroPython, and ESP32 boards' bridges.
_BOARD_VENDORS = (0x2E8A, 0x1B4F, 0x303A, 0xF055, 0x10C4, 0x1A86, 0x0403)
_POLL_S = 0.02


def find_port() -> str:
    """The one board on USB. Nothing is opened or written to while looking."""
    found = sorted(str(port.device) for port in list_ports.comports() if port.vid in _BOARD_VENDORS)
    if len(found) > 1:
        raise BadInput(f"several boards are plugged in; choose with --port: {', '.join(found)}")
    if not found:
        raise TrundleError(
            "no robot was found on USB; plug it in with a cable that carries data, "
            "name its Bluetooth port with --port, or try --port sim"
        )
    return found[0]


class SerialWire:
    session: "Session | None" = None

    def __init__(self, port: str) -> None:
        """`port` is a device, and may end in @BAUD."""
        self.name, _, baud = port.partition("@")
        if baud and not (baud.isdecimal() and 9600 <= int(baud[:8]) <= 921600):
            raise BadInput(f"the speed in {port!r} must be 9600..921600 baud")
        try:
            self._serial = serial.Serial(
                self.name, int(baud or BAUD), timeout=_POLL_S, write_timeout=2, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise TrundleError(_why_not(self.name, error)) from error

    def now(self) -> float:
        return time.monotonic()

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except OSError as error:
            raise self._lost() from error

    def read(self, seconds: float) -> bytes:
        if not self._serial.is_open:  # pyserial would raise a TypeError
            raise self._lost()
        try:
            waiting = self._serial.in_waiting
            return bytes(self._serial.read(waiting or 1)) if waiting or seconds > 0 else b""
        except OSError as error:
            raise self._lost() from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.close()

    def _lost(self) -> LinkLost:
        return LinkLost(f"the link to {self.name} was lost; check the cable, or come closer")


def _why_not(port: str, error: Exception) -> str:
    # On Windows pyserial gives only the name of the cause, and a port in use is "denied".
    number, text = getattr(error, "errno", None), str(error)
    if number == errno.ENOENT or "FileNotFoundError" in text:
        others = ", ".join(sorted(p.device for p in list_ports.comports() if p.hwid != "n/a"))
        remedy = f"choose from {others}" if others else "plug the robot in or pair it"
        return f"there is no port {port}; {remedy}, or try --port sim"
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return f"{port} is busy; close the program that has it, such as Thonny or a terminal"
    if number == errno.EACCES:
        return f"you may not open {port}; join its group (usually dialout), and log in again"
    return f"{port} does not open as a serial port ({text}); check the name, or pair it again"
