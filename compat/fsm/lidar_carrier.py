"""The first release's name for a rover's pilot with its `LidarScanner`."""

from fsm.goto.lidar_scanner import LidarScanner
from nav.slider import Slider


class LidarCarrier(Slider):
    kind = LidarScanner
