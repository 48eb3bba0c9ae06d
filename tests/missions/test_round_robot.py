import math

import pytest

from trundle.calibrate.round import STEPS, calibrate_round
from trundle.check.round import check_round
from trundle.check.user import User
from trundle.link import open_link
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, simulate


def faults(link, mend=False):
    findings = check_round(link, User(link, lambda _: None, yes=True), mend)
    return {finding.name for finding in findings if finding.verdict == "fault"}


@pytest.mark.parametrize(
    ("miswired", "right_encoder", "names"),
    [
        ("", {}, set()),
        ("fl_fr_swapped", {}, {"wheels_swapped"}),
        ("fl_dead", {"sign": 0}, {"left_dead", "right_magnet_missing"}),
        ("servo_dead", {}, {"servo_dead"}),
        (
            "sonar_unplugged",
            {"address": 0},
            {"sonar_unplugged", "right_encoder_unplugged"},
        ),
    ],
)
def test_check_names_each_fault(miswired, right_encoder, names):
    with open_link(f"sim:board=pico_sonar,miswired={miswired}") as link:
        vars(link.session.world.bus.encoders[1]).update(right_encoder)
        link.sleep(0.3)
        assert faults(link) == names


def test_check_mends_what_is_reversed():
    with open_link("sim:board=pico_sonar,miswired=fr_reversed") as link:
        link.session.world.bus.encoders[0].sign = -1
        assert faults(link) == {"right_motor_reversed", "left_encoder_reversed"}
        assert faults(link, mend=True) == faults(link) == set()


def test_under_over_correct_finds_the_true_sizes():
    with open_link("sim:board=pico_sonar,uncalibrated,seed=2") as link:
        wheels = link.session.world.body.wheels
        wheels.sizes, wheels.track_mm = [1.03, 1.015], 170
        fits = dict(calibrate_round(link, list(STEPS), lambda _: None))
        assert [fit.problem for fit in fits.values()] == [None] * 4
        saved = link.ask("get").pairs
        sizes = [int(um) / (math.pi * 56_000) for um in saved["wheels_um"].split(",")]
        assert sizes == pytest.approx(wheels.sizes, abs=0.008)
        assert int(saved["track_um"]) == pytest.approx(170_000, rel=0.015)


@pytest.mark.parametrize(
    ("fault", "name"), [("i2c_dead", "encoder_dead"), ("stall", "stalled"), ("sonar_dead",) * 2]
)
def test_the_motors_stop_when_a_part_fails(fault, name):
    result = simulate(Plan("goto", board="pico_sonar", faults=(Fault(fault, 5),)), 2).result
    assert result["fault"] == name
    assert result["motors_off_seconds"] < (1.5 if fault == "stall" else 0.7)
