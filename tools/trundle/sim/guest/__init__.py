"""What runs beside the image in the robot's process: stand-ins for `machine` and `time`."""
