"""Follows a value that wanders slowly, through noise."""

from filters.kalman import Kalman

kalman = Kalman(500, 10_000)  # a first guess, and its variance
for mm in (310, 290, 305, 295):
    kalman.predict(10)
    kalman.update(mm, 400)
print(kalman.value)
# Prints about 300
