"""The robot's raw commands and its settings, as Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from trundle.errors import TrundleError
from trundle.link import Link, Message, Refused

WHEELS = ("front-left", "front-right", "rear-left", "rear-right")
RANGERS = ("long, on the turret", "medium, on the turret", "facing left", "facing forward")
LONG, MEDIUM, LEFT, FORWARD = range(4)
# How each wheel's rim moves the body: forward, left, and round.
WHEEL_EFFECTS = np.array([(1, -1, -1), (1, 1, 1), (1, 1, -1), (1, -1, 1)])
FULL_US = 500
LONGEST_PULSE_MS = 5000
_LAYOUT = [(0, 1), (90_000, 1), (90_000, 0), (0, 0)]  # each ranger's aim, and if on the turret

Curve = list[tuple[int, int]]


class Unsure(TrundleError):
    """A measurement cannot be believed. Putting the robot back and trying again may help."""


@dataclass(frozen=True)
class Geometry:
    lever_mm: int
    half_width_mm: float
    sonar_x_mm: int
    ranger_x_mm: tuple[int, ...]
    ranger_y_mm: tuple[int, ...]


@dataclass(frozen=True)
class Reading:
    """The answer to `probe`. What is missing, or saw nothing, is None."""

    turret_deg: float
    ir_mv: list[int]
    sonar_mm: int | None
    sonar_dead: bool
    accel_mg: list[int] | None
    field_nt: list[int] | None
    heading_deg: float
    battery_mv: int


@dataclass(frozen=True)
class Motion:
    """What one `pulse` did, coasting included."""

    seconds: float
    turned_deg: float
    loaded_mv: int


class Workshop:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.settings = dict(link.ask("get").pairs)
        self.geometry = self.read_geometry()

    def read_geometry(self) -> Geometry:
        try:
            return _geometry(self.link.ask("chassis"))
        except Refused as error:
            raise TrundleError(
                f"the robot has no workshop commands ({error}); run trundle flash"
            ) from error

    def numbers(self, name: str) -> list[int]:
        return [int(part) for part in self.settings[name].replace(":", ",").split(",")]

    def curve(self, name: str) -> Curve:
        numbers = self.numbers(name)
        return list(zip(numbers[::2], numbers[1::2]))

    def set(self, values: Mapping[str, str]) -> None:
        """Until the next restart, unless `save` follows."""
        for name, value in values.items():  # two curves do not fit on one line
            if value != self.settings.get(name):
                self.settings.update(self.link.ask(f"set {name}={value}").pairs)

    def save(self) -> None:
        self.link.ask("save")

    def probe(self, turret_deg: int = 0) -> Reading:
        answer = self.link.ask(f"probe {turret_deg}")
        turret, heading, battery = whole(answer, "turret_mdeg", "heading_mdeg", "battery_mv")
        ir_mv, sonar = listed(answer, "ir_mv", 4), listed(answer, "sonar_mm", 1)
        if ir_mv is None:
            raise _garbled(answer)
        return Reading(
            turret / 1000,
            ir_mv,
            sonar[0] if sonar else None,
            answer.pairs["sonar_mm"] == "dead",
            listed(answer, "accel_mg", 3),
            listed(answer, "field_nt", 3),
            heading / 1000,
            battery,
        )

    def pulse(self, forward_us: Sequence[float], ms: float, also: str = "") -> Motion:
        """Offsets are positive where the settings say that a wheel rolls forward."""
        signs = self.numbers("motor_signs")
        offsets = " ".join(str(round(us) * sign) for us, sign in zip(forward_us, signs))
        end = self.link.run(f"pulse {offsets} {round(ms)} {also}".strip(), ms / 1000 + 10)
        if end.word == "stopped":
            raise TrundleError("the robot was told to stop")
        if end.word == "fault":
            raise TrundleError(f"the robot stopped: {end.explained()}")
        driven_ms, turned, loaded_mv, blocked = whole(
            end, "ms", "turned_mdeg", "loaded_mv", "blocked"
        )
        if blocked:
            raise Unsure("the robot stopped short of something in its way; clear the floor")
        return Motion(driven_ms / 1000, turned / 1000, loaded_mv)

    def distance_mm(self, ranger: int, mv: float) -> float:
        """By the ranger's present curve."""
        return curve_mm(self.curve(f"ir{ranger}_curve"), mv)


def curve_mm(curve: Curve, mv: float) -> float:
    """Volts run straight against 1/distance. Past either end, this gives that end."""
    mms, mvs = np.array(curve[::-1]).T
    return float(1 / np.interp(mv, mvs, 1 / mms))


def _geometry(answer: Message) -> Geometry:
    lever, width, sonar_x = whole(answer, "lever_mm", "width_mm", "sonar_x_mm")
    try:
        mounts = [[int(n) for n in each.split(",")] for each in answer.pairs["rangers"].split(";")]
        layout = [(aim, on_turret) for _, _, aim, on_turret in mounts]
    except (KeyError, ValueError):
        raise _garbled(answer) from None
    if layout != _LAYOUT:
        raise TrundleError(f"this needs four rangers, in the order: {'; '.join(RANGERS)}")
    xs, ys, _, _ = zip(*mounts)
    return Geometry(lever, width / 2, sonar_x, xs, ys)


def whole(answer: Message, *keys: str) -> list[int]:
    numbers = answer.numbers(*keys)
    if numbers is None:
        raise _garbled(answer)
    return numbers


def listed(answer: Message, key: str, count: int) -> list[int] | None:
    text = answer.pairs.get(key, "")
    if text in ("none", "dead"):
        return None
    try:
        numbers = [int(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise _garbled(answer)
    return numbers


def _garbled(answer: Message) -> Unsure:
    return Unsure(f"a line from the robot came garbled ({answer.text[:60]}); check the link")
