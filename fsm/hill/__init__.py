"""Mission `hill`: find a hill, climb to the middle of its top, and come back down."""

from fsm import machine
from fsm.hill.climb import Climber

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS = "create", "imu"
STATES: "dict[str, Any]" = {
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


def mission(rover: "Any") -> "machine.Mission":
    hill = Climber(rover)
    yield from machine.run(rover, hill, STATES, "LEVEL")
    return "top_x_mm=%d top_y_mm=%d" % hill.top
