"""The mapper of two wheels with a lidar on a stored map: dead reckoning, and the scans."""

from control.fixed import HALF_TURN_MDEG
from filters.native import const
from nav.estimate.pose import HEADING, X, Y
from nav.lidar.deskew import Deskewer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.chassis import Chassis
    from control.signals import Senses
    from nav.estimate.differential_pose import DifferentialPose
    from nav.map.grid import Grid

NEEDS = "differential", "lidar"

_ANCHORING_MS = const(640)


class SteeredLocalMapper:
    """As nav/map/local_mapper.py. The pilot keeps what is near by itself, from the scans."""

    inconsistency = 0

    def __init__(self, chassis: "Chassis", grid: "Grid", pose: "DifferentialPose") -> None:
        self.grid, self.pose = grid, pose
        lidar = chassis.lidar or chassis.rangers[0]
        self.deskewer = Deskewer(pose, lidar.near_mm, lidar.far_mm, lidar.x_mm, lidar.y_mm)
        self.turns = self._anchored_ms = 0
        self.deskewer.reset(HALF_TURN_MDEG)

    def update(self, senses: "Senses", wheel_mm_s: "list[int]") -> None:
        pose, deskewer, state = self.pose, self.deskewer, self.pose.ekf.state
        x, y, heading_mdeg = state[X], state[Y], state[HEADING]
        pose.predict(senses, wheel_mm_s)
        x, y, heading_mdeg = state[X] - x, state[Y] - y, state[HEADING] - heading_mdeg
        deskewer.filling.frame.move(x, y, heading_mdeg)
        deskewer.scan.frame.move(x, y, heading_mdeg)
        self.turns += deskewer.take(senses)
        self._anchored_ms += senses.dt_ms
        if self._anchored_ms >= _ANCHORING_MS:
            self._anchored_ms = 0
            pose.slide(0, 0)  # it may drift as it likes: that does not make the robot lost

    def coverage_permille(self) -> int:
        return 0
