"""How one robot differs from its description."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from numpy.random import Generator

from trundle.description import Description
from trundle.description.model import Lidar, Ranger
from trundle.sim.chance import stream
from trundle.sim.contact import Contact
from trundle.sim.devices.battery import pack_of
from trundle.sim.devices.sharp import SHARPS, Ripple, Spot
from trundle.sim.stock import USUAL, is_stock, stock
from trundle.sim.wiring import Wiring, wiring_of

__all__ = ["MountError", "Unit", "Wiring", "draw_unit", "wiring_for"]

WHEELS = 4  # at most
STRAFE_EFFICIENCY, TURN_EFFICIENCY = 0.85, 0.88
# Of motors on speed controllers, and on H-bridges, whose full duty counts as 500 µs.
_DEAD_BAND_US, _BRIDGE_DEAD_BAND_US = 75, 100
_LAG_S, _BRIDGE_LAG_S = 0.12, 0.1
_IR_PERIOD_SPREAD = 4 / 38
_EARLY_RANGERS = 4  # any more are drawn last, so that adding one changes no other error

_Mount = TypeVar("_Mount", Ranger, Lidar)


class MountError(NamedTuple):
    """How far a sensor sits from where it is described."""

    x_mm: float = 0.0
    y_mm: float = 0.0
    aim_deg: float = 0.0

    def applied_to(self, mount: _Mount) -> _Mount:
        x_mm, y_mm = mount.x_mm + self.x_mm, mount.y_mm + self.y_mm
        return replace(mount, x_mm=x_mm, y_mm=y_mm, aim_deg=mount.aim_deg + self.aim_deg)


@dataclass(frozen=True)
class Unit:
    """The errors of one robot. The firmware is told none of them.

    A ranger that a tuple does not reach has no such error.
    """

    wheel_gains: tuple[float, ...] = (1.0,) * WHEELS
    dead_bands_us: tuple[float, ...] = (70.0,) * WHEELS
    lags_s: tuple[float, ...] = (0.12,) * WHEELS
    strafe_efficiency: float = STRAFE_EFFICIENCY
    turn_efficiency: float = TURN_EFFICIENCY
    slip_rms: float = 0.0
    battery_v: float | None = None  # None: under load it gives its reference voltage
    frame_phase_us: int = 0  # of the 20 ms frames in which motors and servo take a new pulse
    ir_gains: tuple[float, ...] = ()
    ir_aims_rad: tuple[float, ...] = ()
    ir_periods_us: tuple[float, ...] = ()
    backlash_deg: float = 0.0
    servo_start_deg: float = 73.0
    servo_offset_deg: float = 0.0  # a horn fitted off centre
    servo_half_turn_us: float = 1856.0  # negative: a longer pulse turns it left
    sonar_cone_rad: float = math.radians(15)  # half-angle
    sonar_delay_us: int = 450
    gyro_biases_dps: tuple[float, ...] = (0.0, 0.0, 0.0)
    gyro_scale: float = 1.0
    accel_offsets_g: tuple[float, ...] = (0.0, 0.0, 0.0)
    north_rad: float = 0.0
    hard_iron_ut: tuple[float, ...] = (0.0, 0.0, 0.0)
    motor_field_rad: float = 0.0
    lidar_spread: float = 1.0  # of its errors of range and aim, over a calibrated one's
    lasting_spikes: bool = False  # samples taken back to back share an IR spike
    arming_s: float = 0.0  # of neutral pulses, before which a speed controller obeys none
    stictions_us: tuple[float, ...] = (0.0,) * WHEELS  # beyond the dead band, to start from rest
    turret_deg_s: float = 300.0
    ir_ripples: tuple[Ripple, ...] = ()
    ir_spot: Spot | None = None  # None: a thin ray
    ir_mounts: tuple[MountError, ...] = ()
    sonar_mounts: tuple[MountError, ...] = ()
    lidar_mount: MountError = field(default_factory=MountError)
    contact: Contact = field(default_factory=Contact)


def draw_unit(seed: int, spread: float = 1.0, description: Description | None = None) -> Unit:
    """A robot for this seed. `spread` scales its errors: 1 is calibrated, 2 is worn."""
    description = description or stock()
    rng, late_rng = stream(seed, "unit"), stream(seed, "more rangers")
    pack, sharps = pack_of(description), [SHARPS[ranger.part] for ranger in description.infrared]

    def several(count: int, centre: float, reach: float, rng: Generator = rng) -> tuple[float, ...]:
        return tuple((centre + reach * rng.uniform(-1, 1, count)).tolist())

    def one(centre: float, reach: float) -> float:
        return several(1, centre, reach)[0]

    def each_ranger(centre: float, reach: float) -> tuple[float, ...]:
        early = several(_EARLY_RANGERS, centre, reach)
        return (early + several(len(sharps), centre, reach, late_rng))[: len(sharps)]

    bridges = description.drive.has_bridges
    dead_band_us, lag_s = (
        (_BRIDGE_DEAD_BAND_US, _BRIDGE_LAG_S) if bridges else (_DEAD_BAND_US, _LAG_S)
    )
    return Unit(
        wheel_gains=several(WHEELS, 1, 0.06 * spread),
        dead_bands_us=several(WHEELS, dead_band_us, 15 * spread),
        lags_s=tuple(max(lag, 0.02) for lag in several(WHEELS, lag_s, 0.04 * spread)),
        strafe_efficiency=one(STRAFE_EFFICIENCY, 0.07 * spread),
        turn_efficiency=one(TURN_EFFICIENCY, 0.06 * spread),
        slip_rms=0.03 * spread,
        battery_v=rng.uniform(pack.least_start_v, pack.most_start_v),
        frame_phase_us=int(one(10e3, 10e3)),
        ir_gains=each_ranger(1, 0.02 * spread),
        ir_aims_rad=each_ranger(0, math.radians(spread)),
        ir_periods_us=tuple(
            sharp.period_us * share
            for sharp, share in zip(sharps, each_ranger(1, _IR_PERIOD_SPREAD))
        ),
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


def wiring_for(board: str) -> Wiring:
    """Of one of our boards, by name. Any other is taken to be wired as the usual one."""
    return wiring_of(stock(board if is_stock(board) else USUAL))
