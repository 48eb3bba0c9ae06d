"""What a lidar adds to each tick's senses."""

from array import array

from control import signals

NEEDS = "lidar"


class Senses(signals.Senses):
    """drivers/rplidar_nodes.py describes the samples."""

    lidar = array("H")
    lidar_end = lidar_age_ms = 0
