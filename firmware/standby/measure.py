"""The `measure` command: what each sensor reads, over a second of standing still."""

from control.signals import NO_NEWS
from filters.average import Average
from filters.mode import mode
from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.loop import Firmware

_TICKS = 50
_SONAR_BIN_MM = 10


def measure(firmware: "Firmware", _words: "list[str]") -> "Generator[None, None, str]":
    board, senses = firmware.board, firmware.rover.senses
    levels = [Average() for _ in board.rangers]
    echoes = []
    for _ in range(_TICKS):
        yield
        for level, ranger in zip(levels, board.rangers):
            level.add(ranger.mv)
        if senses.sonar_mm != NO_NEWS:
            echoes.append(senses.sonar_mm)
    pairs = []
    for i, ranger in enumerate(board.rangers):
        mv = levels[i].mean()
        mm = "dead" if ranger.dead else ranger.distance_mm(mv) or "nothing"
        pairs.append(f"ir{i}_mm={mm} ir{i}_mv={mv}")
    pairs.append(f"sonar_mm={(steady_mm(echoes) or 'nothing') if echoes else 'dead'}")
    gravity = board.mpu.acceleration_mg(numbers(firmware.settings["accel_offsets_mg"]))
    pairs.append("accel_mg=" + (",".join(str(mg) for mg in gravity) if gravity else "dead"))
    pairs.append(f"heading_mdeg={senses.heading_mdeg} battery_mv={board.battery.mv}")
    return " ".join(pairs)


def steady_mm(echoes: "list[int]") -> int:
    """A lost ping or a stray echo is far off, so the mode picks the echoes to average."""
    usual = mode([mm // _SONAR_BIN_MM for mm in echoes])
    average = Average()
    for mm in echoes:
        if abs(mm // _SONAR_BIN_MM - usual) <= 1:
            average.add(mm)
    return average.mean()
