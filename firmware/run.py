"""One run at a time, of a mission or a manual job, from its command to its one last line."""

from filters.native import const
from firmware import heap_reserve, lazy
from firmware.problem import Problem
from firmware.supervisor import Supervisor
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, Protocol

    from boards.base import Board
    from firmware.link.console import Console
    from firmware.link.record import Recorder
    from firmware.link.telemetry import Telemetry
    from firmware.sensing import Sensing
    from fsm.rover import Rover

    Job = Callable[[Rover], Iterator[object]]

    class Equipment(Protocol):
        """What a run works with."""

        board: Board
        rover: Rover
        sensing: Sensing
        console: Console
        telemetry: Telemetry


IDLE = "IDLE"
SETTLING = "SETTLING"  # held still until the gyro's bias is known
RUNNING = "RUNNING"
CLOSING = "CLOSING"  # the job is over, and the last snapshot is going out

_SETTLE_MS = const(5000)
_CLOSE_MS = const(8000)  # however slowly the host reads
_COAST_MS = const(1000)
_BEEP_MS = const(120)


class Run:
    relocates = False  # the job finds the robot's place again after a carry: see home_run.py

    def __init__(self, firmware: "Equipment") -> None:
        self.phase = IDLE
        self.active = False  # settling or running
        self.paused = self.stopping = self.has_map = False
        self.displaced = False  # picked up since the last run began, so its pose is of no use
        self.name = self.fault = "none"
        self.t_ms = self.beep_ms = 0
        self.coast_ms = 0  # until the wheels have come to rest
        self.retreat: Job | None = None  # what to do on a low battery
        self.again: Callable[..., Any] | None = None  # takes the run's own command, if repeated
        self.raw = False  # the job drives the motors itself, and the logic sits this run out
        self.recorder: Recorder | None = None
        self.supervisor = Supervisor(firmware.board)
        self._board, self._rover, self._sensing = firmware.board, firmware.rover, firmware.sensing
        self._console, self._telemetry = firmware.console, firmware.telemetry
        self._job: Job | None = None
        self._steps: Iterator[object] = iter(())
        self._extra = ""
        self._close_by_ms = 0
        self._warned = False

    def state(self) -> str:
        if self.paused:
            return "PAUSED"
        return self._rover.state if self.phase is RUNNING else self.phase

    def begin(self, name: str, job: "Job") -> None:
        """standby/launch.py has found the robot fit."""
        self.name, self._job, self.fault, self.t_ms = name, job, "none", 0
        self._warned = self.displaced = False
        self.phase, self.active = SETTLING, True

    def step(self, dt_ms: int) -> None:
        """Gives the job its tick."""
        phase, senses = self.phase, self._rover.senses
        if senses.carried:
            self.displaced = True
        if phase is IDLE:
            return
        self.t_ms += dt_ms
        if phase is SETTLING:
            self._settle()
        elif phase is CLOSING:
            if not self._telemetry.snapshot or self.t_ms > self._close_by_ms:
                self._done()
        elif self.paused or "stop" in self._console.commands or senses.carried and not self.raw:
            self.hold()
        else:
            if self.recorder is not None:
                self.recorder.mark(".")
            try:
                next(self._steps)
            except StopIteration as end:
                self._close(end.value)
            except MissionFault as fault:
                self.fail(Problem(fault.name, fault.why))

    def supervise(self, dt_ms: int) -> None:
        rover = self._rover
        verdict = rover.trouble
        if rover.senses.carried and self.phase is RUNNING and not self.raw:
            # A mission with an estimator of its own waits to be put down, and finds itself again.
            verdict = None if rover.estimator or self.relocates else "carried"
        verdict = self.supervisor.check(dt_ms) or verdict
        if verdict:
            self.fail(verdict)
        elif self.supervisor.battery_low and not self._warned:
            self._warned = True
            self._console.say('warning name=battery_low why="nearly flat" remedy="charge it"')
            if self.retreat:
                self._rover.halt()
                self.mark("~")
                self.note("job", "home")
                self._steps = self.retreat(self._rover)

    def note(self, *words: "int | str") -> None:
        """Whatever is done to the logic is noted or marked, for a replay to do the same."""
        if self.recorder:
            self.recorder.event(*words)

    def mark(self, sign: str) -> None:
        if self.recorder:
            self.recorder.mark(sign)

    def hold(self) -> None:
        """Overrules the wheels, and lets the logic know."""
        wheels = self._rover.demands.wheel_mm_s
        wheels[0] = wheels[1] = wheels[2] = wheels[3] = 0
        self._board.motors.stop()
        self.mark("!")

    def stop(self, reason: str) -> None:
        if self.active:
            self._halt()
            self._end(f"stopped {self._score()} reason={reason}")
        elif self.phase is CLOSING:
            self._done()

    def fail(self, cause: "str | Exception") -> None:
        """Ends the run, for a verdict's name, a Problem or a crash. With no run, it warns."""
        word = "warning " if self.phase is IDLE else "fault "
        self._halt()
        heap_reserve.hold()  # before the words are imported
        lazy.collect_often(True)
        problem = self.explain(cause)
        if self.phase is not IDLE:
            self.fault, self.beep_ms = problem.name, 4 * _BEEP_MS
        self._end(word + problem.pairs())

    def explain(self, cause: "str | Exception") -> Problem:
        if isinstance(cause, Problem):
            return cause
        try:
            faults = lazy.standby("faults")
            problem: Problem = (
                faults.describe(cause, self._board)
                if isinstance(cause, str)
                else faults.crash(cause)
            )
        except MemoryError:
            return Problem(cause if isinstance(cause, str) else "memory", "memory is full")
        return problem

    def _settle(self) -> None:
        if self._job:
            if not self.raw:  # raw pulses come by the hundred, and need no room
                lazy.drop_standby()
            self._steps, self._job = self._job(self._rover), None  # a mission is imported here
            heap_reserve.release()
            lazy.collect_often(False)
            self._board.watchdog.tighten()
        elif self._sensing.settled() and (self.raw or not self._rover.senses.carried):
            # The job's first step follows the first estimate, and may name a state of its own.
            self.phase = self._rover.state = RUNNING
        elif self.t_ms > _SETTLE_MS:
            self.fail("not_still")

    def _close(self, extra: "str | None") -> None:
        if self._warned and self.retreat:
            self.fail("battery_low")
            return
        self._halt()
        self._extra = " " + extra if extra else ""
        self.phase, self._close_by_ms = CLOSING, self.t_ms + _CLOSE_MS
        if not self.raw:
            self._telemetry.take_snapshot()

    def _done(self) -> None:
        if not self.raw:
            self.beep_ms = 0 if self.name == "drive" else _BEEP_MS
            self._telemetry.tell_pose(self.t_ms, self._board.battery.mv)
        self._end(f"done {self._score()}{self._extra}")

    def _halt(self) -> None:
        self.hold()
        self._board.fan.value(0)
        if self.phase is RUNNING:
            self.coast_ms = _COAST_MS
        elif self.phase is SETTLING:
            self._board.motors.off()  # the first run finds them at neutral
        self.active = self.paused = self.stopping = False
        self._steps, self._job, self.again = iter(()), None, None
        self._rover.halt()
        self.mark("~")
        self._board.watchdog.loosen()
        if not self._board.keeps_mission:
            lazy.drop_mission()

    def _end(self, line: str) -> None:
        self.phase = IDLE
        self._telemetry.end()
        if self.recorder:
            self.recorder.flush()
        self._console.say(line)
        self._console.flush(0, False)
        heap_reserve.hold()
        lazy.collect_often(True)

    def _score(self) -> str:
        share, t_ms = self._rover.coverage_permille, self.t_ms
        return "seconds=%d.%03d coverage=%d.%03d" % (divmod(t_ms, 1000) + divmod(share, 1000))
