"""Holds a weak motor to its speed."""

from drivers.speed_loop import SpeedLoop


class WeakMotor:
    mm_s = 0

    def read_um(self, dt_ms):  # it is its own encoder
        return self.mm_s * dt_ms


motor = WeakMotor()
loop = SpeedLoop(motor, lag_ms=100)
loop.pid.limit = 200
loop.pid.tune(500, 8000, 0)
for _ in range(100):
    loop.measure(20)
    motor.mm_s += (loop.correct(200) * 7 // 10 - motor.mm_s) // 5
print(loop.mm_s)
# Prints about 200
