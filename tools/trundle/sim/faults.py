"""What can be made to go wrong in mid-run."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from trundle.errors import BadInput
from trundle.sim.chance import stream
from trundle.sim.stages import stage_for, stage_names
from trundle.sim.worlds.room import HALF_LENGTH_MM, Post, Room
from trundle.sim.worlds.rooms import free_pose

if TYPE_CHECKING:
    from trundle.sim.session import Session

FLAT_V = 6.6
PUSH_MM = 150.0
PUSH_FRAMES = 15
APPEAR_GAP_MM = 400.0  # from the robot's nose to the new post
APPEAR_RADIUS_MM = 50.0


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


def all_faults() -> dict[str, Callable[["Session"], None]]:
    """With those that the missions bring."""
    stages = map(stage_for, stage_names())
    return FAULTS | {name: fault for stage in stages for name, fault in stage.faults.items()}


def inject(session: "Session", name: str) -> None:
    _check_name(name)
    if name.startswith(session.world.spared):
        raise BadInput(f"the fault {name} is not modelled on this robot; choose another")
    all_faults()[name](session)


def _check_name(name: str) -> None:
    if name not in all_faults():
        raise BadInput(f"no fault {name!r}; choose from {', '.join(all_faults())}")


def _kill_ranger(index: int, session: "Session") -> None:
    session.world.rangers[index].dead = True


def _spoil_lidar(name: str, value: float, session: "Session") -> None:
    if not hasattr(session.world.device, name):
        raise BadInput("that fault needs a lidar; add --board pico_lidar")
    setattr(session.world.device, name, value)


def _push(session: "Session") -> None:
    """A foot slides the robot 150 mm in 0.3 s, towards open floor."""
    body, rng = session.world.body, stream(session.world.seed, "push")
    x, y, heading = body.trail[-1]
    angles = rng.uniform(0, math.tau, 16).tolist()
    ways = [(PUSH_MM * math.cos(a), PUSH_MM * math.sin(a)) for a in angles]
    dx, dy = max(
        ways,
        key=lambda way: sum(
            body.room.gap(x + way[0] * share, y + way[1] * share, heading) or -1000
            for share in (0.25, 0.5, 0.75, 1)
        ),
    )
    body.shoves += [(dx / PUSH_FRAMES, dy / PUSH_FRAMES)] * PUSH_FRAMES


def _kidnap(session: "Session") -> None:
    world = session.world
    world.body.place(free_pose(world.room, stream(world.seed, f"kidnap {world.now_us}")))


def _appear(session: "Session") -> bool:
    """Waits until there is open floor straight ahead, and stands a post on it."""
    world = session.world
    room, (x, y, heading) = world.room, world.pose
    ahead_mm = HALF_LENGTH_MM + APPEAR_GAP_MM + APPEAR_RADIUS_MM
    if room.ray(x, y, heading, ahead_mm) < ahead_mm:
        return False
    post = Post(
        x + ahead_mm * math.cos(heading), y + ahead_mm * math.sin(heading), APPEAR_RADIUS_MM
    )
    if not room.has_space(*post):
        return False
    world.body.refurnish(
        Room(room.name, room.outline, [*room.posts, post], start_zone=room.start_zone)
    )
    return True


def _on_both_ports(session: "Session", data: bytes) -> None:
    session.send(data, "usb")
    session.send(data, "uart")


def _garbage(session: "Session") -> None:
    noise = stream(session.world.seed, "garbage").bytes(20_000)
    _on_both_ports(session, noise.replace(b"\x03", b"") + b"\n")  # Ctrl-C is a fault of its own


FAULTS: dict[str, Callable[["Session"], None]] = {
    "stop": lambda s: s.send("stop"),
    "ctrl_c": lambda s: s.send(b"\x03"),
    "exception": lambda s: s.backend.inject("exception"),
    "memory_error": lambda s: s.backend.inject("memory_error"),
    "hang": lambda s: s.backend.inject("hang"),
    "i2c_dead": lambda s: setattr(s.world.bus, "dead", True),
    "i2c_flaky": lambda s: setattr(s.world.bus, "failure_rate", 0.01),
    "sda_stuck": lambda s: setattr(s.world.bus, "clocks_to_free", 7),
    **{f"ir{index}_dead": partial(_kill_ranger, index) for index in range(4)},
    "sonar_dead": lambda s: setattr(s.world.sonar, "dead", True),
    "sonar_stuck_high": lambda s: s.world.sonar.stick_high(s.world.now_us),
    "lidar_dead": partial(_spoil_lidar, "unplugged", True),
    "lidar_jammed": partial(_spoil_lidar, "jammed", True),
    "lidar_noisy": partial(_spoil_lidar, "damage", 0.002),
    "stall": lambda s: setattr(s.world.body, "stalled", True),
    "battery_flat": lambda s: setattr(s.world.body, "resting_v", FLAT_V),
    "push": _push,
    "kidnap": _kidnap,
    "appear": lambda s: s.keep_trying(partial(_appear, s)),
    "garbage": _garbage,
    "endless_line": lambda s: _on_both_ports(s, b"x" * 1_000_000),
    "flood": lambda s: _on_both_ports(s, b"status\n" * 20_000),
    "host_deaf": lambda s: setattr(s.world.usb, "deaf", True),
}
