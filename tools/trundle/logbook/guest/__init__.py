"""Runs inside an image, on MicroPython or CPython."""
