"""Finds where the next perimeter pass should start, and goes there."""

from control import moves
from control.fixed import TRIG_BITS, hypot, wrap
from filters.native import const
from fsm.cover.perimeter import WALL, Perimeter
from fsm.rover import Rover
from fsm.travel import travel
from nav.map.grid import LAPPED, SWEPT, TRIED
from nav.map.walls import FIRST, LAPPED_MM, LAST, NORMAL_X, NORMAL_Y, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Steps

_STEP_MM = const(100)  # a wall is tried at places this far apart
_END_MM = const(10)
_STEPS_A_TICK = const(6)
_STREAK = const(3)  # of places in a row that earn a pass
_BESIDE_MM = const(40)  # in from a mark: if that is swept, the robot has passed close by
_APPROACH_MM = const(45)  # farther from the wall than the pass will run
_NEAR_MM = const(60)
_TURN_LATER_MM = const(700)  # on a longer way there, the robot turns only when it arrives
_ALIGNED_MDEG = const(25000)
_UNREACHABLE_MM = const(200)  # round a start that was not reached is not tried again


class WallSearch:
    def __init__(self, rover: Rover, perimeter: Perimeter) -> None:
        self._rover, self._perimeter = rover, perimeter
        self._passes = 0

    def find_wall(self) -> "Steps":
        """Go to the nearest wall that has not been driven along."""
        pilot = self._rover.pilot
        row, along_mm = yield from self._nearest_unvisited()
        if row >= 0:
            return (yield from self._approach(row, along_mm))
        if self._passes:
            return "none"
        self._begin(pilot.cos, pilot.sin)  # no wall in sight: drive until there is one
        return WALL

    def _begin(self, toward_x: int, toward_y: int) -> None:
        self._passes += 1
        self._perimeter.begin(toward_x, toward_y)

    def _approach(self, row: int, along_mm: int) -> "Steps":
        rover, perimeter = self._rover, self._perimeter
        pilot, walls = rover.pilot, rover.map.walls
        toward_x, toward_y = -walls.table[row + NORMAL_X], -walls.table[row + NORMAL_Y]
        heading_mdeg = perimeter.heading_along(toward_x, toward_y)
        mark = walls.place(row, along_mm, perimeter.stand_mm() - perimeter.marks.aside_mm)
        x_mm, y_mm = walls.place(row, along_mm, perimeter.stand_mm() + _APPROACH_MM)
        far = hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) > _TURN_LATER_MM
        facing_mdeg = pilot.heading_mdeg if far else heading_mdeg
        if not (yield from travel(rover, x_mm, y_mm, facing_mdeg, _NEAR_MM)):
            rover.map.grid.mark(mark[0], mark[1], _UNREACHABLE_MM, TRIED)
            return "unreachable"

        def is_aligned() -> bool:
            return abs(wrap(heading_mdeg - pilot.heading_mdeg)) < _ALIGNED_MDEG

        yield from moves.align(pilot, x_mm, y_mm, heading_mdeg, is_aligned)
        rover.map.grid.mark(mark[0], mark[1], _NEAR_MM, TRIED)
        self._begin(toward_x, toward_y)
        return WALL

    def _nearest_unvisited(self) -> "Generator[None, None, tuple[int, int]]":
        """A wall's row and a place along it, or a row of -1."""
        pilot, walls = self._rover.pilot, self._rover.map.walls
        table, side, first_pass = walls.table, pilot.view.wall_side, not self._passes
        best, least_mm, row = (-1, 0), 1 << 20, 0
        while row < walls.end:  # the walls may change at each yield
            length_mm = walls.length_mm(row)
            if abs(length_mm - table[row + LAPPED_MM]) > _STEP_MM:
                along_mdeg = self._perimeter.heading_along(
                    -table[row + NORMAL_X], -table[row + NORMAL_Y]
                )
                turn_mm = abs(wrap(along_mdeg - pilot.heading_mdeg)) // pilot.mdeg_per_mm
                along_mm = table[row + (FIRST if side > 0 else LAST)] + side * _END_MM
                streak, any_left = 0, first_pass
                for step in range(1, (length_mm - _END_MM) // _STEP_MM + 2):
                    streak = streak + 1 if self._is_unvisited(row, along_mm) else 0
                    # A later pass ends where the last began, so it must start at a stretch's start.
                    if streak == _STREAK or (streak > _STREAK and first_pass):
                        any_left, start_mm = True, along_mm - side * _STEP_MM
                        x_mm, y_mm = walls.place(row, start_mm)
                        way_mm = hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) + turn_mm
                        if way_mm < least_mm:
                            best, least_mm = (row, start_mm), way_mm
                    along_mm += side * _STEP_MM
                    if not step % _STEPS_A_TICK:
                        yield
                        if row >= walls.end:
                            break
                if row < walls.end and not any_left:
                    table[row + LAPPED_MM] = length_mm
            row += ROW
        return best if best[0] < walls.end else (-1, 0)

    def _is_unvisited(self, row: int, along_mm: int) -> bool:
        rover, perimeter = self._rover, self._perimeter
        walls, grid, aside_mm = rover.map.walls, rover.map.grid, perimeter.marks.aside_mm
        x_mm, y_mm = walls.place(row, along_mm, perimeter.stand_mm() - aside_mm)
        nx, ny = walls.table[row + NORMAL_X], walls.table[row + NORMAL_Y]
        if grid.at(x_mm, y_mm) & (LAPPED | TRIED):
            return False
        # A wall that the robot has passed close to is left for the mopping up.
        beside = grid.at(
            x_mm + (_BESIDE_MM * nx >> TRIG_BITS), y_mm + (_BESIDE_MM * ny >> TRIG_BITS)
        )
        out_mm = aside_mm + _APPROACH_MM
        return beside & SWEPT != SWEPT and rover.planner.is_wanted(
            x_mm + (out_mm * nx >> TRIG_BITS), y_mm + (out_mm * ny >> TRIG_BITS)
        )
