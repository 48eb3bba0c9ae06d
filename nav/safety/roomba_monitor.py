"""A Roomba's monitor. Beside touches, it maps each drop that it meets, and finds its dock."""

from control.fixed import TRIG_BITS, cos, sin
from control.touch import CLIFF_FAR_LEFT, CLIFFS, CLIFFS_LEFT, DOCKED, DROPS
from filters.native import const
from nav.map.dock import DockFinder
from nav.safety.contact_monitor import ContactMonitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Senses
    from nav.drive.roomba import RoombaPilot

NEEDS = "create", "lidar"

_CLIFF_SENSORS_MDEG = (65_000, 20_000, -20_000, -65_000)  # in the order of their bits
_INSET_MM = const(20)  # of those sensors, from the rim
_NEWS_MS = const(30)  # the age of what they say
_DROP_MM = const(70)  # the radius of the disc that stands for a piece of an edge
_BACK_OFF_MM_S = const(130)
_AWAY_MDPS = const(40_000)
_STUCK_MS = const(12_000)  # in which it has turned right round
_ROLLING_MM_S = const(20)  # any slower, and it was a turn that swung a sensor out


class RoombaMonitor(ContactMonitor):
    _pilot: "RoombaPilot"

    def __init__(self, chassis: "Chassis", mapper: "Any", pilot: "RoombaPilot") -> None:
        super().__init__(chassis, mapper, pilot)
        self._dock = DockFinder(chassis, mapper, pilot.guard.cliffs)

    def reset(self) -> None:
        super().reset()
        self._known = 0  # the cliffs and contacts that have been acted on
        self._cliff_ms = 0

    def check(self, senses: "Senses") -> "str | None":
        pilot, touch = self._pilot, senses.touch
        barred = touch & (CLIFFS | DOCKED)
        if touch & DROPS and barred == CLIFFS:  # it is in someone's hands
            pilot.forget_track()
        else:
            self._dock.watch(touch)
            if not barred:
                pilot.lay_track()
            elif not pilot.docking:
                self._shun(barred)
        self._known, pilot.barred = barred, bool(barred)
        self._cliff_ms = self._cliff_ms + senses.dt_ms if touch & CLIFFS else 0
        if self._cliff_ms > _STUCK_MS:
            self._cliff_ms = 0
            return "cliff_seen"
        return super().check(senses)

    def _shun(self, barred: int) -> None:
        """The Roomba has stopped by itself. It backs off, and if that is not enough, turns away."""
        pilot, news = self._pilot, barred & ~self._known
        for sensor in range(len(_CLIFF_SENSORS_MDEG)):
            if news & CLIFF_FAR_LEFT << sensor:
                self._map_drop(_CLIFF_SENSORS_MDEG[sensor])
        if news and pilot.speed_mm_s > _ROLLING_MM_S:
            pilot.back_off(-_BACK_OFF_MM_S, 0, 0)
        elif barred & CLIFFS and not (pilot.backing_ticks or news):
            pilot.back_off(0, 0, -_AWAY_MDPS if barred & CLIFFS_LEFT else _AWAY_MDPS)
        self._start_again()

    def _map_drop(self, bearing_mdeg: int) -> None:
        pose, pilot = self._mapper.pose, self._pilot
        late_mm = pilot.speed_mm_s * _NEWS_MS // 1000
        out_mm = self._chassis.radius_mm - _INSET_MM + _DROP_MM
        mdeg = pose.heading_mdeg + bearing_mdeg
        x_mm = pose.x_mm + (out_mm * cos(mdeg) - late_mm * pose.cos >> TRIG_BITS)
        y_mm = pose.y_mm + (out_mm * sin(mdeg) - late_mm * pose.sin >> TRIG_BITS)
        pilot.guard.cliffs.add(x_mm, y_mm, _DROP_MM)
