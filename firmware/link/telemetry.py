"""What the robot says unasked: its state, its pose, and snapshots of its map."""

from filters.native import const
from firmware.link.console import Console

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from firmware.link.xy_stream import XyStream
    from fsm.rover import Rover

_POSE_MS = const(333)


class Telemetry:
    def __init__(
        self, console: Console, rover: "Rover", map_lines: "Callable[[Rover], Iterator[str | None]]"
    ) -> None:
        self.snapshot: Iterator[str | None] | None = None  # the one that is going out
        self._console, self._rover, self._map_lines = console, rover, map_lines
        self._xy: XyStream | None = None
        self._state = ""
        self.pose_due_ms = self._snapshot_due_ms = self._snapshot_ms = 0

    def begin(self, snapshot_ms: int, xy: "XyStream | None") -> None:
        self.snapshot, self._xy, self._state = None, xy, ""
        self.pose_due_ms = 0
        self._snapshot_due_ms = self._snapshot_ms = snapshot_ms

    def end(self) -> None:
        if self._xy:
            self._xy.end()
        self.snapshot = self._xy = None

    def take_snapshot(self) -> None:
        """Starts afresh, even if one is half sent."""
        self.snapshot = self._map_lines(self._rover)

    def follow(self, state: str, t_ms: int, battery_mv: int) -> None:
        """Each tick of a run."""
        if state != self._state:
            self._state = state
            self._console.tell("state name=" + state)
        if t_ms >= self.pose_due_ms:
            self.pose_due_ms = t_ms - t_ms % _POSE_MS + _POSE_MS
            self.tell_pose(t_ms, battery_mv)
        if self.snapshot is not None:
            self._snapshot_due_ms = t_ms + self._snapshot_ms
        elif t_ms >= self._snapshot_due_ms and self._snapshot_ms:
            self.take_snapshot()

    def tell_pose(self, t_ms: int, battery_mv: int) -> None:
        pose, touches = self._rover.pose, getattr(self._rover.pilot, "touches", 0)
        felt = " touches=%d" % touches if touches else ""
        self._console.tell(
            "pose t_ms=%d x_mm=%d y_mm=%d heading_mdeg=%d battery_mv=%d%s"
            % (t_ms, pose.x_mm, pose.y_mm, pose.heading_mdeg, battery_mv, felt)
        )
        if self._xy:
            self._xy.position(pose.x_mm, pose.y_mm)

    def send_map(self, most_lines: int) -> None:
        """Some more of the snapshot, no faster than the ports carry it."""
        while self.snapshot and most_lines and self._console.has_room():
            most_lines -= 1
            try:
                line = next(self.snapshot)
            except StopIteration:
                self.snapshot = None
                return
            if line:
                self._console.tell_map(line)
                if self._xy:
                    self._xy.map_line(line)
