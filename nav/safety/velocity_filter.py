"""The holonomic base's safety filter: turns the map round the robot into limits on its motion."""

from array import array

from control.chassis import Chassis
from control.field_of_view import BLIND, FieldOfView
from control.fixed import TRIG_BITS, hypot
from control.limits import OBJECT, UNSEEN, WALL_END, Limits
from filters.native import const
from nav.map.felt import FeltThings
from nav.map.grid import window_cells
from nav.safety import clearance
from nav.safety.clearance import DISC, add_discs, add_walls, free_sectors, list_wall_ends

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.map import walls
    from nav.map.zones import Zones
    from nav.rangers.mapper import Mapper

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_OCCLUDED_MM = const(26)  # kept from a spot that no ray has crossed, beside a known thing
_FELT_GAP_MM = const(8)
_SQUEEZED_MM = const(6)  # less, to get through a doorway or out of a wedge
_POINTED_END_MM = const(30)  # nav/lidar/walls.py leaves points there
_BLIND_MM = const(4)  # more from a thing on a blind side; half of that on one that is glanced at
_UNPANNED_MM = const(10)  # more from every thing, where nothing pans to see it again in passing
_LARGEST_DISC_MM = const(194)  # an object's radius, with all its margins
# A disc's radius allows for its own error, which stands in for this much of the gap.
_IN_RADIUS_MM = const(6)
_IN_END_MM = const(5)


class VelocityFilter:
    def __init__(self, chassis: Chassis, mapper: "Mapper", view: FieldOfView) -> None:
        self._mapper, self._view = mapper, view
        self.limits = Limits()
        self.wall_gap_mm = self.object_gap_mm = 20
        self.zones: Zones | None = None
        self._centre_x_mm = chassis.centre_x_mm
        # A round body is a point, with a gap wider by its radius.
        radius_mm = chassis.width_mm // 2 if chassis.is_round else 0
        self._body = body = array("i", [0] * clearance.BODY)
        body[clearance.HALF_LENGTH] = chassis.length_mm // 2
        body[clearance.HALF_WIDTH] = chassis.width_mm // 2
        body[clearance.CORNER_RADIUS], body[clearance.CENTRE_X] = radius_mm, chassis.centre_x_mm
        reach_mm = hypot(chassis.length_mm, chassis.width_mm) // 2 + clearance.REACH_MM
        body[clearance.FARTHEST] = reach_mm + _LARGEST_DISC_MM
        self._window = window_cells(hypot(chassis.length_mm, chassis.width_mm) // 2)
        side = max(2 * self._window + 1, mapper.occlusions.blocks if mapper.occlusions else 0)
        self._discs = array("H", range(side * side * DISC))
        self._sectors = bytearray(clearance.SECTORS)
        self.felt = FeltThings()
        self._wall_mm, self._wall_row = clearance.REACH_MM, 0
        self.reset()

    def reset(self) -> None:
        self.swing_mm = 0  # more, while the body turns: its corners outrun the estimate
        self.skirting_mm = 0  # by which walls meet the body before the sensors say so
        self.easing_mm = 0  # more from walls for a moment, in case the body rubs on one
        self.daring_mm = 0  # routes may run this much nearer to things than the body can
        self.backing = False  # from a touch, over floor that the body has just left
        self.waived_mm = 0  # of the gap to things, while backing
        self.felt.keep(0)
        for side in range(4):
            self._body[clearance.BLIND + side] = _BLIND_MM * self._view.blindness[side] // BLIND

    def wall_mm(self) -> int:
        """How far the nearest wall seemed from the body at the last survey, if within reach."""
        return self._wall_mm

    def wall_row(self) -> int:
        return self._wall_row

    def survey(self, x_mm: int, y_mm: int, cos: int, sin: int, unseen_mm: int, tight: bool) -> None:
        """Fill `limits` for a body at this pose, `unseen_mm` from unseen cells unless that is 0.

        In a `tight` place, things give up some of their margins.
        """
        mapper, body, discs = self._mapper, self._body, self._discs
        self._place_body(x_mm, y_mm, cos, sin, tight)
        free_sectors(self._sectors)
        self.limits.end = 0
        self._add_walls(mapper.walls, discs)
        self._wall_mm, self._wall_row = body[clearance.WALL_MM], body[clearance.WALL_ROW]
        if self.zones is not None:
            self._add_walls(self.zones, self.zones.discs)
        if mapper.echoes:
            gap_mm = self.wall_gap_mm + self.skirting_mm - _IN_RADIUS_MM
            self._add(mapper.echoes, len(mapper.echoes), DISC, 0, gap_mm, WALL_END)
        gap_mm = self.object_gap_mm + mapper.pose.wear_mm + (self.swing_mm >> 1)
        gap_mm += (0 if self._view.pans else _UNPANNED_MM) - _IN_RADIUS_MM
        if self.backing:
            gap_mm -= self.waived_mm
        point_mm = gap_mm
        if _LARGE:  # its lidar draws a ragged wall in points
            point_mm += -_SQUEEZED_MM if tight else self.skirting_mm
        self._add(mapper.dots.table, mapper.dots.end, DISC, 0, point_mm, OBJECT)
        if self.felt.end and not self.backing:
            self._add(self.felt.table, self.felt.end, DISC, 0, _FELT_GAP_MM, WALL_END)
        things = mapper.objects
        self._add(
            things.table, things.end, clearance.OBJECT_ROW, clearance.OBJECT_CORE, gap_mm, OBJECT
        )
        if not unseen_mm or tight or self.backing:
            return
        occlusions = mapper.occlusions
        count = mapper.grid.list_unknown(body[clearance.X], body[clearance.Y], discs, self._window)
        if occlusions is not None:
            occlusions.widen_unwatched(body, discs, count, self._view)
        free_sectors(self._sectors)
        self._add(discs, count, DISC, 0, unseen_mm, UNSEEN)
        if occlusions is not None:
            count = occlusions.list_near(body, mapper.walls, discs)
            if not self._view.pans:  # a look takes it seconds, so it trusts where it has driven
                count = mapper.grid.drop_swept(discs, count)
            free_sectors(self._sectors)
            self._add(discs, count, DISC, 0, _OCCLUDED_MM, UNSEEN)

    def _place_body(self, x_mm: int, y_mm: int, cos: int, sin: int, tight: bool) -> None:
        body = self._body
        body[clearance.X] = x_mm + (self._centre_x_mm * cos >> TRIG_BITS)
        body[clearance.Y] = y_mm + (self._centre_x_mm * sin >> TRIG_BITS)
        body[clearance.COS], body[clearance.SIN] = cos, sin
        body[clearance.WALL_MM] = clearance.REACH_MM
        body[clearance.PRESSED] = tight

    def _add_walls(self, known: "walls.Walls | Zones", discs: "array[int]") -> None:
        """The walls' faces, and a disc at each end."""
        limits, extra_mm = self.limits, self.swing_mm + self.skirting_mm + self.easing_mm
        if self.backing and self.waived_mm:
            extra_mm = -_SQUEEZED_MM
        gap_mm = self.wall_gap_mm + extra_mm
        if _LARGE:  # its lidar's points show just where a wall ends
            self._body[clearance.INSET] = 0 if known is self.zones else _POINTED_END_MM
        limits.end = add_walls(limits.table, limits.end, self._body, known.table, known.end, gap_mm)
        if _LARGE and known is not self.zones:
            return
        count = list_wall_ends(known.table, known.end, discs)
        gap_mm = self.object_gap_mm - _IN_END_MM + extra_mm
        self._add(discs, count, DISC, 0, gap_mm, WALL_END)

    def _add(
        self, discs: "array[int]", end: int, stride: int, core: int, gap_mm: int, kind: int
    ) -> None:
        if end:
            limits = self.limits
            limits.end = add_discs(
                limits.table,
                limits.end,
                self._sectors,
                self._body,
                discs,
                end,
                stride,
                core,
                gap_mm,
                kind,
            )
