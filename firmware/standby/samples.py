"""The `samples` command: one ranger's readings with no filter, while the robot stands."""

import time

from control.signals import NO_NEWS
from filters.native import const
from firmware.problem import Problem
from firmware.standby.settings import whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

_MOST_MS = const(60_000)
_TURRET_SETTLE_TICKS = const(5)
# A lidar's angles are in 1/64 degree.
_ANGLE_MASK = const(0x7FFF)
_TURN = const(360 * 64)
_AHEAD = const(80)  # to each side: over half of the way from one sample to the next


class _OneSample:
    """In place of an IR ranger's filter."""

    def __init__(self) -> None:
        self.samples = [0]

    def level(self) -> int:
        return self.samples[0]


def samples(firmware: "Any", words: "list[str]") -> "Generator[str | None, None, str]":
    board, senses = firmware.board, firmware.rover.senses
    sonars = [f"sonar{i or ''}" for i in range(len(board.chassis.sonars))]
    names = [f"ir{i}" for i in range(len(board.rangers))] + sonars
    names += ["lidar"] if board.lidar else []
    name, ms = _arguments(words, names)
    if board.turret:
        board.turret.aim(0)
        while board.turret.mdeg or board.turret.unsure_ms > 0:
            yield None
    while name == "lidar" and not (board.lidar.scanning or board.lidar.trouble):
        board.lidar.asked = True
        yield None
    ranger = board.rangers[names.index(name)] if name.startswith("ir") else None
    yield f"signals names={name}_mm" + (f",{name}_mv" if ranger else "")
    for _ in range(_TURRET_SETTLE_TICKS):
        yield None
    usual, began_ms, t_ms = ranger and ranger.filter, time.ticks_ms(), 0
    if ranger:
        ranger.filter = _OneSample()
    try:
        values = None
        while t_ms < ms and not firmware.console.commands:  # any command cuts it short
            yield None if values is None else f"sample t_ms={t_ms} values={values}"
            t_ms, values = time.ticks_diff(time.ticks_ms(), began_ms), None
            if ranger:
                values = f"{ranger.distance_mm(ranger.mv) or ''},{ranger.mv}"
            elif name == "lidar":
                board.lidar.asked = True
                values = _ahead(senses)
            elif senses.sonar_mm != NO_NEWS and sonars[senses.sonar_index] == name:
                values = str(senses.sonar_mm or "")
    finally:
        if ranger:
            ranger.filter = usual
    return f"ranger={name} ms={t_ms}"


def _ahead(senses: "Any") -> "str | None":
    """The range of a sample that looks straight ahead, if one is among this tick's."""
    words = senses.lidar
    for at in range(0, senses.lidar_end, 2):
        if ((words[at] & _ANGLE_MASK) + _AHEAD) % _TURN < 2 * _AHEAD:
            return str(words[at + 1] or "")
    return None


def _arguments(words: "list[str]", names: "list[str]") -> "tuple[str, int]":
    if not names:
        raise Problem(
            "bad_argument",
            "this robot has no IR ranger, sonar or lidar",
            "use a robot that has one",
        )
    if not words or words[0] not in names:
        why = f"no ranger is called {words[0][:30] if words else 'nothing'}"
        raise Problem("bad_argument", why, "choose from " + ", ".join(names))
    try:
        if len(words) == 2 and 0 < whole(words[1]) <= _MOST_MS:
            return words[0], whole(words[1])
    except ValueError:
        pass
    raise Problem("bad_argument", "cannot sample for that long", f"give 1..{_MOST_MS} ms")
