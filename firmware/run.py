"""One run at a time, of a mission or an errand, from its command to its one last line."""

from filters.native import const
from firmware import nursery
from firmware.console import Console
from firmware.problem import Problem
from firmware.sensing import Sensing
from firmware.supervisor import Supervisor
from firmware.telemetry import Telemetry
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from boards.vacuum import Vacuum
    from firmware.record import Recorder
    from firmware.settings import Values
    from fsm.rover import Rover

    Job = Callable[[Rover], Iterator[object]]

IDLE = "idle"
SETTLING = "settling"  # held still until the gyro's bias is known
RUNNING = "running"
CLOSING = "closing"  # the job is over, and the last snapshot is going out

_SETTLE_MS = const(5000)
_CLOSE_MS = const(8000)  # however slowly the host reads
_COAST_MS = const(1000)
_BEEP_MS = const(120)


class Run:
    def __init__(
        self,
        board: "Vacuum",
        rover: "Rover",
        sensing: Sensing,
        console: Console,
        telemetry: Telemetry,
    ) -> None:
        self.phase = IDLE
        self.paused = False
        self.stopping = False
        self.name = "none"
        self.fault = "none"  # what ended the last run
        self.t_ms = 0
        self.coast_ms = 0  # until the wheels have come to rest
        self.beep_ms = 0
        self.has_map = False
        self.raw = False  # the job drives the motors itself, and the logic sits this run out
        self.recorder: Recorder | None = None
        self.supervisor = Supervisor(board)
        self._board, self._rover, self._sensing = board, rover, sensing
        self._console, self._telemetry = console, telemetry
        self._steps: Iterator[object] = iter(())
        self._home: Job | None = None
        self._extra = ""
        self._close_by_ms = 0
        self._warned = self._retreating = False

    def active(self) -> bool:
        """Whether a wheel may turn."""
        return self.phase is RUNNING or self.phase is SETTLING

    def state(self) -> str:
        if self.paused:
            return "PAUSED"
        return self._rover.state if self.phase is RUNNING else self.phase.upper()

    def begin(
        self, name: str, job: "Job", options: "Values", new_map: bool, raw: bool = False
    ) -> None:
        """Raises Problem, and changes nothing, if the robot is not fit to start."""
        board, rover = self._board, self._rover
        if board.mpu.dead:
            self._sensing.connect_imu()
        self.supervisor.admit(options)
        self._home = None
        if new_map and options["return_home"]:
            from fsm.errands import home  # now, since an import takes longer than a tick

            self._home = home
        self._sensing.calibrate(options)
        self._telemetry.begin(options)
        self.raw = raw
        if raw:
            self.has_map = False
        elif new_map or not self.has_map:
            self._sensing.zero_heading()
            self.recorder = None
            if options["record"]:
                from firmware.record import Recorder

                self.recorder = Recorder(self._console, rover, options)
            rover.reset(options)
            self.has_map = True
        elif self.recorder:
            self.recorder.chassis()
        self.note("job", name)
        rover.trouble = None
        self._steps = job(rover)
        self.name, self.fault, self.t_ms = name, "none", 0
        self._warned = self._retreating = False
        board.watchdog.tighten()
        self.phase = SETTLING

    def step(self, dt_ms: int) -> None:
        """Gives the job its tick."""
        if self.phase is IDLE:
            return
        self.t_ms += dt_ms
        if self.phase is CLOSING:
            if not self._telemetry.snapshot or self.t_ms > self._close_by_ms:
                self._done()
            return
        if self.phase is SETTLING:
            if not self._sensing.settled:
                if self.t_ms > _SETTLE_MS:
                    why = "the gyro does not settle"
                    self.fail(Problem("not_still", why, "put the robot down, and let go of it"))
                return
            nursery.release()
            self.phase = RUNNING
            return  # the job's first step follows the first estimate
        if self.paused or "stop" in self._console.commands:
            self.hold()
            return
        if self.recorder:
            self.recorder.mark(".")
        try:
            next(self._steps)
        except StopIteration as end:
            self._close(end.value)
        except MissionFault as fault:
            self.fail(Problem(fault.name, fault.why))

    def supervise(self, dt_ms: int) -> None:
        supervisor = self.supervisor
        problem = supervisor.check(dt_ms, self._rover.trouble)
        if problem:
            self.fail(problem)
        elif supervisor.battery_low and not self._warned:
            self._warned = True
            self._console.say("warning " + self._low("charge it soon").pairs())
            if self._home:
                self._retreating = True
                self._rover.halt()
                self.mark("~")
                self.note("job", "home")
                self._steps = self._home(self._rover)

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
        if self.active():
            self._halt()
            self._end(f"stopped {self._score()} reason={reason}")
        elif self.phase is CLOSING:
            self._done()

    def fail(self, problem: Problem) -> None:
        self._halt()
        self.fault = problem.name
        self.beep_ms = 4 * _BEEP_MS
        self._end("fault " + problem.pairs())

    def _close(self, extra: "str | None") -> None:
        if self._retreating:
            self.fail(self._low("charge it; the robot has returned to its start"))
            return
        self._halt()
        self._extra = " " + extra if extra else ""
        self.phase = CLOSING
        self._close_by_ms = self.t_ms + _CLOSE_MS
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
        self.paused = self.stopping = False
        self._steps = iter(())
        self._rover.halt()
        self.mark("~")
        self._board.watchdog.loosen()

    def _end(self, line: str) -> None:
        self.phase = IDLE
        self._telemetry.snapshot = None
        self._telemetry.end()
        if self.recorder:
            self.recorder.flush()
        self._console.say(line)
        self._console.flush(0, False)
        nursery.hold()

    def _low(self, remedy: str) -> Problem:
        return Problem("battery_low", f"the battery reads {self._board.battery.mv} mV", remedy)

    def _score(self) -> str:
        share = self._rover.coverage_permille
        seconds = "%d.%02d" % (self.t_ms // 1000, self.t_ms % 1000 // 10)
        return "seconds=%s coverage=%d.%03d" % (seconds, share // 1000, share % 1000)
