"""The tick loop: fifty times a second, from the sensors to the motors to the serial ports."""

import time

from control.signals import TICK_MS
from filters.native import const
from firmware import commands, heap_reserve, lazy
from firmware.link.telemetry import Telemetry
from firmware.problem import Problem
from firmware.run import CLOSING, RUNNING, Run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from boards.base import Board
    from firmware.link.console import Console
    from firmware.sensing import Sensing
    from firmware.standby.settings import Values
    from fsm.rover import Rover

_LIGHT_TICK_MS = const(18)  # a collection takes most of a tick, so it waits for a light one
_LIGHT_CHORES_MS = const(3)  # and one with little to do after its output
_LIGHT_TICK_WAIT_MS = const(30)  # but not for long, as in a full reserve no tick is light
_FRAME_BYTES = const(1024)  # of the heap's reserve, which the deepest calls need
_FILLING_BYTES = const(2048)  # with less left than this, a collection is due
_LOOK_MS = const(120)  # between looks at how full the reserve is, each of which adds to it
_ANSWER_BYTES = const(1000)  # with more than this unsent, commands wait
_FLOOD_MS = const(500)  # between commands, in a run, once they come too fast
_NEUTRAL_UNTIL_MS = const(900)  # of a run's coasting: neutral pulses for its first tenth, then none
_BLINK_MS = const(100)
_HEARTBEAT_MS = const(1200)
_COMMANDS_A_TICK = const(8)
_IDLE_MAP_LINES = const(4)  # in a tick
_FRESH_HEAP_MS = const(200)  # after a collection, in which no other is due
_LONG_CHORES_MS = const(5)  # after longer ones, the next tick does less
_MOST_CRASHES = const(5)  # in a row; then the REPL gets the traceback


class Firmware:
    def __init__(
        self, board: "Board", rover: "Rover", console: "Console", settings: "Values"
    ) -> None:
        self.board, self.rover, self.console, self.settings = board, rover, console, settings
        self.identity = self.settings_state = ""  # for `status`
        profile = lazy.profile()
        self.sensing: Sensing = profile.make_sensing(self)
        self.telemetry = Telemetry(console, rover, profile.map_lines)
        self.run = Run(self)
        self.dt_ms = TICK_MS
        self.longest_tick_ms = 0  # from one to the next, in any run
        self._answer: Iterator[str | None] | None = None
        self._uncollected_ms = self._map_ms = 0
        self._output_ms = time.ticks_ms()
        self._collect_ms = board.collect_ms
        self._fan = self._buzzer = self._lit = False  # as last written

    def run_forever(self) -> None:
        """Ends only by an exception, such as Ctrl-C. The caller shuts the board down."""
        try:
            self._keep_time()
        finally:
            self.board.motors.stop()
            self.run.stop("interrupt")
            self.console.flush(0, False)

    def tick(self) -> None:
        self.sense()
        self.estimate()
        self.step()
        self.supervise()
        self.output()
        self._output_ms = time.ticks_ms()
        self.report()
        self.listen()

    def sense(self) -> None:
        self.sensing.read(self.dt_ms)

    def estimate(self) -> None:
        run = self.run
        if run.coast_ms > 0:
            run.coast_ms -= self.dt_ms
        elif run.phase is not RUNNING:
            return
        if run.recorder is not None:
            run.recorder.tick()
        if not run.raw:
            self.rover.estimate()

    def step(self) -> None:
        self.run.step(self.dt_ms)

    def supervise(self) -> None:
        if self.run.active:
            self.run.supervise(self.dt_ms)

    def output(self) -> None:
        board, run, demands = self.board, self.run, self.rover.demands
        running = run.phase is RUNNING
        if running:
            if not run.raw:
                board.motors.drive(demands.wheel_mm_s)
                if board.turret is not None:
                    board.turret.aim(demands.turret_mdeg)
        elif board.motors.pulsing:
            if run.coast_ms > _NEUTRAL_UNTIL_MS:
                board.motors.stop()
            else:
                board.motors.off()
        working = running and not run.paused
        fan, buzzer = working and demands.fan, working and demands.buzzer
        if run.beep_ms > 0:
            run.beep_ms -= self.dt_ms
            buzzer = True
        if fan is not self._fan or buzzer is not self._buzzer:
            self._fan, self._buzzer = fan, buzzer
            board.fan.value(fan)
            board.buzzer.value(buzzer)
        lit = running or self._uncollected_ms % _HEARTBEAT_MS < _BLINK_MS  # steady in a run
        if lit is not self._lit:
            self._lit = lit
            board.led.value(lit)
        board.watchdog.feed()

    def report(self) -> None:
        run, telemetry = self.run, self.telemetry
        hurried = run.active
        if hurried and not run.raw:
            telemetry.follow(run.state(), run.t_ms, self.board.battery.mv)
        if telemetry.snapshot is not None:
            self._map_ms += self.dt_ms
            if not hurried:
                telemetry.send_map(_IDLE_MAP_LINES)
                self._uncollected_ms = self._collect_ms  # with the wheels off, there is time
            elif self._map_ms >= self.board.map_line_ms:
                telemetry.send_map(1)
                self._map_ms = 0
        self.console.flush(self.dt_ms, hurried)

    def listen(self) -> None:
        console, run = self.console, self.run
        console.receive(self.dt_ms, run.active)
        if self._answer and console.has_room():
            self._obey(None)
        if console.commands and run.phase is not CLOSING:  # answers would starve the last snapshot
            self._take_commands()

    def _take_commands(self) -> None:
        console, run = self.console, self.run
        if "stop" in console.commands:
            run.hold()  # at once, however many commands are ahead of it
        elif console.flooded and run.active and run.t_ms % _FLOOD_MS >= self.dt_ms:
            return
        for _ in range(_COMMANDS_A_TICK):
            if self._answer or not console.commands or not console.has_room(_ANSWER_BYTES):
                break
            self._obey(console.commands.pop(0))
            if run.stopping:
                run.stop("command")
            if run.active:
                break
        if console.flooded and not console.commands:
            console.say('error name=flood why="some lines were ignored" remedy="await each answer"')
            console.flooded = False

    def collect(self, busy_ms: int, chores_ms: int) -> None:
        """Collects garbage when we choose, so that it never happens between sensing and output.

        `chores_ms` of the tick's `busy_ms` came after the output, and so delay the next one.
        """
        self._uncollected_ms = since_ms = self._uncollected_ms + self.dt_ms
        due_ms = self._collect_ms
        # Garbage comes in bursts, with a new state, an answer or a line of the map.
        if self.console.wrote or since_ms % _LOOK_MS < self.dt_ms:
            self.console.wrote = False
            room_bytes = heap_reserve.room_bytes()
            if room_bytes < _FRAME_BYTES:
                since_ms = due_ms + _LIGHT_TICK_WAIT_MS  # the next tick would crawl
            elif room_bytes < _FILLING_BYTES and _FRESH_HEAP_MS < since_ms < due_ms:
                self._uncollected_ms = since_ms = due_ms
        if since_ms >= due_ms:
            light = busy_ms <= _LIGHT_TICK_MS and chores_ms <= _LIGHT_CHORES_MS
            if light or since_ms >= due_ms + _LIGHT_TICK_WAIT_MS:
                self._uncollected_ms, began_ms = 0, time.ticks_ms()
                if self.board.sonar:
                    self.board.sonar.expect_pause()
                heap_reserve.collect()
                chores_ms += time.ticks_diff(time.ticks_ms(), began_ms)
        if chores_ms > _LONG_CHORES_MS:
            self.board.behind = self.run.phase is RUNNING

    def _keep_time(self) -> None:
        ticks_ms, ticks_diff, ticks_add = time.ticks_ms, time.ticks_diff, time.ticks_add
        sleep_ms = time.sleep_ms
        due = last = ticks_ms()
        crashes = 0
        while True:
            try:
                due = ticks_add(due, TICK_MS)
                wait_ms = ticks_diff(due, ticks_ms())
                if wait_ms > 0:
                    sleep_ms(wait_ms)
                now = ticks_ms()
                if wait_ms < -TICK_MS // 2:
                    due = now  # missed ticks are not made up
                self.dt_ms = dt_ms = ticks_diff(now, last) or 1
                last = now
                if dt_ms > self.longest_tick_ms and self.run.phase is RUNNING:
                    self.longest_tick_ms = dt_ms
                self.tick()
                now = ticks_ms()
                self.collect(ticks_diff(now, last), ticks_diff(now, self._output_ms))
                crashes = 0
            except Exception as error:
                self.board.motors.stop()
                crashes += 1
                if crashes == _MOST_CRASHES:
                    raise
                self.run.fail(error)
                # The logic may be what failed, so its map is not to be trusted or touched again.
                self.run.coast_ms, self.run.has_map = 0, False

    def _obey(self, line: "str | None") -> None:
        """Takes a new command, or with None the next step of the one under way."""
        answer, self._answer = self._answer, None
        try:
            if line is not None:
                result = commands.obey(self, line)
                if isinstance(result, str):
                    self.console.say("ok " + result)
                    return
                answer = result
            text = next(answer) if answer else None
            self._answer = answer
            if text:
                self.console.say(text)
        except StopIteration as end:
            self.console.say("ok " + end.value)
        except Problem as problem:
            self.console.say("error " + problem.pairs())
        except Exception as error:
            self.board.motors.stop()
            self.console.say("error " + self.run.explain(error).pairs())
            if self.run.active:
                raise
