"""What a robot's sensors can see, and what follows from that: its blind sides, which side it
keeps to the wall, and how far it must turn to look all round."""

from control.chassis import Chassis, Ranger
from control.fixed import (
    HALF_TURN_MDEG,
    QUARTER_TURN_MDEG,
    TRIG_BITS,
    TURN_MDEG,
    atan2,
    cos,
    sin,
    wrap,
)
from filters.native import const

# The body's sides, in quarter turns from ahead.
FRONT = const(0)
LEFT = const(1)
BACK = const(2)
RIGHT = const(3)

# How blind a side is.
WATCHED = const(0)  # the turret pans it, and a fixed sensor faces it too or the robot drives there
GLANCED = const(1)  # only one of those
BLIND = const(2)

_FACING_MDEG = const(35000)  # a fixed sensor aimed this near to a bearing faces it
_PAN_SLACK_MDEG = const(8000)  # a pan just short of a bearing still crosses the body's path
_REAR_MDEG = const(139000)  # past this, the body is backing, and a pan sees only half of its way
_LIDAR_EDGE_MDEG = const(25000)  # of a lidar's cut view, which the body's width takes up
_SPIN_OVERLAP_MDEG = const(39000)  # so that a wall at the seam is seen in one piece
_LONG_SIGHT_MM = const(600)  # a ranger that reaches this far shows a room, not just what is near


class FieldOfView:
    """Bearings are left of ahead."""

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.half_mdeg = HALF_TURN_MDEG if chassis.lidar else 0  # of a lidar's view
        self.reset()

    def reset(self) -> None:
        """A calibration may have changed the turret's travel."""
        chassis = self._chassis
        self.blindness = bytes([self._blindness(side) for side in range(4)])
        self.pans = self.can_pan(0)  # False: the robot can look ahead only by turning its body
        left, right = self._wall_score(QUARTER_TURN_MDEG), self._wall_score(-QUARTER_TURN_MDEG)
        self.wall_side = 1 if left >= right or chassis.lidar else -1  # 1 is the left

    def can_pan(self, bearing_mdeg: int) -> bool:
        """Can it scan the floor in this direction without turning its body?"""
        chassis = self._chassis
        if self.half_mdeg:
            cut_mdeg = self.half_mdeg - _LIDAR_EDGE_MDEG
            return self.half_mdeg == HALF_TURN_MDEG or abs(bearing_mdeg) < cut_mdeg
        low, high = chassis.turret_right_mdeg, chassis.turret_left_mdeg
        for ranger in chassis.rangers:
            if ranger.on_turret:
                turret_mdeg = wrap(bearing_mdeg - ranger.aim_mdeg)
                if low - _PAN_SLACK_MDEG < turret_mdeg < high + _PAN_SLACK_MDEG:
                    return True
        return False

    def can_see(self, bearing_mdeg: int) -> bool:
        """Is it as well to drive in this direction as it is, as to turn and face it?"""
        if self.half_mdeg:
            return self.can_pan(bearing_mdeg)
        if not self.pans and abs(bearing_mdeg) < QUARTER_TURN_MDEG + _PAN_SLACK_MDEG:
            return True
        if abs(bearing_mdeg) < _REAR_MDEG and self.can_pan(bearing_mdeg):
            return True
        return self._faces(self._chassis.rangers, bearing_mdeg) is not None

    def spin(self) -> "tuple[int, int]":
        """The least turn on the spot that shows the whole room, and the turret's angle for it."""
        chassis = self._chassis
        if self.half_mdeg:
            return TURN_MDEG - 2 * self.half_mdeg + _SPIN_OVERLAP_MDEG, 0
        least_mdeg = best_mdeg = 2 * TURN_MDEG
        for turret_mdeg in (chassis.turret_right_mdeg, 0, chassis.turret_left_mdeg):
            aims = sorted(
                [
                    (ranger.aim_mdeg + turret_mdeg * ranger.on_turret) % TURN_MDEG
                    for ranger in self._far_sighted()
                ]
            )
            gap_mdeg = aims[0] + TURN_MDEG - aims[-1]
            for at in range(1, len(aims)):
                gap_mdeg = max(gap_mdeg, aims[at] - aims[at - 1])
            if gap_mdeg < least_mdeg:
                least_mdeg, best_mdeg = gap_mdeg, turret_mdeg
        return least_mdeg + _SPIN_OVERLAP_MDEG, best_mdeg

    def turn_to_see(self, bearing_mdeg: int, range_mm: int) -> int:
        """The least turn of the body that aims a ranger at a point, with the turret ahead."""
        least_mdeg = wrap(bearing_mdeg) if self.half_mdeg else TURN_MDEG
        for ranger in self._far_sighted():
            # Its ray passes this far to the left of the origin.
            left_mm = ranger.y_mm * cos(ranger.aim_mdeg) - ranger.x_mm * sin(ranger.aim_mdeg)
            turn_mdeg = wrap(bearing_mdeg - ranger.aim_mdeg - atan2(left_mm >> TRIG_BITS, range_mm))
            if abs(turn_mdeg) < abs(least_mdeg):
                least_mdeg = turn_mdeg
        return least_mdeg

    def _far_sighted(self) -> "list[Ranger]":
        """The rangers to look round with: all of them, if none reaches far."""
        rangers = self._chassis.rangers
        return [ranger for ranger in rangers if ranger.far_mm >= _LONG_SIGHT_MM] or rangers

    def _blindness(self, side: int) -> int:
        chassis, bearing_mdeg = self._chassis, wrap(side * QUARTER_TURN_MDEG)
        panned = self.can_pan(bearing_mdeg)
        if self.half_mdeg or (panned and side == FRONT):
            return WATCHED if panned else BLIND
        faced = self._faces(chassis.rangers + chassis.sonars, bearing_mdeg) is not None
        return BLIND - panned - faced

    def _faces(self, sensors: "list[Ranger]", bearing_mdeg: int) -> "Ranger | None":
        for sensor in sensors:
            if not sensor.on_turret and abs(wrap(bearing_mdeg - sensor.aim_mdeg)) < _FACING_MDEG:
                return sensor
        return None

    def _wall_score(self, bearing_mdeg: int) -> int:
        """How well a wall close by on this side would be measured."""
        chassis = self._chassis
        score = 2 * self.can_pan(bearing_mdeg)
        score += 3 * (self._faces(chassis.sonars, bearing_mdeg) is not None)
        for ranger in chassis.rangers:
            if self._faces([ranger], bearing_mdeg):
                score += 4 if inset_mm(chassis, ranger) >= ranger.near_mm else 1
        return score


def inset_mm(chassis: Chassis, ranger: Ranger) -> int:
    """How far a ranger's ray runs inside the body. For one on the turret, the least."""
    to_front_mm = chassis.length_mm // 2 + chassis.centre_x_mm - ranger.x_mm
    to_left_mm = chassis.width_mm // 2 - ranger.y_mm
    to_back_mm, to_right_mm = chassis.length_mm - to_front_mm, chassis.width_mm - to_left_mm
    if ranger.on_turret:
        return max(0, min(to_front_mm, to_left_mm, to_back_mm, to_right_mm))
    x, y = cos(ranger.aim_mdeg), sin(ranger.aim_mdeg)
    least_mm = chassis.length_mm + chassis.width_mm
    for part, plus_mm, minus_mm in ((x, to_front_mm, to_back_mm), (y, to_left_mm, to_right_mm)):
        if part:
            least_mm = min(
                least_mm, ((plus_mm if part > 0 else minus_mm) << TRIG_BITS) // abs(part)
            )
    return max(0, least_mm)
