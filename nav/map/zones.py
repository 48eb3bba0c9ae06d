"""Rectangles that the user wants kept out of, or cleaned alone. Their sides are fences.

A fence is a wall that no ranger sees. It holds only a robot that is in front of it.
"""

from array import array

from control.fixed import ONE
from nav.estimate.pose import START_MM
from nav.map.walls import ANCHOR_Y, FIRST, LAST, NORMAL_X, NORMAL_Y, ROW

NEEDS = "mecanum"

_MOST_ZONES = 4
_FARTHEST_MM = 12000
_LEAST_MM = {"keep_out": 50, "area": 500}
_OUTWARD = ((1, 0), (0, 1), (-1, 0), (0, -1))  # from a rectangle's middle to each side


class Zones:
    """Corners are in mm from the start."""

    def __init__(self) -> None:
        self.rects: list[tuple[str, int, int, int, int]] = []
        self.table = array("i")  # rows as the walls have
        self.end = 0

    def keep_out(self, x0: int, y0: int, x1: int, y1: int) -> None:
        self._add(self.rects, "keep_out", x0, y0, x1, y1)

    def clean_only(self, x0: int, y0: int, x1: int, y1: int) -> None:
        """Replaces any earlier area."""
        self._add([rect for rect in self.rects if rect[0] != "area"], "area", x0, y0, x1, y1)

    def clear(self) -> None:
        self.rects = []
        self.end = 0

    def trespass(self, x_mm: int, y_mm: int) -> "tuple[str, int, int] | None":
        """The kind and middle of a zone that forbids this point of the map, if any does."""
        for kind, x0, y0, x1, y1 in self.rects:
            inside = x0 < x_mm - START_MM < x1 and y0 < y_mm - START_MM < y1
            if inside != (kind == "area"):
                return kind, START_MM + (x0 + x1) // 2, START_MM + (y0 + y1) // 2
        return None

    def _add(
        self,
        kept: "list[tuple[str, int, int, int, int]]",
        kind: str,
        x0: int,
        y0: int,
        x1: int,
        y1: int,
    ) -> None:
        if len(kept) == _MOST_ZONES:
            raise ValueError(f"there is room for {_MOST_ZONES} zones; clear them first")
        if max(abs(x0), abs(y0), abs(x1), abs(y1)) > _FARTHEST_MM:
            raise ValueError(f"a zone must lie within {_FARTHEST_MM} mm of the start")
        if min(abs(x1 - x0), abs(y1 - y0)) < _LEAST_MM[kind]:
            raise ValueError(f"each side must be at least {_LEAST_MM[kind]} mm")
        self.rects = kept + [(kind, min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))]
        self._fence()

    def _fence(self) -> None:
        self.end = len(_OUTWARD) * ROW * len(self.rects)
        self.table = table = array("i", (0 for _ in range(self.end)))
        row = 0
        for kind, x0, y0, x1, y1 in self.rects:
            facing = -ONE if kind == "area" else ONE
            for out_x, out_y in _OUTWARD:
                table[row] = START_MM + (x0 + x1 + out_x * (x1 - x0)) // 2
                table[row + ANCHOR_Y] = START_MM + (y0 + y1 + out_y * (y1 - y0)) // 2
                table[row + NORMAL_X], table[row + NORMAL_Y] = out_x * facing, out_y * facing
                table[row + LAST] = half_mm = (y1 - y0 if out_x else x1 - x0) // 2
                table[row + FIRST] = -half_mm
                row += ROW
