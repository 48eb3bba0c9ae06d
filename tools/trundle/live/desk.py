"""Sits between a robot and the page: lines go one way, and commands the other."""

import contextlib
import math
import threading
import time
from collections.abc import Callable

from trundle.errors import TrundleError
from trundle.image.missions import default_mission
from trundle.link import Link, LinkLost, Message, Silent
from trundle.live.briefing import Briefing
from trundle.live.feed import Feed
from trundle.live.freshness import Freshness
from trundle.live.goal import Goal, goal_in, objection
from trundle.live.handover import Handover
from trundle.live.missions import words_for
from trundle.live.orders import Orders
from trundle.live.recovery import Sighting, log_of, what_is_missing
from trundle.live.shelf import Shelf
from trundle.live.start_line import StartLine
from trundle.live.story import Story, notice
from trundle.logbook.advice import Advice
from trundle.logbook.journal import Journal
from trundle.logbook.scene import Event

_POLL_S = 2.0  # an idle robot says nothing unasked
_SILENT_S = 3.5
_RETRY_S = 1.0
_READ_S = 0.02
_NOTICE_S = 1.5  # for which a held key does not wipe a notice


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
        self.leaving = threading.Event()
        self._start, self._journal, self._reopen = StartLine.parse(start), journal, reopen
        self._story = Story()
        self._scene = self._story.scene
        self._shown: dict[str, Event] = {}
        self._heard_s = self._polled_s = 0.0
        self._noticed_s: float | None = None
        self._last_command = ""
        self._freshness = Freshness(self._story)
        self._show({"type": "saved", "path": None, "saves": journal is not None})
        self._adopt(link)

    def serve(self) -> None:
        """Until `leaving` is set, or an exception such as Ctrl-C."""
        while not self.leaving.is_set():
            try:
                self._turn()
            except Silent:
                self._show({"type": "link", "up": False})
            except LinkLost:
                if not self._reopen:
                    raise
                self._reconnect(self._reopen)

    @property
    def _mission(self) -> str:
        offer = self._briefing.offer
        return self._start.mission or default_mission(offer.missions if offer else ())

    @property
    def _is_on_chart(self) -> bool:
        at_home = self._story.stored.is_at_home("goto", str(self._start))
        return self._mission == "goto" and not at_home

    def _turn(self) -> None:
        link, scene = self.link, self._scene
        for order in self.orders.take():
            self._take(order)
        for command in self._handover.take():
            self._obey(command)
        if message := link.read(_READ_S):
            self._handover.hear(message)
            if message.word == "ready":
                self._brief(link.ask("status"))
        if self._freshness.take_request():
            link.send("map")
        if link.now() - max(self._heard_s, self._polled_s) > _POLL_S:
            self._polled_s = link.now()
            link.send("status")
            if not self._briefing.has_asked and scene.state == "IDLE" and self._handover.is_clear:
                self._briefing.learn_robot()
        self._show({"type": "link", "up": link.now() - self._heard_s < _SILENT_S})
        self._show_standing()

    def _take(self, order: str) -> None:
        word = order.partition(" ")[0]
        if self._noticed_s is not None:
            if word != "drive" or self.link.now() > self._noticed_s + _NOTICE_S:
                self._publish(notice("", Advice("")))
        if word == "stop":
            self._handover.stop()
        elif word == "drive":
            if self._handover.is_clear:
                self.link.send(order)
        elif word in ("pause", "resume"):
            self.link.send(order)
        elif (goal := goal_in(order)) and (why := self._objection(goal)):
            goes_on = "The trip goes on. " * self._scene.is_running
            self._publish(notice("refused", Advice(why, goes_on + "Click on open floor.")))
        else:
            self._handover.put(order)

    def _objection(self, goal: Goal) -> str | None:
        radius_mm = max(math.hypot(*point) for point in self._scene.shape.outline())
        known = self._story.stored.map_for("goto", str(self._start))
        return objection(goal, known, radius_mm) if known else None

    def _obey(self, order: str) -> None:
        """The robot is at rest."""
        stored = self._story.stored
        if order.startswith("mission "):
            self._choose(order.split()[1])
        elif order == "recall":
            self._briefing.show_home()
        elif order == "forget":
            self._briefing.forget_home()
            self._start = self._start.for_mission(self._mission)  # a goal was on that map
            self._briefing.show_floor(self._start)
        elif (goal := goal_in(order)) and self._mission == "goto":
            self.link.send(str(self._start.to(goal)))
        elif order == "start":
            if stored.is_at_home(self._mission, str(self._start)) and not stored.home_map:
                self._briefing.show_home()
            self.link.send(str(self._start))
        else:
            self.link.send(order)

    def _choose(self, mission: str) -> None:
        offer = self._briefing.offer
        if offer and mission in offer.missions and mission != self._mission:
            if self._is_on_chart:  # which is of no use to any other mission
                self._publish(*self._story.clear())
            self._start = self._start.for_mission(mission)
            self._briefing.show_floor(self._start)
        self._shown.pop("offer", None)  # so that a refused choice is put back

    def _adopt(self, link: Link) -> None:
        self.link, self._heard_s = link, link.now()
        self._handover = Handover(link, self._scene)
        self._briefing = Briefing(link, self._story, self._publish)
        link.on_line.append(self._heard)
        link.on_command.append(self._typed)
        if self._journal:
            self._journal.listen(link)
        self._brief(link.ask("status"))
        self._show({"type": "link", "up": True})

    def _brief(self, status: Message) -> None:
        """Catches up with a robot that has just been met, met again, or restarted."""
        scene, briefing, stored = self._scene, self._briefing, self._story.stored
        mission, is_idle = status.pairs.get("mission", "none"), scene.state == "IDLE"
        is_new = not scene.path
        # First, as other commands may make a robot drop some of its map.
        has_map = is_idle and (mission != "none" or is_new) and briefing.fetch_map()
        if has_map and mission == "none" and stored.home == "saved":
            stored.home_map = scene.map
        if self._journal:
            with briefing.asking():
                self._journal.follow(self.link)
        if is_idle:
            briefing.learn_robot()
        if mission != "none":
            run = briefing.sight(mission, not is_idle)
            was_mission = briefing.offer and mission in briefing.offer.missions  # and no test
            if is_new and (has_map or was_mission or not is_idle):
                self._recover(run, has_map)
        if is_idle and is_new and not has_map:
            briefing.show_floor(self._start._replace(mission=self._mission))
        self._freshness.is_stale = not is_idle
        self._show_standing()

    def _recover(self, run: Sighting | None, has_map: bool) -> None:
        """The robot has been running since before this program began."""
        journal = self._journal
        log = run and journal and log_of(run, Shelf(journal.parent), journal.folder)
        if log:
            self.feed.publish(*self._story.clear(), *self._story.read(log))
            self._publish(notice("", Advice("")))
            self._show({"type": "saved", "path": str(log.path.parent), "saves": True})
        if lost := what_is_missing(run, bool(log), has_map):
            self._publish(
                notice("warning", Advice("The robot was on before trundle started", lost))
            )

    def _reconnect(self, reopen: Callable[[], Link]) -> None:
        self._show({"type": "link", "up": False})
        self.link.close()
        while not self.leaving.wait(_RETRY_S):
            with contextlib.suppress(TrundleError):
                self._adopt(reopen())
                return
            self.link.close()

    def _typed(self, command: str) -> None:
        self._last_command = command
        self._story.typed(command)

    def _heard(self, message: Message) -> None:
        self._heard_s = self.link.now()
        if message.word == "error" and (self._briefing.is_asking or self._last_command == "map"):
            return
        self._publish(*self._story.hear(message, self._heard_s))
        scene = self._scene
        if message.word == "state":
            self._freshness.follow_state()
        elif message.word == "ok" and scene.mission == self._mission == "goto" and self._story.goal:
            self._start = self._start.to(self._story.goal)  # the robot has taken it

    def _show_standing(self) -> None:
        """What the robot can be asked to do now, and where its run goes."""
        scene, offer, journal = self._scene, self._briefing.offer, self._journal
        goals = {"wanted": self._mission == "goto", "has": self._start.has_goal}
        self._show({"type": "goals", **goals, "on_chart": self._is_on_chart})
        self._show({"type": "mapped", "is": scene.mapped})
        if offer:
            words = {name: words_for(name)._asdict() for name in offer.missions}
            self._show(
                {"type": "offer", **offer._asdict(), "mission": self._mission, "words": words}
            )
        if journal and journal.trouble:
            self._show({"type": "saved", "path": None, "saves": True, "why": journal.trouble})
        elif journal and journal.folder and scene.is_running and scene.latest is scene.run:
            self._show({"type": "saved", "path": str(journal.folder), "saves": True})

    def _show(self, event: Event) -> None:
        if self._shown.get(event["type"]) != event:
            self._shown[event["type"]] = event
            self.feed.publish(event)

    def _publish(self, *events: Event) -> None:
        for event in events:
            if event["type"] == "notice":
                self._noticed_s = self.link.now() if event["level"] else None
            elif event["type"] in ("note", "print"):
                event["at"] = round(time.time())
        self.feed.publish(*events)
