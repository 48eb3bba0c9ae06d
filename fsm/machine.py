"""Runs a mission's states: generators that yield once a tick and return an outcome."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Mapping
    from typing import TypeVar

    from fsm.rover import Rover

    Context = TypeVar("Context")
    Steps = Generator[None, None, str]
    Mission = Generator[None, None, str | None]


class MissionFault(Exception):
    """Ends a mission with a `fault` line."""

    def __init__(self, name: str, why: str) -> None:
        self.name = name
        self.why = why


def run(
    rover: "Rover",
    context: "Context",
    table: "Mapping[str, tuple[Callable[[Context], Steps], dict[str, str]]]",
    name: str,
) -> "Generator[None, None, None]":
    """Go from the named state to one that is not in the table.

    `table` gives each state's generator, and the state that follows each of its outcomes.
    """
    tick, hops = rover.ticks, 0
    while name in table:
        rover.state = name
        state, follows = table[name]
        name = follows[(yield from state(context))]
        # The next state starts in the same tick, unless several in a row have ended at once.
        hops = hops + 1 if rover.ticks == tick else 0
        tick = rover.ticks
        if hops > 1:
            yield
    rover.state = name
