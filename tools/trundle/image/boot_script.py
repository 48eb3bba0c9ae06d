"""Writes boot.py for a robot with H-bridges."""

from trundle.description import Description

_TEXT = '''"""trundle build writes this from the robot's description.

A soft reset freezes each PWM pin at the level that it has, which may be full power. This runs
first, and also when a raw REPL skips main.py. It drives the pins low, as an input may latch high.
"""

from machine import Pin

for pin in {pins}:
    Pin(pin, Pin.OUT, value=0)
'''


def boot_script(robot: Description) -> str | None:
    """The fan is among the pins, since it too would stay on."""
    if not robot.drive.has_bridges:
        return None
    pins = [pin for wheel in robot.drive.pins for pin in wheel]
    return _TEXT.format(pins=(*pins, *([] if robot.outputs.fan is None else [robot.outputs.fan])))
