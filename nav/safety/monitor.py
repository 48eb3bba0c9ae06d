"""Notices when the wheels have stalled or the pose is lost."""

from control.chassis import Chassis
from control.signals import Senses
from filters.native import const
from nav.drive.holonomic import Pilot

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_SUSPECT_MS = const(500)  # of driving with nothing changing
_STALLED_MS = const(940)
_NUDGE_MDPS = const(30000)
_SHOVED = const(45)  # levels of the mapper's `conflict`
_LOST = const(150)


class Watch:
    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._mapper, self._pilot = mapper, pilot
        self._fixed = [i for i, ranger in enumerate(chassis.rangers) if not ranger.on_turret]
        self._ranges_mm = [0] * len(chassis.rangers)
        self.reset()

    def reset(self) -> None:
        self._still_ms = self._heading_mdeg = self._sonar_mm = 0
        self._shoved = False

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any."""
        mapper = self._mapper
        if self._moved(senses):
            self._still_ms = 0
            self._heading_mdeg = senses.heading_mdeg
        elif mapper.pose.rim_mm_s >= 50:
            self._still_ms += senses.dt_ms
        # Driving straight down a long room can look like standing still. Turning never does.
        self._pilot.nudge_mdps = _NUDGE_MDPS if self._still_ms > _SUSPECT_MS else 0
        if self._still_ms > _STALLED_MS:
            return "stalled"
        if mapper.conflict > _SHOVED and not self._shoved:
            self._shoved = True
            mapper.pose.doubt(60)
        elif not mapper.conflict:
            self._shoved = False
        return "pose_lost" if mapper.conflict > _LOST or mapper.pose.lost else None

    def _moved(self, senses: Senses) -> bool:
        moved = abs(senses.heading_mdeg - self._heading_mdeg) > 500
        if senses.sonar_mm > 0 and abs(senses.sonar_mm - self._sonar_mm) > 25:
            # A cone that holds two things can flit between them, so a leap is no proof.
            moved = moved or abs(senses.sonar_mm - self._sonar_mm) < 60
            self._sonar_mm = senses.sonar_mm
        for index in self._fixed:
            range_mm = senses.ir_mm[index]
            if 0 < range_mm < 350 and abs(range_mm - self._ranges_mm[index]) > 40:
                moved = True
                self._ranges_mm[index] = range_mm
        return moved
