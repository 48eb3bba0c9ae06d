"""What can be made to go wrong on a Create alone."""

from collections.abc import Callable

from trundle.moves import keep_released_names
from trundle.sim.devices.create.interface import OpenInterface

_BUMPERS, _WALL, _CLIFF_FRONT_LEFT, _LIGHT_BUMPER = 7, 8, 10, 45


def _stuck(on: bool, bits: dict[int, int]) -> Callable[[OpenInterface, int], None]:
    """`bits` are by packet."""

    def stick(create: OpenInterface, _now_us: int) -> None:
        stuck = create.sensors.stuck_on if on else create.sensors.stuck_off
        stuck |= {packet: stuck.get(packet, 0) | each for packet, each in bits.items()}

    return stick


# Each takes the Create, and the time in µs.
CREATE_FAULTS: dict[str, Callable[[OpenInterface, int], None]] = {
    "play": lambda create, now_us: setattr(create.sensors, "pressed_until_us", now_us + 150_000),
    "create_silent": lambda create, now_us: setattr(create, "muted", True),
    "create_noisy": lambda create, now_us: setattr(create, "damage", 0.2),
    "bumper_dead": _stuck(False, {_BUMPERS: 3}),
    "bumper_stuck": _stuck(True, {_BUMPERS: 2}),
    "wall_dead": _stuck(False, {_WALL: 1, _LIGHT_BUMPER: 63}),
    "wall_stuck": _stuck(True, {_WALL: 1}),
    "drop_dead": _stuck(False, {_BUMPERS: 0x1C}),
    "wheel_drop": _stuck(True, {_BUMPERS: 4}),
    "cliff_dead": _stuck(False, {_CLIFF_FRONT_LEFT: 1}),
    "cliff_seen": _stuck(True, {_CLIFF_FRONT_LEFT: 1}),
    "fan_dead": lambda create, now_us: setattr(create, "has_brushes", False),
    "lifted": lambda create, now_us: setattr(create.body, "lifted", True),
}


keep_released_names(globals())
