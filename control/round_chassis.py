"""The geometry of a round robot with two driven wheels, and what it senses of them."""

from control.signals import Senses


class RoundChassis:
    def __init__(self, radius_mm: int, track_um: int = 160_000) -> None:
        self.radius_mm = radius_mm
        self.track_um = track_um  # between the wheels


class WheelSenses(Senses):
    """The heading comes from the wheels."""

    def __init__(self) -> None:
        super().__init__(0)
        self.forward_um = 0  # since the last tick
