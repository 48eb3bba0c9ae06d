"""Joins the compass to the heading. Imported only on a robot whose compass is calibrated."""

from drivers.compass import Compass
from filters.north import North
from firmware.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from drivers.mpu import Mpu
    from filters.heading import Heading
    from firmware.settings import Values

_PERIOD_MS = 100


class CompassAid:
    def __init__(self, compass: Compass, values: "Values") -> None:
        self.north = North(values["compass_field_nt"])
        self._compass = compass
        self._iron_nt = numbers(values["compass_iron_nt"])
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


def find(mpu: "Mpu", values: "Values", sleep_ms: "Callable[[int], None]") -> "CompassAid | None":
    """None if this MPU has no compass: the robot does well without."""
    try:
        return CompassAid(Compass(mpu.i2c, mpu.identity, sleep_ms), values) if mpu.i2c else None
    except OSError:
        return None
