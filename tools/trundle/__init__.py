"""The laptop side of Trundle: build, simulate and flash the robot's firmware."""
