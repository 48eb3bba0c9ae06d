import pytest

from trundle.link import Refused, open_link
from trundle.sim.owner import Owner

FORWARD = "pulse 300 -300 300 -300"


@pytest.fixture
def link():
    with open_link("sim:seed=1") as link:
        Owner(link.session).place(400, 300)
        yield link


def test_a_pulse_is_raw_and_ends_by_itself(link):
    body = link.session.world.body
    link.ask("set dead_bands_us=200,200,200,200 motor_signs=-1,-1,-1,-1")
    link.ask("pulse 100 -200 300 0 500")
    link.sleep(0.3)
    assert body.motor_pulses_us == pytest.approx([1600, 1300, 1800, 1500], abs=1)
    link.sleep(0.35)
    assert not body.powered
    assert link.wait_for("done").numbers("ms", "blocked") == pytest.approx([500, 0], abs=2)


@pytest.mark.parametrize("fault", ["stop", "ctrl_c", "exception", "i2c_dead", "hang"])
def test_the_failsafes_hold_in_a_pulse(link, fault):
    world = link.session.world
    link.ask("pulse 200 200 200 200 5000 fan")
    link.sleep(0.5)
    assert world.body.powered and world.fan
    link.session.inject(fault)
    link.sleep(0.5 if fault == "hang" else 0.2)
    assert not world.body.powered and not world.fan


def test_a_pulse_ends_on_time_though_nobody_reads(link):
    link.ask(f"{FORWARD} 400")
    link.session.inject("host_deaf")
    link.session.advance(0.6)
    assert link.session.world.body.motors_off_us and not link.session.world.body.powered


def test_a_pulse_ends_when_the_sonar_closes_on_a_wall(link):
    end = link.run("pulse 200 -200 200 -200 5000")
    assert end.pairs["blocked"] == "1" and int(end.pairs["ms"]) < 4000


@pytest.mark.parametrize(
    "line",
    [
        "pulse",
        "pulse 501 0 0 0 9",
        f"{FORWARD} 5001",
        f"{FORWARD} 0",
        f"{FORWARD} 9 x",
        "probe 1.5",
    ],
)
def test_bad_arguments_are_refused(link, line):
    with pytest.raises(Refused, match="give"):
        link.ask(line)


def test_a_guarded_move_after_a_pulse_has_a_new_map(link):
    assert link.run("turn 10").word == "done"
    link.run(f"{FORWARD} 300")
    with pytest.raises(Refused):
        link.ask("map")
    assert link.run("turn 10").word == "done"
