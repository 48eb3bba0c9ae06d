"""This robot's settings: name, default, range, unit and help. settings.py says how to read a row.

Those whose defaults follow from the description are in parts.py, which the build writes.
"""

from firmware.standby.parts import DESCRIBED, PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Setting = tuple[str, int | str, tuple[Any, ...], str, str]

_DESCRIBED_NAMES = (
    "battery_flat_mv battery_low_mv lidar_aim_mdeg servo_centre_us speed_curve track_um "
    "uart_baud wheels_um ir0_curve ir1_curve ir2_curve ir3_curve ir4_curve ir5_curve ir6_curve "
    "ir7_curve servo_half_turn_us motor_order encoder_order start_us wheel_pid "
    "lidar_flipped"
)
_FILTERS = ("mode", "enhanced_mode", "kalman", "rolling_average", "none")
_GAINS = (0, 10000)
_SNAPSHOT_S = 2 if "lidar" in PARTS else 12

# fmt: off
# Whether this robot has them, and the rows.
_GROUPS: "tuple[tuple[bool, tuple[Setting, ...]], ...]" = (
    ("mecanum" in PARTS or "lidar" in PARTS, (
        ("wall_gap_mm", 11, (8, 100), "mm", "room kept beside a wall"),
        ("skirting_mm", 0, (0, 50), "mm", "skirting boards that the sensors look over"),
        ("object_gap_mm", 18, (10, 100), "mm", "room kept beside an object"),
        ("pattern", "auto", ("auto", "spiral", "zigzag"), "", "how the floor is covered"),
        ("return_home", 0, (0, 1), "", "1: return when done or low on battery"),
        ("record", 0, (0, 1), "", "1: send what trundle replay, or trundle slam, needs"),
        ("xy_stream", 0, (0, 1), "", "1: also send the x:..y:..# map stream"),
        ("xy_origin_cm", 120, (0, 900), "cm", "x and y of the start in that stream"),
    )),
    ("mecanum" in PARTS and "drivetrain" not in PARTS, (
        ("motor_signs", "1,-1,1,-1", (-1, 1), "", "side of 1500 us that drives each forward"),
        ("dead_bands_us", "75,75,75,75", (0, 250), "us", "offset at which each wheel starts"),
        ("wheel_gains", "1000,1000,1000,1000", (500, 1500), "1/1000", "of each, over the curve"),
    )),
    ("mecanum" in PARTS, (
        ("strafe_gain", 850, (400, 1200), "1/1000", "share of rim speed in a strafe"),
        ("turn_gain", 880, (400, 1200), "1/1000", "share of rim speed in a turn"),
        ("left_pid", "6000,0,0", _GAINS, "1/1000", "kp,ki,kd of steering sideways"),
    )),
    ("encoders" in PARTS and "drivetrain" not in PARTS, (
        ("motor_signs", "1,-1", (-1, 1), "", "side of 1500 us that drives each forward"),
        ("encoder_signs", "1,-1", (-1, 1), "", "1 for each that counts up going forward"),
    )),
    ("create" in PARTS, (
        ("speed_mm_s", 300, (20, 400), "mm/s", "on the floor; on the hill, 200 at most"),
        ("angle_step_deg", 15, (5, 90), "deg", "between the directions that the search tries"),
        ("cell_mm", 600, (200, 2000), "mm", "width of floor that one pass counts as searched"),
        ("give_up_s", 1200, (10, 20_000), "s", "longest search"),
        ("battery_low_mv", 13_000, (10_000, 17_000), "mV", "under load: warn"),
        ("battery_flat_mv", 12_000, (10_000, 17_000), "mV", "under load: stop"),
    )),
    ("create" not in PARTS, (
        ("speed_percent", 100, (30, 100), "%", "share of top speed"),
    )),
    (True, (
        ("forward_pid", "6000,0,0", _GAINS, "1/1000", "kp,ki,kd of steering ahead and back"),
        ("turn_pid", "7000,2000,0", _GAINS, "1/1000", "kp,ki,kd of steering the heading"),
        ("snapshot_s", _SNAPSHOT_S, (0, 600), "s", "between maps in a run; 0: at the end only"),
    )),
    ("imu" in PARTS, (
        ("gyro_scale", 10000, (8500, 11500), "1/10000", "true turn over measured turn"),
        ("accel_offsets_mg", "0,0,0", (-400, 400), "mg", "zero errors: forward, left, up"),
    )),
    ("imu" in PARTS and "mecanum" in PARTS, (
        ("compass_field_nt", 0, (0, 100000), "nT", "horizontal field; 0: compass unused"),
        ("compass_iron_nt", "0,0,0", (-1000000, 1000000), "nT", "hard iron: forward, left, up"),
    )),
    ("ir" in PARTS, (
        ("ranger_filter", "enhanced_mode", _FILTERS, "", "of the IR rangers' readings"),
    )),
    ("large_map" in PARTS, (
        ("use_home", 1, (0, 1), "", "0: make a new map, though a home is remembered"),
    )),
    ("lidar" in PARTS, (
        ("lidar_view_deg", 180, (60, 180), "deg", "each side of ahead; the rest is ignored"),
        ("lidar_gain", 10000, (8500, 11500), "1/10000", "true range over measured range"),
        ("lidar_offset_mm", 0, (-100, 100), "mm", "added to each range"),
        ("doors", 1, (0, 1), "", "maze: 0 never asks for a door"),
        ("open_mm", 2500, (1000, 5500), "mm", "maze: so much room on one side means outside"),
        ("goal_ahead_mm", 0, (-12000, 12000), "mm", "maze: a goal to reach, from the start"),
        ("goal_left_mm", 0, (-12000, 12000), "mm", "maze: its other coordinate"),
        ("goal_radius_mm", 0, (0, 1000), "mm", "maze: how near to get; 0: find the way out"),
    )),
)
# fmt: on
TABLE: "tuple[Setting, ...]" = tuple(row for has, rows in _GROUPS if has for row in rows)
TABLE += DESCRIBED
# The settings of any robot, with spaces between. One text takes less heap than many.
NAMES = " ".join([row[0] for _, rows in _GROUPS for row in rows] + [_DESCRIBED_NAMES])
