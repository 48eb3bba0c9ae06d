"""The first release's name for a rover's pilot with its `TurretScanner`."""

from fsm.goto.turret_scanner import TurretScanner
from nav.carrier import Carrier


class SonarCarrier(Carrier):
    kind = TurretScanner
