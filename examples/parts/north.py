"""Pulls a heading that has drifted back toward the compass."""

from filters.north import North

north = North(20_000)  # the horizontal field, in nT
for _ in range(8):
    north.correction_mdeg(20_000, 0, 0)
print(north.correction_mdeg(20_000, 0, 5000))
# Prints -20
