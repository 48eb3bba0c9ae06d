"""What a robot's parts add to the firmware that all robots share.

The build reads each `if "..." in PARTS`, and leaves out of the image what a false one guards. A
board file in Python may name a module of its own as PROFILE, with the public names of this one.
"""

from firmware import lazy
from firmware.sensing import Sensing
from firmware.standby.parts import DEFAULT_MISSION as DEFAULT_MISSION
from firmware.standby.parts import MISSIONS, PARTS
from firmware.standby.settings import TABLE, numbers
from fsm.rover import Rover

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from firmware.run import Job
    from firmware.standby.settings import Values

SETTINGS = TABLE
# A lidar sends more than the link could carry, and a trace has no place for four encoders.
TRACES = "lidar" not in PARTS and not ("mecanum" in PARTS and "encoders" in PARTS)

# Beside those of catalog.py, and in their form.
COMMANDS: "tuple[tuple[str, str, str, str, str], ...]" = ()
if "mecanum" in PARTS and ("imu" in PARTS or "lidar" in PARTS):
    COMMANDS += (("strafe", "manual", "strafe", "MM", "go left; negative is right"),)
if "mecanum" in PARTS and "imu" in PARTS or "lidar" in PARTS:
    COMMANDS += (
        ("move", "manual", "move", "MM", "go forward; negative is back"),
        ("turn", "manual", "turn", "DEGREES", "turn left; negative is right"),
        ("scan", "manual", "scan", "", "look round, and add to the map"),
        ("home", "manual", "home", "", "return to where the map began"),
        ("drive", "manual", "drive", "FORWARD LEFT TURN", "for 300 ms, in mm/s and deg/s"),
        ("keepout", "zones", "keepout", "x0_mm= y0_mm= x1_mm= y1_mm=", "never enter this zone"),
        ("area", "zones", "area", "x0_mm= y0_mm= x1_mm= y1_mm=", "clean only this rectangle"),
        ("zones", "zones", "zones", "[move ID CORNERS | remove ID | clear]", "list or change them"),
    )  # fmt: skip
if "mecanum" in PARTS and "drivetrain" in PARTS:
    COMMANDS += (("pulse", "trial", "pulse", "FL FR RL RR MS [fan|buzzer]", "raw efforts in us"),)
elif "mecanum" in PARTS:
    COMMANDS += (
        ("pulse", "workshop", "pulse", "FL FR RL RR MS [fan|buzzer]", "raw offsets in us"),
    )
elif "lidar" in PARTS:
    COMMANDS += (("pulse", "trial", "pulse", "LEFT RIGHT MS [fan|buzzer]", "raw efforts"),)
if "button" in PARTS:
    COMMANDS += (("button", "trial", "button", "[SECONDS]", "wait for a press; it starts nothing"),)
COMMANDS += (
    ("chassis", "geometry", "chassis", "", "the robot's geometry and parts"),
    ("pose", "geometry", "pose", "", "where the last run left the robot"),
)
if "large_map" in PARTS:
    COMMANDS += (
        ("remember", "home", "remember", "", "keep the map, the zones and the home position"),
        ("forget", "home", "forget", "", "drop them"),
        ("recall", "home", "recall", "", "put the remembered map back in memory"),
    )
if "goto" in MISSIONS:
    COMMANDS += (
        ("goto", "goto", "goto", "X_MM Y_MM [NAME=VALUE ...]", "go to this point of the chart"),
        ("chart", "stored_map", "chart", "[show | begin BYTES | data AT HEX | end]",
         "the map for goto"),
    )  # fmt: skip
if "encoders" in PARTS and "differential" in PARTS and "lidar" not in PARTS:
    COMMANDS += (
        ("move", "sonar_manual", "move", "MM", "go forward; negative is back"),
        ("turn", "sonar_manual", "turn", "DEGREES", "turn left; negative is right"),
        ("probe", "sonar_manual", "probe", "DEGREES", "aim the turret; raw readings"),
        ("pulse", "sonar_manual", "pulse", "LEFT RIGHT MS", "raw offsets in us"),
    )
elif "ir" in PARTS or "sonar" in PARTS:
    COMMANDS += (
        ("measure", "measure", "measure", "", "steady readings of every sensor"),
        ("probe", "workshop", "probe", "[DEGREES]", "aim any turret; raw readings"),
    )
else:
    COMMANDS += (("probe", "vitals", "probe", "", "raw readings"),)
if "lidar" in PARTS:
    COMMANDS += (
        ("lidar", "lidar", "lidar", "[TURNS]", "its health; with TURNS, their samples too"),
    )


map_lines = Rover.map_lines


def make_sensing(firmware: "Any") -> Sensing:
    board, rover = firmware.board, firmware.rover
    sensing = Sensing(board, rover.senses)
    if "lidar" in PARTS:
        from firmware.sensing.lidar import LidarReader

        sensing.readers.append(LidarReader(firmware, board, rover))
    if "drivetrain" in PARTS:
        if board.motors.loops:
            from firmware.sensing.odometry import OdometryReader

            heading = None if "imu" in PARTS else sensing.heading
            sensing.readers.append(OdometryReader(board, rover.senses, heading))
    if "button" in PARTS:
        from firmware.sensing.button import ButtonReader

        sensing.readers.append(ButtonReader(firmware, board.button))
    if "create" in PARTS:
        if "lidar" in PARTS:
            from firmware.sensing.roomba import RoombaReader

            reader: Any = RoombaReader
        else:
            from firmware.sensing.create import CreateReader

            reader = CreateReader
        sensing.readers.append(reader(firmware, board, rover.senses))
        sensing.heading_source.rest_ms = reader.rest_ms
    return sensing


def calibrate(firmware: "Any", values: "Values") -> None:
    """Hands the settings to the drivers."""
    board = firmware.board
    chassis = board.chassis
    curve: list[int] = []
    for i, ranger in enumerate(board.rangers):
        if f"ir{i}_curve" in values:  # a board file in Python may have more rangers than settings
            curve = numbers(values[f"ir{i}_curve"])
        ranger.calibrate(curve)
        chassis.rangers[i].near_mm, chassis.rangers[i].far_mm = curve[0], curve[-2]
    if "ir" in PARTS:
        name = values["ranger_filter"]
        for ranger in board.rangers:
            usual = name == "enhanced_mode"
            ranger.filter = None if usual else lazy.load("filters.burst").burst_filter(name)
    if board.turret:
        if "servo_half_turn_us" in values:  # a profile of the user's own may not have it
            board.turret.half_turn_us = values["servo_half_turn_us"]
        board.turret.calibrate(values["servo_centre_us"])
        chassis.turret_left_mdeg = board.turret.left_mdeg
        chassis.turret_right_mdeg = board.turret.right_mdeg
    if "lidar" in PARTS:
        board.lidar.decoder.calibrate(
            values["lidar_gain"], values["lidar_offset_mm"], values["lidar_aim_mdeg"]
        )
        if "lidar_flipped" in values:
            board.lidar.decoder.flip(values["lidar_flipped"])
    if "drivetrain" in PARTS:
        lazy.standby("drivetrain").calibrate(board, values)
    elif "mecanum" in PARTS:
        board.motors.calibrate(
            numbers(values["speed_curve"]),
            numbers(values["dead_bands_us"]),
            numbers(values["wheel_gains"]),
            numbers(values["motor_signs"]),
        )
    elif "encoders" in PARTS:
        board.motors.signs = numbers(values["motor_signs"])
        signs, wheels_um = numbers(values["encoder_signs"]), numbers(values["wheels_um"])
        for encoder, sign, um in zip(board.encoders, signs, wheels_um):
            encoder.calibrate(sign * um)
        chassis.track_um = values["track_um"]
    if "mecanum" in PARTS:
        chassis.strafe_permille = values["strafe_gain"]
        chassis.turn_permille = values["turn_gain"]


def describe(_fault: str, _board: "Board") -> "tuple[str, str] | None":
    """The cause and the remedy of a fault that faults.py does not know. It knows all of ours."""
    return None


def way_home() -> "Job | None":
    """Needed only with the setting `return_home`."""
    if "mecanum" in PARTS or "lidar" in PARTS:
        home: Job = lazy.load("fsm.manual").home
        return home
    return None
