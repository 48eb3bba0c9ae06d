"""The robot's raw commands and its settings, as Python."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from trundle.check.geometry import Geometry as Geometry
from trundle.check.geometry import Sensor, View
from trundle.errors import TrundleError
from trundle.link import Link, Message, Refused

WHEELS = ("front-left", "front-right", "rear-left", "rear-right")
# How each wheel's rim moves the body: forward, left, and round.
WHEEL_EFFECTS = np.array([(1, -1, -1), (1, 1, 1), (1, 1, -1), (1, -1, 1)])
FULL_US = 500
LONGEST_PULSE_MS = 5000
CURVE_MV = 8000  # at which the speed curve holds, unless the robot says otherwise
_SONAR_MM = 20, 2000
_LEAST_MV_PER_MM = 0.55  # where an IR curve is flatter, noise is over 5 mm
_INSIDE_CURVE = 0.92  # at its very end, a curve cannot tell a wall from none
_GROPES_DEG = (0, -10, 10)  # a turret that is not yet calibrated may point a sonar off its wall
# What a robot of the first release leaves out of `chassis`.
_FIRST_RELEASE = {"parts": "imu,battery,fan,buzzer", "turret_mdeg": "-94000,64000"}
_FIRST_HALF_TURN_US = 1856

# Board pico's rangers, for programs that import these names.
RANGERS = ("long, on the turret", "medium, on the turret", "facing left", "facing forward")
LONG, MEDIUM, LEFT, FORWARD = range(4)

Curve = list[tuple[int, int]]


class Unsure(TrundleError):
    """A measurement cannot be believed. Putting the robot back and trying again may help."""


@dataclass(frozen=True)
class Reading:
    """The answer to `probe`. What is missing, or saw nothing, is None."""

    turret_deg: float
    ir_mv: list[int]
    sonar_mm: int | None  # of the first sonar
    sonar_dead: bool
    accel_mg: list[int] | None
    field_nt: list[int] | None
    heading_deg: float
    battery_mv: int
    sonars_mm: tuple[int | None, ...] = ()
    sonars_dead: tuple[bool, ...] = ()


@dataclass(frozen=True)
class Motion:
    """What one `pulse` did, coasting included."""

    seconds: float
    turned_deg: float
    loaded_mv: int
    # A drivetrain or a Create also tells these.
    rolled_mm: tuple[int, ...] = ()  # by each wheel's encoder, as the settings have them
    surge_mg: tuple[int, ...] = ()  # felt in starting, less in stopping: forward and left


class Workshop:
    """`parts` holds those of imu, battery, fan and buzzer that the robot has."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.settings = dict(link.ask("get").pairs)
        try:
            self.chassis = link.ask("chassis")
        except Refused as error:
            raise TrundleError(
                f"the robot has no workshop commands ({error}); run trundle flash"
            ) from error
        self._said = _FIRST_RELEASE | dict(self.chassis.pairs)
        self.parts = set(self._said["parts"].split(","))
        self.wheels = 2 if self._said.get("holonomic") == "0" else len(WHEELS)
        self.curve_mv = (self.chassis.numbers("curve_mv") or [0])[0] or CURVE_MV
        self.geometry = self.read_geometry()
        self._turret_deg = 0

    def read_geometry(self) -> Geometry:
        keys = "lever_mm", "length_mm", "width_mm", "sonar_x_mm"
        lever, length, width, sonar_x = whole(self.chassis, *keys)
        try:
            rangers = mounts(self._said["rangers"])
            sonars = mounts(self._said.get("sonars", f"{sonar_x},0,0,0"))
            right, left = (int(mdeg) / 1000 for mdeg in self._said["turret_mdeg"].split(","))
            centre_x = int(self._said.get("centre_x_mm", 0))
        except (KeyError, ValueError):
            raise _garbled(self.chassis) from None
        sensors = [
            Sensor(f"ranger {i}", i, False, x, y, mdeg / 1000, bool(turns), *self.reach_mm(i))
            for i, (x, y, mdeg, turns) in enumerate(rangers)
        ]
        for i, (x, y, mdeg, turns) in enumerate(sonars):
            name = f"sonar {i}" if len(sonars) > 1 else "sonar"
            sensors.append(Sensor(name, i, True, x, y, mdeg / 1000, bool(turns), *_SONAR_MM))
        xs, ys = (tuple(mount[axis] for mount in rangers) for axis in (0, 1))
        body = length / 2, centre_x, self._said.get("round") == "1"
        return Geometry(lever, width / 2, sonar_x, xs, ys, *body, tuple(sensors), (right, left))

    def reach_mm(self, ranger: int) -> tuple[float, float]:
        """The peak of its curve, and how far it is precise."""
        if (name := f"ir{ranger}_curve") not in self.settings:
            raise TrundleError(f"the robot has no setting {name}; flash it from a .toml file")
        curve = self.curve(name)
        steep = [
            far_mm
            for (mm, mv), (far_mm, far_mv) in itertools.pairwise(curve)
            if mv - far_mv >= _LEAST_MV_PER_MM * (far_mm - mm)
        ]
        return curve[0][0], _INSIDE_CURVE * max(steep, default=curve[-1][0])

    @property
    def half_turn_us(self) -> int:
        """The servo's throw, signed. The first release has no setting for it."""
        return int(self.settings.get("servo_half_turn_us", _FIRST_HALF_TURN_US))

    def reread_geometry(self) -> None:
        """The turret's reach follows its settings."""
        self._said |= self.link.ask("chassis").pairs
        self.geometry = self.read_geometry()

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
        geometry, self._turret_deg = self.geometry, turret_deg
        answer = self.link.ask(f"probe {turret_deg}" if geometry.has_turret else "probe")
        heading, battery = whole(answer, "heading_mdeg", "battery_mv")
        (turret,) = whole(answer, "turret_mdeg") if geometry.has_turret else [0]
        ir_mv = listed(answer, "ir_mv", len(geometry.infrared)) if geometry.infrared else []
        echoes = (answer.pairs.get("sonars_mm") or answer.pairs.get("sonar_mm", "none")).split(",")
        if ir_mv is None or len(echoes) != max(len(geometry.sonars), 1):
            raise _garbled(answer)
        if not all(echo.isdecimal() or echo in ("none", "dead") for echo in echoes):
            raise _garbled(answer)
        sonars_mm = tuple(int(echo) if echo.isdecimal() else None for echo in echoes)
        return Reading(
            turret / 1000,
            ir_mv,
            sonars_mm[0],
            echoes[0] == "dead",
            listed(answer, "accel_mg", 3),
            listed(answer, "field_nt", 3) if "field_nt" in answer.pairs else None,
            heading / 1000,
            battery,
            sonars_mm,
            tuple(echo == "dead" for echo in echoes),
        )

    def glance(self) -> Reading:
        """With the turret left where it is."""
        return self.probe(self._turret_deg)

    def look(self, view: View, taken: Reading | None = None) -> Reading:
        """A reading that holds this view. One that was just `taken` may do."""
        sensor = view.sensor
        if not sensor.on_turret:
            return taken or self.glance()
        for off_deg in _GROPES_DEG:
            if not taken or taken.turret_deg != view.turret_deg + off_deg:
                taken = self.probe(round(view.turret_deg + off_deg))
            if not sensor.is_sonar or taken.sonars_mm[sensor.index]:
                break
        return taken or self.glance()

    def range_mm(
        self, sensor: Sensor, reading: Reading, channel: int | None = None
    ) -> float | None:
        """None for no echo. `channel` is an IR ranger's, if its wire is on another's."""
        if sensor.is_sonar:
            return reading.sonars_mm[sensor.index]
        mv = reading.ir_mv[sensor.index if channel is None else channel]
        return self.distance_mm(sensor.index, mv)

    def pulse(self, forward_us: Sequence[float], ms: float, also: str = "") -> Motion:
        """Offsets are positive where the settings say that a wheel rolls forward."""
        signs = self.numbers("motor_signs") if "motor_signs" in self.settings else [1] * self.wheels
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
        rolled, surge = (
            tuple(key in end.pairs and listed(end, key, count) or ())
            for key, count in (("rolled_mm", self.wheels), ("surge_mg", 2))
        )
        return Motion(driven_ms / 1000, turned / 1000, loaded_mv or self.curve_mv, rolled, surge)

    def distance_mm(self, ranger: int, mv: float) -> float:
        """By the ranger's present curve."""
        return curve_mm(self.curve(f"ir{ranger}_curve"), mv)


def curve_mm(curve: Curve, mv: float) -> float:
    """Volts run straight against 1/distance. Past either end, this gives that end."""
    mms, mvs = np.array(curve[::-1]).T
    return float(1 / np.interp(mv, mvs, 1 / mms))


def mounts(text: str) -> list[tuple[int, int, int, int]]:
    """Each sensor's x, y, aim and whether it is on the turret. Raises ValueError."""
    rows = [map(int, each.split(",")) for each in text.split(";") if each not in ("", "none")]
    return [(x, y, mdeg, turns) for x, y, mdeg, turns in rows]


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
