"""What an iRobot Create adds to the firmware that all robots share."""

from firmware.create_sensing import CreateSensing
from firmware.standby.settings import pick
from fsm import touch_rover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.standby.settings import Values

DEFAULT_MISSION = "hill"
COMMANDS = (("probe", "vitals", "probe", "", "raw readings"),)
SETTINGS = (
    ("speed_mm_s", 300, (20, 400), "mm/s", "on the floor; on the hill, 200 at most"),
    ("angle_step_deg", 15, (5, 90), "deg", "between the directions that the search tries"),
    ("cell_mm", 600, (200, 2000), "mm", "width of floor that one pass counts as searched"),
    ("give_up_s", 1200, (10, 20_000), "s", "longest search"),
    ("battery_low_mv", 13_000, (10_000, 17_000), "mV", "under load: warn"),
    ("battery_flat_mv", 12_000, (10_000, 17_000), "mV", "under load: stop"),
) + pick("snapshot_s", "uart_baud", "gyro_scale", "accel_offsets_mg")

_FAULTS = {
    "create_silent": (
        "no sensor frames from the Create on TX 4, RX 5, at 57600 or 115200 baud",
        "switch it on; check the cable and the level shifter",
    ),
    "wheel_drop": ("a wheel hangs in the air", "stand the robot on the floor"),
}

map_lines = touch_rover.map_lines


def make_sensing(firmware: "Any") -> CreateSensing:
    return CreateSensing(firmware, firmware.board, firmware.rover.senses)


def calibrate(_firmware: object, _values: "Values") -> None:
    """A Create regulates its own wheels."""


def describe(fault: str, _board: object) -> "tuple[str, str] | None":
    return _FAULTS.get(fault)
