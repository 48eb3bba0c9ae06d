"""Steps a user's mission, and catches its mistakes where they can still be given a line."""

import builtins
import time

from filters.native import const
from firmware import lazy
from firmware.problem import Problem, quoted
from firmware.standby.printer import Printer
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from firmware.standby.own_loader import Loader

_STEP_MS = const(200)  # well short of the watchdog's bite
_IMPORT_MS = const(3000)


class Mistake(BaseException):
    """Its arguments are the cause and the remedy. An `except Exception` lets it pass."""


class Runner:
    """`file` is what the user calls the mission's file."""

    def __init__(
        self, firmware: "Any", loader: "Loader", file: str, parameters: "dict[str, int | str]"
    ) -> None:
        self._firmware, self._file, self._parameters = firmware, file, parameters
        self._loader = loader
        self._printer = Printer(firmware.console)
        self._due_ms: Any = 0
        self._loop_from = self._loop_to = 0  # the lines of the `while` whose condition is running

    def begin(self, rover: "Any") -> "Generator[None, None, str]":
        builtins.trundle_in_time = self.in_time  # type: ignore[attr-defined]
        builtins.trundle_tested = self.tested  # type: ignore[attr-defined]
        steps = self._call(_IMPORT_MS, self._loader.begin, rover, self._parameters)
        if not hasattr(steps, "__next__") and not hasattr(steps, "send"):
            why = self._file + ": mission returned without a yield"
            raise Problem("exception", why, "yield once a tick, and yield from each move")
        return self._follow(rover, steps)

    def in_time(self, first_line: int, last_line: int) -> bool:
        """The build puts this before the condition of each of the user's `while` loops."""
        self._loop_from, self._loop_to = first_line, last_line
        if time.ticks_diff(time.ticks_ms(), self._due_ms) > 0:
            raise Mistake("this loop goes round with no yield", "yield once each time round it")
        return True

    def tested(self, condition: object) -> object:
        """And this after it."""
        self._loop_to = 0
        return condition

    def tick(self) -> None:
        self._printer.tick()

    def close(self) -> None:
        self._printer.close()
        del builtins.trundle_in_time, builtins.trundle_tested  # type: ignore[attr-defined]
        self._firmware.rover.signals = None
        self._loader.forget()

    def _follow(self, rover: "Any", steps: "Any") -> "Generator[None, None, str]":
        while True:
            try:
                mistake = _mistake_in(rover, self._call(_STEP_MS, next, steps))
                if mistake:  # raised at the mission's own `yield`, it comes back with the line
                    self._call(_STEP_MS, steps.throw, mistake)
            except StopIteration as end:
                return _as_pairs(end.value)
            yield

    def _call(self, allowed_ms: int, function: "Callable[..., Any]", *arguments: object) -> "Any":
        self._due_ms = time.ticks_add(time.ticks_ms(), allowed_ms)
        self._loop_to = 0
        try:
            return function(*arguments)
        except (StopIteration, MissionFault):
            self._printer.end_line()
            raise
        except SystemExit:
            raise StopIteration
        except (Exception, Mistake) as error:
            self._firmware.board.motors.stop()
            self._firmware.board.watchdog.loosen()
            self._printer.end_line()
            remedy = error.args[1] if isinstance(error, Mistake) else ""
            explain = lazy.standby("own_mistakes").explain
            raise explain(
                error, remedy, self._loader.folder, self._file, (self._loop_from, self._loop_to)
            )


def _mistake_in(rover: "Any", yielded: object) -> "Mistake | None":
    """Those that would do nothing, or crash the firmware later on."""
    demands = rover.demands
    if yielded is not None and hasattr(yielded, "send"):
        return Mistake("this yields a move, and does not run it", "write yield from")
    if isinstance(sum(demands.wheel_mm_s) + demands.turret_mdeg, float):
        return Mistake("a speed or an angle before this yield is a float", "use round() or //")
    if not isinstance(rover.state, str):
        return Mistake("rover.state is not a text at this yield", 'name it, as in "TURN"')
    return None


def _as_pairs(result: object) -> str:
    """For the `done` line, whatever the mission returned."""
    if result is None:
        return ""
    if isinstance(result, dict):
        result = " ".join([f"{key}={value}" for key, value in result.items()])
    text = str(result)
    in_pairs = "\n" not in text and (not text or "=" in text.split(" ")[0])
    return text if in_pairs else "result=" + quoted(text)
