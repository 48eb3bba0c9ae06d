"""How a robot looks round for `goto`. Each kind of sensor has a subclass."""

from control import moves
from control.fixed import hypot
from filters.native import const
from nav.estimate.sonar_features import SILENT_MM
from nav.map.felt import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from fsm.rover import Rover
    from nav.estimate.localiser import Localiser

# Beyond the turning circle.
_CRAMPED_MM = const(16)
_ROOMY_MM = const(32)
NEAR_MM = const(130)  # a farther thing cannot be touched before it is seen again
_FELT_DOUBT_MM = const(40)  # the wheels ran on in a touch, so its place is not well known


class Scanner:
    """Places are in the odometry's frame."""

    reach_mm = 0  # from the robot's centre, of an echo
    silent_mm = SILENT_MM  # within which no echo shows that no wall is there
    slant_mdeg = 0  # up to which a wall is sure to echo, with a bearing some degrees out
    offset_mm = 0  # of the sonar, from the line through the robot's centre along which it looks
    leg_mm = 0  # how far the robot may drive between looks

    def __init__(self, rover: "Rover") -> None:
        self._chassis, self._senses, self._pilot = rover.chassis, rover.senses, rover.pilot
        self._pose = rover.map.pose
        self._mapper: Any = rover.map  # on Mecanum wheels, a LocalMapper
        maps = rover.chassis.holonomic or rover.chassis.lidar
        self.felt = rover.pilot.guard.felt if maps else None  # found by touch
        self._near_x_mm = self._near_y_mm = 0  # the nearest thing that was seen; x is 0 for none

    def update(self, localiser: "Localiser") -> None:
        """Pass this tick's readings to `localiser.hear` and `localiser.see`."""
        raise NotImplementedError

    def look_round(self, localiser: "Localiser") -> "Generator[None, None, bool]":
        """Stop, call `localiser.begin_look`, and scan once round. False if it could not turn."""
        raise NotImplementedError

    def is_cramped(self) -> bool:
        """Might a corner touch something if the robot turned here? `look_round` mends that."""
        return self._near_x_mm != 0 and self._gap_mm(self._near_x_mm, self._near_y_mm) < _CRAMPED_MM

    def forget_near(self) -> None:
        self._near_x_mm = 0
        if self._chassis.holonomic:
            self._mapper.forget()

    def _note_near(self, x_mm: int, y_mm: int) -> None:
        """Something is at this point. On two wheels, the safety filter knows that by itself."""
        gap_mm = self._gap_mm(x_mm, y_mm)
        if gap_mm < NEAR_MM and self.felt:
            if self._chassis.holonomic:
                self._mapper.add(x_mm, y_mm)
            if not self._near_x_mm or gap_mm < self._gap_mm(self._near_x_mm, self._near_y_mm):
                self._near_x_mm, self._near_y_mm = x_mm, y_mm

    def _make_room(self) -> "Generator[None, None, None]":
        """Slide straight away from what is too near, and then forget all that is near."""
        pilot = self._pilot
        if self.felt:
            while pilot.backing_ticks:
                yield
            for row in range(0, self.felt.end, ROW):
                x_mm, y_mm, radius_mm = self.felt.table[row : row + ROW]
                dx, dy = pilot.x_mm - x_mm, pilot.y_mm - y_mm
                mm, radius_mm = hypot(dx, dy) or 1, radius_mm + _FELT_DOUBT_MM
                self._note_near(x_mm + dx * radius_mm // mm, y_mm + dy * radius_mm // mm)
        if self.is_cramped():
            x_mm, y_mm = self._near_x_mm, self._near_y_mm
            dx, dy = pilot.x_mm - x_mm, pilot.y_mm - y_mm
            mm, wanted_mm = hypot(dx, dy) or 1, self._chassis.radius_mm + _ROOMY_MM
            x_mm, y_mm = x_mm + dx * wanted_mm // mm, y_mm + dy * wanted_mm // mm
            yield from moves.align(pilot, x_mm, y_mm, pilot.heading_mdeg)
        self.forget_near()

    def _stand(self, ticks: int) -> "Generator[None, None, None]":
        for _ in range(ticks):
            self._pilot.drive(0, 0, 0)
            yield

    def _gap_mm(self, x_mm: int, y_mm: int) -> int:
        return hypot(x_mm - self._pilot.x_mm, y_mm - self._pilot.y_mm) - self._chassis.radius_mm
