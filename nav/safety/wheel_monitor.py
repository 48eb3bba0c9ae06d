"""Notices when the wheels of a differential base have stalled, or hang in the air."""

from control.signals import Demands, Senses
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.map.differential_mapper import DifferentialMapper

NEEDS = "differential"

_STALLED_MS = const(1000)
_HANGING_MS = const(2000)
_DRIVEN_MM_S = const(60)  # of both wheels together
_STILL_MM_S = const(5)
_STILL_MDPS = const(4000)


class WheelMonitor:
    def __init__(self, mapper: "DifferentialMapper", demands: Demands) -> None:
        self._mapper, self._wheels = mapper, demands.wheel_mm_s
        self.reset()

    def reset(self) -> None:
        self._still_ms = self._hanging_ms = self._push = 0

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any.

        A stall is one push kept up in vain. A mission that tries another way starts the count anew.
        """
        mapper, dt_ms = self._mapper, senses.dt_ms
        left_mm_s, right_mm_s = self._wheels[0], self._wheels[1]
        push = 2 * (left_mm_s > 0) + (right_mm_s > 0)
        driven = push == self._push and abs(left_mm_s) + abs(right_mm_s) > _DRIVEN_MM_S
        still = abs(mapper.travel_um) < _STILL_MM_S * dt_ms and abs(senses.turn_mdps) < _STILL_MDPS
        self._push = push
        self._still_ms = self._still_ms + dt_ms if still and driven else 0
        self._hanging_ms = self._hanging_ms + dt_ms if mapper.hanging else 0
        if self._hanging_ms > _HANGING_MS:
            return "wheel_drop"
        return "stalled" if self._still_ms > _STALLED_MS else None
