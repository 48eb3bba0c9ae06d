"""What the vacuum with a lidar adds to the firmware that all robots share."""

from firmware import lazy
from firmware.lidar_sensing import LidarSensing
from firmware.standby.profiles import mecanum
from firmware.standby.settings import TABLE
from fsm import lidar_report

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.pico_lidar import LidarVacuum
    from firmware.standby.settings import Values

DEFAULT_MISSION = "cover"
TRACES = False  # the lidar sends more than the link could carry, so a run cannot be replayed
SETTINGS = (
    # With those of the rangers, so that a file saved on board `pico` holds good here.
    tuple(setting for setting in TABLE if setting[0] not in ("record", "snapshot_s"))
    + (
        ("snapshot_s", 2, (0, 600), "s", "between maps in a run; 0: at the end only"),
        ("record", 0, (0, 1), "", "1: send scans, for the live map and trundle slam"),
        ("lidar_view_deg", 180, (60, 180), "deg", "each side of ahead; the rest is ignored"),
        ("lidar_gain", 10000, (8500, 11500), "1/10000", "true range over measured range"),
        ("lidar_offset_mm", 0, (-100, 100), "mm", "added to each range"),
        ("lidar_aim_mdeg", 0, (-180000, 180000), "mdeg", "the lidar's zero, left of ahead"),
        ("doors", 1, (0, 1), "", "maze: 0 never asks for a door"),
        ("open_mm", 2500, (1000, 5500), "mm", "maze: so much room on one side means outside"),
        ("goal_ahead_mm", 0, (-12000, 12000), "mm", "maze: a goal to reach, from the start"),
        ("goal_left_mm", 0, (-12000, 12000), "mm", "maze: its other coordinate"),
        ("goal_radius_mm", 0, (0, 1000), "mm", "maze: how near to get; 0: find the way out"),
    )
)
# Beside those of standby/catalog.py, and in their form.
COMMANDS = mecanum.COMMANDS + (
    ("probe", "vitals", "probe", "", "raw readings"),
    ("lidar", "lidar", "lidar", "[TURNS]", "its health; with TURNS, their samples too"),
)

map_lines = lidar_report.map_lines
way_home = mecanum.way_home


def make_sensing(firmware: "Any") -> LidarSensing:
    return LidarSensing(firmware, firmware.board, firmware.rover)


def calibrate(firmware: "Any", values: "Values") -> None:
    """Hands the settings to the drivers."""
    board: LidarVacuum = firmware.board
    mecanum.calibrate_wheels(board, values)
    board.lidar.decoder.calibrate(
        values["lidar_gain"], values["lidar_offset_mm"], values["lidar_aim_mdeg"]
    )


def describe(fault: str, board: "LidarVacuum") -> "tuple[str, str] | None":
    """The cause and the remedy, unless standby/faults.py has them."""
    if fault != "lidar_dead":
        return None
    if board.lidar.trouble == "unhealthy":
        why = f"the lidar reports error {board.lidar.health_code}"
        return why, "free its head; switch it off and on"
    if board.lidar.trouble == "still":
        return "the lidar answers, but does not turn", "check its belt, motor supply and MOTOCTL"
    return "the lidar is silent on UART1", "check its 5 V supply, and that its TX goes to our RX"


def carrier() -> object:
    """The class that `goto` drives."""
    return lazy.load("fsm.lidar_carrier").LidarCarrier
