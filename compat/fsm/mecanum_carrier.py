"""The first release's name for a rover's pilot with its `SpinScanner`."""

from nav.slider import Slider

from fsm.goto.spin_scanner import SpinScanner


class MecanumCarrier(Slider):
    kind = SpinScanner
