"""Tells from an accelerometer's registers that the robot has been picked up."""

import struct

from filters.bias import Bias
from filters.lift import Lift

lift, gyro = Lift(), Bias()
for up in [16384] * 100 + [19000] * 15:  # 16384 is 1 g
    gyro.update(0, 20, resting=True)
    lifted = lift.update(bytearray(struct.pack(">3h", 0, 0, up)), 300, gyro, 20)
print(lifted)
# Prints True
