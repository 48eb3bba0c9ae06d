"""Runs the robot's `step` command with one set of gains after another."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput, TrundleError
from trundle.lab.step_response import Figures, Series, figures_of, smoothed
from trundle.link import Link, Message
from trundle.logbook.signals import row_in

Gains = tuple[int, int, int]  # kp, ki and kd, in thousandths
MOST_GAIN = 10_000
_PLAIN_BELOW = 100  # gains that are all so small cannot be meant as thousandths
_SIGNALS = ("setpoint", "response", "output")
_REST_S = 1.0  # between steps


class Axis(NamedTuple):
    name: str
    unit: str  # of the step, as the user gives it
    output_unit: str
    usual_step: int
    scale: int = 1  # the robot's units in one of these
    smoothing: int = 1  # samples: an encoder's counts make a speed coarse

    @property
    def setting(self) -> str:
        return f"{self.name}_pid"


AXES = {
    "forward": Axis("forward", "mm", "mm/s", 150),
    "left": Axis("left", "mm", "mm/s", 150),
    "turn": Axis("turn", "deg", "deg/s", 30, scale=1000),
    "wheel": Axis("wheel", "mm/s", "mm/s", 150, smoothing=5),
}


@dataclass
class Trial:
    gains: Gains
    seconds: Series  # from the step
    setpoint: Series
    response: Series
    output: Series
    figures: Figures
    fault: str | None  # why the robot cut it short

    @property
    def rank(self) -> tuple[float, float]:
        """The least is the best: the soonest to settle, and of those the least overshoot."""
        settled_s = None if self.fault else self.figures.settling_time
        return math.inf if settled_s is None else round(settled_s, 2), self.figures.overshoot


def parse_gains(text: str) -> Gains:
    """In thousandths, as the setting has them; or as a textbook would write them, as in 7,2,0.5."""
    words = re.split(r"[,\s]+", text.strip())
    if not (len(words) <= 3 and all(re.fullmatch(r"\d{1,9}\.?\d*|\.\d+", w, re.A) for w in words)):
        raise BadInput(f"--gains takes KP,KI,KD, as in 7000,2000,0 or 7,2,0, not {text[:40]!r}")
    numbers = [*map(float, words), 0, 0][:3]
    scale = 1000 if max(numbers) < _PLAIN_BELOW else 1
    kp, ki, kd = gains = [round(number * scale) for number in numbers]
    if max(gains) > MOST_GAIN:
        raise BadInput(f"each gain is at most 10, or {MOST_GAIN} in thousandths, unlike {text}")
    if scale == 1 and "." in text:
        raise BadInput(f"{text} mixes plain gains with thousandths; write all three one way")
    return kp, ki, kd


def as_text(gains: Gains) -> str:
    return ",".join(map(str, gains))


def present_gains(link: Link, axis: Axis) -> Gains:
    settings = link.ask("get").pairs
    if axis.setting not in settings:
        others = ", ".join(name for name, other in AXES.items() if other.setting in settings)
        raise BadInput(f"this robot has no PID for {axis.name}; choose from {others}")
    kp, ki, kd = map(int, settings[axis.setting].split(","))
    return kp, ki, kd


def run_trial(link: Link, axis: Axis, gains: Gains, step: int, seconds: float) -> Trial:
    """After a step along the floor, the robot goes back on its own gains."""
    rows: list[list[str]] = []

    def hear(message: Message) -> None:
        if (row := row_in(message, _SIGNALS)) and all(row):
            rows.append(row)

    link.on_line.append(hear)
    ms = round(seconds * 1000)
    try:
        ending = link.run(f"step {axis.name} {step} {ms} {axis.setting}={as_text(gains)}")
        link.sleep(_REST_S)
    finally:
        link.on_line.remove(hear)
    table = np.array(rows, float).reshape(-1, 4)
    stepped = np.flatnonzero(table[:, 1])
    if len(stepped) < 2:
        raise TrundleError(f"the step did not run: {ending.explained()}")
    time_s = table[:, 0] - table[stepped[0], 0]
    setpoint, response, output = table[:, 1:].T / axis.scale
    figures = figures_of(time_s, smoothed(response, axis.smoothing), step)
    fault = None if ending.word == "done" else ending.explained()
    if axis.unit == "mm" and not fault and (back := -round(response[-1])):
        link.run(f"step {axis.name} {back} {ms}")
        link.sleep(_REST_S)
    return Trial(gains, time_s, setpoint, response, output, figures, fault)
