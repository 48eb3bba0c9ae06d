"""The first release's name for a rover's pilot with its `TurretScanner`."""

from nav.carrier import Carrier

from fsm.goto.turret_scanner import TurretScanner


class SonarCarrier(Carrier):
    kind = TurretScanner
