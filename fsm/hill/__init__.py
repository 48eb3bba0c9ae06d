"""Mission `hill`: find a hill, climb to the middle of its top, and come back down.

See docs/hill.md. The states are in search.py, circle.py, ramp_entry.py and climb.py.
"""

from fsm import machine
from fsm.hill.climb import Climber

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from fsm.rover_types import TouchRover

NEEDS = "create", "imu", "no lidar"

TRANSITIONS: "dict[str, Any]" = {
    "LEVEL": (Climber.level, {"known": "CHOOSE"}),
    "CHOOSE": (Climber.choose, {"chosen": "SEARCH", "nothing": "RELOCATE"}),
    "SEARCH": (Climber.drive, {"ended": "CHOOSE", "met": "CIRCLE", "tilted": "CONFIRM"}),
    "CIRCLE": (Climber.circle, {"ended": "CHOOSE", "tilted": "CONFIRM"}),
    "RELOCATE": (Climber.relocate, {"ended": "CHOOSE", "tilted": "CONFIRM"}),
    "CONFIRM": (Climber.confirm, {"ahead": "MOUNT", "aside": "APPROACH", "flat": "CHOOSE"}),
    "MOUNT": (Climber.mount, {"mounted": "CLIMB", "astride": "APPROACH", "flat": "CHOOSE"}),
    "APPROACH": (Climber.approach, {"tilted": "CONFIRM", "lost": "CHOOSE"}),
    "CLIMB": (
        Climber.climb,
        {"level": "SUMMIT", "astride": "APPROACH", "tilted": "CONFIRM", "lost": "CHOOSE"},
    ),
    "SUMMIT": (Climber.summit, {"centred": "DESCEND", "higher": "CLIMB"}),
    "DESCEND": (Climber.descend, {"down": "DONE", "never_up": "CHOOSE"}),
}
STATES = TRANSITIONS  # its name in the first release


def mission(rover: "TouchRover") -> "machine.Mission":
    hill = Climber(rover)
    yield from machine.run(rover, hill, TRANSITIONS, "LEVEL")
    return "top_x_mm=%d top_y_mm=%d" % hill.top
