"""The steps of a calibration, in order. Each one that is accepted is saved at once."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from trundle.calibrate.corner import Corner, Wall, sweep_wall
from trundle.calibrate.fit import Fit
from trundle.calibrate.gyro import calibrate_gyro
from trundle.calibrate.imu import calibrate_accel, calibrate_compass
from trundle.calibrate.rangers import calibrate_rangers
from trundle.calibrate.servo import calibrate_servo
from trundle.calibrate.speed import calibrate_speed, calibrate_strafe
from trundle.calibrate.wheels import calibrate_wheels
from trundle.check.finding import Finding, any_fault
from trundle.check.procedure import check_moving
from trundle.check.standing import check_standing
from trundle.check.user import User
from trundle.check.workshop import MEDIUM, Unsure, Workshop
from trundle.errors import TrundleError
from trundle.link import Refused


class Step(NamedTuple):
    about: str
    measure: Callable[[Corner], Fit] | None  # None: the servo's, which needs the user's hands
    needed: bool = True  # by the steps after it


STEPS = {
    "servo": Step("the turret's centre", None),
    "gyro": Step("the gyro's scale", calibrate_gyro),
    "wheels": Step("dead bands, wheel gains and the speed curve", calibrate_wheels),
    "speed": Step("true speed, and the turn gain", calibrate_speed),
    "accel": Step("the accelerometer's zero", calibrate_accel, needed=False),
    "compass": Step("the compass's hard iron", calibrate_compass, needed=False),
    "ir": Step("the IR rangers' curves", calibrate_rangers),
    "strafe": Step("the strafe gain", calibrate_strafe),
}
_TRIES = 2
_WARNING = (
    "Clear the floor for 1.2 m along the left wall and 1 m along the front one, and stand back.\n"
    "The robot will drive about there by itself. Ctrl-C stops it."
)


class Unfit(TrundleError):
    """The robot fails `trundle check`."""

    keeps_lines = True


class Calibration:
    def __init__(self, shop: Workshop, user: User) -> None:
        self._shop, self._user = shop, user
        self._flush: Wall | None = None
        self._corner: Corner | None = None

    def run(self, names: Collection[str]) -> Iterator[tuple[str, Fit]]:
        """Every attempt, rejected ones too. Ends early if a step that others need is rejected."""
        user = self._user
        steps = [name for name in STEPS if name in names]
        if "servo" in steps and not user.has_hands:
            user.say("The servo's step is left out: it needs someone to move the robot.")
            steps.remove("servo")
        if not steps:
            return
        _require(check_standing(self._shop))
        if "servo" in steps:
            self._flush = self._sweep_flush()
        _require(check_moving(self._shop, user, lambda: user.place_in_corner(_WARNING)))
        for number, name in enumerate(steps, 1):
            user.say(f"\n{number} of {len(steps)}, {name}: {STEPS[name].about}")
            for attempt in range(_TRIES if user.has_hands and STEPS[name].needed else 1):
                if attempt:
                    self._place_again(name)
                fit = self._attempt(name)
                yield name, fit
                if not fit.problem:
                    break
            if fit.problem and STEPS[name].needed:
                return

    def _attempt(self, name: str) -> Fit:
        shop = self._shop
        try:
            with _on_trial(shop):
                shop.set({"compass_field_nt": "0"})  # or it would steer the heading that we measure
                fit = self._measure(name)
                if not fit.problem:
                    shop.set(fit.settings)  # the robot has the last word on each range
        except Refused as refusal:
            if refusal.name != "bad_value":
                raise
            return Fit("", {}, problem=f"the result is out of range: {refusal}")
        except Unsure as doubt:
            return Fit("", {}, problem=str(doubt))
        if not fit.problem:
            shop.set(fit.settings)
            shop.save()
        return fit

    def _measure(self, name: str) -> Fit:
        measure = STEPS[name].measure
        if measure is None:
            if self._flush is None:
                raise Unsure("the turret saw no flat wall beside the robot; push it flat to one")
            corner = Corner(self._shop)
            fit = calibrate_servo(corner, self._flush)
            corner.turn_to(0)
            return fit
        self._corner = self._corner or Corner(self._shop)
        return measure(self._corner)

    def _sweep_flush(self) -> Wall | None:
        self._user.place_against_wall("Only the turret will move.")
        try:
            return sweep_wall(self._shop, MEDIUM)
        except Unsure:
            return None  # the check that follows may well say why

    def _place_again(self, name: str) -> None:
        self._corner = None
        if name == "servo":
            self._flush = self._sweep_flush()
        self._user.place_in_corner("The robot will try that step once more.")


def _require(findings: list[Finding]) -> None:
    if any_fault(findings):
        lines = [line for each in findings if each.verdict == "fault" for line in each.lines()]
        raise Unfit("\n".join(["the robot must pass trundle check first:", *lines]))


@contextlib.contextmanager
def _on_trial(shop: Workshop) -> Iterator[None]:
    """Puts the settings back, however the block ends."""
    before = dict(shop.settings)
    try:
        yield
    except BaseException:
        with contextlib.suppress(TrundleError):  # a restart puts them back too
            shop.link.stop()
            shop.set(before)
        raise
    shop.set(before)
