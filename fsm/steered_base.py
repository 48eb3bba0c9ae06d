"""The pilot, the planner and the monitor of two wheels with a lidar. See fsm/assembly.py.

With a large map the build sets each `_STEERED`, so that such a robot loads no code for Mecanum
wheels: see tools/trundle/image/unused.py.
"""

from nav.drive.steering import SteeredPilot
from nav.safety.contact_monitor import ContactMonitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Demands

NEEDS = "differential", "lidar"


def steered_base(
    chassis: "Chassis", mapper: "Any", demands: "Demands", mapping: bool
) -> "tuple[SteeredPilot, Any, ContactMonitor]":
    planner = None
    if mapping:
        from nav.plan.doorways import DoorwayPlanner  # here, as `goto` drops it

        planner = DoorwayPlanner(mapper, chassis.width_mm // 2)
    if chassis.bumpers:
        from nav.drive.roomba import RoombaPilot
        from nav.safety.roomba_monitor import RoombaMonitor

        roomba = RoombaPilot(chassis, mapper, demands)
        return roomba, planner, RoombaMonitor(chassis, mapper, roomba)
    pilot = SteeredPilot(chassis, mapper, demands)
    return pilot, planner, ContactMonitor(chassis, mapper, pilot)
