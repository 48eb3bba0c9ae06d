"""Joins the compass to the heading. Imported only on a robot whose compass is calibrated."""

from filters.north import North

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.compass import Compass
    from filters.heading import Heading

_PERIOD_MS = 100


class CompassAid:
    def __init__(self, compass: "Compass", field_nt: int, iron_nt: "list[int]") -> None:
        self.north = North(field_nt)
        self._compass = compass
        self._iron_nt = iron_nt
        self._wait_ms = 0
        self._fresh = False  # the measurement under way began while the robot was still

    def steer(self, heading: "Heading", dt_ms: int) -> None:
        if not heading.bias.still:
            self._fresh = False
            return
        self._wait_ms -= dt_ms
        if self._wait_ms <= 0:
            self._wait_ms = _PERIOD_MS
            field = self._compass.field_nt(self._iron_nt)
            if field and self._fresh:
                heading.mdeg += self.north.correction_mdeg(field[0], field[1], heading.mdeg)
            self._fresh = field is not None
