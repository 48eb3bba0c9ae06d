"""A robot for Python scripts, in metres, radians and seconds.

with trundle.Robot("sim") as robot:
    robot.move(0.3)
    robot.turn(math.pi / 2)
    print(robot.pose)
"""

import atexit
import contextlib
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple, Self

from trundle.errors import BadInput, TrundleError
from trundle.link import Link, Message, open_link
from trundle.link.message import ENDINGS
from trundle.logbook.journal import Journal
from trundle.logbook.scene import Scene
from trundle.settings_file import spelled, typed

_REPEAT_S = 0.1  # the robot stops 300 ms after the last `drive`
_SI = {"mm": 1e-3, "mv": 1e-3, "mg": 9.80665e-3, "mdeg": math.pi / 180_000}

Point = tuple[float, float]


class Pose(NamedTuple):
    """In the frame of the start: x forward, y left. The heading counts on past a full turn."""

    x: float
    y: float
    heading: float


class Outcome(NamedTuple):
    end: str  # done or stopped
    seconds: float
    coverage: float
    blocked: bool  # it stopped short, so as to touch nothing


class Obstacle(NamedTuple):
    x: float
    y: float
    radius: float
    confirmed: bool


class Map(NamedTuple):
    walls: list[tuple[Point, Point]]
    corners: list[Point]
    objects: list[Obstacle]
    dots: list[Point]
    coverage: float


class Zone(NamedTuple):
    kind: str  # keep_out or area
    corner: Point
    opposite: Point


class RobotFault(TrundleError):
    """A run ended in a fault, and the robot has stopped."""

    def __init__(self, line: Message) -> None:
        super().__init__(line.explained())
        self.name = line.pairs.get("name", "")


class Robot:
    """`port` is as for --port. With `out`, each run is saved in a folder there.

    A command that the robot refuses raises `Refused`. The robot is stopped when the `with` block
    is left, or when Python exits.
    """

    def __init__(
        self, port: str | None = None, *, out: str | os.PathLike[str] | None = None
    ) -> None:
        self._journal = None if out is None else Journal(Path(out))
        self._scene = Scene()
        self._ending: Message | None = None
        self._under_way = False
        self.link = open_link(port or os.environ.get("TRUNDLE_PORT"))
        atexit.register(self.close)
        self.link.on_line.append(self._heard)
        if self._journal:
            self._journal.follow(self.link)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        atexit.unregister(self.close)
        journal, self._journal = self._journal, None
        with self.link:
            if journal:
                journal.close()

    def move(self, metres: float) -> Outcome:
        """Forward, or back if negative."""
        return self._run(f"move {_mm(metres)}")

    def strafe(self, metres: float) -> Outcome:
        """Left, or right if negative."""
        return self._run(f"strafe {_mm(metres)}")

    def turn(self, radians: float) -> Outcome:
        """Left, or right if negative, to the nearest degree."""
        return self._run(f"turn {_degrees(radians)}")

    def scan(self) -> Outcome:
        """Looks round, and adds to the map."""
        return self._run("scan")

    def home(self) -> Outcome:
        return self._run("home")

    def drive(self, forward: float, left: float, turn: float, seconds: float) -> None:
        """At these m/s, m/s and rad/s, slowed so as to touch nothing on the map."""
        command = f"drive {_mm(forward)} {_mm(left)} {_degrees(turn)}"
        self._ending = None
        until = self.link.now() + seconds
        try:
            while not self._ending and (now := self.link.now()) < until:
                self.link.ask(command)
                self.link.sleep(min(now + _REPEAT_S, until) - self.link.now())
        finally:
            self.link.stop()
        if self._ending:
            _outcome(self._ending)

    def start(self, mission: str = "cover", **settings: object) -> None:
        """Returns at once: follow it with `wait`. The settings hold for this run alone."""
        pairs = (f"{name}={spelled(name, value)}" for name, value in settings.items())
        self._begin(" ".join(("start", mission, *pairs)))

    def wait(self, timeout: float | None = None) -> Outcome:
        """For the run to end. Past `timeout` seconds it stops the robot, and raises `Silent`."""
        if not self._ending and not self._under_way:
            raise BadInput("no run has been started")
        return _outcome(self._ending or self.link.wait_for_end(timeout))

    def sleep(self, seconds: float) -> None:
        """Use this and not `time.sleep`: it keeps listening, and it moves a simulator's clock."""
        self.link.sleep(seconds)

    def pause(self) -> None:
        self.link.ask("pause")

    def resume(self) -> None:
        self.link.ask("resume")

    def stop(self) -> None:
        self.link.ask("stop")
        self.link.ask("status")  # by its answer, the run's last line has come
        with contextlib.suppress(TrundleError):  # there may be no map, and the stop stands
            self.link.ask("map")  # for the run's folder: the next start forgets it
            self.link.wait_for("mapped", 3)

    @property
    def pose(self) -> Pose:
        """The last one that the robot told."""
        if not self._scene.path:
            return Pose(0.0, 0.0, 0.0)
        last = self._scene.path[-1]
        return Pose(last.x_mm / 1000, last.y_mm / 1000, last.heading_mdeg * _SI["mdeg"])

    def status(self) -> dict[str, str]:
        return self.link.ask("status").pairs

    def measure(self) -> dict[str, float | list[float] | None]:
        """Each sensor's steady reading. A range with nothing in reach is None."""
        readings: dict[str, float | list[float] | None] = {}
        for key, text in self.link.ask("measure").pairs.items():
            name, _, unit = key.rpartition("_")
            if unit in _SI:
                numbers = [n * _SI[unit] for n in map(typed, text.split(",")) if isinstance(n, int)]
                name += "_volts" if unit == "mv" and name != "battery" else ""
                readings[name] = numbers if len(numbers) > 1 else next(iter(numbers), None)
        return readings

    def map(self) -> Map:
        self.link.ask("map")
        self.link.wait_for("mapped", 30)
        known = self._scene.map
        return Map(
            [(_point(wall[:2]), _point(wall[2:])) for wall in known.walls],
            [_point(corner) for corner in known.corners],
            [Obstacle(*_point(o), o[2] / 1000, bool(o[3])) for o in known.objects],
            [_point(dot) for dot in known.dots],
            self._scene.coverage or 0.0,
        )

    def keep_out(self, corner: Point, opposite: Point) -> None:
        self.link.ask("keepout " + _rectangle(corner, opposite))

    def clean_only(self, corner: Point, opposite: Point) -> None:
        self.link.ask("area " + _rectangle(corner, opposite))

    def zones(self) -> list[Zone]:
        self.link.ask("zones")
        return [Zone(kind, _point(mm[:2]), _point(mm[2:])) for kind, *mm in self._scene.zones]

    def clear_zones(self) -> None:
        self.link.ask("zones clear")

    def get(self, name: str) -> int | str:
        """A setting, in the unit that its name ends with."""
        return typed(self.link.ask(f"get {name}").pairs[name.lower()])

    def settings(self) -> dict[str, int | str]:
        return {name: typed(text) for name, text in self.link.ask("get").pairs.items()}

    def set(self, **settings: object) -> None:
        """All of them or none, until the robot is switched off."""
        change_settings(self.link, {k: spelled(k, value) for k, value in settings.items()})

    def save(self) -> None:
        self.link.ask("save")

    def _begin(self, command: str) -> None:
        try:
            self.link.ask(command)
        except KeyboardInterrupt:
            self.link.stop()
            raise

    def _run(self, command: str) -> Outcome:
        self._begin(command)
        return self.wait()

    def _heard(self, message: Message) -> None:
        self._scene.hear(message, self.link.now())
        if message.word in ENDINGS:
            self._ending, self._under_way = message, False
        elif message.word == "ok" and message.pairs.keys() == {"mission"}:
            self._ending, self._under_way = None, True


def change_settings(link: Link, values: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """Sets all or none, though they would not fit in one line. Returns each change, old and new."""
    before = link.ask("get").pairs
    changes: dict[str, tuple[str, str]] = {}
    try:
        for name, value in values.items():
            if value != before.get(name):
                for key, new in link.ask(f"set {name}={value}").pairs.items():
                    changes[key] = before.get(key, "default"), new
    except BaseException:
        with contextlib.suppress(TrundleError):
            for name, (old, _) in changes.items():
                link.ask(f"set {name}={old}")
        raise
    return {name: pair for name, pair in changes.items() if pair[0] != pair[1]}


def _outcome(line: Message) -> Outcome:
    if line.word == "fault":
        raise RobotFault(line)
    pairs = line.pairs
    seconds, coverage = float(pairs.get("seconds", 0)), float(pairs.get("coverage", 0))
    return Outcome(line.word, seconds, coverage, pairs.get("result") == "blocked")


def _whole(value: float) -> int:
    if not abs(value) < 1e9:
        raise BadInput("an amount must be a finite number of metres or radians, and within reach")
    return round(value)


def _mm(metres: float) -> int:
    return _whole(metres * 1000)


def _degrees(radians: float) -> int:
    return _whole(math.degrees(radians))


def _point(mm: list[int]) -> Point:
    return mm[0] / 1000, mm[1] / 1000


def _rectangle(corner: Point, opposite: Point) -> str:
    return "x0_mm={} y0_mm={} x1_mm={} y1_mm={}".format(*map(_mm, (*corner, *opposite)))
