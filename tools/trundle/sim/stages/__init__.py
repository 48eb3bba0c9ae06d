"""How the simulator sets up and scores each mission: stages/MISSION.py holds its STAGE."""

import importlib
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from trundle.sim.faults import add_faults
from trundle.sim.record import Record
from trundle.sim.scores.summary import Result
from trundle.sim.session import Session
from trundle.sim.transcript import Transcript
from trundle.sim.world import World
from trundle.sim.worlds.room import Room
from trundle.sim.worlds.rooms import Maker, add_worlds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["Result", "Scores", "Stage", "stage_for", "stage_names"]


class Scores(NamedTuple):
    keys: Result  # beside seed, end, seconds, contacts, fault and why
    draw: Callable[[Result], "Figure"]
    coverage_by_second: list[float] = []


class Stage(ABC):
    board = "pico"
    world = "course"
    worlds: Mapping[str, Maker] = {}  # beside those of rooms.py
    faults: Mapping[str, Callable[[Session], None]] = {}  # beside those of faults.py
    records = True  # its robot has the setting `record`

    def prepare(self, session: Session) -> Sequence[str]:
        """Called between `ready` and `start`. Returns KEY=VALUE words for `start`."""
        return ()

    def succeeded(self, result: Result) -> bool:
        return bool(result["end"] == "done" and not result["contacts"])

    def time_limit_s(self, world: World) -> float:
        """For a stage whose limit follows the robot, as well as the room."""
        return self.timeout_s(world.room)

    @abstractmethod
    def timeout_s(self, room: Room) -> float: ...

    @abstractmethod
    def score(self, record: Record, transcript: Transcript) -> Scores: ...

    @abstractmethod
    def describe(self, result: Result) -> str:
        """One run, in one line."""

    @abstractmethod
    def summarise(self, results: Sequence[Result]) -> list[str]: ...


def stage_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def stage_for(mission: str) -> Stage:
    """A mission with none is scored as `cover`. The stage's worlds and faults join the rest."""
    name = mission if mission in stage_names() else "cover"
    stage: Stage = importlib.import_module(f"{__name__}.{name}").STAGE
    add_worlds(stage.worlds)
    add_faults(stage.faults)
    return stage
