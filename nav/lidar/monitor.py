"""The monitor of a robot with a lidar, which tells motion from how its scans shift."""

from filters.native import const
from nav.estimate.range_rate import MOVING, NO_SIGN
from nav.safety.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.signals import Senses

NEEDS = "lidar"

_STIRRED_MM = const(14)  # in a turn of the lidar; noise alone gives less


class LidarMonitor(Monitor):
    _mapper: "Any"

    def _sense_motion(self, senses: "Senses") -> int:
        return MOVING if self._mapper.deskewer.shift_mm > _STIRRED_MM else NO_SIGN
