"""All that happened in a run."""

from dataclasses import dataclass, field

from trundle.sim.devices.port import Line
from trundle.sim.scores.summary import Result
from trundle.sim.world import World
from trundle.sim.worlds.room import Pose


@dataclass
class Record:
    """For scores, pictures and logs."""

    world: World
    typed: list[Line]
    lines: list[Line]
    start_us: int
    end_us: int
    ending: str | None  # the robot's last line
    traceback: str | None
    fault_us: int | None = None  # when the first fault was injected
    motors_off_us: int | None = None
    extras: Result = field(default_factory=dict)

    @property
    def origin(self) -> Pose:
        return self.world.body.pose_at(self.start_us)

    def pose_after(self, ms: int) -> Pose:
        """The true pose, so long after the start."""
        return self.world.body.pose_at(min(self.start_us + ms * 1000, self.world.now_us))

    def path(self) -> list[Pose]:
        """The true poses, 20 ms apart."""
        return self.world.body.poses_between(self.start_us, self.end_us)
