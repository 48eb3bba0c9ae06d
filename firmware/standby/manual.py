"""Commands that move the robot by hand. Each is a short run that keeps the pose and the map."""

from firmware.problem import Problem
from firmware.standby.launch import launch
from firmware.standby.parts import PARTS
from firmware.standby.settings import whole
from fsm import manual

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from firmware.commands import Firmware
    from firmware.run import Job, Run
    from fsm.rover import Rover

_MOST_MM = 10_000
_MOST_DEGREES = 3600
_MOST_MM_S = 1000
_MOST_DPS = 360
_OBEY_MS = 280  # with the tick in which the command waited, 300
_LINGER_MS = 2000  # so that the next key press joins the same run

_keys = [0, 0, 0, 0]  # forward mm/s, left mm/s, turn mdps, and the run's time when they came


def move(firmware: "Firmware", words: "list[str]") -> str:
    (mm,) = _amounts(words, ("mm", _MOST_MM))
    return _begin(firmware, "move", lambda rover: manual.move(rover, mm), mm)


def strafe(firmware: "Firmware", words: "list[str]") -> str:
    (mm,) = _amounts(words, ("mm", _MOST_MM))
    return _begin(firmware, "strafe", lambda rover: manual.strafe(rover, mm), mm)


def turn(firmware: "Firmware", words: "list[str]") -> str:
    (degrees,) = _amounts(words, ("degrees", _MOST_DEGREES))
    mdeg = degrees * 1000
    return _begin(firmware, "turn", lambda rover: manual.turn(rover, mdeg), mdeg)


def scan(firmware: "Firmware", _words: "list[str]") -> str:
    return _begin(firmware, "scan", manual.scan)


def home(firmware: "Firmware", _words: "list[str]") -> str:
    if "large_map" in PARTS and firmware.run.has_map and _is_lost(firmware.run):
        firmware.rover.map.lost = True  # type: ignore[attr-defined]  # so it finds its place first
        return launch(firmware, "home", manual.home, firmware.settings, new_map=False)
    if not firmware.run.has_map or _is_lost(firmware.run):
        raise Problem("no_map", "the robot does not know where it started", "carry it back")
    return _begin(firmware, "home", manual.home)


def drive(firmware: "Firmware", words: "list[str]") -> str:
    forward, left, dps = _amounts(
        words, ("forward", _MOST_MM_S), ("left", _MOST_MM_S), ("turn", _MOST_DPS)
    )
    run = firmware.run
    if not run.active:
        _begin(firmware, "drive", lambda rover: _follow_keys(rover, run))
        run.again = drive
    _keys[:] = [forward, left, dps * 1000, run.t_ms]
    run.note("keys", forward, left, dps * 1000)
    return "mission=drive"


def _follow_keys(rover: "Rover", run: "Run") -> "Iterator[None]":
    rover.state = "DRIVE"
    while run.t_ms - _keys[3] < _LINGER_MS:
        if run.t_ms - _keys[3] < _OBEY_MS:
            run.mark(">")
            rover.drive(_keys[0], _keys[1], _keys[2])
        else:
            run.mark("~")
            rover.halt()
        yield


def _begin(firmware: "Firmware", name: str, job: "Job", amount: "int | None" = None) -> str:
    answer = launch(firmware, name, job, firmware.settings, _is_lost(firmware.run))
    if amount is not None:
        firmware.run.note("amount", amount)
    return answer


def _is_lost(run: "Run") -> bool:
    return run.displaced or run.fault == "pose_lost"


def _amounts(words: "list[str]", *wanted: "tuple[str, int]") -> "list[int]":
    """One whole number for each (name, most), in order, written bare or as name=number."""
    try:
        amounts = [whole(word.replace(name + "=", "")) for word, (name, _) in zip(words, wanted)]
        if len(words) == len(wanted) and all(abs(a) <= w[1] for a, w in zip(amounts, wanted)):
            return amounts
    except ValueError:
        pass
    ranges = ", ".join(f"{name} -{most}..{most}" for name, most in wanted)
    given = " ".join(words)[:30] or "nothing"
    raise Problem("bad_argument", f"cannot do that with {given}", "give in whole numbers " + ranges)
