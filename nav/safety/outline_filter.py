"""The safety filter of two wheels with a lidar: what the outline may do among the things near it.

Those are the lidar's points, the things that were felt, and the zones' fences.
"""

from array import array

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, TURN_MDEG, clamp, cos, hypot, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.map.felt import FeltThings
from nav.safety import outline
from nav.safety.outline import FAR_MM, ROOM, ROW
from nav.safety.surroundings import MOST_POINTS, SIGHT_MM, Surroundings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from nav.map.zones import Zones

NEEDS = "differential", "lidar"

_LEAST_ROOM_MM = const(8)
_SQUEEZED_MM = const(3)
_MOST_FELT = const(64)
_LIDAR_MM = const(7)  # more than `wall_gap_mm`, as a lidar may sit 4 mm and 2° off
_MEAN_EASING_MM = const(2)  # of that, which a robot with no bumpers keeps by easing off
_OBJECT_GAP_MM = const(18)  # the setting's default, for which the gap from walls is enough
_BLIND_MM_A_MM = const(7)  # past the body's side, for each mm more: what is remembered drifts
_PROBE_MM = const(8)  # beyond the nose's swing and the gap, that a heading must be free for
_ROUND_PROBE_MM = const(6)  # more for a disc, which has no corner to look along a wall with
_TIGHT_MM = const(6)
_SLIDE_MM_S = const(110)  # at which the body may go on or back, unasked, to make room for a turn

# A fence is a row of discs that stand behind it.
_MOST_POSTS = const(64)
_POST_MM = const(24)  # their radius
_POST_SPACING_MM = const(40)
_DISC_ROW = const(3)
_MOST_ROWS = (MOST_POINTS + 2 * _MOST_POSTS) * ROW

# A fence's row: see nav/map/walls.py.
_ANCHOR_Y = const(1)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_FIRST = const(5)
_LAST = const(6)
_FENCE_ROW = const(15)
_TRIG_BITS = const(14)


class OutlineFilter:
    """`table` has those things in the frame of the body, where that would come to rest."""

    def __init__(self, chassis: "Chassis", mapper: "Any") -> None:
        self._chassis, self._mapper = chassis, mapper
        blind_mm = chassis.lidar.near_mm if chassis.lidar else 0
        self._berth_mm = max(0, blind_mm - chassis.width_mm // 2) // _BLIND_MM_A_MM
        self._doubt_mm = _LIDAR_MM - (0 if chassis.bumpers else _MEAN_EASING_MM)
        self.zones: Zones | None = None
        self.wall_gap_mm = self.object_gap_mm = _OBJECT_GAP_MM
        self.felt, self.cliffs = FeltThings(_MOST_FELT), FeltThings()
        self.surroundings = Surroundings(chassis)
        self.table = array("h", range(_MOST_ROWS))
        self.motion = array("i", range(2))  # what `restrain` leaves: a speed, and a rate of turn
        self._posts = array("H", range(_MOST_POSTS * _DISC_ROW))
        self._pose, self._last = array("i", range(3)), array("i", range(1))
        self._body = body = array("i", range(outline.BODY))
        body[outline.ROUNDING] = rounding_mm = (chassis.width_mm + 1) // 2 * chassis.is_round
        half_mm = (chassis.length_mm + 1) // 2 - rounding_mm
        body[outline.FRONT] = chassis.centre_x_mm + half_mm
        body[outline.BACK] = chassis.centre_x_mm - half_mm
        body[outline.SIDE] = (chassis.width_mm + 1) // 2 - rounding_mm
        body[outline.RADIUS] = chassis.radius_mm
        nose_mm = body[outline.FRONT] + rounding_mm
        self._reach_mm = hypot(nose_mm, body[outline.SIDE]) + _PROBE_MM  # less the gap
        self._reach_mm += _ROUND_PROBE_MM * chassis.is_round
        self._far_mm = chassis.radius_mm + SIGHT_MM
        self.reset(TURN_MDEG // 2)

    def reset(self, view_mdeg: int) -> None:
        self.skirting_mm = 0  # by which walls meet the body before the lidar says so
        self.easing_mm = 0  # more for a moment, in case the body rubs on a wall
        self.daring_mm = 0  # the planner needs none: see nav/plan/doorways.py
        self.spare_mm = 0  # more, where a mission can afford it
        self.narrowing_mm = 0  # by which the gap that is steered for falls short, for now
        self.squeezing = False  # back out of a place, by the way that it came
        self.end = self.seen_end = 0  # of all the rows in use, and of the lidar's
        self.turns = 0  # of the lidar, so far
        self.felt.keep(0)
        self.cliffs.keep(0)
        self.surroundings.reset(view_mdeg)

    @property
    def gap_mm(self) -> int:
        """That is steered for. The lidar's points do not tell a wall from an object."""
        more_mm = self.object_gap_mm - _OBJECT_GAP_MM - _LIDAR_MM
        more_mm = more_mm if more_mm > 0 else 0
        more_mm += self.skirting_mm + self.easing_mm + self.spare_mm + self._berth_mm
        return self.wall_gap_mm + self._doubt_mm + more_mm

    @property
    def tight_gap_mm(self) -> int:
        """That it makes do with, where a gap has no more."""
        return _TIGHT_MM + (
            _SQUEEZED_MM if self.squeezing else _LEAST_ROOM_MM + (self.skirting_mm >> 1)
        )

    @property
    def margin_mm(self) -> int:
        """That no motion may use up."""
        skirting_mm = self.skirting_mm
        least_mm = _SQUEEZED_MM if self.squeezing else _LEAST_ROOM_MM + (skirting_mm >> 1)
        margin_mm = _LEAST_ROOM_MM + skirting_mm + self._berth_mm - self.narrowing_mm
        return margin_mm if margin_mm > least_mm else least_mm

    def watch(self) -> None:
        """Call it on each tick."""
        mapper = self._mapper
        if mapper.turns != self.turns:
            self.turns = mapper.turns
            self.surroundings.renew(mapper.deskewer, mapper.pose.odometry)

    def survey(self, coast_mm: int, coast_mdeg: int) -> None:
        """Fill `table`, for a body that will yet go and turn so far."""
        pose, near = self._mapper.pose, self.surroundings
        self._body[outline.MARGIN] = self.margin_mm
        self._stand(pose.odometry, coast_mm, coast_mdeg)
        self.end = self.seen_end = outline.place(
            self.table, 0, _MOST_ROWS, self._body, near.table, near.end, self._far_mm
        )
        cliffs, felt = self.cliffs, self.felt
        if not (cliffs.end or felt.end or self.zones):
            return
        self._stand(pose, coast_mm, coast_mdeg)
        if cliffs.end:
            self._place(cliffs.table, cliffs.end)
        if felt.end:
            self._place(felt.table, felt.end)
        if self.zones:
            far_mm, zones = self._chassis.radius_mm + FAR_MM, self.zones
            end = _fence(self._posts, zones.table, zones.end, pose.x_mm, pose.y_mm, far_mm)
            self._place(self._posts, end)

    def restrain(self, forward_mm_s: int, turn_mdps: int) -> None:
        """Leave in `motion` the nearest to this that closes on nothing too fast."""
        motion = self.motion
        motion[0], motion[1] = forward_mm_s, turn_mdps
        least_mm_s = forward_mm_s if forward_mm_s < -_SLIDE_MM_S else -_SLIDE_MM_S
        most_mm_s = forward_mm_s if forward_mm_s > _SLIDE_MM_S else _SLIDE_MM_S
        outline.restrain(self.table, self.end, self._body, motion, least_mm_s, most_mm_s)

    def shade(self, gap_mm: int) -> None:
        """Find the headings on which the body would not keep this gap."""
        reach_mm = self._reach_mm + self.gap_mm
        outline.shade(self.table, self.end, (self._chassis.width_mm + 1) // 2 + gap_mm, reach_mm)

    def swing(self, bearing_mdeg: int, hand: int) -> int:
        """How far a bearing must swing to leave the shade: see `outline.swing`."""
        return outline.swing(self.table, self.end, bearing_mdeg, hand, self._last)

    def last_row(self) -> int:
        """Of the thing that the last `swing` ended beside, or -1."""
        return self._last[0]

    def fits(self, x_mm: int, y_mm: int, mdeg: int, turn_mdeg: int, margin_mm: int) -> bool:
        """Could the body stand at this pose, in its own frame, and pivot so far there?"""
        pose = self._pose
        pose[0], pose[1], pose[2] = x_mm, y_mm, mdeg
        return outline.fits(self.table, self.end, self._body, pose, turn_mdeg, margin_mm)

    def room_mm(self) -> int:
        """From the outline to the nearest thing, if that is near."""
        row = outline.nearest(self.table, self.end)
        return FAR_MM if row < 0 else self.table[row + ROOM]

    def feel(self, bearing_mdeg: int, radius_mm: int, things: "FeltThings | None" = None) -> None:
        """Map a disc that touches the outline, on this bearing from the middle of the body."""
        x_mm, y_mm, out_x, out_y = self.rim(bearing_mdeg)
        x_mm += out_x * radius_mm >> TRIG_BITS
        y_mm += out_y * radius_mm >> TRIG_BITS
        self.feel_at(x_mm, y_mm, radius_mm, things)

    def feel_at(
        self, x_mm: int, y_mm: int, radius_mm: int, things: "FeltThings | None" = None
    ) -> None:
        """Map a disc at this point of the body's frame."""
        pose = self._mapper.pose
        (things or self.felt).add(
            pose.x_mm + (x_mm * pose.cos - y_mm * pose.sin >> TRIG_BITS),
            pose.y_mm + (x_mm * pose.sin + y_mm * pose.cos >> TRIG_BITS),
            radius_mm,
        )

    def rim(self, bearing_mdeg: int) -> "tuple[int, int, int, int]":
        """The outline's point on about this bearing from its middle, and its normal there."""
        body, chassis = self._body, self._chassis
        out_mm = hypot(chassis.length_mm, chassis.width_mm) // 2 + _PROBE_MM + _ROUND_PROBE_MM
        x_mm = chassis.centre_x_mm + (out_mm * cos(bearing_mdeg) >> TRIG_BITS)
        y_mm = out_mm * sin(bearing_mdeg) >> TRIG_BITS
        box_x_mm = clamp(x_mm, body[outline.BACK], body[outline.FRONT])
        box_y_mm = clamp(y_mm, -body[outline.SIDE], body[outline.SIDE])
        way_mm = hypot(x_mm - box_x_mm, y_mm - box_y_mm)
        out_x = (x_mm - box_x_mm << TRIG_BITS) // way_mm
        out_y = (y_mm - box_y_mm << TRIG_BITS) // way_mm
        box_x_mm += out_x * body[outline.ROUNDING] >> TRIG_BITS
        box_y_mm += out_y * body[outline.ROUNDING] >> TRIG_BITS
        return box_x_mm, box_y_mm, out_x, out_y

    def _stand(self, pose: "Any", coast_mm: int, coast_mdeg: int) -> None:
        body, mdeg = self._body, pose.heading_mdeg + coast_mdeg
        body[outline.X] = pose.x_mm + (coast_mm * pose.cos >> TRIG_BITS) & 0xFFFF
        body[outline.Y] = pose.y_mm + (coast_mm * pose.sin >> TRIG_BITS) & 0xFFFF
        body[outline.COS], body[outline.SIN] = sin(mdeg + QUARTER_TURN_MDEG), sin(mdeg)

    def _place(self, discs: "array[int]", rows: int) -> None:
        self.end = outline.place(
            self.table, self.end, _MOST_ROWS, self._body, discs, rows, self._far_mm
        )


@micropython.viper
def _fence(posts: ptr16, fences: ptr32, rows: int, x0: int, y0: int, far: int) -> int:
    """Stand `posts` along each of the `fences` that (x0, y0) is within `far` in front of.

    Returns their end.
    """
    pad = int(PAD)
    end = 0
    for row in range(0, rows, _FENCE_ROW):
        x = fences[row] << pad >> pad
        y = fences[row + _ANCHOR_Y] << pad >> pad
        nx = fences[row + _NORMAL_X] << pad >> pad
        ny = fences[row + _NORMAL_Y] << pad >> pad
        height = (x0 - x) * nx + (y0 - y) * ny >> _TRIG_BITS
        if height < 0 or height > far:
            continue
        here = (y0 - y) * nx - (x0 - x) * ny >> _TRIG_BITS
        along = fences[row + _FIRST] << pad >> pad
        last = fences[row + _LAST] << pad >> pad
        if along < here - far:
            along += (here - far - along) // _POST_SPACING_MM * _POST_SPACING_MM
        while along < last + _POST_SPACING_MM and along < here + far:
            if end < _MOST_POSTS * _DISC_ROW:
                at = along if along < last else last
                posts[end] = x - (_POST_MM * nx + at * ny >> _TRIG_BITS)
                posts[end + 1] = y + (at * nx - _POST_MM * ny >> _TRIG_BITS)
                posts[end + 2] = _POST_MM
                end += _DISC_ROW
            along += _POST_SPACING_MM
    return end
