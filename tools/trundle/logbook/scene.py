"""Follows what a robot says, and keeps its path and map. The page gets the same as events."""

import copy
from dataclasses import asdict
from typing import Any

from trundle.lidar.lines import parse_scan
from trundle.link.message import ENDINGS, Message
from trundle.logbook.advice import advise
from trundle.logbook.outcome import outcome, outcome_in_words
from trundle.logbook.rays import Rays
from trundle.logbook.run import ERRANDS as ERRANDS
from trundle.logbook.run import RESTARTED, UNHEARD, Run, decimal
from trundle.logbook.shape import KIT_BODY_MM as KIT_BODY_MM
from trundle.logbook.shape import ROUND_SHAPES, Shape, shape_in_answer
from trundle.logbook.snapshot import ListedZone, parse_zone, within_reach
from trundle.logbook.snapshot import Map as Map
from trundle.logbook.snapshot import Pose as Pose
from trundle.logbook.trace import begins_trace

_MOST_ZONES = 64
_MOST_NOTE_CHARACTERS = 400
_MAP_SPOILT = ("pose_lost", "exception", "memory")  # after these faults, any move begins a new map

Event = dict[str, Any]
Zone = tuple[str, int, int, int, int]


class Scene:
    """Lines that are cut short or garbled are passed over."""

    def __init__(self) -> None:
        self.state = "IDLE"
        self.zone_list: list[ListedZone] = []
        self.shape = Shape()
        self.battery_mv: int | None = None
        self._listed: list[ListedZone] = []
        self._forget()

    @property
    def body_mm(self) -> tuple[int, int]:
        return self.shape.length, self.shape.width

    @property
    def zones(self) -> list[Zone]:
        return [zone[:5] for zone in self.zone_list]

    @property
    def has_area(self) -> bool:
        return any(zone.kind == "area" for zone in self.zone_list)

    @property
    def is_hearing_map(self) -> bool:
        return self.draft is not None

    @property
    def is_running(self) -> bool:
        return self.latest is not None and self.latest.ending is None

    @property
    def is_settled(self) -> bool:
        """Whether the run that made the map has ended, and has had its last word."""
        return self._settled is not None

    def begins_map(self, message: Message) -> bool:
        """Whether the robot has just cleared its map. Ask before `hear`."""
        if message.word == "ok" and message.pairs.keys() == {"mission"}:
            fresh = self._begun and not self.path and not self.runs
            return not fresh and (message.pairs["mission"] not in ERRANDS or not self.mapped)
        return begins_trace(message.text)

    def hear(self, message: Message, seconds: float) -> list[Event]:
        """Returns what has changed."""
        events: list[Event] = []
        if self.begins_map(message):
            events += self.clear()
            self._begun = self.mapped = True
        events += self._changes(message, seconds)
        return [{**event, "t": round(seconds, 3)} for event in events]

    def clear(self) -> list[Event]:
        """Forgets the map, and the runs on it."""
        self._forget()
        return [{"type": "reset"}]

    def as_run_ended(self) -> "Scene":
        """A copy that later lines leave alone, without whatever followed the run."""
        if self._settled:
            return self._settled
        scene = copy.copy(self)
        scene.path, scene.runs = list(self.path), list(self.runs)
        if self.run:
            scene.run = scene.latest = copy.copy(self.run)
            scene.run.path = list(self.run.path)
        return scene

    def _forget(self) -> None:
        self.path: list[Pose] = []
        self.map = Map()
        self.coverage: float | None = None
        self.run: Run | None = None  # the one that made the map
        self.latest: Run | None = None  # that, or an errand since
        self.runs: list[Event] = []  # how each run on this map ended
        self.outcome = outcome(Message(""))  # of the run that made the map
        self.mission = ""
        self.mapped = False  # the robot still has this map, and an errand would keep it
        self._begun = False
        self._settled: Scene | None = None
        self.draft: Map | None = None  # the snapshot that is on its way
        self._draft_zones: list[ListedZone] = []
        self._rays = Rays()

    def _changes(self, message: Message, seconds: float) -> list[Event]:
        word = message.word
        if word == "trace":
            return self._trace(message)
        if word == "scan":
            scan = parse_scan(message.text)
            return [{"type": "scan", "points": scan.on_map()}] if scan else []
        if word == "pose":
            return self._pose(message, seconds)
        if word == "state":
            return self._state(message.pairs.get("name", "")[:40])
        if word == "ok":
            return self._answer(message, seconds)
        if word == "body":  # the simulator's note, in a log with no trace
            return self._take_shape(shape_in_answer(message))
        if word in ENDINGS:
            return self._end(message)
        if word in ("error", "warning"):
            return [note("warning", str(advise(message, self.shape)))]
        if word == "ready":
            return [note("info", "The robot has started up"), *self._restart()]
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
        if not numbers or not within_reach(numbers[:2]):
            return []
        x, y, heading = numbers
        battery = self._battery(message)
        self.mapped = True
        self.path.append(Pose(seconds, x, y, heading, self.battery_mv, self.state))
        if message.word == "pose" and not self.latest:  # the log begins in mid-run
            self._begin(self.mission)
        latest, fan = self.latest, False
        if message.word == "pose" and latest and not latest.ending:
            latest.path.append(self.path[-1])
            latest.tick((message.numbers("t_ms") or [0])[0], self.state == "PAUSED")
            fan = latest.has_fan_on(self.state)
        pose = {"type": "pose", "x": x, "y": y, "heading": heading, "rays": self._rays.latest()}
        return [{**pose, "fan": fan, "run_s": self.run.seconds if self.run else None}, *battery]

    def _battery(self, message: Message) -> list[Event]:
        mv = message.numbers("battery_mv")
        if not mv or mv[0] == (self.battery_mv or 0):  # a robot with no gauge says 0
            return []
        self.battery_mv = mv[0]
        return [{"type": "battery", "mv": mv[0]}]

    def _state(self, name: str) -> list[Event]:
        self.state = name
        return [{"type": "state", "name": name, "mission": self.mission}]

    def _begin(self, mission: str) -> None:
        self._settle()
        self.mission, self.latest = mission, Run(mission)
        self.run = self.run or self.latest

    def _settle(self) -> None:
        if self.run and self.run.ending and not self.run.is_errand:
            self._settled = self.as_run_ended()

    def _restart(self) -> list[Event]:
        self.mapped = self._begun = False
        self._close(RESTARTED)
        return [*self._state("IDLE"), self._zones([])]

    def _answer(self, message: Message, seconds: float) -> list[Event]:
        pairs, events = message.pairs, self._battery(message)
        if "mission" in pairs and "state" in pairs:
            events += self._status(pairs["mission"][:40], pairs["state"][:40])
        elif "state" in pairs:
            events += self._state(pairs["state"][:40])
        elif "mission" in pairs and not self.is_running:
            self._begin(pairs["mission"][:40])
            events += self._state("SETTLING")
        elif "heading_mdeg" in pairs and "t_ms" in pairs:
            events += self._pose(message, seconds)
        if self.shape == Shape():
            events += self._take_shape(ROUND_SHAPES.get(pairs.get("profile", "")))
        events += self._take_shape(shape_in_answer(message))
        if count := message.numbers("zones"):
            self._settle()
            newest = list(dict.fromkeys(reversed(self._listed)))  # a snapshot may repeat some
            events.append(self._zones(newest[: count[0]][::-1]))
        return events

    def _status(self, mission: str, state: str) -> list[Event]:
        """It tells of what happened while nobody was listening."""
        if mission == "none" and self.mapped and self.latest:
            return self._restart()
        events = []
        if state == "IDLE":
            self._close(UNHEARD)
        elif not self.is_running or mission != self.mission:
            self._close(UNHEARD)
            events = self.clear() if self.run and mission not in ERRANDS else []
            self._begin(mission)
        return events + self._state(state)

    def _close(self, ending: Message) -> None:
        if self.latest and not self.latest.ending:
            self.latest.ending = ending
            self.runs.append({"mission": self.mission, "end": ending.word, **ending.pairs})

    def _end(self, message: Message) -> list[Event]:
        word, seconds, share = message.word, *(decimal(message, k) for k in ("seconds", "coverage"))
        if not self.is_running:  # as after the watchdog's restart
            self._begin(self.mission)
        assert self.latest
        if seconds is not None:
            self.latest.tick(round(seconds * 1000), False)
        if not self.runs:
            self.outcome = outcome(message)
        self._close(message)
        self.runs[-1] |= {
            k: v for k, v in (("seconds", seconds), ("coverage", share)) if v is not None
        }
        if message.pairs.get("name") in _MAP_SPOILT:
            self.mapped = False
        events = self._state("IDLE") + ([] if share is None else self._coverage(share))
        if word == "done":  # which comes after its last map
            self._settle()
        if word == "fault":
            events.append(note("fault", f"Fault: {advise(message, self.shape)}"))
        elif self.mission != "drive":
            took = "" if seconds is None else f" after {int(self.latest.seconds)} s"
            said = outcome(message) | ({"unreached": None} if self.has_area else {})  # of the room
            words = ", ".join((word.capitalize() + took, *outcome_in_words(said)))
            errand = f"{self.mission.capitalize()}: " if self.latest.is_errand else ""
            events.append(note("info", errand + words))
        return events

    def _snapshot(self, message: Message) -> list[Event]:
        word, draft = message.word, self.draft
        if word == "map":
            self.draft = Map() if message.pairs.get("version") == "1" else None
            self._draft_zones = []
        elif word == "zone" and (zone := parse_zone(message)):
            self._listed = [*self._listed[-_MOST_ZONES:], zone]
            self._draft_zones = [*self._draft_zones[-_MOST_ZONES:], zone]
        elif draft and word == "mapped" and (permille := message.numbers("coverage_permille")):
            self.map, self.draft = draft, None
            zones = self._zones(list(dict.fromkeys(self._draft_zones)))
            events = [map_event(draft), zones, *self._coverage(permille[0] / 1000)]
            self._settle()
            return events
        elif draft:
            draft.add(message)
        return []

    def _zones(self, zones: list[ListedZone]) -> Event:
        self.zone_list = zones
        return {"type": "zones", "zones": zones}

    def _coverage(self, share: float) -> list[Event]:
        if self._settled:  # the figure belongs to the run
            return []
        self.coverage = min(max(share, 0.0), 1.0)
        return [{"type": "coverage", "share": self.coverage}]


def map_event(known: Map) -> Event:
    return {"type": "map", **asdict(known)}


def note(level: str, text: str) -> Event:
    return {"type": "note", "level": level, "text": text[:_MOST_NOTE_CHARACTERS]}
