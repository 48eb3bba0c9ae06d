"""The mapper of a Mecanum robot on a stored map: dead reckoning, and what is near by.

It takes the place of the robot's own mapper, whose pose and grid it keeps, and needs a tenth of
the heap. The near things are for the velocity filter: one point in each square round the robot.
"""

from array import array

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.signals import Senses
    from nav.estimate.pose import Pose
    from nav.map.grid import Grid

NEEDS = "mecanum"

_SQUARE_MM = const(32)
_SQUARES = const(16)  # each way; then the places wrap round
_ROW = const(3)  # x, y, and a radius that is 0 for none
_POINT_MM = const(6)
_ANCHORING_MS = const(640)


class Discs:
    def __init__(self, typecode: str, count: int) -> None:
        self.table, self.end = array(typecode, range(_ROW * count)), _ROW * count

    def drop_suspects(self) -> None:
        """A touch asks this of any mapper's objects. There are none here."""


class LocalMapper:
    inconsistency = 0
    occlusions = echoes = None
    contacts = ()

    def __init__(self, grid: "Grid", pose: "Pose") -> None:
        self.grid, self.pose, self.dots = grid, pose, Discs("H", _SQUARES * _SQUARES)
        self.walls = self.objects = Discs("i", 0)
        self._anchored_ms = 0
        self.forget()

    def update(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        self.pose.predict(senses, wheel_mm_s)
        self._anchored_ms += senses.dt_ms
        if self._anchored_ms >= _ANCHORING_MS:
            self._anchored_ms = 0
            self.pose.slide(0, 0)  # it may drift as it likes: that does not make the robot lost

    def add(self, x_mm: int, y_mm: int) -> None:
        """Something is at this point."""
        table = self.dots.table
        row = (y_mm // _SQUARE_MM % _SQUARES * _SQUARES + x_mm // _SQUARE_MM % _SQUARES) * _ROW
        table[row], table[row + 1], table[row + 2] = x_mm, y_mm, _POINT_MM

    def forget(self) -> None:
        """Every point: they drift, and some are false."""
        table = self.dots.table
        for at in range(2, self.dots.end, _ROW):
            table[at] = 0

    def coverage_permille(self) -> int:
        return 0
