"""What may befall any robot in any job: a carry, a stall or a dead wheel, timed from the truth."""

import math
from collections.abc import Callable
from typing import NamedTuple

from trundle.sim.body import FRAME_S
from trundle.sim.chance import stream
from trundle.sim.run import READY_S, Plan
from trundle.sim.session import NoSuchLine, Session
from trundle.sim.stages import stage_for
from trundle.sim.transcript import ENDINGS, pairs

BY_HAND = "move"
# A mission, or moves by hand; and a board.
JOBS = (
    ("cover", "pico"),
    ("cover", "esp32"),
    ("cover", "pico_lidar"),
    ("bounce", "pico"),
    ("explore", "pico_lidar"),
    ("maze", "pico_lidar"),
    ("goto", "pico"),
    ("goto", "pico_lidar"),
    ("goto", "pico_sonar"),
    ("hill", "pico_create"),
    (BY_HAND, "pico"),
    (BY_HAND, "pico_sonar"),
)
_DRIVEN_S = 1.0, 5.0  # the fault comes once the wheels have been driven for between so long
_MOVES = "move 400", "turn 120"  # in turn
_PATIENCE_S = 15.0
_ARRIVAL_S = 180.0
_ARRIVED_MM = 80.0
_AWAY_MM = 50.0
_AWAY_RAD = 0.5


class Outcome(NamedTuple):
    """Times count from the fault."""

    fault: str | None  # its name, if one ended the run
    why: str
    seconds: float  # until the run ended; infinite if it did not
    off_s: float  # until the wheels were first off for good, or for the rest of the carry
    push_s: float  # the longest time for which they were driven without a break
    recovered: bool  # after a carry, goto arrived; after a stall, the robot drove again


class Trial:
    """One run of a job, on a robot that has just been switched on."""

    def __init__(self, session: Session, job: str) -> None:
        self._session, self._job, self._body = session, job, session.world.body
        self._read = self._moves = 0
        self._ending: str | None = None
        session.wait_for("ready", READY_S)
        self._words = () if job == BY_HAND else stage_for(job).prepare(session)
        self._start()

    def suffer(self, fault: str) -> Outcome | None:
        """None if the run was over before the fault was due."""
        session, body = self._session, self._body
        due_s = stream(session.world.seed, "mishap").uniform(*_DRIVEN_S)
        while due_s > 0:
            if self._ending or session.seconds > _ARRIVAL_S:
                return None
            self._step()
            due_s -= FRAME_S * body.powered
        session.inject(fault)
        from_s = off_s = since_s = session.seconds
        finds_itself = fault == "kidnap" and self._job == "goto"
        push_s, until_s = 0.0, from_s + (_ARRIVAL_S if finds_itself else _PATIENCE_S)
        while not self._ending and session.seconds < until_s:
            self._step()
            if not body.powered:
                since_s = session.seconds
            elif body.carry or not finds_itself:
                push_s, off_s = max(push_s, session.seconds - since_s), session.seconds + FRAME_S
        ending, seconds = self._ending or "", session.seconds - from_s
        said = pairs(ending) if ending.startswith("fault") else {}
        if finds_itself:
            goal = [int(word.partition("=")[2]) for word in self._words]
            recovered = ending.startswith("done")
            recovered &= math.dist(session.world.pose[:2], goal) <= _ARRIVED_MM
        else:
            recovered = fault == "stall" and bool(said) and self._drives_away()
        return Outcome(
            said.get("name"),
            said.get("why", ""),
            seconds if ending else math.inf,
            off_s - from_s,
            push_s,
            recovered,
        )

    def _start(self) -> None:
        if self._job == BY_HAND:
            self._session.send(_MOVES[self._moves % len(_MOVES)])
            self._moves += 1
        else:
            self._session.send(" ".join(("start", self._job, *self._words)))

    def _step(self) -> None:
        self._session.advance(FRAME_S)
        lines = self._session.world.usb.lines
        for line in lines[self._read :]:
            if line.text.startswith("done") and self._job == BY_HAND:
                self._start()
            elif line.text.startswith(ENDINGS):
                self._ending = line.text
        self._read = len(lines)

    def _drives_away(self) -> bool:
        """With its wheels freed. A Create takes no moves by hand, so it is started again."""
        session, (x, y, heading) = self._session, self._session.world.pose
        session.advance(1)
        self._body.stalled = False
        for command in ("start",) if session.world.create else ("turn 90", "move -100", "move 100"):
            try:
                session.ask(command)
                session.wait_for(ENDINGS, _PATIENCE_S)
            except NoSuchLine:
                pass  # it is still driving
            pose = session.world.pose
            if math.dist(pose[:2], (x, y)) > _AWAY_MM or abs(pose[2] - heading) > _AWAY_RAD:
                return True
        return False


def trials(job: str, board: str) -> Callable[[str, int], Outcome | None]:
    """What runs the job with a fault and a seed. The image is built once."""
    mission = "goto" if job == BY_HAND else job  # whose worlds suit every robot
    plan = Plan(mission, board=board, image=Plan(mission, board=board).built_image())

    def run(fault: str, seed: int) -> Outcome | None:
        with plan.open(seed) as session:
            if fault == "wheel_dead":
                fault = f"wheel{seed % len(session.world.body.rims_mm_s)}_dead"
            return Trial(session, job).suffer(fault)

    return run
