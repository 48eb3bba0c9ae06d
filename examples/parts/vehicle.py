"""Steers a body of your own to a pose, with a PID for each axis."""

from control.vehicle import Vehicle


class Cart(Vehicle):
    def drive(self, forward_mm_s, left_mm_s, turn_mdps):
        self.x_mm += round(forward_mm_s / 50)
        self.heading_mdeg += turn_mdps // 50


cart = Cart()
for _ in range(150):
    cart.hold(400, 0, 30_000)
print(cart.x_mm, cart.heading_mdeg)
# Prints about 400 30000
