"""The far end of one of the robot's serial ports."""

from typing import NamedTuple


class Line(NamedTuple):
    t_us: int
    text: str


class Port:
    """The user's side calls `send` and reads `lines`; the chip's side calls `take` and `put`."""

    def __init__(self, bytes_per_s: int) -> None:
        self.lines: list[Line] = []
        self.output = bytearray()  # every byte from the robot; a reader may clear it
        self.waiting = bytearray()  # sent, and not yet at the robot
        self.taken_us = 0  # when the robot last got a byte
        self.deaf = False  # the host has stopped reading
        self.asleep = False  # or unplugged: a USB suspend, which only the emulated chip can meet
        self._us_per_byte = 1e6 / bytes_per_s
        self._busy_until_us = 0.0
        self._partial = b""

    def send(self, data: bytes, now_us: int) -> None:
        if not self.waiting:
            self._busy_until_us = now_us
        self.waiting += data

    def take(self, now_us: int, most: int) -> bytes:
        """Up to `most` of the bytes that have had the time to cross the wire."""
        crossed = int((now_us - self._busy_until_us) / self._us_per_byte)
        data = bytes(self.waiting[: min(crossed, most)])
        del self.waiting[: len(data)]
        self._busy_until_us += len(data) * self._us_per_byte
        if data:
            self.taken_us = now_us
        return data

    def put(self, data: bytes, now_us: int) -> None:
        self.output += data
        *whole, self._partial = (self._partial + data).split(b"\n")
        for line in whole:
            self.lines.append(Line(now_us, line.rstrip(b"\r").decode(errors="replace")))
