"""The sensing of a robot with encoders, for a profile of the user's own."""

from firmware.sensing import Sensing as WheelSensing
from firmware.sensing.wheels import WheelHeading

__all__ = ["WheelHeading", "WheelSensing"]
