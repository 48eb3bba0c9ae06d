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

from trundle import notes
from trundle.errors import BadInput, TrundleError
from trundle.link import Link, Message, Refused, open_link
from trundle.link.conversation import ANSWER_S
from trundle.link.message import ENDINGS
from trundle.link.remedies import Place, reworded
from trundle.logbook.journal import Journal
from trundle.logbook.scene import Scene
from trundle.settings_file import spelled, typed
from trundle.units import Point as Point
from trundle.units import in_si, to_degrees, to_mdeg, to_mm, to_point

_REPEAT_S = 0.1  # the robot stops 300 ms after the last `drive`
_FILING_S = 30.0  # for a large map to reach the flash
_FILED = "keepout", "area", "zones"
_SI = {"mm": 1e-3, "mv": 1e-3, "mg": 9.80665e-3, "mdeg": math.pi / 180_000}
_CORNERS = "x0_mm", "y0_mm", "x1_mm", "y1_mm"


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


class _Rectangle(NamedTuple):
    kind: str  # keep_out or area
    corner: Point
    opposite: Point


class Zone(_Rectangle):
    """It unpacks and compares as its kind and corners."""

    id = 0
    turn = 0.0  # about its own middle


class Home(NamedTuple):
    floor: float  # in square metres
    zones: int


class RobotFault(TrundleError):
    """A run ended in a fault, and the robot has stopped."""

    def __init__(self, line: Message, place: Place = Place.SCRIPT) -> None:
        super().__init__(in_si(reworded(line.explained(), place)))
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
        self.warnings: list[Message] = []  # every `warning` line so far
        self.link = open_link(port or os.environ.get("TRUNDLE_PORT"))
        self.link.place = Place.SCRIPT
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
        return self._run(f"move {to_mm(metres)}")

    def strafe(self, metres: float) -> Outcome:
        """Left, or right if negative."""
        return self._run(f"strafe {to_mm(metres)}")

    def turn(self, radians: float) -> Outcome:
        """Left, or right if negative, to the nearest degree."""
        return self._run(f"turn {to_degrees(radians)}")

    def scan(self) -> Outcome:
        """Looks round, and adds to the map."""
        return self._run("scan")

    def home(self) -> Outcome:
        return self._run("home")

    def drive(self, forward: float, left: float, turn: float, seconds: float) -> None:
        """At these m/s, m/s and rad/s, slowed so as to touch nothing on the map."""
        command = f"drive {to_mm(forward)} {to_mm(left)} {to_degrees(turn)}"
        self._ending = None
        until = self.link.now() + seconds
        try:
            while not self._ending and (now := self.link.now()) < until:
                self._ask(command)
                self.link.sleep(min(now + _REPEAT_S, until) - self.link.now())
        finally:
            self.link.stop()
        if self._ending:
            _outcome(self._ending, self.link.place)

    def start(self, mission: str = "cover", **settings: object) -> None:
        """Returns at once: follow it with `wait`. The settings hold for this run alone."""
        self._begin(_with_settings("start " + mission, settings))

    def goto(self, x: float, y: float, **settings: object) -> Outcome:
        """To a point of the remembered home, or of the map that was sent if that is newer."""
        return self._run(_with_settings(f"goto {to_mm(x)} {to_mm(y)}", settings))

    def wait(self, timeout: float | None = None) -> Outcome:
        """For the run to end. Past `timeout` seconds it stops the robot, and raises `Silent`."""
        if not self._ending and not self._under_way:
            raise BadInput("no run has been started")
        return _outcome(self._ending or self.link.wait_for_end(timeout), self.link.place)

    def sleep(self, seconds: float) -> None:
        """Use this and not `time.sleep`: it keeps listening, and it moves a simulator's clock."""
        self.link.sleep(seconds)

    def pause(self) -> None:
        self.link.ask("pause")

    def resume(self) -> None:
        """After `pause`; or the job that a low battery broke off. Follow it with `wait`."""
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
            [(to_point(wall[:2]), to_point(wall[2:])) for wall in known.walls],
            [to_point(corner) for corner in known.corners],
            [Obstacle(*to_point(o), o[2] / 1000, bool(o[3])) for o in known.objects],
            [to_point(dot) for dot in known.dots],
            self._scene.coverage or 0.0,
        )

    def send_map(self, path: str | os.PathLike[str], scale: float | None = None) -> None:
        """For `goto`, as `trundle map` does. `scale` is the metres of a bare image's pixel."""
        from trundle.link import maps  # its libraries are slow to load

        maps.send_map(self.link, maps.read_map(Path(path), scale))

    def fetch_map(self, folder: str | os.PathLike[str]) -> Path:
        """Writes the robot's map there as a ROS map, and returns the path of its map.yaml."""
        from trundle.link import maps

        return maps.fetch_map(self.link, Path(folder))

    def remember(self) -> Home:
        """Saves the map, the zones and the home position on the robot."""
        return _home(self.link.ask("remember", _FILING_S))

    def recall(self) -> Home:
        """Puts the remembered home back in place of a map that a later run made."""
        return _home(self.link.ask("recall"))

    def forget(self) -> None:
        self.link.ask("forget")

    def keep_out(self, corner: Point, opposite: Point) -> Zone:
        return _zones_in(self._ask("keepout " + _rectangle(corner, opposite)))[-1]

    def clean_only(self, corner: Point, opposite: Point) -> Zone:
        """Replaces any earlier area."""
        return _zones_in(self._ask("area " + _rectangle(corner, opposite)))[-1]

    def zones(self) -> list[Zone]:
        return _zones_in(self._ask("zones"))

    def move_zone(
        self, zone: Zone | int, corner: Point, opposite: Point, turn: float | None = None
    ) -> None:
        """`zone` is one that `zones` gave, or its id. It keeps its turn, unless one is given."""
        turned = "" if turn is None else f" turn_mdeg={to_mdeg(turn)}"
        self._ask(f"zones move {_id_of(zone)} {_rectangle(corner, opposite)}{turned}")

    def remove_zone(self, zone: Zone | int) -> None:
        self._ask(f"zones remove {_id_of(zone)}")

    def clear_zones(self) -> None:
        self._ask("zones clear")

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

    def _ask(self, command: str) -> list[Message]:
        """For a command whose amounts were given in metres and radians."""
        try:
            return self.link.ask_all(command, _FILING_S if command.startswith(_FILED) else ANSWER_S)
        except Refused as refusal:
            if refusal.name != "bad_value":  # a setting keeps the unit that its name ends with
                refusal.args = (in_si(str(refusal)),)
            raise

    def _begin(self, command: str) -> None:
        try:
            self._ask(command)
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
        elif message.word == "warning":
            self.warnings.append(message)
            notes.warn(in_si(reworded(message.explained(), self.link.place)))


def robot_in_shell(port: str | None) -> Robot:
    """For a `trundle` command, whose remedies name other commands."""
    robot = Robot(port)
    robot.link.place = Place.SHELL
    return robot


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


def _outcome(line: Message, place: Place) -> Outcome:
    if line.word == "fault":
        raise RobotFault(line, place)
    pairs = line.pairs
    seconds, coverage = float(pairs.get("seconds", 0)), float(pairs.get("coverage", 0))
    return Outcome(line.word, seconds, coverage, pairs.get("result") == "blocked")


def _with_settings(command: str, settings: Mapping[str, object]) -> str:
    pairs = (f"{name}={spelled(name, value)}" for name, value in settings.items())
    return " ".join((command, *pairs))


def _home(answer: Message) -> Home:
    return Home(float(answer.pairs["floor_m2"]), int(answer.pairs["zones"]))


def _zones_in(said: list[Message]) -> list[Zone]:
    """Those that an answer lists. A snapshot that is still going out may repeat some."""
    zones: dict[str, Zone] = {}
    for line in said:
        if line.word == "zone" and (mm := line.numbers(*_CORNERS)):
            zone = Zone(line.pairs.get("kind", ""), to_point(mm[:2]), to_point(mm[2:]))
            zone.id, turn_mdeg = line.numbers("id", "turn_mdeg") or (0, 0)
            zone.turn = turn_mdeg * _SI["mdeg"]
            zones.pop(line.text, None)
            zones[line.text] = zone
    (count,) = said[-1].numbers("zones") or (0,)
    return list(zones.values())[-count:] if count else []


def _id_of(zone: Zone | int) -> int:
    number = zone.id if isinstance(zone, Zone) else zone
    if not isinstance(number, int) or number < 1:
        raise BadInput(f"{zone!r:.60} names no zone; give one that zones() returned, or its id")
    return number


def _rectangle(corner: Point, opposite: Point) -> str:
    return "x0_mm={} y0_mm={} x1_mm={} y1_mm={}".format(*map(to_mm, (*corner, *opposite)))
