"""The monitor of a robot with a lidar, which tells motion from how its scans shift."""

from filters.native import const
from nav.safety.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.signals import Senses

NEEDS = "lidar"

_STIRRED_MM = const(14)  # in a turn of the lidar; noise alone gives less
_TURNED_MDEG = const(500)


class LidarMonitor(Monitor):
    _mapper: "Any"

    def _moved(self, senses: "Senses") -> bool:
        turned = abs(senses.heading_mdeg - self._heading_mdeg) > _TURNED_MDEG
        return turned or self._mapper.deskewer.shift_mm > _STIRRED_MM
