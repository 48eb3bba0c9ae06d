"""Hands a drivetrain its settings."""

from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.base import Board
    from firmware.standby.settings import Values


def calibrate(board: "Board", values: "Values") -> None:
    drivetrain = board.motors
    drivetrain.calibrate(
        numbers(values["speed_curve"]),
        numbers(values["dead_bands_us"]),
        numbers(values["wheel_gains"]),
        numbers(values["motor_signs"]),
        values["start_us"],
        numbers(values["motor_order"]),
    )
    if drivetrain.encoders:
        signs, turns_um = numbers(values["encoder_signs"]), numbers(values["wheels_um"])
        drivetrain.calibrate_encoders(
            [sign * um for sign, um in zip(signs, turns_um)],
            numbers(values["encoder_order"]),
            numbers(values["wheel_pid"]),
        )
    board.chassis.track_um = values.get("track_um", board.chassis.track_um)
