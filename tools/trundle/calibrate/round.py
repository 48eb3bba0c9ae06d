"""Calibrates the round robot by eye: it tries a move, and you say under, over or correct."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import shapely

from trundle.calibrate.fit import Fit
from trundle.check.round import carry_out
from trundle.check.user import Declined
from trundle.link import Link
from trundle.sim.session import Session
from trundle.sim.worlds.room import Room

_MOST_TRIES = 14


class Step(NamedTuple):
    command: str
    place: str
    question: str
    answers: tuple[str, str, str]  # too little, too much, and right
    setting: str
    shares: tuple[float, ...]  # what the first "too little" adds to each number of the setting
    noticed: float  # the least error that a simulated user sees, in mm or degrees


_LINE = "Stand the robot on a straight line, facing along it, with 1.3 m clear ahead."
STEPS = {
    "turret": Step(
        "probe 0",
        "Stand behind the robot, and sight along it.",
        "Which way does the sonar point?",
        ("left", "right", "straight"),
        "servo_centre_us",
        (0.011,),
        1.5,
    ),
    "straight": Step(
        "move 1000",
        _LINE,
        "Which side of the line did it end on?",
        ("left", "right", "straight"),
        "wheels_um",
        (-0.006, 0.006),
        20,
    ),
    "distance": Step(
        "move 1000",
        _LINE + " Mark 1 m.",
        "How far did it go, against 1 m?",
        ("under", "over", "correct"),
        "wheels_um",
        (-0.016, -0.016),
        4,
    ),
    "turn": Step(
        "turn 360",
        "Stand the robot on a straight line, facing along it, with room to turn.",
        "How far did it turn, against one whole turn?",
        ("under", "over", "correct"),
        "track_um",
        (0.024,),
        3,
    ),
}


def calibrate_round(
    link: Link, names: Sequence[str], say: Callable[[str], None]
) -> Iterator[tuple[str, Fit]]:
    """Each step is saved once it is right. One that is broken off changes nothing."""
    for name, step in STEPS.items():
        if name in names:
            before = link.ask("get " + step.setting).pairs[step.setting]
            fit = Fit("", {}, problem="broken off")
            try:
                fit = _home_in(link, step, [int(n) for n in before.split(",")], say)
            finally:
                link.ask(f"set {step.setting}={before}" if fit.problem else "save")
            yield name, fit


def _home_in(link: Link, step: Step, first: list[int], say: Callable[[str], None]) -> Fit:
    """Strides on until it overshoots, and from then on halves each stride."""
    offset, stride, said = 0.0, 1.0, set()
    for tries in range(1, _MOST_TRIES + 1):
        value = ",".join(str(round(n * (1 + offset * s))) for n, s in zip(first, step.shares))
        link.ask(f"set {step.setting}={value}")
        say("\n" + step.place)
        answer = _watch(link, link.session, step) if link.session else _ask(link, step)
        if link.session:
            say(f"{step.question} (A simulated user says {step.answers[answer]}.)")
        if answer == 2:
            return Fit(summary=f"{step.answers[2]} at try {tries}", settings={step.setting: value})
        said.add(answer)
        stride = max(stride / len(said), 1 / 8)
        offset += -stride if answer else stride
    return Fit("", {}, problem=f"not right in {_MOST_TRIES} tries; try a hard floor, and check")


def _perform(link: Link, step: Step) -> None:
    if step.command.startswith("probe"):
        link.ask("probe 30")  # so that the gears' slack lies the same way each time
        link.ask(step.command)
    else:
        carry_out(link, step.command)


def _ask(link: Link, step: Step) -> int:
    if _choose("Ready?", ("yes", "no")):
        raise Declined("stopped at your word")
    _perform(link, step)
    return _choose(step.question, step.answers)


def _choose(question: str, answers: Sequence[str]) -> int:
    while True:
        print(f"{question} [{'/'.join(answers)}] ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise Declined("nobody answered, and this calibration needs someone to watch")
        for index, answer in enumerate(answers):
            if line.strip() and answer.startswith(line.strip().lower()):
                return index


def _watch(link: Link, session: Session, step: Step) -> int:
    """A simulated user's answer."""
    body = session.world.body
    body.refurnish(Room("floor", shapely.box(-1000, -1500, 2500, 1500)))
    body.place((0.0, 0.0, 0.0))
    link.sleep(0.2)
    _perform(link, step)
    link.sleep(0.5)
    x, y, heading = session.world.pose
    excess = {
        "servo_centre_us": -math.degrees(body.turret_at(session.world.now_us)),
        "wheels_um": x - 1000 if "under" in step.answers else -y,
        "track_um": math.degrees(heading) - 360,
    }[step.setting]
    return 2 if abs(excess) <= step.noticed else int(excess > 0)
