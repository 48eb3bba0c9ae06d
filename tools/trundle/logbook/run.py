"""One run's own figures. They are fixed when it ends, whatever the robot does next."""

import re
from dataclasses import dataclass, field

from trundle.link.message import Message
from trundle.logbook.snapshot import Pose

ERRANDS = ("move", "strafe", "turn", "scan", "home", "drive")  # these keep the map
# Stand-ins for a last line that never came.
RESTARTED = Message("unknown cause=restart")
UNHEARD = Message("unknown cause=link")
_WITHOUT_FAN = ("explore", "goto", "hill", "maze", *ERRANDS)
_FANLESS_STATES = ("IDLE", "SETTLING", "PAUSED", "LOCALISE", "GO_HOME", "DOCK", "UNDOCK", "CARRIED")
_DECIMAL = re.compile(r"[0-9]{1,9}\.[0-9]{1,9}")


@dataclass
class Run:
    mission: str
    path: list[Pose] = field(default_factory=list)
    t_ms: int = 0  # by the robot's clock, which runs on in a pause
    paused_ms: int = 0
    ending: Message | None = None

    @property
    def is_errand(self) -> bool:
        return self.mission in ERRANDS

    @property
    def seconds(self) -> float:
        """Pauses are left out."""
        return (self.t_ms - self.paused_ms) / 1000

    def tick(self, t_ms: int, paused: bool) -> None:
        if paused:
            self.paused_ms += max(t_ms - self.t_ms, 0)
        self.t_ms = max(t_ms, self.paused_ms)

    def has_fan_on(self, state: str) -> bool:
        """Of a user's own mission, only its coverage tells whether it has a fan at all."""
        return self.mission not in _WITHOUT_FAN and state not in _FANLESS_STATES

    def swept(self) -> list[Pose]:
        return [pose for pose in self.path if self.has_fan_on(pose.state)]


def decimal(message: Message, key: str) -> float | None:
    text = message.pairs.get(key, "")
    return float(text) if _DECIMAL.fullmatch(text) else None
