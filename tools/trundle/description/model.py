"""A robot's description, as read from its TOML file. docs/robots.md has the format.

The origin is the point that the robot turns about: x forward, y left, angles counter-clockwise.
A part that is None is one that the robot lacks.
"""

from dataclasses import dataclass

from trundle.description.chips import CHIPS

SONAR = "hcsr04"
BRIDGES = ("two_pwm", "pwm_dir", "pwm_two_dir")


@dataclass(frozen=True)
class Body:
    length_mm: float  # both are the diameter of a round body
    width_mm: float
    round: bool = False
    centre_x_mm: float = 0


@dataclass(frozen=True)
class Drive:
    kind: str
    motor: str
    track_mm: float
    top_speed_mm_s: float
    wheelbase_mm: float = 0
    pins: tuple[tuple[int, ...], ...] = ()  # of each wheel: left before right, front before rear
    encoders: tuple[tuple[int, ...], ...] = ()  # quadrature: each wheel's two pins
    wheel_mm: float = 0  # diameter
    counts_per_turn: float = 0
    tx: int | None = None  # to a Create
    rx: int | None = None
    wake: int | None = None

    @property
    def has_bridges(self) -> bool:
        return self.motor in BRIDGES


@dataclass(frozen=True)
class AngleEncoders:
    part: str
    sda: int
    scl: int
    addresses: tuple[int, ...]  # left, right


@dataclass(frozen=True)
class Imu:
    part: str
    sda: int
    scl: int


@dataclass(frozen=True)
class AnalogSwitch:
    select: tuple[int, ...]
    pin: int


@dataclass(frozen=True)
class Battery:
    cells: int
    chemistry: str
    divider: float = 1
    pin: int | None = None
    channel: int | None = None


@dataclass(frozen=True)
class Turret:
    pin: int
    x_mm: float = 0
    y_mm: float = 0
    gearing: float = 1  # degrees of the turret for one of the servo


@dataclass(frozen=True)
class Ranger:
    """One on the turret sits on its axis, and `aim_deg` counts from where the turret points."""

    part: str
    x_mm: float = 0  # on the body, also for one on the turret
    y_mm: float = 0
    aim_deg: float = 0
    on_turret: bool = False
    pin: int | None = None
    channel: int | None = None
    divider: float = 1
    trigger: int | None = None
    echo: int | None = None


@dataclass(frozen=True)
class Lidar:
    part: str
    rx: int
    tx: int | None = None
    motor: int | None = None
    x_mm: float = 0
    y_mm: float = 0
    aim_deg: float = 0
    upside_down: bool = False


@dataclass(frozen=True)
class Serial:
    tx: int
    rx: int


@dataclass(frozen=True)
class Button:
    pin: int


@dataclass(frozen=True)
class Outputs:
    fan: int | None = None
    buzzer: int | None = None
    led: int | None = None  # None: the chip's own


@dataclass(frozen=True)
class Description:
    name: str
    chip: str
    body: Body
    drive: Drive
    rangers: tuple[Ranger, ...] = ()
    turret: Turret | None = None
    lidar: Lidar | None = None
    imu: Imu | None = None
    angle_encoders: AngleEncoders | None = None
    analog_switch: AnalogSwitch | None = None
    battery: Battery | None = None
    serial: Serial | None = None
    button: Button | None = None
    outputs: Outputs = Outputs()

    @property
    def infrared(self) -> tuple[Ranger, ...]:
        """In the order that settings and messages number them, from 0."""
        return tuple(ranger for ranger in self.rangers if ranger.part != SONAR)

    @property
    def sonars(self) -> tuple[Ranger, ...]:
        return tuple(ranger for ranger in self.rangers if ranger.part == SONAR)

    @property
    def ranger_names(self) -> tuple[str, ...]:
        """Of `rangers`, as messages call them."""
        names = []
        for i, ranger in enumerate(self.rangers):
            is_sonar = ranger.part == SONAR
            number = sum((other.part == SONAR) == is_sonar for other in self.rangers[:i])
            if is_sonar:
                names.append(f"sonar {number}" if len(self.sonars) > 1 else "sonar")
            else:
                names.append(f"IR ranger {number}")
        return tuple(names)

    @property
    def has_drivetrain(self) -> bool:
        """Whether drivers/drivetrain.py turns its wheels. Three kinds have a leaner driver."""
        drive = self.drive
        if drive.motor != "pulse":
            return drive.has_bridges
        if drive.kind == "mecanum":
            return bool(drive.encoders or self.angle_encoders or self.lidar and not self.imu)
        return bool(self.lidar or not self.angle_encoders)

    @property
    def parts(self) -> frozenset[str]:
        """What the robot has, in the words that a mission's NEEDS uses."""
        create = self.drive.motor.startswith("create")
        has = {
            self.drive.kind: True,
            "create": create,
            "encoders": self.angle_encoders or self.drive.encoders,
            "angle_encoders": self.angle_encoders,
            "quadrature": self.drive.encoders,
            "bridges": self.drive.has_bridges,
            "drivetrain": self.has_drivetrain,
            "button": self.button,
            "imu": self.imu,
            "battery": self.battery or create,
            "ir": self.infrared,
            "sonar": self.sonars,
            "turret": self.turret,
            "lidar": self.lidar,
            "large_map": self.lidar and CHIPS[self.chip].large_heap,
        }
        return frozenset(name for name, present in has.items() if present)
