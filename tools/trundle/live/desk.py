"""Sits between a robot and the page: lines go one way, and commands the other."""

import contextlib
import re
import threading
import time
from collections.abc import Callable
from dataclasses import asdict

from trundle.errors import TrundleError
from trundle.image.build import mission_names
from trundle.image.missions import default_mission
from trundle.link import Link, LinkLost, Message, Refused, Silent
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.logbook.journal import Journal
from trundle.logbook.scene import Scene
from trundle.logbook.shape import Shape
from trundle.logbook.start import Offer, ask_offer

_POLL_S = 2.0  # an idle robot says nothing unasked
_SILENT_S = 3.5
_RETRY_S = 1.0
_MAP_S = 1.5  # of silence, after which a stopped run's map is not waited for
# States that follow news, for which the page should not wait until the next snapshot.
_FRESH_MAP = {"goto": ("EXPLORE", "FOLLOW"), "cover": ("FIND_WALL",)}


class Desk:
    """`start` is what the page's Start button types. `reopen` finds a robot that was lost."""

    def __init__(
        self,
        link: Link,
        start: str,
        journal: Journal | None = None,
        reopen: Callable[[], Link] | None = None,
    ) -> None:
        self.feed, self.orders = Feed(), Orders()
        self.link = link
        self.leaving = threading.Event()
        self._start, self._journal, self._reopen = start, journal, reopen
        self._scene = Scene()
        self._offer: Offer | None = None
        self._asked = False
        self.feed.publish({"type": "goals", "wanted": self._to_goals})
        self._linked: bool | None = None
        self._heard_s = self._polled_s = 0.0
        self._map_due_s = 0.0  # a start wipes the map, so it waits for the last one to come
        self._starting = self._map_is_stale = False
        self._adopt(link)

    @property
    def _mission(self) -> str:
        """Empty for the robot's default."""
        return next((word for word in self._start.split()[1:2] if "=" not in word), "")

    @property
    def _to_goals(self) -> bool:
        return self._mission == "goto"

    def serve(self) -> None:
        """Until `leaving` is set, or an exception such as Ctrl-C."""
        while not self.leaving.is_set():
            try:
                self._turn()
            except Silent:
                self._show_link(False)
            except LinkLost:
                if not self._reopen:
                    raise
                self._reconnect(self._reopen)

    def _turn(self) -> None:
        link = self.link
        for command in self.orders.take():
            if command.startswith("mission "):
                self._choose(command.split()[1])
                continue
            if command.startswith("goto") and self._to_goals:
                self._start = re.sub(" [xy]_mm=[^ ]*", "", self._start)
                self._start += " x_mm={} y_mm={}".format(*command.split()[1:])
                command = "start"
            if command == "stop" and self._scene.state != "IDLE":
                self._map_due_s = link.now() + _MAP_S
            if command in ("start", "stop"):
                self._starting = command == "start"
            if command != "start":
                link.send(command)
        if self._starting and link.now() >= self._map_due_s:
            self._starting = False
            link.send(self._start)
        message = link.read(0.02)
        if message and message.word == "ready" and self._journal:
            self._journal.ask_for_trace()
        elif message and message.word in ("stopped", "fault") and self._scene.path:
            link.send("map")
            self._map_due_s = link.now() + _MAP_S
        elif message and link.now() < self._map_due_s:
            has_come = message.word == "mapped" and self._scene.state == "IDLE"
            self._map_due_s = 0.0 if has_come else link.now() + _MAP_S
        self._freshen_map(message)
        now = link.now()
        if now - max(self._heard_s, self._polled_s) > _POLL_S:
            self._polled_s = now
            link.send("status")
            if not self._asked and self._scene.state == "IDLE" and not self._starting:
                self._learn_robot()
        self._show_link(now - self._heard_s < _SILENT_S)

    def _learn_robot(self) -> None:
        """A robot in a run answers neither question."""
        self._asked, self._offer = True, ask_offer(self.link)
        with contextlib.suppress(Refused):
            if self._scene.shape == Shape():  # or the journal has just asked
                self.link.ask("chassis")  # the scene hears the answer
        self._show_offer()

    def _choose(self, mission: str) -> None:
        if self._offer and mission in self._offer.missions and self._scene.state == "IDLE":
            settings = re.findall(r" (?![xy]_mm=)\w+=\S+", self._start)
            self._start = f"start {mission}" + "".join(settings)
            self.feed.publish({"type": "goals", "wanted": self._to_goals})
            self._ask_for_floor()
        self._show_offer()

    def _show_offer(self) -> None:
        if offer := self._offer:
            mission = self._mission or default_mission(offer.missions)
            self.feed.publish({"type": "offer", **offer._asdict(), "mission": mission})

    def _ask_for_floor(self) -> None:
        command = "chart show" if self._to_goals else "zones"
        if not self._offer or command.split()[0] in self._offer.commands:
            self.link.send(command)

    def _freshen_map(self, message: Message | None) -> None:
        scene = self._scene
        if message and message.word == "state":
            self._map_is_stale |= scene.state in _FRESH_MAP.get(scene.mission, ())
        # Asking would break off a snapshot that is on its way.
        if self._map_is_stale and not scene.is_hearing_map:
            self._map_is_stale = False
            if scene.state != "IDLE":
                self.link.send("map")

    def _adopt(self, link: Link) -> None:
        self.link, self._heard_s = link, link.now()
        link.on_line.append(self._heard)
        if self._journal:
            self._journal.follow(link)
        status = link.ask("status").pairs
        self._asked = False
        if status.get("state") == "IDLE":
            self._learn_robot()
            self._ask_for_floor()
        if status.get("mission") in mission_names():
            link.send("map")
        self._show_link(True)

    def _reconnect(self, reopen: Callable[[], Link]) -> None:
        self._show_link(False)
        self.link.close()
        while not self.leaving.is_set():
            time.sleep(_RETRY_S)
            try:
                self._adopt(reopen())
                return
            except TrundleError:
                self.link.close()

    def _heard(self, message: Message) -> None:
        self._heard_s = self.link.now()
        scene = self._scene
        walls, begins = scene.map.walls, scene.begins_map(message)
        self.feed.publish(*scene.hear(message, self._heard_s))
        if begins and self._to_goals and scene.mission == "goto":
            scene.map.walls = walls  # the chart is the same, and a large one is slow to come again
            self.feed.publish({"type": "map", **asdict(scene.map)})

    def _show_link(self, linked: bool) -> None:
        if linked != self._linked:
            self._linked = linked
            self.feed.publish({"type": "link", "up": linked})
