"""The four rim speeds that slide a Mecanum base to the left."""

from control.chassis import Chassis
from control.mecanum import Mecanum

mecanum = Mecanum(Chassis(length_mm=230, width_mm=210, lever_mm=170, rangers=[]))
rims_mm_s = [0, 0, 0, 0]
mecanum.wheels(0, 85, 0, 300, rims_mm_s)
print(rims_mm_s)
# Prints [-100, 100, 100, -100]
