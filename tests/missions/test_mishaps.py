"""A carry, a stall and a dead wheel, in whole runs on each kind of robot."""

import functools
import math

import pytest

from trundle.bench import mishaps
from trundle.bench.failsafes import CARRIED_OFF_S, LONGEST_PUSH_S, NAMED_S

trials = functools.cache(mishaps.trials)
ROBOTS = [("cover", "pico"), ("goto", "pico_sonar"), ("hill", "pico_create")]


@pytest.mark.parametrize(("job", "board"), ROBOTS)
def test_a_stall_is_named_after_a_short_push_and_the_robot_then_drives_away(job, board):
    outcome = trials(job, board)("stall", 1)
    assert outcome.fault == "stalled" and outcome.recovered
    assert outcome.push_s <= LONGEST_PUSH_S and outcome.seconds <= NAMED_S


@pytest.mark.parametrize(("job", "board"), ROBOTS)
def test_a_dead_wheel_is_named(job, board):
    outcome = trials(job, board)("wheel1_dead", 1)
    assert outcome.fault == "wheel_dead" and outcome.seconds <= NAMED_S
    assert ("front-right" if board == "pico" else "right") + " wheel" in outcome.why


def test_goto_holds_its_wheels_while_it_is_carried_and_then_arrives():
    outcome = trials("goto", "pico")("kidnap", 1)
    assert outcome.off_s <= CARRIED_OFF_S and outcome.recovered and math.isfinite(outcome.seconds)
