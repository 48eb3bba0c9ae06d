"""The `measure` command: what each sensor reads, over a second of standing still."""

from control.signals import NOTHING
from filters.average import Average
from filters.mode import mode
from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from boards.base import Board
    from control.signals import Senses
    from firmware.loop import Firmware

_TICKS = 50
_SONAR_BIN_MM = 10
_TICKS_A_SONAR = 12  # four pings, as they take turns


class Echoes:
    """Of each sonar."""

    def __init__(self, board: "Board") -> None:
        self._sonars = getattr(board.sonar, "sonars", [board.sonar]) if board.sonar else []
        self._heard: list[list[int]] = [[] for _ in self._sonars]
        self.least_ticks = _TICKS_A_SONAR * len(self._sonars)

    def hear(self, senses: "Senses") -> None:
        if senses.sonar_mm > NOTHING:
            self._heard[senses.sonar_index].append(senses.sonar_mm)

    def distances(self, no_echo: str) -> "list[str]":
        return [
            "dead" if sonar.dead else str(steady_mm(echoes)) if echoes else no_echo
            for sonar, echoes in zip(self._sonars, self._heard)
        ]


def measure(firmware: "Firmware", _words: "list[str]") -> "Generator[None, None, str]":
    board, senses = firmware.board, firmware.rover.senses
    levels = [Average() for _ in board.rangers]
    echoes = Echoes(board)
    for _ in range(max(_TICKS, echoes.least_ticks)):
        yield
        for level, ranger in zip(levels, board.rangers):
            level.add(ranger.mv)
        echoes.hear(senses)
    pairs = []
    for i, ranger in enumerate(board.rangers):
        mv = levels[i].mean()
        mm = "dead" if ranger.dead else ranger.distance_mm(mv) or "nothing"
        pairs.append(f"ir{i}_mm={mm} ir{i}_mv={mv}")
    for i, distance in enumerate(echoes.distances("nothing")):
        pairs.append(f"sonar{i or ''}_mm={distance}")
    if "accel_offsets_mg" in firmware.settings:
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
