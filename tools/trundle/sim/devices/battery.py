"""A pack of cells."""

from typing import NamedTuple

from trundle.description import Description


class Pack(NamedTuple):
    reference_v: float  # at which the wheels reach their described top speed
    least_start_v: float
    most_start_v: float
    low_v: float  # it should be charged before a run
    flat_v: float

    @property
    def sag_v(self) -> float:
        """Under load."""
        return self.reference_v / 40

    @property
    def drain_v_s(self) -> float:
        return self.reference_v / 16_000


_CELLS = {
    "lipo": Pack(4.0, 3.85, 4.2, 3.6, 3.3),
    "li_ion": Pack(4.0, 3.85, 4.2, 3.4, 2.9),
    "nimh": Pack(1.25, 1.22, 1.31, 1.1, 0.95),
    "alkaline": Pack(1.4, 1.36, 1.47, 1.1, 0.9),
}


def pack_of(description: Description) -> Pack:
    """A robot that cannot measure its battery has one all the same, of a kind that is no matter."""
    battery = description.battery
    cells, chemistry = (battery.cells, battery.chemistry) if battery else (2, "lipo")
    return Pack(*(cells * volts for volts in _CELLS[chemistry]))
