"""What a move steers: a body with one PID for each axis."""

from control.fixed import ONE, QUARTER_TURN_MDEG, TRIG_BITS, clamp, hypot
from control.pid import Pid
from control.signals import TICK_MS
from filters.native import const

LOOK_AHEAD_MS = const(167)  # the default gain of 6 a second then asks for the very speed
_USUAL_MDEG_PER_MM = const(300)  # only for time limits, until a pilot sets its own
_HOLD_MM = const(60)  # the most error that `hold` gives a PID
_MOST_MM_S = const(420)
_MOST_MDPS = const(100000)  # any faster blurs where a ranger pointed


class Vehicle:
    """Its pose is where the body would come to rest if the wheels were cut now.

    That pose follows the commands with no lag, so plain proportional control never overshoots.
    """

    def __init__(self) -> None:
        self.x_mm = self.y_mm = self.heading_mdeg = 0
        self.cos, self.sin = ONE, 0
        self.top_mm_s = self.cruise_mm_s = 0  # of a wheel, and to ask for on an open way
        self.mdeg_per_mm = _USUAL_MDEG_PER_MM  # the turn that 1 mm of rim gives
        self.forward_pid = Pid(6000, 0, 0, _MOST_MM_S)  # the settings' defaults, until `tune`
        self.left_pid = Pid(6000, 0, 0, _MOST_MM_S)
        self.turn_pid = Pid(7000, 2000, 0, _MOST_MDPS)

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        raise NotImplementedError

    def tune(self, options: "dict[str, int | str]") -> None:
        """Take the gains from the settings, where they give any."""
        for pid, name in (
            (self.forward_pid, "forward_pid"),
            (self.left_pid, "left_pid"),
            (self.turn_pid, "turn_pid"),
        ):
            if name in options:
                pid.tune(*[int(gain) for gain in str(options[name]).split(",")])

    def reset_pids(self) -> None:
        self.forward_pid.reset()
        self.left_pid.reset()
        self.turn_pid.reset()

    def turn_toward(self, heading_mdeg: int) -> int:
        """The rate of turn for this tick."""
        error = heading_mdeg - self.heading_mdeg
        return self.turn_pid.update(clamp(error, -QUARTER_TURN_MDEG, QUARTER_TURN_MDEG), TICK_MS)

    def pursue(self, x_mm: int, y_mm: int, speed_mm_s: int, heading_mdeg: int) -> None:
        """Pure pursuit: drive toward a point on the path for one tick, at about this speed."""
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        way_mm, look_ahead_mm = hypot(dx, dy), speed_mm_s * LOOK_AHEAD_MS // 1000
        if way_mm > look_ahead_mm:
            dx, dy = dx * look_ahead_mm // way_mm, dy * look_ahead_mm // way_mm
        self.close(
            dx * self.cos + dy * self.sin >> TRIG_BITS,
            dy * self.cos - dx * self.sin >> TRIG_BITS,
            heading_mdeg,
        )

    def close(self, ahead_mm: int, left_mm: int, heading_mdeg: int) -> None:
        """Give each axis' error to its PID, and drive as they say for one tick."""
        self.drive(
            self.forward_pid.update(ahead_mm, TICK_MS),
            self.left_pid.update(left_mm, TICK_MS),
            self.turn_toward(heading_mdeg),
        )

    def hold(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Drive toward a pose for one tick, in a straight line."""
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        far_mm = max(abs(dx), abs(dy))
        if far_mm > _HOLD_MM:
            dx, dy = dx * _HOLD_MM // far_mm, dy * _HOLD_MM // far_mm
        self.close(
            dx * self.cos + dy * self.sin >> TRIG_BITS,
            dy * self.cos - dx * self.sin >> TRIG_BITS,
            heading_mdeg,
        )
