"""The safety filter of a differential base: how fast it may go, for what is near."""

from control.fixed import clamp
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.map.differential_mapper import DifferentialMapper

_GAIN_MM_S = const(16)  # in a tick; braking is not limited
_EASING_MM_S = const(32)  # in a tick: any harder would feel like a knock
_WARY_MM_S = const(150)
_CLOSING_PER_S = const(6)  # the speed allowed toward a thing, for each mm of room


class SpeedFilter:
    zones = None  # it knows of none

    def __init__(self, mapper: "DifferentialMapper") -> None:
        self._mapper = mapper

    def limit(self, wanted_mm_s: int, last_mm_s: int, coast_mm: int) -> int:
        """The forward speed for this tick. With its wheels cut, the body would go `coast_mm` on."""
        mapper = self._mapper
        mm_s = clamp(wanted_mm_s, min(last_mm_s, 0) - _GAIN_MM_S, max(last_mm_s, 0) + _GAIN_MM_S)
        if mapper.wary:  # it is only slowed, so a false reading costs little
            most_mm_s = max(last_mm_s - _EASING_MM_S, _WARY_MM_S)
            mm_s = clamp(mm_s, -most_mm_s, most_mm_s)
        return min(mm_s, max(0, mapper.room_mm - coast_mm) * _CLOSING_PER_S)
