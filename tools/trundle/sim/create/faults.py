"""What can be made to go wrong on a Create alone."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from trundle.errors import BadInput
from trundle.sim.robots.pico_create import CreateWorld

if TYPE_CHECKING:
    from trundle.sim.session import Session

_BUMPERS, _WALL, _LIGHT_BUMPER = 7, 8, 45


def _on_a_create(fault: Callable[[CreateWorld], None]) -> Callable[["Session"], None]:
    def inject(session: "Session") -> None:
        if not isinstance(session.world, CreateWorld):
            raise BadInput("that fault is a Create's; choose --board pico_create")
        fault(session.world)

    return inject


_FAULTS: dict[str, Callable[[CreateWorld], None]] = {
    "play": lambda w: setattr(w.create.sensors, "pressed_until_us", w.now_us + 150_000),
    "create_silent": lambda w: setattr(w.create, "muted", True),
    "create_noisy": lambda w: setattr(w.create, "damage", 0.2),
    "bumper_dead": lambda w: w.create.sensors.stuck_off.update({_BUMPERS: 3}),
    "bumper_stuck": lambda w: w.create.sensors.stuck_on.update({_BUMPERS: 2}),
    "wall_dead": lambda w: w.create.sensors.stuck_off.update({_WALL: 1, _LIGHT_BUMPER: 63}),
    "wall_stuck": lambda w: w.create.sensors.stuck_on.update({_WALL: 1}),
    "drop_dead": lambda w: w.create.sensors.stuck_off.update({_BUMPERS: 0x1C}),
    "lifted": lambda w: setattr(w.body, "lifted", True),
}
FAULTS = {name: _on_a_create(fault) for name, fault in _FAULTS.items()}
