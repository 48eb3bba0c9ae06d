"""The lidar's samples. It spins only while they are wanted."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board

_LINGER_MS = const(15000)  # the lidar spins on for so long, as another command may follow
_BATCH_MS = const(25)  # of samples, at least, as each batch has its overhead


class LidarReader:
    def __init__(self, firmware: "Any", board: "Board", rover: "Any") -> None:
        self._firmware, self._lidar, self._rover = firmware, board.lidar, rover
        self._spin_ms = self._unread_ms = 0
        rover.senses.lidar = board.lidar.decoder.samples

    @property
    def settled(self) -> bool:
        return bool(self._lidar.scanning)

    def read(self, dt_ms: int) -> None:
        lidar, rover = self._lidar, self._rover
        if rover.scan_line:
            self._firmware.console.tell_trace(rover.scan_line)
            rover.scan_line = b""
        self._unread_ms = dt_ms = self._unread_ms + dt_ms
        if dt_ms < _BATCH_MS and lidar.scanning and not lidar.behind:
            rover.senses.lidar_end = 0
            return
        self._unread_ms = 0
        if self._firmware.run.active or lidar.asked:
            self._spin_ms, lidar.asked = _LINGER_MS, False
        else:
            self._spin_ms = max(0, self._spin_ms - dt_ms)
        lidar.wanted = self._spin_ms > 0
        rover.senses.lidar_end = lidar.poll(dt_ms)
        rover.senses.lidar_age_ms = lidar.age_ms
