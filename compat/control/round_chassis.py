"""The first release's names for the `Chassis` and the `Senses` of a round robot on two wheels."""

from control.chassis import Chassis
from control.signals import Senses


class RoundChassis(Chassis):
    def __init__(self, radius_mm: int, track_um: int = 160_000) -> None:
        super().__init__(
            length_mm=2 * radius_mm,
            width_mm=2 * radius_mm,
            lever_mm=track_um // 2000,
            rangers=[],
            holonomic=False,
            is_round=True,
            track_um=track_um,
        )


class WheelSenses(Senses):
    """The heading comes from the wheels."""

    def __init__(self) -> None:
        super().__init__(0)
        self.forward_um = 0  # since the last tick
