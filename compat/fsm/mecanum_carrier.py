"""The first release's name for a rover's pilot with its `SpinScanner`."""

from fsm.goto.spin_scanner import SpinScanner
from nav.slider import Slider


class MecanumCarrier(Slider):
    kind = SpinScanner
