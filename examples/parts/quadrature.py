"""Turns any counter's counts into a distance."""

from drivers.quadrature import QuadratureEncoder

counts = [0]
encoder = QuadratureEncoder(lambda: counts[0], counts_in_10_turns=5850)
encoder.calibrate(188_500)  # µm in one turn of the wheel
encoder.read_um(20)
counts[0] += 117  # a fifth of a turn
print(encoder.read_um(20))
# Prints about 37700
