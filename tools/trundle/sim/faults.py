"""What can be made to go wrong in mid-run."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, Protocol

from trundle.errors import BadInput
from trundle.moves import keep_released_names
from trundle.sim.backend import Backend
from trundle.sim.carry import Carry
from trundle.sim.chance import stream
from trundle.sim.devices.create.faults import CREATE_FAULTS
from trundle.sim.devices.sonar import Sonar
from trundle.sim.world import World
from trundle.sim.worlds.hill.terrain import HillRoom
from trundle.sim.worlds.room import Post, Room
from trundle.sim.worlds.rooms import free_pose

MOST_RANGERS = 8
MOST_WHEELS = 4
PUSH_MM = 150.0
CARRIED_OFF_MM = 2000
_PLACES_DRAWN = 40
PUSH_FRAMES = 15
APPEAR_GAP_MM = 400.0  # from the robot's nose to the new post
APPEAR_RADIUS_MM = 50.0
_CREATE_V = 13.1, 16.4  # at rest: low, and full


class Target(Protocol):
    """What a fault needs of a session."""

    world: World
    backend: Backend

    def send(self, line: str | bytes, port: str = "usb") -> None: ...

    def keep_trying(self, chore: Callable[[], bool]) -> None: ...


_added: dict[str, Callable[[Any], None]] = {}


class Fault(NamedTuple):
    name: str
    seconds: float  # after `start`


def parse_fault(text: str) -> Fault:
    name, _, when = text.partition("@")
    _check_name(name)
    try:
        seconds = float(when)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < 1e6:
        raise BadInput(f"fault {text!r} needs a time in seconds after the start, as in {name}@12.5")
    return Fault(name, seconds)


def add_faults(faults: Mapping[str, Callable[[Any], None]]) -> None:
    """Each is called with the session."""
    _added.update(faults)


def all_faults() -> dict[str, Callable[[Target], None]]:
    """With those of each ranger and wheel, of a Create, and those that were added."""
    further = {
        **{f"wheel{index}_dead": partial(_kill_wheel, index) for index in range(MOST_WHEELS)},
        **{f"encoder{i}_dead": partial(_kill_encoder, i) for i in range(MOST_WHEELS)},
        **{f"ir{index}_dead": partial(_kill_ranger, index) for index in range(MOST_RANGERS)},
        **{f"sonar{index}_dead": partial(_kill_sonar, index) for index in range(MOST_RANGERS)},
        **{f"sonar{i}_stuck_high": partial(_stick_sonar, i) for i in range(MOST_RANGERS)},
    }
    return (
        FAULTS | further | {name: partial(_spoil_create, name) for name in CREATE_FAULTS} | _added
    )


def fault_names() -> list[str]:
    """For people to read: N stands for a ranger's or a wheel's number."""
    return list(dict.fromkeys(re.sub(r"\d_", "N_", name) for name in all_faults()))


def inject(session: Target, name: str) -> None:
    _check_name(name)
    all_faults()[name](session)


def _check_name(name: str) -> None:
    if name not in all_faults():
        raise BadInput(f"no fault {name!r}; choose from {', '.join(fault_names())}")


def _check_number(index: int, count: int, kind: str) -> None:
    if index >= count:
        has = f"those of this robot are numbered 0 to {count - 1}" if count else "it has none"
        raise BadInput(f"that fault needs a robot with {kind} {index}, and {has}; choose another")


def _kill_ranger(index: int, session: Target) -> None:
    _check_number(index, len(session.world.rangers), "IR ranger")
    session.world.rangers[index].dead = True


def _sonar(index: int, session: Target) -> Sonar:
    _check_number(index, len(session.world.sonars), "sonar")
    return session.world.sonars[index]


def _kill_sonar(index: int, session: Target) -> None:
    _sonar(index, session).dead = True


def _stick_sonar(index: int, session: Target) -> None:
    _sonar(index, session).stick_high(session.world.now_us)


def _kill_wheel(index: int, session: Target) -> None:
    """Numbered as in a description: left before right, and front before rear."""
    _check_number(index, len(session.world.body.rims_mm_s), "wheel")
    session.world.body.wheels.dead = index


def _kill_encoder(index: int, session: Target) -> None:
    _check_number(index, len(session.world.encoders), "quadrature encoder")
    session.world.encoders[index].die(session.world.now_us)


def _press_button(session: Target) -> None:
    if session.world.button:
        session.world.button.press(session.world.now_us)
    elif session.world.create:
        _spoil_create("play", session)
    else:
        raise BadInput("this robot has no [button] to press; choose another, such as --board kit")


def _spoil_lidar(name: str, value: float, session: Target) -> None:
    if not session.world.lidar:
        raise BadInput("that fault needs a lidar; add --board pico_lidar")
    setattr(session.world.lidar, name, value)


def _spoil_create(name: str, session: Target) -> None:
    if not session.world.create:
        raise BadInput("that fault is a Create's; choose --board pico_create")
    CREATE_FAULTS[name](session.world.create, session.world.now_us)


def _charge(full: bool, session: Target) -> None:
    """At once: to the brim, or to where the robot should be charged."""
    body = session.world.body
    least_v, most_v = (
        _CREATE_V if session.world.create else (body.pack.low_v, body.pack.most_start_v)
    )
    body.resting_v = most_v if full else least_v


def _push(session: Target) -> None:
    """A foot slides the robot 150 mm in 0.3 s, towards open floor."""
    body, rng = session.world.body, stream(session.world.seed, "push")
    x, y, heading = body.trail[-1]
    angles = rng.uniform(0, math.tau, 16).tolist()
    ways = [(PUSH_MM * math.cos(a), PUSH_MM * math.sin(a)) for a in angles]
    dx, dy = max(
        ways,
        key=lambda way: sum(
            body.gap(x + way[0] * share, y + way[1] * share, heading) or -1000
            for share in (0.25, 0.5, 0.75, 1)
        ),
    )
    body.shoves += [(dx / PUSH_FRAMES, dy / PUSH_FRAMES)] * PUSH_FRAMES


def _kidnap(session: Target, least_mm: float = 0) -> None:
    """To the first place drawn that is so far off; in a small room, to the farthest."""
    world, body = session.world, session.world.body
    rng = stream(world.seed, f"kidnap {world.now_us}")
    start, end = body.trail[-1], free_pose(body.solid, rng, world.footprint)
    for _ in range(_PLACES_DRAWN):
        if math.dist(start[:2], end[:2]) >= least_mm:
            break
        other = free_pose(body.solid, rng, world.footprint)
        end = max(end, other, key=lambda pose: math.dist(start[:2], pose[:2]))
    body.pick_up(Carry(start, end, rng))


def _teleport(session: Target) -> None:
    """No sensor feels it, so it tries the estimator alone."""
    world = session.world
    rng = stream(world.seed, f"kidnap {world.now_us}")
    world.body.place(free_pose(world.room, rng, world.footprint))


def _appear(session: Target) -> bool:
    """Waits until there is open floor straight ahead, and stands a post on it."""
    world = session.world
    if isinstance(world.room, HillRoom):  # the new room would lose its hill
        raise BadInput("the fault appear is not modelled on a hill; choose another")
    room, (x, y, heading) = world.room, world.pose
    ahead_mm = world.footprint.nose + APPEAR_GAP_MM + APPEAR_RADIUS_MM
    if room.ray(x, y, heading, ahead_mm) < ahead_mm:
        return False
    post = Post(
        x + ahead_mm * math.cos(heading), y + ahead_mm * math.sin(heading), APPEAR_RADIUS_MM
    )
    if not room.has_space(*post):
        return False
    zone = room.start_zone_for(world.footprint)
    world.refurnish(
        Room(room.name, room.outline, [*room.posts, post], start_zone=zone, drop=room.drop)
    )
    return True


def _on_both_ports(session: Target, data: bytes) -> None:
    session.send(data, "usb")
    session.send(data, "uart")


def _garbage(session: Target) -> None:
    noise = stream(session.world.seed, "garbage").bytes(20_000)
    _on_both_ports(session, noise.replace(b"\x03", b"") + b"\n")  # Ctrl-C is a fault of its own


FAULTS: dict[str, Callable[[Target], None]] = {
    "stop": lambda s: s.send("stop"),
    "ctrl_c": lambda s: s.send(b"\x03"),
    "exception": lambda s: s.backend.inject("exception"),
    "memory_error": lambda s: s.backend.inject("memory_error"),
    "hang": lambda s: s.backend.inject("hang"),
    "soft_reset": lambda s: s.backend.inject("soft_reset"),
    "raw_soft_reset": lambda s: s.backend.inject("raw_soft_reset"),
    "button": _press_button,
    "i2c_dead": lambda s: setattr(s.world.bus, "dead", True),
    "i2c_flaky": lambda s: setattr(s.world.bus, "failure_rate", 0.01),
    "sda_stuck": lambda s: setattr(s.world.bus, "clocks_to_free", 7),
    "ir0_dead": partial(_kill_ranger, 0),
    "sonar_dead": partial(_kill_sonar, 0),
    "sonar_stuck_high": partial(_stick_sonar, 0),
    "lidar_dead": partial(_spoil_lidar, "unplugged", True),
    "lidar_jammed": partial(_spoil_lidar, "jammed", True),
    "lidar_noisy": partial(_spoil_lidar, "damage", 0.002),
    "wheel_dead": partial(_kill_wheel, 0),
    "stall": lambda s: setattr(s.world.body, "stalled", True),
    "battery_flat": lambda s: setattr(s.world.body, "resting_v", s.world.body.pack.flat_v),
    "battery_low": partial(_charge, False),
    "recharge": partial(_charge, True),
    "push": _push,
    "kidnap": _kidnap,
    "carry_off": partial(_kidnap, least_mm=CARRIED_OFF_MM),
    "teleport": _teleport,
    "appear": lambda s: s.keep_trying(partial(_appear, s)),
    "garbage": _garbage,
    "endless_line": lambda s: _on_both_ports(s, b"x" * 1_000_000),
    "flood": lambda s: _on_both_ports(s, b"status\n" * 20_000),
    "host_deaf": lambda s: setattr(s.world.usb, "deaf", True),
}


keep_released_names(globals())
