"""The released names of control/turret_scan.py."""

from control.field_of_view import FieldOfView
from control.turret_scan import *  # noqa: F403
from control.turret_scan import TurretScan


class Gaze(TurretScan):
    sweep = TurretScan.pan

    def can_see(self, bearing_mdeg: int) -> bool:
        return FieldOfView(self._chassis).can_see(bearing_mdeg)
