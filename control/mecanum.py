"""Mecanum kinematics. Wheels are front-left, front-right, rear-left, rear-right."""

from control.chassis import Chassis

_MDEG_PER_RADIAN = 57296


class Mecanum:
    """Turns a motion of the body into rim speeds, and back, allowing for the rollers' losses."""

    def __init__(self, chassis: Chassis) -> None:
        self._strafe_permille = chassis.strafe_permille
        # The turn rate that 16 mm/s of rim speed gives.
        self._mdps_per_16 = (
            _MDEG_PER_RADIAN * 16 * chassis.turn_permille // chassis.lever_mm // 1000
        )
        self.mdeg_per_mm = self._mdps_per_16 + 8 >> 4  # the turn that 1 mm of rim gives

    def fastest_mm_s(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> int:
        """The rim speed of the wheel that this motion works hardest."""
        strafe_mm_s = abs(left_mm_s) * 1000 // self._strafe_permille
        return abs(forward_mm_s) + strafe_mm_s + abs(turn_mdps) // self.mdeg_per_mm

    def wheels(
        self, forward_mm_s: int, left_mm_s: int, turn_mdps: int, top_mm_s: int, out: "list[int]"
    ) -> None:
        """Fill `out` with rim speeds. If one would pass `top_mm_s`, all slow down together."""
        strafe = (left_mm_s * 2000 // self._strafe_permille + 1) >> 1
        turn = (turn_mdps * 32 // self._mdps_per_16 + 1) >> 1
        out[0] = forward_mm_s - strafe - turn
        out[1] = forward_mm_s + strafe + turn
        out[2] = forward_mm_s + strafe - turn
        out[3] = forward_mm_s - strafe + turn
        fastest = abs(forward_mm_s) + abs(strafe) + abs(turn)
        if fastest > top_mm_s:
            for wheel in range(4):
                out[wheel] = (out[wheel] * 2 * top_mm_s // fastest + 1) >> 1

    def forward_mm_s(self, wheels: "list[int]") -> int:
        return _quarter(wheels[0] + wheels[1] + wheels[2] + wheels[3], 1, 1)

    def left_mm_s(self, wheels: "list[int]") -> int:
        return _quarter(wheels[1] + wheels[2] - wheels[0] - wheels[3], self._strafe_permille, 1000)

    def turn_mdps(self, wheels: "list[int]") -> int:
        return _quarter(wheels[1] + wheels[3] - wheels[0] - wheels[2], self._mdps_per_16, 16)


def _quarter(total: int, times: int, over: int) -> int:
    """A quarter of total * times / over. Halves round away from zero, so odometry has no bias."""
    size = (abs(total) * times + 2 * over) // (4 * over)
    return size if total > 0 else -size
