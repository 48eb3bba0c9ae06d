"""The lidar on the laptop: its lines, its captures, and its calibration."""
