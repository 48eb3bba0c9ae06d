"""What a move steers: a body with one PID for each axis."""

from control.pid import Pid
from control.signals import TICK_MS


class Vehicle:
    """Its pose is where the body would come to rest if the wheels were cut now.

    That pose follows the commands with no lag, so plain proportional control never overshoots.
    """

    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = 0
        self.cos, self.sin = 16384, 0
        self.top_mm_s = 0
        self.forward_pid = Pid(6000, 0, 0, 400)
        self.left_pid = Pid(6000, 0, 0, 400)
        self.turn_pid = Pid(7000, 2000, 0, 100000)

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        raise NotImplementedError

    def reset_pids(self) -> None:
        self.forward_pid.reset()
        self.left_pid.reset()
        self.turn_pid.reset()

    def turn_toward(self, heading_mdeg: int) -> int:
        """The rate of turn for this tick."""
        error = heading_mdeg - self.heading_mdeg
        return self.turn_pid.update(max(-90000, min(90000, error)), TICK_MS)

    def hold(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Drive toward a pose for one tick, in a straight line."""
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        far_mm = max(abs(dx), abs(dy))
        if far_mm > 60:
            dx, dy = dx * 60 // far_mm, dy * 60 // far_mm
        self.drive(
            self.forward_pid.update(dx * self.cos + dy * self.sin >> 14, TICK_MS),
            self.left_pid.update(dy * self.cos - dx * self.sin >> 14, TICK_MS),
            self.turn_toward(heading_mdeg),
        )
