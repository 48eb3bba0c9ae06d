"""Learns a gyro's bias while the robot stands."""

from filters.bias import Bias

bias = Bias()
for tick in range(100):
    bias.update(500 + tick % 3 - 1, 20, resting=True)  # millidegrees a second
print(bias.known, (bias.mdps_q4 + 8) // 16)
# Prints True 500
