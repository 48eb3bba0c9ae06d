"""Raw commands for `trundle check` and `trundle calibrate`: no map, and no calibration applied."""

import time

from drivers.compass import Compass
from firmware.problem import Problem
from firmware.standby.calibration import connect_imu
from firmware.standby.geometry import chassis as chassis
from firmware.standby.launch import launch
from firmware.standby.measure import Echoes
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Sequence

    from boards.base import Board
    from firmware.loop import Firmware

_MOST_US = 500
_MOST_MS = 5000
_MOST_DEGREES = 180
_COAST_MS = 600
_TOO_NEAR_MM = 30
_CLOSING_MM = 10
_TURRET_SETTLE_TICKS = 5  # for the horn to stop ringing, and every ranger to measure afresh
_PROBE_TICKS = 12
_EARLY_MS = 5  # a tick may come so much early
_NO_OFFSETS = [0, 0, 0]


def pulse(firmware: "Firmware", words: "list[str]") -> str:
    """A run like any other, so every failsafe holds. It ends once the robot has coasted to rest."""
    also = words.pop() if words and words[-1] in ("fan", "buzzer") else ""
    numbers = _numbers(words)
    if len(numbers) != 5 or max(map(abs, numbers[:4])) > _MOST_US or not 0 < numbers[4] <= _MOST_MS:
        remedy = f"give four offsets from 1500 us, -{_MOST_US}..{_MOST_US}, and 1..{_MOST_MS} ms"
        raise Problem("bad_argument", "cannot pulse " + (" ".join(words)[:30] or "nothing"), remedy)
    steps = _pulse(firmware, numbers[:4], numbers[4], also)
    return launch(firmware, "pulse", lambda _: steps, firmware.settings, new_map=False, raw=True)


def probe(firmware: "Firmware", words: "list[str]") -> "Generator[None, None, str]":
    """Aims any turret, and averages every sensor for a quarter of a second or more."""
    board, senses = firmware.board, firmware.rover.senses
    numbers = _numbers(words) if words else [0]
    if len(numbers) != 1 or abs(numbers[0]) > _MOST_DEGREES:
        remedy = f"give whole degrees, -{_MOST_DEGREES}..{_MOST_DEGREES}"
        raise Problem("bad_argument", "cannot aim at " + " ".join(words)[:30], remedy)
    if board.mpu.dead:
        connect_imu(firmware)
    compass = _compass(board)
    turret, goal_mdeg = board.turret, 0
    if turret:
        goal_mdeg = max(turret.right_mdeg, min(turret.left_mdeg, numbers[0] * 1000))
        turret.aim(goal_mdeg)
        while turret.mdeg != goal_mdeg or turret.unsure_ms > 0:
            yield
    for _ in range(_TURRET_SETTLE_TICKS):
        yield
    levels, gravities, fields, echoes = [], [], [], Echoes(board)
    for tick in range(max(_PROBE_TICKS, echoes.least_ticks)):
        yield
        echoes.hear(senses)
        if tick < _PROBE_TICKS:
            levels.append([ranger.mv for ranger in board.rangers])
            gravities.append(None if board.mpu.dead else board.mpu.acceleration_mg(_NO_OFFSETS))
            fields.append(compass.field_nt(_NO_OFFSETS) if compass else None)
    sonars = echoes.distances("none") or ["none"]
    return (
        f"turret_mdeg={goal_mdeg} ir_mv={_means(levels)} sonar_mm={sonars[0]} "
        + f"accel_mg={_means(gravities)} field_nt={_means(fields[1:])} "
        + f"heading_mdeg={senses.heading_mdeg} battery_mv={board.battery.mv}"
        + (" sonars_mm=" + ",".join(sonars) if len(sonars) > 1 else "")
    )


def _pulse(
    firmware: "Firmware", offsets_us: "list[int]", ms: int, also: str
) -> "Generator[None, None, str]":
    board, senses, run = firmware.board, firmware.rover.senses, firmware.run
    start_mdeg, start_ms = senses.heading_mdeg, run.t_ms
    farthest_mm, blocked = [0] * (len(board.chassis.sonars) or 1), False
    firmware.rover.demands.fan = also == "fan"
    run.beep_ms = ms if also == "buzzer" else 0
    while run.t_ms - start_ms < ms - _EARLY_MS and not blocked:
        board.motors.pulse(offsets_us)
        yield
        sonar, mm = senses.sonar_index, senses.sonar_mm
        farthest_mm[sonar] = max(farthest_mm[sonar], mm)
        blocked = 0 < mm < min(_TOO_NEAR_MM, farthest_mm[sonar] - _CLOSING_MM)
    board.motors.stop()
    firmware.rover.halt()
    driven_ms, loaded_mv = run.t_ms - start_ms, board.battery.loaded_mv
    while run.t_ms - start_ms < driven_ms + _COAST_MS:
        yield
    turned_mdeg = senses.heading_mdeg - start_mdeg
    return f"ms={driven_ms} turned_mdeg={turned_mdeg} loaded_mv={loaded_mv} blocked={int(blocked)}"


def _compass(board: "Board") -> "Compass | None":
    mpu = board.mpu
    try:
        return Compass(mpu.i2c, mpu.identity, time.sleep_ms) if mpu.i2c and not mpu.dead else None
    except OSError:
        return None


def _means(rows: "Sequence[list[int] | None]") -> str:
    """Of each column, leaving out the reads that failed."""
    good = [row for row in rows if row]
    means = [str((2 * sum(column) + len(good)) // (2 * len(good))) for column in zip(*good)]
    return ",".join(means) or "none"


def _numbers(words: "list[str]") -> "list[int]":
    try:
        return [whole(word) for word in words]
    except ValueError:
        return []
