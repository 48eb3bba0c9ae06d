"""The `step` command: one PID is given a step, and its setpoint, response and output go out."""

from control.signals import TICK_MS
from filters.native import const
from firmware.problem import Problem
from firmware.standby.launch import launch
from firmware.standby.settings import assignments, whole
from firmware.standby.signals import Sampler
from firmware.standby.tap import watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

# The largest step of each axis, and its unit.
_AXES = {
    "forward": (1000, "mm"),
    "left": (1000, "mm"),
    "turn": (180, "deg"),
    "wheel": (1000, "mm/s"),
}
_SIGNALS = ["setpoint", "response", "output"]
_LEAD_TICKS = const(10)  # before the step
_MOST_MS = const(30_000)


def step(firmware: "Any", words: "list[str]") -> str:
    axes = [axis for axis in sorted(_AXES) if axis + "_pid" in firmware.settings]
    if not words or words[0] not in axes:
        why = f"this robot has no PID for {words[0][:30] if words else 'no axis'}"
        raise Problem("bad_argument", why, "choose from " + ", ".join(axes))
    axis, (most, unit) = words[0], _AXES[words[0]]
    try:
        amount, ms = whole(words[1]), whole(words[2])
    except (IndexError, ValueError):
        amount = ms = 0
    if not (0 < abs(amount) <= most and 0 < ms <= _MOST_MS):
        remedy = f"give a step of -{most}..{most} {unit}, but not 0, for up to {_MOST_MS} ms"
        raise Problem("bad_argument", "cannot step " + " ".join(words[:3])[:40], remedy)
    options = firmware.settings.copy()
    options.update(assignments(words[3:]))
    options["return_home"] = options["record"] = 0
    trial = Trial(firmware, axis, amount * 1000 if axis == "turn" else amount, ms)
    sampler = Sampler(firmware, _SIGNALS, True)
    answer = launch(firmware, "step", trial.run, options, new_map=True, raw=axis == "wheel")
    sampler.follow()
    watch(firmware, trial)
    return answer


class Trial:
    """The other axes hold their place. For `wheel` the robot spins, and the right one is shown."""

    def __init__(self, firmware: "Any", axis: str, amount: int, ms: int) -> None:
        self._firmware, self._axis, self._amount, self._ms = firmware, axis, amount, ms
        self._signals: dict[str, int] = {}
        self._loop: Any = None

    def run(self, rover: "Any") -> "Generator[None, None, None]":
        rover.state, rover.signals = "STEP", self._signals
        pilot = rover.pilot
        start = pilot.x_mm, pilot.y_mm, pilot.heading_mdeg
        for tick in range(_LEAD_TICKS + self._ms // TICK_MS):
            self._signals["setpoint"] = setpoint = self._amount if tick >= _LEAD_TICKS else 0
            if self._axis == "wheel":
                self._spin(setpoint)
            else:
                self._steer(rover, start, setpoint)
            yield

    def tick(self) -> None:
        pass

    def close(self) -> None:
        """Moves by hand would otherwise go on with the gains that were tried."""
        rover = self._firmware.rover
        rover.pilot.tune(self._firmware.settings)
        rover.signals = None
        if self._loop:
            del self._loop.correct

    def _steer(self, rover: "Any", start: "tuple[int, int, int]", setpoint: int) -> None:
        """The map begins here, so its x is forward and its y left."""
        pilot, pose, axis = rover.pilot, rover.pose, ("forward", "left", "turn").index(self._axis)
        goal = list(start)
        goal[axis] += setpoint
        motion = (
            pilot.forward_pid.update(goal[0] - pilot.x_mm, TICK_MS),
            pilot.left_pid.update(goal[1] - pilot.y_mm, TICK_MS),
            pilot.turn_toward(goal[2]),
        )
        if self._axis == "turn":  # the body's axes swing away from the map's
            motion = 0, 0, motion[2]
        rover.drive(*motion)
        self._signals["response"] = (pose.x_mm, pose.y_mm, pose.heading_mdeg)[axis]
        self._signals["output"] = motion[axis]

    def _spin(self, mm_s: int) -> None:
        motors = self._firmware.board.motors
        if not self._loop:
            self._loop = motors.loops[1]
            self._correct, self._loop.correct = self._loop.correct, self._note_output
        motors.drive([-mm_s, mm_s, -mm_s, mm_s])
        self._signals["response"] = self._loop.mm_s

    def _note_output(self, mm_s: int) -> int:
        output: int = self._correct(mm_s)
        self._signals["output"] = output
        return output
