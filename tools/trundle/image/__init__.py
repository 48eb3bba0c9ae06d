"""Turns the robot's source into the files that go on it."""
