"""Follows what a robot says, and keeps its path and map. The page gets the same as events."""

import re
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from trundle.lidar.lines import Tile, parse_scan, parse_tile
from trundle.link.message import ENDINGS, Message
from trundle.logbook.outcome import outcome, outcome_in_words
from trundle.logbook.rays import Rays
from trundle.logbook.shape import KIT_BODY_MM as KIT_BODY_MM
from trundle.logbook.shape import ROUND_SHAPES, Shape, shape_in_answer
from trundle.logbook.trace import begins_trace

ERRANDS = ("move", "strafe", "turn", "scan", "home", "drive")  # these keep the map
_REACH_MM = 30_000  # beyond any map: a number past this was garbled
_MOST_ITEMS = 5000  # of one kind in a snapshot
_CORNERS = ("x0_mm", "y0_mm", "x1_mm", "y1_mm")
_SHAPES = {
    "wall": _CORNERS,
    "goal": ("x_mm", "y_mm"),
    "corner": ("x_mm", "y_mm"),
    "object": ("x_mm", "y_mm", "radius_mm", "confirmed"),
}
_PLACES = ("junction", "dead_end", "alcove", "door_shut", "door_open")
_DOT = re.compile(r"(-?[0-9]{1,9}),(-?[0-9]{1,9})")
_LISTS = {"plan": _DOT, "particles": re.compile(_DOT.pattern + ",[0-9]{1,3}")}

Event = dict[str, Any]
Zone = tuple[str, int, int, int, int]


class Pose(NamedTuple):
    seconds: float
    x_mm: int
    y_mm: int
    heading_mdeg: int
    battery_mv: int | None
    state: str


@dataclass
class Map:
    """In millimetres, in the frame of the start."""

    walls: list[list[int]] = field(default_factory=list)
    corners: list[list[int]] = field(default_factory=list)
    objects: list[list[int]] = field(default_factory=list)  # x, y, radius, confirmed
    dots: list[list[int]] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)  # a lidar's grid
    doubts: list[list[int]] = field(default_factory=list)  # x, y, and the covariance: xx, xy, yy
    particles: list[list[int]] = field(default_factory=list)  # of goto: x, y, degrees
    plan: list[list[int]] = field(default_factory=list)
    goals: list[list[int]] = field(default_factory=list)
    places: list[tuple[str, int, int]] = field(default_factory=list)  # in a maze: kind, x, y


class Scene:
    """Lines that are cut short or garbled are passed over."""

    def __init__(self) -> None:
        self.state = "IDLE"
        self.zones: list[Zone] = []
        self.shape = Shape()
        self.battery_mv: int | None = None
        self._listed: list[Zone] = []
        self._forget()

    @property
    def body_mm(self) -> tuple[int, int]:
        return self.shape.length, self.shape.width

    @property
    def is_hearing_map(self) -> bool:
        return self._draft is not None

    def begins_map(self, message: Message) -> bool:
        """Whether the robot has just cleared its map. Ask before `hear`."""
        if message.word == "ok" and message.pairs.keys() == {"mission"}:
            fresh = self._begun and not self.path
            return not fresh and (message.pairs["mission"] not in ERRANDS or not self._mapped)
        return begins_trace(message.text)

    def hear(self, message: Message, seconds: float) -> list[Event]:
        """Returns what has changed."""
        events: list[Event] = []
        if self.begins_map(message):
            self._forget()
            self._begun = self._mapped = True
            events.append({"type": "reset"})
        events += self._changes(message, seconds)
        return [{**event, "t": round(seconds, 3)} for event in events]

    def _forget(self) -> None:
        self.path: list[Pose] = []
        self.map = Map()
        self.coverage: float | None = None
        self.runs: list[Event] = []  # how each run on this map ended
        self.outcome = outcome(Message(""))  # of the run that made the map
        self.mission = ""
        self._begun = self._mapped = False
        self._draft: Map | None = None
        self._draft_zones: list[Zone] = []
        self._rays = Rays()

    def _changes(self, message: Message, seconds: float) -> list[Event]:
        word, pairs = message.word, message.pairs
        if word == "trace":
            return self._trace(message)
        if word == "scan":
            scan = parse_scan(message.text)
            return [{"type": "scan", "points": scan.on_map()}] if scan else []
        if word == "pose":
            return self._pose(message, seconds)
        if word == "state":
            return self._state(pairs.get("name", "")[:40])
        if word == "ok":
            return self._answer(message)
        if word == "body":  # the simulator's note, in a log with no trace
            return self._take_shape(shape_in_answer(message))
        if word in ENDINGS:
            return self._end(message)
        if word in ("error", "warning"):
            return [note("warning", message.explained())]
        if word == "ready":
            self._mapped = self._begun = False
            return [note("info", "The robot has started up"), *self._state("IDLE"), self._zones([])]
        return self._snapshot(message)

    def _trace(self, message: Message) -> list[Event]:
        self._rays.read(message.text)
        # Only a line with events in it can describe the robot.
        return self._take_shape(self._rays.shape) if "(" in message.text else []

    def _take_shape(self, shape: Shape | None) -> list[Event]:
        if not shape or shape == self.shape or not shape.is_believable:
            return []
        self.shape = shape
        return [shape.event()]

    def _pose(self, message: Message, seconds: float) -> list[Event]:
        numbers = message.numbers("x_mm", "y_mm", "heading_mdeg")
        if not numbers or not _within_reach(numbers[:2]):
            return []
        x, y, heading = numbers
        battery = self._battery(message)
        self._mapped = True
        self.path.append(Pose(seconds, x, y, heading, self.battery_mv, self.state))
        pose = {"type": "pose", "x": x, "y": y, "heading": heading, "rays": self._rays.latest()}
        run_ms = message.numbers("t_ms")
        return [{**pose, "run_s": run_ms[0] / 1000 if run_ms else 0}, *battery]

    def _battery(self, message: Message) -> list[Event]:
        mv = message.numbers("battery_mv")
        if not mv or mv[0] == (self.battery_mv or 0):  # a robot with no gauge says 0
            return []
        self.battery_mv = mv[0]
        return [{"type": "battery", "mv": mv[0]}]

    def _state(self, name: str) -> list[Event]:
        self.state = name
        return [{"type": "state", "name": name, "mission": self.mission}]

    def _answer(self, message: Message) -> list[Event]:
        pairs, events = message.pairs, self._battery(message)
        self.mission = pairs.get("mission", self.mission)[:40]
        if "state" in pairs:
            events += self._state(pairs["state"][:40])
        elif "mission" in pairs and self.state == "IDLE":
            events += self._state("SETTLING")
        if self.shape == Shape():
            events += self._take_shape(ROUND_SHAPES.get(pairs.get("profile", "")))
        events += self._take_shape(shape_in_answer(message))
        if count := message.numbers("zones"):
            newest = list(dict.fromkeys(reversed(self._listed)))  # a snapshot may repeat some
            events.append(self._zones(newest[: count[0]][::-1]))
        return events

    def _end(self, message: Message) -> list[Event]:
        word, pairs = message.word, message.pairs
        run: Event = {"mission": self.mission, "end": word, **pairs}
        for key in ("seconds", "coverage"):
            if re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}", pairs.get(key, "")):
                run[key] = float(pairs[key])
        if not self.runs:
            self.outcome = outcome(message)
        self.runs.append(run)
        events = self._state("IDLE")
        if isinstance(run.get("coverage"), float):
            events.append(self._coverage(run["coverage"]))
        if word == "fault":
            events.append(note("fault", f"Fault: {message.explained()}"))
        elif self.mission != "drive":
            took = f" after {run['seconds']:.0f} s" if isinstance(run.get("seconds"), float) else ""
            words = word.capitalize() + took, *outcome_in_words(outcome(message))
            events.append(note("info", ", ".join(words)))
        return events

    def _snapshot(self, message: Message) -> list[Event]:
        word, draft = message.word, self._draft
        if word == "map":
            self._draft = Map() if message.pairs.get("version") == "1" else None
            self._draft_zones = []
        elif word == "zone" and (corners := message.numbers(*_CORNERS)) and _within_reach(corners):
            x0, y0, x1, y1 = corners
            zone = ("area" if message.pairs.get("kind") == "area" else "keep_out", x0, y0, x1, y1)
            self._listed = [*self._listed[-64:], zone]
            self._draft_zones = [*self._draft_zones[-64:], zone]
        elif draft and word in _SHAPES:
            _add(getattr(draft, word + "s"), message.numbers(*_SHAPES[word]))
            for doubt in _doubts(message):
                _add(draft.doubts, doubt)
        elif draft and (tile := parse_tile(message.text)) and len(draft.tiles) < _MOST_ITEMS:
            if _within_reach([*tile[:2]]):
                draft.tiles.append(tile)
        elif draft and word == "place" and (kind := message.pairs.get("kind")) in _PLACES:
            point = message.numbers("x_mm", "y_mm")
            if point and _within_reach(point) and len(draft.places) < _MOST_ITEMS:
                draft.places.append((kind, point[0], point[1]))
        elif draft and word in _LISTS:
            for item in message.pairs.get("mm", "").split(";"):
                if _LISTS[word].fullmatch(item):
                    _add(getattr(draft, word), [int(number) for number in item.split(",")])
        elif draft and word == "dots":
            for x, y in _DOT.findall(message.text):
                _add(draft.dots, [int(x), int(y)])
        elif draft and word == "mapped" and (permille := message.numbers("coverage_permille")):
            self.map, self._draft = draft, None
            zones = self._zones(list(dict.fromkeys(self._draft_zones)))
            return [{"type": "map", **asdict(draft)}, zones, self._coverage(permille[0] / 1000)]
        return []

    def _zones(self, zones: list[Zone]) -> Event:
        self.zones = zones
        return {"type": "zones", "zones": zones}

    def _coverage(self, share: float) -> Event:
        self.coverage = min(max(share, 0.0), 1.0)
        return {"type": "coverage", "share": self.coverage}


def note(level: str, text: str) -> Event:
    return {"type": "note", "level": level, "text": text[:400]}


def _doubts(message: Message) -> list[list[int]]:
    """A point's ellipse; or one at each end of a wall, flat across it."""
    ends, place = message.numbers(*_CORNERS), message.numbers("x_mm", "y_mm")
    spread = message.pairs.get("cov_mm2") or message.pairs.get("sd_mm", "")
    numbers = [int(number) for number in re.findall(r"-?[0-9]{1,9}", spread)]
    if place and len(numbers) == 3:
        return [place + numbers]
    if not ends or len(numbers) != 2:
        return []
    x, y = ends[1] - ends[3], ends[2] - ends[0]
    shape = [part / (x * x + y * y or 1) for part in (x * x, x * y, y * y)]
    return [
        [*end, *(round(part * sd * sd) for part in shape)]
        for end, sd in zip((ends[:2], ends[2:]), numbers)
    ]


def _within_reach(numbers: list[int]) -> bool:
    return all(abs(number) <= _REACH_MM for number in numbers)


def _add(items: list[list[int]], numbers: list[int] | None) -> None:
    if numbers and _within_reach(numbers) and len(items) < _MOST_ITEMS:
        items.append(numbers)
