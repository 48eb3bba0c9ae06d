"""The checks of a robot on two wheels. Its encoders and sonar judge each other."""

from collections.abc import Iterator

from trundle.check.finding import Finding, any_fault, fault, ok, untested
from trundle.check.stance import Stance
from trundle.check.standing import check_battery
from trundle.check.user import User
from trundle.check.workshop import Workshop
from trundle.errors import TrundleError
from trundle.link import Link, Message

_SIDES = ("left", "right")
_PULSE_US, _PULSE_MS = 200, 400
_LEAST_MM = 15  # that a wheel rolls in such a pulse


def check_round(link: Link, user: User, mend: bool) -> Iterator[Finding]:
    shop = Workshop(link)
    standing = _check_standing(shop, link.ask("probe 0").pairs)
    yield from standing
    if any_fault(standing):
        yield untested("everything else", "mend that, and check again")
        return
    user.place_in_corner("The turret will turn, and each wheel will run for a moment.")
    yield (turret := _check_turret(shop))
    if turret.verdict == "fault":
        yield untested("wheels", "mend that, and check again")
        return
    yield from _check_wheels(link, mend)


def carry_out(link: Link, command: str) -> Message:
    """The `done` line of a run that must reach its end."""
    ending = link.run(command, 60)
    if ending.word != "done" or ending.pairs.get("result") == "blocked":
        why = "something is in the way" if ending.word == "done" else ending.explained()
        raise TrundleError(f"the robot could not {command}: {why}")
    return ending


def _check_standing(shop: Workshop, said: dict[str, str]) -> list[Finding]:
    findings = [
        check_battery(int(said["battery_mv"]), shop),
        ok("sonar", "answers")
        if said["sonar_mm"] != "dead"
        else fault("sonar", "sonar_unplugged", "gives no pulse", "check its wires and its supply"),
    ]
    for side, state in zip(_SIDES, said["encoders"].split(",")):
        part, remedy = f"{side} encoder", "check SDA, SCL, its supply and its address pins"
        findings.append(
            ok(part, "answers")
            if state == "ok"
            else fault(part, f"{side}_encoder_unplugged", "does not answer", remedy)
        )
    return findings


def _check_turret(shop: Workshop) -> Finding:
    link, (sonar,) = shop.link, shop.geometry.sonars
    centre_mm = Stance().centre_mm(shop.geometry)
    ahead_mm, aside_mm = round(centre_mm[0] - sonar.x_mm), round(centre_mm[1] - sonar.y_mm)
    left_mm, front_mm = _range_mm(link, 90), _range_mm(link, 0)
    if abs(front_mm - ahead_mm) < 130 and abs(left_mm - aside_mm) < 110:
        return ok("turret", f"hears the walls: {front_mm} mm ahead, {left_mm} mm to the left")
    if abs(front_mm - left_mm) < 30:
        remedy = (
            "check its supply, its signal wire and the gears, and that the robot is in the corner"
        )
        return fault("turret", "servo_dead", "hears the same ahead as to the left", remedy)
    why = f"hears {front_mm} mm ahead and {left_mm} mm to the left, not {ahead_mm} and {aside_mm}"
    return fault("turret", "servo_askew", why, "refit it to face ahead, and to turn left first")


def _check_wheels(link: Link, mend: bool) -> Iterator[Finding]:
    """One wheel swings the robot about the other, and the walls tell which way it went."""
    settings = link.ask("get motor_signs encoder_signs").pairs
    signs = {name: list(map(int, text.split(","))) for name, text in settings.items()}
    flips = []
    for wheel, side in enumerate(_SIDES):
        part, offsets = f"{side} wheel", [0, 0]
        offsets[wheel] = _PULSE_US * signs["motor_signs"][wheel]
        before_mm = _range_mm(link, 0)
        rolled_mm = _pulse(link, offsets)
        gained_mm = before_mm - _range_mm(link, 0)
        _pulse(link, [-us for us in offsets])
        own_mm, other_mm = rolled_mm[wheel], rolled_mm[1 - wheel]
        if abs(other_mm) > max(abs(own_mm), _LEAST_MM):
            remedy = "swap the motors' plugs, or else the encoders' addresses"
            yield fault(part, "wheels_swapped", "turns the other side's encoder", remedy)
        elif abs(gained_mm) < 8:
            yield fault(part, f"{side}_dead", "does not move the robot", "check its motor's wires")
        elif abs(own_mm) < _LEAST_MM:
            why = "turns, and its encoder does not count"
            yield fault(
                part, f"{side}_magnet_missing", why, "centre its magnet, 1 mm from the chip"
            )
        else:
            wrong = {"motor": gained_mm < 0, "encoder": (own_mm > 0) != (gained_mm > 0)}
            for what in filter(wrong.get, wrong):
                signs[f"{what}_signs"][wheel] *= -1
                flips.append(f"{side} {what}")
                if not mend:
                    name, remedy = f"{side}_{what}_reversed", "run trundle check --mend"
                    yield fault(part, name, f"its {what} is reversed", remedy)
            if mend or not any(wrong.values()):
                yield ok(part, f"rolled {abs(own_mm)} mm")
    if mend and flips:
        link.ask("set " + " ".join(f"{name}={a},{b}" for name, (a, b) in signs.items()))
        link.ask("save")
        yield ok("settings", "mended, and saved: reversed the " + " and the ".join(flips))


def _range_mm(link: Link, degrees: int) -> int:
    """0 for no echo."""
    return (link.ask(f"probe {degrees}").numbers("sonar_mm") or [0])[0]


def _pulse(link: Link, offsets_us: list[int]) -> list[int]:
    ending = carry_out(link, "pulse {} {} {}".format(*offsets_us, _PULSE_MS))
    return [int(mm) for mm in ending.pairs["rolled_mm"].split(",")]
