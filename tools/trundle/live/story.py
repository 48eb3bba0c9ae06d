"""Tells the page what happened: a scene's events, with the outcome, the figure and the marks."""

import dataclasses
from collections import Counter

from trundle.link.message import ENDINGS, Message
from trundle.live import marks
from trundle.live.goal import Goal, goal_in
from trundle.live.results import Figure, card, figure_of, outcome_of, swept_figure
from trundle.live.stored import StoredMaps
from trundle.logbook.advice import Advice, advise
from trundle.logbook.floor import floor_of
from trundle.logbook.log import Log
from trundle.logbook.printed import printed
from trundle.logbook.run import Run
from trundle.logbook.scene import Event, Map, Scene, map_event

# Whether `goto` is sure of its place, from these states on.
_GOTO_IS_SURE = {"EXPLORE": False, "CARRIED": False, "PLAN": True, "FOLLOW": True}
_TELLING = ("start", "goto", "home", "resume", "remember", "recall")
_MOST_CHARACTERS = 10_000_000  # of a log, whose events take thirty times that in memory
_BULKY = ("pose", "scan", "map")
_NEWS = ("pose", "state", "mapped", "ok", "ready", *ENDINGS)
_MOST_TOUCHES = 1000


class Story:
    def __init__(self) -> None:
        self.scene = Scene()
        self.stored = StoredMaps()
        self.goal: Goal | None = None
        self._command = ""  # the last that may begin a run, or store a map
        self._warnings: list[Event] = []  # since the last answer or pose
        self._forget()

    def typed(self, command: str) -> None:
        if command.partition(" ")[0] in _TELLING:
            self._command = command

    def read(self, log: Log) -> list[Event]:
        """A long log keeps every so many of its poses, scans and maps, and each run's last."""
        every = 1 + sum(len(entry.text) for entry in log.entries) // _MOST_CHARACTERS
        events: list[Event] = []
        counts, skipped = Counter[str](), dict[str, Event]()
        for seconds, text, typed in log.entries:
            if typed:
                self.typed(text)
                continue
            for event in self.hear(Message(text), seconds):
                kind = event["type"]
                if kind == "reset" or (kind == "state" and event["name"] == "IDLE"):
                    events += [skipped.pop(each) for each in list(skipped)]
                if kind in _BULKY and counts[kind] % every:
                    skipped[kind] = event
                else:
                    skipped.pop(kind, None)
                    events.append(event)
                counts[kind] += 1
        return events + list(skipped.values())

    def hear(self, message: Message, seconds: float) -> list[Event]:
        scene, word = self.scene, message.word
        if (text := printed(message)) is not None:
            return [{"type": "print", "text": text, "t": round(seconds, 3)}]
        begins, latest, was_settled = scene.begins_map(message), scene.latest, scene.is_settled
        events = scene.hear(message, seconds)
        if any(event["type"] == "reset" for event in events):
            self._forget()
            events += self._warnings  # they were of the command that began this run
        if begins:
            self.goal, self._is_resumed = goal_in(self._command), self._command == "resume"
            events += self._lay_stored_map()
        if scene.latest is not latest and scene.mission == "goto":
            self._is_guess = True
        events += self.stored.hear(message, scene, self._command)
        self._follow_certainty(message, events)
        events += self._notice(message, events)
        is_open = scene.run is scene.latest and not (was_settled and scene.is_settled)
        if word in _NEWS and is_open and scene.run and not scene.run.is_errand:
            events += self._tell_of_run(scene.run, message)
        if scene.run and scene.run.mission == "maze" and word in ("pose", "mapped"):
            events = [e for e in events if e["type"] != "map"] + self._maze(word == "mapped")
        if word == "pose" and scene.draft and scene.map == Map():  # a lidar's takes many seconds
            events.append({**map_event(scene.draft), "partial": True})
        return [{**event, "t": round(seconds, 3)} for event in events]

    def clear(self) -> list[Event]:
        self._forget()
        return self.scene.clear()

    def _forget(self) -> None:
        self.goal = None
        self._is_resumed = False  # so its path is only a part of what it swept
        self._is_guess = False
        self._touches: list[marks.Point] = []
        self._unreached: list[list[int]] = []
        self._area_share: float | None = None
        self._walls: list[list[int]] = []
        self._told: dict[str, Event] = {}

    def _lay_stored_map(self) -> list[Event]:
        """It is the same as before, and a large one is slow to come again."""
        if not (known := self.stored.map_for(self.scene.mission, self._command)):
            return []
        self.scene.map = known
        return [map_event(known)]

    def _follow_certainty(self, message: Message, events: list[Event]) -> None:
        scene = self.scene
        if message.word in ("placed", "done"):
            self._is_guess = False
        elif message.word == "fault" and message.pairs.get("name") == "pose_lost":
            self._is_guess = True
        elif message.word == "state" and scene.mission == "goto":
            self._is_guess = not _GOTO_IS_SURE.get(scene.state, not self._is_guess)
        elif message.word == "state" and scene.state in ("LOCALISE", "CARRIED"):
            self._is_guess = True
        for pose in (event for event in events if event["type"] == "pose"):
            pose["guess"] = self._is_guess
            pose["anywhere"] = self._is_guess and not (pose["x"] or pose["y"])  # no guess yet
        events += self._if_new({"type": "guess", "is": self._is_guess})

    def _notice(self, message: Message, events: list[Event]) -> list[Event]:
        """What is worth a word, and is not the run's own outcome."""
        word, latest = message.word, self.scene.latest
        if word in ("ok", "pose", "error"):
            self._warnings = []
        if word == "warning":
            self._warnings += [event for event in events if event["type"] == "note"]
        if word in ("error", "warning"):
            level = "refused" if word == "error" else "warning"
            return [notice(level, advise(message, self.scene.shape))]
        if word == "ok" and "floor_m2" in message.pairs and self._command == "remember":
            return [notice("done", Advice("The robot will remember this map and its zones"))]
        if word in ENDINGS and latest and (latest.is_errand or latest is not self.scene.run):
            if word == "fault":
                return [notice("fault", advise(message, self.scene.shape))]
            if word == "done" and latest.mission == "home":
                return [notice("done", Advice("The robot is home"))]
        return []

    def _tell_of_run(self, run: Run, message: Message) -> list[Event]:
        scene = self.scene
        if message.word == "pose":
            count = min((message.numbers("touches") or [0])[0], _MOST_TOUCHES)
            del self._touches[max(count, 0) :]  # a stall is first taken for a touch
            if count > len(self._touches) and run.path:
                at = marks.touched_at(run.path, scene.shape)
                self._touches += [at] * (count - len(self._touches))
        if message.word in ("mapped", "done") and run.mission == "cover":
            self._survey_floor(run)
        goal = self.goal or next((Goal(*at) for at in scene.map.goals), None)
        figure = self._figure(goal)
        outcome = outcome_of(scene, run, figure, goal)
        if self._unreached:
            outcome["remedy"] += " · the floor that it could not reach is hatched"
        ended_s = run.seconds if run.ending else None
        return [
            *self._if_new({"type": "figure", **figure._asdict()}),
            *self._if_new({"type": "outcome", "seconds": ended_s, **outcome}),
            *self._if_new(self._marks(run, goal)),
        ]

    def _survey_floor(self, run: Run) -> None:
        has_area = self.scene.has_area
        is_done = run.ending is not None and run.ending.word == "done"
        if (has_area or is_done) and not self._is_resumed:
            floor = floor_of(self.scene)
            self._area_share = floor.share if has_area else None
            self._unreached = floor.unreached() if is_done else []

    def _figure(self, goal: Goal | None) -> Figure:
        if self._area_share is not None:
            return swept_figure(self._area_share, "Area swept")
        return figure_of(self.scene, goal, self._is_guess)

    def _marks(self, run: Run, goal: Goal | None) -> Event:
        flag, ending = None, run.ending
        if ending and (top := ending.numbers("top_x_mm", "top_y_mm")):
            flag = ["Top", *top]
        elif ending and ending.word == "done" and run.mission == "maze" and run.path and not goal:
            flag = ["Out", *run.path[-1][1:3]]
        return {
            "type": "marks",
            "goal": goal,
            "flag": flag,
            "touches": list(self._touches),
            "unreached": self._unreached,
            "hill": marks.hill_of(run.path, self.scene.shape) if run.mission == "hill" else [],
        }

    def _maze(self, is_new: bool) -> list[Event]:
        scene = self.scene
        walls, path = (scene.map.walls, scene.path) if is_new else (self._walls, scene.path[-2:])
        walls = marks.with_doorways(walls, path, scene.shape)
        if walls is self._walls and not is_new:
            return []
        self._walls = walls
        return [map_event(dataclasses.replace(scene.map, walls=walls))]

    def _if_new(self, event: Event) -> list[Event]:
        if self._told.get(event["type"]) == event:
            return []
        self._told[event["type"]] = event
        return [event]


def notice(level: str, advice: Advice) -> Event:
    return {"type": "notice", **card(level, advice)}
