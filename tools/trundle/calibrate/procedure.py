"""The steps of a calibration, in order. Each one that is accepted is saved at once."""

import contextlib
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from trundle.calibrate import roles
from trundle.calibrate.corner import Corner, Wall, sweep_wall
from trundle.calibrate.fit import Fit
from trundle.calibrate.gyro import calibrate_gyro
from trundle.calibrate.imu import calibrate_accel, calibrate_compass
from trundle.calibrate.rangers import Samples, calibrate_rangers, plan_rows
from trundle.calibrate.servo import calibrate_servo, choose_squaring
from trundle.calibrate.speed import calibrate_speed, calibrate_strafe
from trundle.calibrate.tape import calibrate_by_tape, read_by_tape
from trundle.calibrate.wheels import calibrate_wheels
from trundle.check.finding import Finding, any_fault
from trundle.check.procedure import check_moving
from trundle.check.stance import choose_stance
from trundle.check.standing import check_standing
from trundle.check.user import User
from trundle.check.workshop import Unsure, Workshop
from trundle.errors import TrundleError
from trundle.link import Refused


class Step(NamedTuple):
    about: str
    measure: Callable[[Corner], Fit] | None  # None: it needs the user's hands
    needed: bool = True  # by the steps after it


STEPS = {
    "servo": Step("the turret's centre, throw and direction", None),
    "gyro": Step("the gyro's scale", calibrate_gyro),
    "wheels": Step("dead bands, wheel gains and the speed curve", calibrate_wheels),
    "speed": Step("true speed, and the turn gain", calibrate_speed),
    "accel": Step("the accelerometer's zero", calibrate_accel, needed=False),
    "compass": Step("the compass's hard iron", calibrate_compass, needed=False),
    "ir": Step("the IR rangers' curves", calibrate_rangers),
    "strafe": Step("the strafe gain", calibrate_strafe),
}
# It belongs to `ir`, and comes first, as the other steps measure with it.
_TAPE = Step("the IR ranger that stands in for a sonar", None)
ALL_STEPS = {"tape": _TAPE, **STEPS}
_TRIES = 2
_WARNING = (
    "Clear the floor for 1.2 m along each wall, and stand back.\n"
    "The robot will drive about there by itself. Ctrl-C stops it."
)


class Unfit(TrundleError):
    """The robot fails `trundle check`."""

    keeps_lines = True


def impossible_steps(shop: Workshop) -> dict[str, str]:
    """Why, for each that the robot's parts rule out."""
    geometry, whys = shop.geometry, {}
    ruler = roles.choose_ruler(geometry)
    if "imu" not in shop.parts:
        return dict.fromkeys(ALL_STEPS, "the robot has no gyro")
    if not ruler:
        return dict.fromkeys(ALL_STEPS, "no sensor reaches a wall from where the robot can turn")
    if ruler.is_sonar:
        whys["tape"] = "the sonar is the ruler"
    if not geometry.has_turret:
        whys["servo"] = "the robot has no turret"
    elif not choose_squaring(geometry):
        whys["servo"] = "it needs a flat side, no gears, and an IR ranger on the turret to sweep it"
    if not roles.choose_sweeper(geometry):
        whys["gyro"] = "it needs an IR ranger to find a wall's direction"
    if not plan_rows(geometry, ruler):
        whys["ir"] = f"no IR ranger can be held against {ruler.name}"
    return whys


class Calibration:
    def __init__(self, shop: Workshop, user: User) -> None:
        self._shop, self._user = shop, user
        self._stance = choose_stance(shop.geometry)
        self._ruler = roles.choose_ruler(shop.geometry)
        self._flush: Wall | None = None
        self._taped: Samples = []
        self._corner: Corner | None = None

    def run(self, names: Collection[str]) -> Iterator[tuple[str, Fit]]:
        """Every attempt, rejected ones too. Ends early if a step that others need is rejected."""
        user = self._user
        if not (steps := self._choose(names)):
            return
        require(check_standing(self._shop))
        findings = self._get_ready(steps)
        if "servo" in steps and any(each.name == "servo_reversed" for each in findings):
            self._reverse_servo()
            findings = self._get_ready(steps)
        require(findings)
        for number, name in enumerate(steps, 1):
            step = ALL_STEPS[name]
            user.say(f"\n{number} of {len(steps)}, {name}: {step.about}")
            for attempt in range(_TRIES if user.has_hands and step.needed else 1):
                if attempt:
                    self._place_again(name)
                fit = self._attempt(name)
                yield name, fit
                if not fit.problem:
                    break
            if fit.problem and step.needed:
                return

    def _get_ready(self, steps: list[str]) -> list[Finding]:
        user = self._user
        for name in steps:
            self._use_hands(name)
        return check_moving(self._shop, user, lambda: user.place_in_corner(_WARNING, self._stance))

    def _reverse_servo(self) -> None:
        shop = self._shop
        shop.set({"servo_half_turn_us": str(-shop.half_turn_us)})
        shop.save()
        shop.reread_geometry()
        self._stance = choose_stance(shop.geometry)
        self._ruler = roles.choose_ruler(shop.geometry)
        self._user.say(
            f"The servo turns the other way: servo_half_turn_us={shop.half_turn_us} is saved. "
            "The robot must be placed afresh."
        )

    def _choose(self, names: Collection[str]) -> list[str]:
        whys = impossible_steps(self._shop)
        if "ir" in names and "tape" not in whys:
            names = {*names, "tape"}
        if not self._user.has_hands:
            by_hand = [name for name, step in ALL_STEPS.items() if not step.measure]
            whys = dict.fromkeys(by_hand, "it needs someone to move the robot") | whys
        for name in (name for name in ALL_STEPS if name in names and name in whys):
            self._user.say(f"The step {name} is left out: {whys[name]}.")
        steps = [name for name in ALL_STEPS if name in names and name not in whys]
        if steps and self._ruler and not self._ruler.is_sonar:
            self._user.say(f"With no sonar, distances are as true as {self._ruler.name}'s curve.")
        return steps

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
        if name == "tape" and self._ruler:
            return calibrate_by_tape(self._shop, self._ruler, self._taped)
        self._corner = self._corner or Corner(self._shop)
        if measure := STEPS[name].measure:
            return measure(self._corner)
        if self._flush is None:
            raise Unsure("the turret saw no flat wall beside the robot; push it flat to one")
        return calibrate_servo(self._corner, self._flush)

    def _use_hands(self, name: str) -> None:
        """Takes the readings for which a step needs the user. They are judged after the check."""
        shop = self._shop
        if name == "tape" and self._ruler:
            self._taped = read_by_tape(shop, self._user, self._ruler)
        elif name == "servo" and (squaring := choose_squaring(shop.geometry)):
            self._user.place_against_wall("Only the turret will move.", squaring.stance)
            try:
                self._flush = sweep_wall(shop, squaring.view.sensor.index, squaring.view.turret_deg)
            except Unsure:
                self._flush = None  # the check that follows may well say why

    def _place_again(self, name: str) -> None:
        self._corner = None
        self._use_hands(name)
        self._user.place_in_corner("The robot will try that step once more.", self._stance)


def require(findings: list[Finding]) -> None:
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
