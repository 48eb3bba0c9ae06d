"""The maps that a robot keeps in its flash: the chart of `goto`, and a remembered home."""

from trundle.link.message import Message
from trundle.logbook.scene import Event, Map, Scene

ON_HOME = ("cover", "explore", "goto", "home")  # these first find their place in a remembered home


class StoredMaps:
    def __init__(self) -> None:
        self.chart: Map | None = None
        self.home_map: Map | None = None
        self.home: str | None = None  # `none`, `saved` or `damaged`; None if it cannot remember
        self._job = "none"
        self._chart_is_newer = False

    def map_for(self, mission: str, command: str) -> Map | None:
        """The one that a run begins on, if it has been fetched."""
        if self.is_at_home(mission, command):
            return self.home_map
        return self.chart if mission == "goto" else None

    def is_at_home(self, mission: str, command: str) -> bool:
        if "use_home=0" in command or (mission == "goto" and self._chart_is_newer):
            return False
        return self.home == "saved" and mission in ON_HOME

    def hear(self, message: Message, scene: Scene, command: str) -> list[Event]:
        pairs, before = message.pairs, (self.home, self._job)
        if message.word not in ("ok", "ready") or "home" not in pairs:
            return []
        self.home, self._job = pairs["home"][:20], pairs.get("job", self._job)
        if self.home != "saved":
            self.home_map = None
        elif command == "remember" and "build" not in pairs:
            self.home_map, self._chart_is_newer = scene.map, False
        elif "goto" in pairs:
            self._chart_is_newer = pairs["goto"] == "chart"
        if (self.home, self._job) == before:
            return []
        return [{"type": "home", "home": self.home, "unfinished": self._job == "unfinished"}]
