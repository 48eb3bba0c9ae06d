"""`signals=A,B` after a command that begins a run: those values go out on every tick of it."""

from control.signals import NO_NEWS
from firmware.problem import Problem
from firmware.run import RUNNING
from firmware.standby.parts import PARTS
from firmware.standby.stream import Stream
from firmware.standby.tap import watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    Reader = Callable[[], object]

_MOST_SIGNALS = 12


def signals(
    firmware: "Any", name: str, words: "list[str]", obey: "Callable[[Any, str, list[str]], Any]"
) -> "Any":
    """Obeys the command without that word, and follows the run that it begins."""
    lists = [word.partition("=")[2] for word in words if word.partition("=")[0] == "signals"]
    # A user's mission may publish signals of its own, by any name.
    is_own = "own_missions" in PARTS and name == "start"
    sampler = Sampler(firmware, ",".join(lists).split(","), is_own)
    answer = obey(firmware, name, [word for word in words if word.partition("=")[0] != "signals"])
    if isinstance(answer, str):
        sampler.follow()
        return answer
    return _follow_later(answer, sampler)


def _follow_later(answer: "Any", sampler: "Sampler") -> "Generator[str | None, None, str]":
    pairs: str = yield from answer
    sampler.follow()
    return pairs


class Sampler:
    """With `published`, a name that it does not know is a key of `rover.signals`."""

    def __init__(self, firmware: "Any", names: "list[str]", published: bool) -> None:
        readers = _readers(firmware)
        for name in names:
            if not name or (name not in readers and not published):
                why = f"no signal is called {name[:30] or 'nothing'}"
                raise Problem("bad_argument", why, "choose from " + " ".join(sorted(readers)))
        if len(names) > _MOST_SIGNALS or len(set(names)) < len(names):
            raise Problem(
                "bad_argument", "too many signals", f"give up to {_MOST_SIGNALS}, once each"
            )
        self._firmware, self._names = firmware, names
        self._readers = [readers.get(name) or _published(firmware.rover, name) for name in names]
        spoken = [outbox for outbox in firmware.console.outboxes if outbox.spoken]
        self._stream = Stream(spoken, "sample")
        self._named = False

    def follow(self) -> None:
        if self._firmware.run.active:
            watch(self._firmware, self)

    def tick(self) -> None:
        run, stream = self._firmware.run, self._stream
        stream.tick()
        if run.phase is RUNNING:
            if not self._named:
                self._named = True
                stream.send("signals names=" + ",".join(self._names))
            values = [reader() for reader in self._readers]
            text = ",".join(["" if value is None else str(value) for value in values])
            stream.send(f"sample t_ms={run.t_ms} values={text}")

    def close(self) -> None:
        self._stream.close()


def _readers(firmware: "Any") -> "dict[str, Reader]":
    board, rover = firmware.board, firmware.rover
    senses, demands, chassis = rover.senses, rover.demands, rover.chassis
    readers: dict[str, Reader] = {
        "x_mm": lambda: rover.pose.x_mm,
        "y_mm": lambda: rover.pose.y_mm,
        "heading_mdeg": lambda: rover.pose.heading_mdeg,
        "turn_mdps": lambda: senses.turn_mdps,
        "dt_ms": lambda: senses.dt_ms,
        "battery_mv": lambda: board.battery.mv,
        "state": lambda: rover.state.replace(" ", "_").replace(",", "_"),
    }
    if board.turret:
        readers["turret_mdeg"] = lambda: senses.turret_mdeg
    for i in range(4 if chassis.holonomic else 2):
        readers[f"wheel{i}_mm_s"] = _item(demands, "wheel_mm_s", i)
        if getattr(chassis, "encoders", False) and hasattr(senses, "rims_mm_s"):
            readers[f"rim{i}_mm_s"] = _item(senses, "rims_mm_s", i)
    for i, ranger in enumerate(board.rangers):
        readers[f"ir{i}_mm"] = _held(_item(senses, "ir_mm", i))
        readers[f"ir{i}_mv"] = _level(ranger)
    for i in range(len(chassis.sonars)):
        readers[f"sonar{i or ''}_mm"] = _held(_echo(senses, i))
    return readers


def _item(owner: object, name: str, index: int) -> "Reader":
    return lambda: getattr(owner, name)[index]


def _level(ranger: "Any") -> "Reader":
    return lambda: ranger.mv


def _echo(senses: "Any", sonar: int) -> "Reader":
    return lambda: senses.sonar_mm if senses.sonar_index == sonar else NO_NEWS


def _held(read_mm: "Reader") -> "Reader":
    """A range holds until there is news, and is blank while nothing is in reach."""
    last: list[object] = [None]

    def read() -> object:
        mm = read_mm()
        if mm != NO_NEWS:
            last[0] = mm or None
        return last[0]

    return read


def _published(rover: "Any", name: str) -> "Reader":
    def read() -> object:
        value = (getattr(rover, "signals", None) or {}).get(name)
        return value + 0 if isinstance(value, (int, float, bool)) else None

    return read
