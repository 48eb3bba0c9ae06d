"""What the user chose, and the runs that follow from it."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from trundle.sim.batch import simulate_many
from trundle.sim.contact import Contact
from trundle.sim.run import Plan, Run
from trundle.sim.worlds.room import Room

HELD_OUT_SEED = 100_000  # nothing is tuned on the seeds from here up


@dataclass(frozen=True)
class Options:
    seed: int = HELD_OUT_SEED
    runs: int | None = None  # default: each suite's own number
    seconds: float | None = None  # cuts each run short
    jobs: int | None = None
    chip: Path | None = None
    world: str | Room = "course"  # of the chip's runs
    mazes: tuple[Room, ...] = ()
    homes: tuple[Room, ...] = ()
    logs: tuple[Path, ...] = ()
    functions: int = 25  # rows in the profile
    progress: Callable[[int, int], None] = lambda finished, total: None
    robots: int | None = None  # how many to draw
    out: Path | None = None  # where to keep their descriptions
    board: str | None = None  # in place of the robots that can be bought
    contact: Contact | None = None  # in place of the usual kind, in `simulate`

    def seeds(self, usual_runs: int) -> range:
        return range(self.seed, self.seed + (self.runs or usual_runs))

    def simulate(self, plan: Plan, seeds: Sequence[int]) -> list[Run]:
        if self.seconds:
            plan = dataclasses.replace(plan, timeout_s=self.seconds)
        if self.contact:
            plan = dataclasses.replace(plan, contact=self.contact)
        runs = []
        for run in simulate_many(plan, seeds, self.jobs):
            runs.append(run)
            self.progress(len(runs), len(seeds))
        return runs

    def describe(self, seeds: range) -> str:
        text = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
        if seeds[0] < HELD_OUT_SEED:
            text += " (not held out)"
        if self.contact:
            text += f", {self.contact}"
        return text + (f", cut short at {self.seconds:g} s" if self.seconds else "")
