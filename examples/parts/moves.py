"""Runs a move, a tick at a time, on a body of your own."""

from control import moves
from control.vehicle import Vehicle


class Cart(Vehicle):
    def drive(self, forward_mm_s, left_mm_s, turn_mdps):
        self.x_mm += round(forward_mm_s / 50)
        self.heading_mdeg += turn_mdps // 50


cart = Cart()
for _ in moves.rotate(cart, 90_000):
    pass  # a robot waits 20 ms here
print(cart.heading_mdeg)
# Prints about 90000
