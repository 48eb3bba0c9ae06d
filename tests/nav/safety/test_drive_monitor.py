import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.safety.drive_monitor import CHECK_TICKS, VEERING, DriveMonitor

FORWARD, LEFT, SPIN = (1, 1, 1, 1), (-1, 1, 1, -1), (-1, 1, -1, 1)
SOUND = [1.0] * 4


class Drive:
    """Wheels that lag, and give these shares of what is asked."""

    def __init__(self, gains):
        self.monitor, self.gains, self.turn_gain = DriveMonitor(), gains, 1.0
        self.rims, self.verdicts, self.trials = [0.0] * 4, [], []
        self.ticks = 0

    def make(self, *motions):
        """Each for 2 s, with any trials that the monitor asks for. Returns the fault."""
        for motion in motions:
            for _ in range(100):
                self._tick([250 * sign for sign in motion])
                while self.monitor.wants_trial() and not self.fault:
                    self.trials.append(self.monitor.next_trial())
                    forward, left, _ = self.trials[-1]
                    for _ in range(20):
                        self._tick([forward + sign * left for sign in LEFT])
        return self.fault

    @property
    def fault(self):
        return next((each for each in self.verdicts if each != VEERING), None)

    def _tick(self, wheels):
        self.rims = [rim + (asked - rim) / 6 for rim, asked in zip(self.rims, wheels)]
        shares = [sign * rim / 4 for sign, rim in zip(SPIN, self.rims)]
        spin = self.turn_gain * sum(share * gain for share, gain in zip(shares, self.gains))
        mean = round(sum(map(abs, shares)))
        self.ticks += 1
        if self.ticks % CHECK_TICKS:
            return
        if verdict := self.monitor.check(round(spin), round(sum(shares)), wheels, mean):
            self.verdicts.append(verdict)


def dead(wheel):
    return [float(each != wheel) for each in range(4)]


@pytest.mark.parametrize("wheel", range(4))
@pytest.mark.parametrize("motion", [FORWARD, LEFT, SPIN])
def test_a_wheel_that_dies_is_named_within_two_seconds_of_any_motion(motion, wheel):
    drive = Drive(SOUND)
    assert drive.make(motion) is None and not drive.trials
    drive.gains = dead(wheel)
    assert drive.make(motion) == f"wheel_dead {wheel}"


@pytest.mark.parametrize("motion", [SPIN, (0, 1, 0, 0)])
def test_a_stall_is_no_dead_wheel(motion):
    drive = Drive([0] * 4)
    assert drive.make(motion, motion) is None and not drive.trials


@pytest.mark.parametrize("turn_gain", [-0.8, 0, 0.2])
def test_a_turn_that_is_hindered_or_twisted_back_is_veering_within_a_second(turn_gain):
    drive = Drive(SOUND)
    drive.turn_gain = turn_gain
    for _ in range(50):
        drive._tick([20, 180, 20, 180])
    assert drive.verdicts == [VEERING]


def test_a_turn_that_a_rug_slows_is_tried_once_and_the_trials_go_nowhere():
    drive = Drive(SOUND)
    drive.make(SPIN)
    drive.turn_gain = 0.75
    assert drive.make(SPIN, SPIN, SPIN) is None and not drive.verdicts
    assert len(drive.trials) == 4 and not any(map(sum, zip(*drive.trials)))


def test_a_thing_that_catches_a_corner_is_veering_and_no_more():
    drive = Drive(dead(0))
    while not drive.verdicts:
        drive._tick([250] * 4)
    drive.gains = SOUND  # it has backed off
    drive.monitor.excuse()
    assert drive.make(FORWARD) is None and drive.verdicts == [VEERING]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([FORWARD, LEFT, SPIN]), min_size=2, max_size=4),
    st.lists(st.floats(0.9, 1.1), min_size=4, max_size=4),
    st.floats(0.7, 1.1),
)
def test_unequal_wheels_on_a_rug_are_no_fault(motions, gains, turn_gain):
    drive = Drive(gains)
    drive.turn_gain = turn_gain
    assert drive.make(*motions) is None and not drive.verdicts
