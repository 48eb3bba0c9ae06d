"""Does to the logic all that a trace says was done to it, and prints the outcome as JSON.

Each line of the input is a JSON list: the name of a method of `Rerun`, and its arguments.
"""

import builtins
import json
import sys

sys.path.insert(0, "")  # the image

from control.chassis import Chassis, Ranger
from firmware import lazy
from firmware.link.record import digest
from firmware.standby.parts import PARTS
from firmware.standby.settings import defaults
from fsm import manual
from fsm.machine import MissionFault
from fsm.rover import Rover

_OWN = lazy.standby("own_index").MISSIONS if "own_missions" in PARTS else {}
_MOST_ROUNDS = 100_000  # of a user's loops in one tick; the robot gives up by the clock


class Differs(BaseException):
    pass


def _by_keys(rover):
    rover.state = "DRIVE"
    while True:
        yield


class Rerun:
    def __init__(self):
        self.ticks = 0
        self.raised = None
        self.rover = None
        self._loader = None
        builtins.trundle_in_time = self._in_time
        builtins.trundle_tested = bool

    def begin(self, turret_mdeg, buzzer):
        self.rover = None
        self._left_over = turret_mdeg, bool(buzzer)
        self._options = defaults()

    def chassis(self, sizes, rangers, sonars):
        if self.rover is None:
            mounts = {"rangers": [Ranger(**mount) for mount in rangers]}
            if "is_round" in sizes:  # version 1 gave its one sonar as sonar_x_mm
                mounts["sonars"] = [Ranger(**mount) for mount in sonars]
            self.rover = Rover(Chassis(**mounts, **sizes))
            self.rover.demands.turret_mdeg, self.rover.demands.buzzer = self._left_over
        chassis = self.rover.chassis
        targets = [chassis] + chassis.rangers + chassis.sonars
        for target, values in zip(targets, [sizes] + rangers + sonars):
            for name, value in values.items():
                setattr(target, name, value)

    def option(self, name, *values):
        self._options[name] = ",".join(map(str, values)) if values[1:] else values[0]

    def reset(self):
        self.rover.reset(self._options)

    def keep_out(self, *corners):
        self.rover.zones.keep_out(*corners)

    def area(self, *corners):
        self.rover.zones.clean_only(*corners)

    def no_zones(self):
        self.rover.zones.clear()

    def job(self, name, *amount):
        self.rover.trouble = None
        if name == "drive":
            job = _by_keys
        elif name in ("move", "strafe", "turn", "scan", "home"):
            job = getattr(manual, name)
        elif name in _OWN:
            self._parameters = {}
            job, amount = self._own_mission, (_OWN[name][0],)
        else:
            job = __import__("fsm." + name, None, None, ("mission",)).mission
        self._steps = job(self.rover, *amount)

    def parameter(self, name, *values):
        self._parameters[name] = ",".join(map(str, values)) if values[1:] else values[0]

    def _own_mission(self, rover, module):
        """It begins at its first step, by when its parameters are known."""
        if self._loader:
            self._loader.forget()
        self._loader = lazy.standby("own_loader").Loader(module)
        yield from self._loader.begin(rover, self._parameters)

    def _in_time(self, *_lines):
        self._rounds += 1
        if self._rounds > _MOST_ROUNDS:
            raise RuntimeError("a loop goes round with no yield")
        return True

    def keys(self, *speeds):
        self._keys = speeds

    def drive(self):
        self.rover.drive(*self._keys)

    def hold(self):
        self.rover.demands.wheel_mm_s[:] = [0, 0, 0, 0]

    def halt(self):
        self.rover.halt()

    def step(self):
        self._rounds = 0
        try:
            next(self._steps)
        except (StopIteration, MissionFault, SystemExit):
            pass

    def tick(self, ranges_mm, ages_ms, dt_ms, heading, turn, turret, top_mm_s, expected, *rest):
        if digest(self.rover) != expected:
            raise Differs
        self.ticks += 1
        senses = self.rover.senses
        senses.ir_mm[:], senses.sonar_mm = ranges_mm[:-1], ranges_mm[-1]
        senses.ir_age_ms[:], senses.sonar_age_ms = ages_ms[:-1], ages_ms[-1]
        senses.dt_ms, senses.heading_mdeg, senses.turn_mdps = dt_ms, heading, turn
        senses.turret_mdeg, senses.top_mm_s = turret, top_mm_s
        senses.sonar_index, senses.carried = rest[0], bool(rest[1])
        self.rover.estimate()


def main(path):
    rerun = Rerun()
    outcome = {"differs": False}
    with open(path) as lines:
        try:
            for line in lines:
                words = json.loads(line)
                try:
                    getattr(rerun, words[0])(*words[1:])
                except Exception as error:  # the robot met it too, if the ticks go on matching
                    if not rerun.raised:
                        rerun.raised = f"tick {rerun.ticks}: {type(error).__name__}: {error}"
                    if words[0] != "step":
                        raise Differs
        except Differs:
            outcome["differs"] = True
    if rerun.rover:
        pose = rerun.rover.pose
        outcome["state"] = rerun.rover.state
        outcome["pose"] = [pose.x_mm, pose.y_mm, pose.heading_mdeg]
    outcome["ticks"], outcome["raised"] = rerun.ticks, rerun.raised
    print("\n" + json.dumps(outcome))


main(sys.argv[1])
