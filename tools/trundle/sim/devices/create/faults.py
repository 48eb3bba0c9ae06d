"""What can be made to go wrong on a Create alone."""

from collections.abc import Callable

from trundle.moves import keep_released_names
from trundle.sim.devices.create.interface import OpenInterface

_BUMPERS, _WALL, _LIGHT_BUMPER = 7, 8, 45


# Each takes the Create, and the time in µs.
CREATE_FAULTS: dict[str, Callable[[OpenInterface, int], None]] = {
    "play": lambda create, now_us: setattr(create.sensors, "pressed_until_us", now_us + 150_000),
    "create_silent": lambda create, now_us: setattr(create, "muted", True),
    "create_noisy": lambda create, now_us: setattr(create, "damage", 0.2),
    "bumper_dead": lambda create, now_us: create.sensors.stuck_off.update({_BUMPERS: 3}),
    "bumper_stuck": lambda create, now_us: create.sensors.stuck_on.update({_BUMPERS: 2}),
    "wall_dead": lambda create, now_us: create.sensors.stuck_off.update(
        {_WALL: 1, _LIGHT_BUMPER: 63}
    ),
    "wall_stuck": lambda create, now_us: create.sensors.stuck_on.update({_WALL: 1}),
    "drop_dead": lambda create, now_us: create.sensors.stuck_off.update({_BUMPERS: 0x1C}),
    "lifted": lambda create, now_us: setattr(create.body, "lifted", True),
}


keep_released_names(globals())
