"""The first release's name for a rover's pilot with its `LidarScanner`."""

from nav.slider import Slider

from fsm.goto.lidar_scanner import LidarScanner


class LidarCarrier(Slider):
    kind = LidarScanner
