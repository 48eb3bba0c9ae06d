"""What the pilot and the monitor make of a lidar, which sees all round with nothing to aim."""

from filters.native import const
from nav.safety.monitor import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.signals import Senses

NEEDS = "lidar"

_STIRRED_MM = const(14)  # in a turn of the lidar; noise alone gives less
_TURNED_MDEG = const(500)
_EDGE_MDEG = const(25000)  # of a cut view: too little of the way is seen there


class View:
    """Stands in for the turret's `Gaze`."""

    half_mdeg = 180000

    def reset(self) -> None:
        pass

    def can_see(self, bearing_mdeg: int) -> bool:
        return self.half_mdeg == 180000 or abs(bearing_mdeg) < self.half_mdeg - _EDGE_MDEG

    def sweep(self, _bearing_mdeg: int, _half_mdeg: int) -> int:
        return 0

    def hold(self, _turret_mdeg: int) -> int:
        return 0


class LidarMonitor(Watch):
    _mapper: "Any"

    def _moved(self, senses: "Senses") -> bool:
        turned = abs(senses.heading_mdeg - self._heading_mdeg) > _TURNED_MDEG
        return turned or self._mapper.sweep.shift_mm > _STIRRED_MM
