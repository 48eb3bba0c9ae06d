"""When straight runs have found nothing, goes round each thing that it meets, in short arcs.

A hill with steep sides is such a thing, and the way round it leads to its ramp's entry, however
narrow that is. The way round the room's walls leads through every gap between them and the hill.
"""

from control.fixed import hypot
from filters.native import const
from fsm.hill.guarded_moves import face
from fsm.hill.search import TILT_MG, Seeker, side_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Steps
    from fsm.rover_types import TouchRover

_PATIENCE_MARKS = const(400)  # of straight runs: about 35 m
_MDEG_A_MM = const(130)  # an arc of 440 mm radius
_HOP_MM = const(400)  # along a straight wall
_TIGHTER_MDEG_A_MM = const(100)  # round a corner, or it would hop over a ramp
_AWAY_MDEG = (150_000, 110_000, 70_000)  # from a bump on the far side, ahead, and on the near side
_CLOSED_MDEG = const(320_000)
_CLOSED_MM = const(700)
_OVERWOUND_MDEG = const(560_000)  # it has missed the place where it began
_MOST_BENT_MDEG = const(260_000)  # then straight on, or it would circle on open floor
_LOST_MM = const(2200)  # with nothing met


class Circler(Seeker):
    def __init__(self, rover: "TouchRover") -> None:
        super().__init__(rover)
        self._kept_side = 0  # on which it keeps something: 1 is the left
        self._arc_from_um = self._arc_from_mdeg = 0

    def drive(self) -> "Steps":
        outcome, pose = (yield from super().drive()), self.rover.map.pose
        if outcome == "ended" and self._touch and self._all_marks > _PATIENCE_MARKS:
            return "ended" if self.rover.map.search_map.was_circled(pose.x_mm, pose.y_mm) else "met"
        return outcome

    def circle(self) -> "Steps":
        rover, pose = self.rover, self.rover.map.pose
        self._kept_side = side = side_of(self._touch) or -1
        x_mm, y_mm, first_mdeg = pose.x_mm, pose.y_mm, pose.heading_mdeg
        while self._touch:
            self._check_hope()
            rover.map.search_map.circle(pose.x_mm, pose.y_mm)
            away_mdeg = _AWAY_MDEG[1 + side * side_of(self._touch)]
            self._arc_from_mdeg = pose.heading_mdeg - side * away_mdeg
            yield from face(rover, self._arc_from_mdeg)
            self._arc_from_um = rover.map.straight_um
            if (yield from self._advance(self._along_arc)) == "tilted":
                return "tilted"
            closed = hypot(pose.x_mm - x_mm, pose.y_mm - y_mm) < _CLOSED_MM
            if abs(pose.heading_mdeg - first_mdeg) > (_CLOSED_MDEG if closed else _OVERWOUND_MDEG):
                break
        return "ended"

    def _along_arc(self) -> "int | None":
        self._has_moved_on()
        mm = (self.rover.map.straight_um - self._arc_from_um) // 1000
        bent_mdeg = mm * _MDEG_A_MM + max(mm - _HOP_MM, 0) * _TIGHTER_MDEG_A_MM
        if mm > _LOST_MM or self.rover.map.pose.slope.exceeds(TILT_MG):
            return None
        return self._arc_from_mdeg + self._kept_side * min(bent_mdeg, _MOST_BENT_MDEG)
