"""The questions that the page asks a robot of its own accord. A refusal of one troubles nobody."""

import contextlib
from collections.abc import Callable, Iterator

from trundle.chart import make_chart, send_chart
from trundle.errors import BadInput
from trundle.link import Link, Message, Refused, Silent
from trundle.live.recovery import Sighting
from trundle.live.start_line import StartLine
from trundle.live.story import Story
from trundle.logbook.start import Offer, ask_offer

_MAP_S = 60.0  # a whole flat, over a slow link
_POSE_S = 2.0


class Briefing:
    def __init__(self, link: Link, story: Story, publish: Callable[..., None]) -> None:
        self.offer: Offer | None = None
        self.has_asked = self.is_asking = False
        self._link, self._story, self._publish = link, story, publish

    def obeys(self, command: str) -> bool:
        return self.offer is not None and command in self.offer.commands

    def learn_robot(self) -> None:
        """A robot in a run answers neither question."""
        with self.asking():
            self.has_asked, self.offer = True, ask_offer(self._link)
            if not self._story.scene.shape.sensors:
                self._link.ask("chassis")  # the scene hears the answer

    def fetch_map(self) -> bool:
        """Whether the robot has one."""
        with self.asking():
            self._link.ask("map")
            self._link.wait_for("mapped", _MAP_S)
            return True
        return False

    def sight(self, mission: str, is_running: bool) -> Sighting | None:
        """The scene hears where the robot is, if the robot knows."""
        line: Message | None = None
        with self.asking():
            if is_running:
                with contextlib.suppress(Silent):
                    line = self._link.wait_for("pose", _POSE_S)
            elif self.obeys("pose"):
                line = self._link.ask("pose")
        t_ms = line.numbers("t_ms") if line else None
        return Sighting(mission, t_ms[0], is_running) if t_ms else None

    def show_floor(self, start: StartLine) -> None:
        """What that command would begin on."""
        stored = self._story.stored
        if stored.is_at_home(start.mission, str(start)):
            self.show_home()  # and learns whether `goto` has a newer map
        if stored.is_at_home(start.mission, str(start)):
            return
        if start.mission == "goto" and self.obeys("chart"):
            self._show_chart()
        elif self.obeys("zones"):
            with self.asking():
                self._link.ask("zones")

    def forget_home(self) -> None:
        with contextlib.suppress(Refused):
            self._link.ask("forget")
            if not self.fetch_map():
                self._clear()

    def show_home(self) -> None:
        with self.asking():
            self._link.ask("recall")
            self._clear()
            if self.fetch_map():
                self._story.stored.home_map = self._story.scene.map

    def _show_chart(self) -> None:
        """A refusal is shown, as `goto` is of no use without one."""
        if self._link.session:
            self._chart_simulated_room()
        with contextlib.suppress(Refused):
            self._link.ask("chart")
            self._clear()
            self._link.ask("chart show", _MAP_S)
            self._story.stored.chart = self._story.scene.map

    @contextlib.contextmanager
    def asking(self) -> Iterator[None]:
        before, self.is_asking = self.is_asking, True
        try:
            with contextlib.suppress(Refused):
                yield
        finally:
            self.is_asking = before

    def _chart_simulated_room(self) -> None:
        """A simulated robot has nobody else to send it one."""
        with self.asking():
            self._link.ask("chart")
            return
        with self.asking(), contextlib.suppress(BadInput):
            if session := self._link.session:
                send_chart(make_chart(session.world.room), lambda line: self._link.ask(line).text)

    def _clear(self) -> None:
        self._publish(*self._story.clear())
