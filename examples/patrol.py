"""Drives until its sonar finds something, beeps, and turns back: a state machine."""

from sonar_watch import SonarWatch  # the file beside this one

from control import moves
from fsm import machine

NEEDS = "sonar"
WORLD = "study.toml"
PARAMETERS = [
    ("near_mm", 500, (100, 1000), "mm", "from the sonar: it stops here"),
    ("legs", 2, (1, 100), "", "how many times it sets off"),
]


class Patrol:
    """What the states share."""

    def __init__(self, rover):
        self.rover, self.legs = rover, 0


def drive(patrol):
    rover = patrol.rover
    patrol.legs += 1
    watch = SonarWatch(rover.senses, rover.options["near_mm"])
    outcome = yield from moves.forward(rover.pilot, 2500, until=watch.is_near)
    print("leg", patrol.legs, outcome)
    if patrol.legs == rover.options["legs"]:
        return "tired"
    return "clear" if outcome == moves.ARRIVED else "blocked"


def beep(patrol):
    patrol.rover.demands.buzzer = True
    for _ in range(15):
        yield
    patrol.rover.demands.buzzer = False
    return "beeped"


def turn_back(patrol):
    yield from moves.rotate(patrol.rover.pilot, 180_000)
    return "turned"


# For each state: its generator, and the state that follows each of its outcomes.
TRANSITIONS = {
    "DRIVE": (drive, {"blocked": "BEEP", "clear": "TURN_BACK", "tired": "FINISHED"}),
    "BEEP": (beep, {"beeped": "TURN_BACK"}),
    "TURN_BACK": (turn_back, {"turned": "DRIVE"}),
}


def mission(rover):
    patrol = Patrol(rover)
    yield from machine.run(rover, patrol, TRANSITIONS, "DRIVE")
    return {"legs": patrol.legs}
