"""The command that the page's Start button types."""

from typing import NamedTuple

from trundle.live.goal import Goal

_GOAL_KEYS = ("x_mm=", "y_mm=")


class StartLine(NamedTuple):
    mission: str  # empty for the robot's default
    settings: tuple[str, ...]

    @classmethod
    def parse(cls, command: str) -> "StartLine":
        words = command.split()[1:]
        mission = words.pop(0) if words and "=" not in words[0] else ""
        return cls(mission, tuple(words))

    def __str__(self) -> str:
        return " ".join(filter(None, ("start", self.mission, *self.settings)))

    @property
    def has_goal(self) -> bool:
        return any(word.startswith(_GOAL_KEYS) for word in self.settings)

    def for_mission(self, mission: str) -> "StartLine":
        return StartLine(mission, tuple(w for w in self.settings if not w.startswith(_GOAL_KEYS)))

    def to(self, goal: Goal) -> "StartLine":
        others = self.for_mission(self.mission).settings
        return StartLine(self.mission, (*others, f"x_mm={goal.x_mm}", f"y_mm={goal.y_mm}"))
