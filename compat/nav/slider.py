"""The first release's `Carrier` on Mecanum wheels."""

from nav.carrier import Carrier


class Slider(Carrier):
    swing = 64
