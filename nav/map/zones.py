"""Rectangles that the user wants kept out of, or cleaned alone. Their sides are fences.

A fence is a wall that no ranger sees. It holds only a robot that is in front of it.
"""

from array import array

from control.fixed import TRIG_BITS, cos, sin
from filters.native import const
from nav.estimate.pose import START_MM
from nav.map.walls import ANCHOR_Y, FIRST, LAST, NORMAL_X, NORMAL_Y, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    # Its kind; x0, y0, x1 and y1, in mm from the start; its id; and its turn about its own middle.
    Zone = tuple[str, int, int, int, int, int, int]

NEEDS = "mecanum or lidar"

_MOST_ZONES = const(4)  # the build raises these two for a large grid
_FARTHEST_MM = const(12000)
_SIDES = const(4)
_DISC_WORDS_A_FENCE = const(6)  # two ends, each with x, y and a radius
_LEAST_MM = {"keep_out": 50, "area": 500}
_HALF = const(1 << 13)  # added before a shift by TRIG_BITS, so that it rounds


class Zones:
    farthest_mm = _FARTHEST_MM

    def __init__(self) -> None:
        self.clear()

    @property
    def rects(self) -> "list[tuple[str, int, int, int, int]]":
        """Each zone's kind and corners."""
        return [row[:5] for row in self.rows]

    def keep_out(self, x0: int, y0: int, x1: int, y1: int, turn_mdeg: int = 0) -> None:
        self.put(("keep_out", x0, y0, x1, y1, 0, turn_mdeg))

    def clean_only(self, x0: int, y0: int, x1: int, y1: int, turn_mdeg: int = 0) -> None:
        """Replaces any earlier area."""
        self.put(("area", x0, y0, x1, y1, 0, turn_mdeg))

    def clear(self) -> None:
        self.replace([])

    def put(self, zone: "Zone") -> None:
        """In place of the zone with its id, or as a new one if that is 0. Raises ValueError."""
        kind, x0, y0, x1, y1, number, turn_mdeg = zone
        kept = [row for row in self.rows if row[5] != number and not row[0] == kind == "area"]
        if len(kept) >= _MOST_ZONES:
            raise ValueError("there is room for %d zones" % _MOST_ZONES)
        if max(abs(x0), abs(y0), abs(x1), abs(y1)) > _FARTHEST_MM:
            raise ValueError("a zone must lie within %d mm of the start" % _FARTHEST_MM)
        if min(abs(x1 - x0), abs(y1 - y0)) < _LEAST_MM[kind]:
            raise ValueError("each side must be at least %d mm" % _LEAST_MM[kind])
        number = number or max([0] + [row[5] for row in self.rows]) + 1
        kept.append((kind, min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1), number, turn_mdeg))
        self.replace(kept)

    def replace(self, rows: "list[Zone]") -> None:
        """All the zones at once, unchecked."""
        self.rows = rows
        self.end = _SIDES * ROW * len(rows)
        self.table = array("i", bytes(4 * self.end))  # the fences, in rows as the walls have
        self.discs = array("H", range(_SIDES * _DISC_WORDS_A_FENCE * len(rows)))  # the filter's
        self._keep_out_end = 0
        for zone in rows:
            if zone[0] == "area":  # its fences come last, so that they can be left off
                self._fence(self.end - _SIDES * ROW, zone, -1)
            else:
                self._fence(self._keep_out_end, zone, 1)
                self._keep_out_end += _SIDES * ROW

    def close_area(self, closed: bool) -> None:
        """An area that is left open holds nothing in, and its floor is like any other."""
        self.end = len(self.table) if closed else self._keep_out_end

    def trespass(self, x_mm: int, y_mm: int) -> "tuple[str, int, int] | None":
        """The kind and middle of a zone that forbids this point of the map, if any does."""
        table = self.table
        for first in range(0, self.end, _SIDES * ROW):
            ahead = 0  # the fences that the point is in front of
            for row in range(first, first + _SIDES * ROW, ROW):
                dx, dy = x_mm - table[row], y_mm - table[row + ANCHOR_Y]
                ahead += dx * table[row + NORMAL_X] + dy * table[row + NORMAL_Y] > 0
            is_area = first == self._keep_out_end
            if ahead < (_SIDES if is_area else 1):
                opposite = first + 2 * ROW
                return (
                    "area" if is_area else "keep_out",
                    table[first] + table[opposite] >> 1,
                    table[first + ANCHOR_Y] + table[opposite + ANCHOR_Y] >> 1,
                )
        return None

    def _fence(self, first: int, zone: "Zone", facing: int) -> None:
        """Writes four rows. `facing` is 1 for fences that face out, and -1 for in."""
        _, x0, y0, x1, y1, _, turn_mdeg = zone
        table, out_x, out_y = self.table, cos(turn_mdeg), sin(turn_mdeg)
        across_mm, along_mm = x1 - x0, y1 - y0
        for row in range(first, first + _SIDES * ROW, ROW):
            table[row] = START_MM + (x0 + x1 + (across_mm * out_x + _HALF >> TRIG_BITS)) // 2
            y_mm = (y0 + y1 + (across_mm * out_y + _HALF >> TRIG_BITS)) // 2
            table[row + ANCHOR_Y] = START_MM + y_mm
            table[row + NORMAL_X], table[row + NORMAL_Y] = out_x * facing, out_y * facing
            table[row + FIRST], table[row + LAST] = -(along_mm // 2), along_mm // 2
            out_x, out_y, across_mm, along_mm = -out_y, out_x, along_mm, across_mm
