"""Brings a cart to 500 mm. The gains are in thousandths."""

from control.pid import Pid

pid, mm = Pid(4000, 0, 0, limit=300), 0
for _ in range(200):
    mm += pid.update(500 - mm, 20) * 20 // 1000  # mm/s, for 20 ms
print(mm)
# Prints about 500
