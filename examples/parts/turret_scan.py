"""Pans a turret to and fro about the way ahead."""

from control.chassis import Chassis, Ranger
from control.turret_scan import TurretScan

sizes = {"length_mm": 230, "width_mm": 210, "lever_mm": 170}
travel = {"turret_right_mdeg": -90_000, "turret_left_mdeg": 90_000}
scan = TurretScan(Chassis(rangers=[Ranger(55, 0, 0, True, 150, 1500)], **sizes, **travel))
angles_mdeg = [scan.pan(0, 30_000) for _ in range(200)]
print(min(angles_mdeg), max(angles_mdeg))
# Prints about -30000 30000
