"""The runs of a robot that can find itself on its map, and keep that map in a file.

They outlast being carried. Cleaning that a low battery breaks off is filed, for `resume`.
"""

from filters.native import const
from firmware import commands, lazy
from firmware.problem import Problem
from firmware.run import CLOSING, IDLE, RUNNING, Run
from fsm.relocation import keeping_place
from fsm.reports import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from firmware.run import Job
    from fsm.relocation import Point

NEEDS = "large_map"

_RESTARTABLE = "cover", "explore", "home"  # the map is all that they need to carry on
_JOB = "job.bin"
_SIGN_OF_LIFE_MS = const(2000)  # with no pose to tell, lest a host take the robot for dead
_QUIET_MS = const(100)  # longer than any tick


class HomeRun(Run):
    def __init__(self, firmware: "Any") -> None:
        super().__init__(firmware)
        self.filed: dict[str, int] = {}  # the frame of each whole file; see standby/home_store.py
        self.frame = 0  # of the map in memory, or 0 if that is in no file
        self._firmware = firmware
        self._hint: Point | None = None
        self._was_lost = False
        self._filing: Iterator[None] | None = None  # all that is left of the run
        self._last_line = ""
        commands.IN_A_RUN["resume"] = _resume

    def begin(self, name: str, job: "Job") -> None:
        super().begin(name, job)
        self.relocates = self._was_lost = False
        if name == "cover":
            self.retreat = lazy.profile().way_home()
        if name in _RESTARTABLE:
            self.keep_placed(None)

    def keep_placed(self, hint: "Point | None") -> None:
        """Have the run that has just begun find the robot's place, whenever that is unknown."""
        job, retreat, self._hint = self._job, self.retreat, hint
        if job and not self.relocates:
            self.relocates = True
            self._job = lambda rover: keeping_place(rover, job, self._hint, self._map_afresh)
            if retreat:
                self.retreat = lambda rover: keeping_place(rover, retreat, None)

    def step(self, dt_ms: int) -> None:
        super().step(dt_ms)
        if self._filing:
            self._file()
        elif self.active and not self.raw and not self._rover.estimator:
            self._follow_place(dt_ms)

    def stop(self, reason: str) -> None:
        if self._filing:  # only Ctrl-C comes now, and a draft is never taken for a file
            self._stop_filing()
        else:
            super().stop(reason)

    def fail(self, cause: "str | Exception") -> None:
        if self._filing:  # the run has had its ending, so this is only a warning
            self._stop_filing()
        super().fail(cause)

    def _map_afresh(self) -> bool:
        """For a robot that cannot find itself, unless zones or a file depend on its map."""
        rover, zones = self._rover, self._rover.pilot.guard.zones
        if self.frame or self.name == "home" or (zones and zones.rows):
            return False
        rover.reset(rover.options)
        self._was_lost = False
        self._console.say(
            'warning name=new_map why="the robot was moved, and cannot tell where it is" '
            'remedy="none: it starts again from here, which is now its home"'
        )
        return True

    def _follow_place(self, dt_ms: int) -> None:
        """Tells no pose while that is unknown, and says when it has been found."""
        lost, pose = getattr(self._rover.map, "lost", False), self._rover.pose
        if lost and not self.relocates and self.phase is RUNNING:
            self.fail("carried" if self._rover.senses.carried else "pose_lost")
        elif lost:
            self._telemetry.pose_due_ms = self.t_ms + _QUIET_MS
            if self._rover.senses.carried:
                self._rover.halt()
                self._rover.state = "CARRIED"
            elif self._rover.state == "CARRIED":
                self._rover.state = "LOCALISE"
            if self.t_ms % _SIGN_OF_LIFE_MS < dt_ms:
                self._console.tell("state name=" + self.state())
        elif self._was_lost:
            self._console.say(
                "placed x_mm=%d y_mm=%d heading_mdeg=%d" % (pose.x_mm, pose.y_mm, pose.heading_mdeg)
            )
        if self.relocates or lost:
            self.displaced = lost
        self._was_lost = lost

    def _halt(self) -> None:
        self.retreat = None  # or its code would stay in memory beside the next copy
        super()._halt()

    def _done(self) -> None:
        if not self._filing:
            super()._done()

    def _end(self, line: str) -> None:
        """Files the job, or drops it, while commands wait.

        After a return home the last line waits too, so that the power may go as soon as it comes.
        """
        filing, self._last_line = None, ""
        if self.name == "cover" and not line.startswith("warning"):
            if line.startswith("done") and _JOB in self.filed:
                filing = lazy.standby("home_store").drop(self._firmware, _JOB)
            elif (self._warned or self.fault == "battery_flat") and not line.startswith("done"):
                filing = lazy.standby("home_store").save_job(self._firmware)
        if filing and (self.fault == "battery_low" or line.startswith("done")):
            self._last_line, self._telemetry.snapshot = line, None
        else:
            super()._end(line)
        self._filing = filing
        if filing:
            self.phase = CLOSING

    def _file(self) -> None:
        try:
            for _ in self._filing or ():
                return
            self._last_line = self._last_line.replace('"charge it"', '"charge it, and type resume"')
        except Problem as problem:
            self._console.say("warning " + problem.pairs())
        self._stop_filing()

    def _stop_filing(self) -> None:
        self._filing, self.phase = None, IDLE
        if self._last_line:
            super()._end(self._last_line)


def trip_job(x_mm: int, y_mm: int) -> "Job":
    """`goto` on a grid. It is made here, as a job from standby would keep all of that in memory."""

    def goal_line() -> "Iterator[str]":
        yield lines.place("goal", (0, 0), x_mm, y_mm)

    def job(rover: "Any") -> "Any":
        rover.extra_lines = goal_line
        return lazy.load("fsm.trip").trip(rover, x_mm, y_mm)

    return job


def _resume(firmware: "Any", words: "list[str]") -> str:
    """With no run to unpause, it takes up the job that is on file."""
    if firmware.run.active:
        return commands.resume(firmware, words)
    if _JOB not in firmware.run.filed:
        raise Problem("not_paused", "no run is paused, and no job is unfinished", "type start")
    answer: str = lazy.standby("home").resume(firmware)
    return answer
