"""One robot as built: how it is wired, and how it differs from the drawing."""

import math
from dataclasses import dataclass

from trundle.sim.chance import stream


@dataclass(frozen=True)
class Wiring:
    """Which pin reaches which part. Wheels run front-left, front-right, rear-left, rear-right."""

    port: str = "rp2"  # of MicroPython
    motor_pins: tuple[int, ...] = (2, 3, 4, 5)
    motor_signs: tuple[int, ...] = (1, -1, 1, -1)  # of the pulse that drives forward; 0 is dead
    roller_sign: int = 1  # -1: the wheels are mounted mirrored
    servo_pin: int = 6
    select_pins: tuple[int, ...] = (10, 11, 12)
    switch_pin: int = 26  # the analog switch's output
    # What feeds each of the switch's channels: rangers 0 to 3, 4 for the battery, -1 for nothing.
    channels: tuple[int, ...] = (0, 1, 2, 3, 4, -1, -1, -1)
    # With no switch, each channel's own pin. Rangers are then divided by 2, and the battery by 4.
    direct_pins: tuple[int, ...] = ()
    trigger_pin: int = 14
    echo_pin: int = 15
    sda_pin: int = 8
    scl_pin: int = 9
    imu: str | None = "9150"
    imu_address: int = 0x68
    imu_upside_down: bool = False  # turned over about the forward axis
    uart: int = 0
    uart_baud: int = 115200
    fan_pin: int = 16
    buzzer_pin: int = 17


def wiring_for(board: str) -> Wiring:
    """A board that we do not know is taken to be wired as `pico`."""
    if board != "esp32":
        return Wiring()
    return Wiring(
        port="esp32",
        motor_pins=(25, 26, 27, 13),
        servo_pin=18,
        select_pins=(),
        switch_pin=-1,
        direct_pins=(36, 39, 34, 35, 32),
        trigger_pin=19,
        echo_pin=33,
        sda_pin=21,
        scl_pin=22,
        uart=2,
        fan_pin=23,
        buzzer_pin=4,
    )


@dataclass(frozen=True)
class Unit:
    """The errors of one robot. The firmware is told none of them."""

    wheel_gains: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    dead_bands_us: tuple[float, ...] = (70.0, 70.0, 70.0, 70.0)
    lags_s: tuple[float, ...] = (0.12, 0.12, 0.12, 0.12)
    strafe_efficiency: float = 0.85
    turn_efficiency: float = 0.88
    slip_rms: float = 0.0
    battery_v: float = 8.2
    frame_phase_us: int = 0  # of the 20 ms frames in which motors and servo take a new pulse
    ir_gains: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    ir_aims_rad: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    ir_periods_us: tuple[float, ...] = (38e3, 38e3, 38e3, 38e3)
    backlash_deg: float = 0.0
    servo_start_deg: float = 73.0
    servo_offset_deg: float = 0.0  # a horn fitted off centre
    sonar_cone_rad: float = math.radians(15)  # half-angle
    sonar_delay_us: int = 450
    gyro_biases_dps: tuple[float, ...] = (0.0, 0.0, 0.0)
    gyro_scale: float = 1.0
    accel_offsets_g: tuple[float, ...] = (0.0, 0.0, 0.0)
    north_rad: float = 0.0
    hard_iron_ut: tuple[float, ...] = (0.0, 0.0, 0.0)
    motor_field_rad: float = 0.0
    lidar_spread: float = 1.0  # of its errors of range and aim, over a calibrated one's


def draw_unit(seed: int, spread: float = 1.0) -> Unit:
    """A robot for this seed. `spread` scales its errors: 1 is calibrated, 2 is worn."""
    rng = stream(seed, "unit")

    def several(count: int, centre: float, reach: float) -> tuple[float, ...]:
        return tuple((centre + reach * rng.uniform(-1, 1, count)).tolist())

    def one(centre: float, reach: float) -> float:
        return several(1, centre, reach)[0]

    return Unit(
        wheel_gains=several(4, 1, 0.06 * spread),
        dead_bands_us=several(4, 75, 15 * spread),
        lags_s=tuple(max(lag, 0.02) for lag in several(4, 0.12, 0.04 * spread)),
        strafe_efficiency=one(0.85, 0.07 * spread),
        turn_efficiency=one(0.88, 0.06 * spread),
        slip_rms=0.03 * spread,
        battery_v=one(8.05, 0.35),
        frame_phase_us=int(one(10e3, 10e3)),
        ir_gains=several(4, 1, 0.02 * spread),
        ir_aims_rad=several(4, 0, math.radians(spread)),
        ir_periods_us=several(4, 38e3, 4e3),
        backlash_deg=0.5 * spread,
        servo_start_deg=one(88, 79),
        sonar_cone_rad=math.radians(one(15, 3)),
        sonar_delay_us=int(one(1360, 910)),
        gyro_biases_dps=several(3, 0, 5),
        gyro_scale=one(1, 0.005 * spread),
        north_rad=one(0, math.pi),
        hard_iron_ut=several(3, 0, 20),
        motor_field_rad=one(0, math.pi),
        lidar_spread=spread,
    )
