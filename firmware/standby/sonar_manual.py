"""The round robot's commands for moving it by hand, and for `trundle check` and `calibrate`."""

from control import moves
from firmware.problem import Problem
from firmware.standby.launch import launch
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

_STOP_MM = 70  # ahead of the body
_COAST_TICKS = 30
_PROBE_TICKS = 18


def move(firmware: "Any", words: "list[str]") -> str:
    (mm,) = _amounts(words, 10_000)
    return _begin(firmware, "move", moves.forward, mm)


def turn(firmware: "Any", words: "list[str]") -> str:
    (degrees,) = _amounts(words, 3600)
    return _begin(firmware, "turn", moves.rotate, degrees * 1000)


def pulse(firmware: "Any", words: "list[str]") -> str:
    """A run like any other, so every failsafe holds. It ends once the robot has coasted to rest."""
    left_us, right_us, ms = _amounts(words, 500, 500, 2000)
    steps = _pulse(firmware, [left_us, right_us], ms)
    return launch(firmware, "pulse", lambda _: steps, firmware.settings, new_map=False, raw=True)


def probe(firmware: "Any", words: "list[str]") -> "Generator[None, None, str]":
    (degrees,) = _amounts(words, 200)
    board, echoes = firmware.board, []
    if board.dead_part():
        board.connect_imu()
    board.turret.aim(degrees * 1000)
    while board.turret.mdeg != degrees * 1000 or board.turret.unsure_ms > 0:
        yield
    for tick in range(_PROBE_TICKS):
        yield
        if tick > 5 and firmware.rover.senses.sonar_mm > 0:
            echoes.append(firmware.rover.senses.sonar_mm)
    sonar = "dead" if board.sonar.dead else sorted(echoes)[len(echoes) // 2] if echoes else "none"
    encoders = ",".join("dead" if encoder.dead else "ok" for encoder in _encoders(board))
    return f"sonar_mm={sonar} encoders={encoders} battery_mv={board.battery.mv}"


def _begin(firmware: "Any", name: str, start: "Callable[..., moves.Move]", amount: int) -> str:
    def job(rover: "Any") -> "Generator[None, None, str]":
        rover.state, rover.demands.turret_mdeg = name.upper(), 0
        while rover.senses.turret_mdeg:
            yield
        ahead = name == "move" and amount > 0
        end = yield from start(rover.pilot, amount, lambda: ahead and rover.map.room_mm < _STOP_MM)
        return "result=arrived" if end == moves.ARRIVED else "result=blocked"

    return launch(firmware, name, job, firmware.settings, new_map=True)


def _pulse(firmware: "Any", offsets_us: "list[int]", ms: int) -> "Generator[None, None, str]":
    board, run = firmware.board, firmware.run
    encoders = _encoders(board)
    before, end_ms = [encoder.total_um for encoder in encoders], run.t_ms + ms
    while run.t_ms < end_ms:
        board.motors.pulse(offsets_us)
        yield
    board.motors.stop()
    for _ in range(_COAST_TICKS):
        yield
    half = 1 << 28
    rolled = [(e.total_um - um + half) % (2 * half) - half for e, um in zip(encoders, before)]
    return "rolled_mm=%d,%d" % (rolled[0] // 1000, rolled[1] // 1000)


def _encoders(board: "Any") -> "list[Any]":
    return board.encoders or [loop.encoder for loop in board.motors.loops]


def _amounts(words: "list[str]", *mosts: int) -> "list[int]":
    try:
        amounts = [whole(word) for word in words]
        if len(amounts) == len(mosts) and all(abs(a) <= most for a, most in zip(amounts, mosts)):
            return amounts
    except ValueError:
        pass
    ranges = ", ".join(f"-{most}..{most}" for most in mosts)
    given = " ".join(words)[:30] or "nothing"
    raise Problem("bad_argument", f"cannot do that with {given}", "give in whole numbers " + ranges)
