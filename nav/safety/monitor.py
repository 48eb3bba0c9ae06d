"""Notices a stall, a dead wheel or a lost pose, on a base with no encoders."""

from control.chassis import Chassis
from control.signals import Senses
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.estimate.pose import FINE, X, Y
from nav.safety.drive_monitor import DriveMonitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_DRIVEN_MM_S = const(50)  # the wheels' mean speed, above which something should change
_SUSPECT_MS = const(500)  # of driving with nothing changing
_STALLED_MS = const(940)
_NUDGE_MDPS = const(30000)
_NUDGED_MDEG = const(6000)  # asked of the wheels in vain: in a tight place a nudge is held back
_LONGEST_MS = const(2000)  # a stall is called then, nudged or not
_SPIN_BITS = const(4)  # the pose's spin is in 1/16 mm/s

# What counts as a change.
_TURNED_MDEG = const(500)
_ECHO_MOVED_MM = const(25)
_ECHO_LEAPT_MM = const(60)  # a cone that holds two things can flit between them, which is no proof
_RANGE_MOVED_MM = const(40)
_STEADY_RANGE_MM = const(350)  # a longer one is too noisy to tell by

# Levels of the mapper's `inconsistency`.
_SHOVED = const(45)
_LOST = const(150)
_SHOVE_MM = const(60)


class Monitor:
    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._mapper, self._pilot = mapper, pilot
        self._fixed = [i for i, ranger in enumerate(chassis.rangers) if not ranger.on_turret]
        self._ranges_mm = [0] * len(chassis.rangers)
        self._sonars = chassis.sonars
        self._drive = DriveMonitor()
        self._pans = any(ranger.on_turret for ranger in chassis.rangers)
        self.reset()

    def reset(self) -> None:
        self._still_ms = self._heading_mdeg = self._nudged_mdeg = 0
        self._echoes_mm = [0] * len(self._sonars)
        self._shoved = False
        self._drive.reset()
        self._x_mm, self._y_mm = self._mapper.pose.x_mm, self._mapper.pose.y_mm  # when last moving

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any."""
        mapper, pilot, pose = self._mapper, self._pilot, self._mapper.pose
        if self._moved(senses):
            self._still_ms = self._nudged_mdeg = 0
            self._heading_mdeg = senses.heading_mdeg
            self._x_mm, self._y_mm = pose.x_mm, pose.y_mm
        elif pose.rim_mm_s >= _DRIVEN_MM_S:
            self._still_ms += senses.dt_ms
            self._nudged_mdeg += pilot.nudged_mdps * senses.dt_ms // 1000
        # Driving straight down a long room can look like standing still. Turning never does.
        pilot.nudge_mdps = _NUDGE_MDPS if self._still_ms > _SUSPECT_MS else 0
        if self._still_ms > (_STALLED_MS if self._nudged_mdeg > _NUDGED_MDEG else _LONGEST_MS):
            # The pose has run on with the wheels. Put it back, for whatever is asked next.
            pose.ekf.state[X], pose.ekf.state[Y] = self._x_mm * FINE, self._y_mm * FINE
            pose.refresh()
            pose.doubt(_SHOVE_MM)
            self.reset()
            return "stalled"
        spin_mm_s = senses.turn_mdps // pilot.mdeg_per_mm
        if pose.rim_mm_s >= _DRIVEN_MM_S and (
            trouble := self._drive.check(
                spin_mm_s, pose.spin >> _SPIN_BITS, pilot.wheel_mm_s, pose.rim_mm_s, senses.dt_ms
            )
        ):
            self.reset()
            return trouble
        if mapper.inconsistency > _SHOVED and not self._shoved:
            self._shoved = True
            pose.doubt(_SHOVE_MM)
        elif not mapper.inconsistency:
            self._shoved = False
        return "pose_lost" if mapper.inconsistency > _LOST or pose.lost else None

    def _moved(self, senses: Senses) -> bool:
        moved = abs(senses.heading_mdeg - self._heading_mdeg) > _TURNED_MDEG
        if senses.sonar_mm > 0 and not (self._pans and self._sonars[senses.sonar_index].on_turret):
            change_mm = abs(senses.sonar_mm - self._echoes_mm[senses.sonar_index])
            if change_mm > _ECHO_MOVED_MM:
                moved = moved or change_mm < _ECHO_LEAPT_MM
                self._echoes_mm[senses.sonar_index] = senses.sonar_mm
        for index in self._fixed:
            range_mm = senses.ir_mm[index]
            change_mm = abs(range_mm - self._ranges_mm[index])
            if 0 < range_mm < _STEADY_RANGE_MM and change_mm > _RANGE_MOVED_MM:
                moved = True
                self._ranges_mm[index] = range_mm
        return moved
