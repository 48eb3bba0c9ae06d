"""Runs on MicroPython, beside the robot's folders."""
