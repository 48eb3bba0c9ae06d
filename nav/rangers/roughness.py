"""Judges whether the room's walls are straight, from the near hits that fall behind them.

A post is only ever in front of a wall, so a hit behind one is a dent.
"""

from filters.native import const
from nav.estimate.pose import FINE, RANGERS, Pose
from nav.map.walls import DENT, HITS, Walls
from nav.rangers.ray import Ray

_SHALLOWEST_MM = const(8)
_DEEPEST_MM = const(70)  # a deeper one is a gap
_LEVEL_MM = const(2)  # a hit no deeper than this ends a dent
_END_MM = const(30)  # nearer to a wall's end, a hit may have passed it
_PLACED_HITS = const(8)  # a wall with fewer may itself be misplaced
_STEADY_MDPS = const(25000)

# Dents are counted in thousandths, and each near hit takes 1/128 off the count.
_DENT = const(1000)
_FADE_BITS = const(7)
_UNEVEN_DENTS = const(3000)
_ROUGH_DENTS = const(5500)


class Roughness:
    def __init__(self, pose: Pose, walls: Walls) -> None:
        self._pose, self._walls = pose, walls
        self.reset()

    def reset(self) -> None:
        self._dents = 0
        self._in_dent = 0  # a bit for each ranger, since each has errors of its own
        self.uneven = False  # the walls have seemed somewhat rough
        self.rough = False  # they are not worth keeping

    def feel(self, ray: Ray, row: int, height: int, noise: int, is_lost: bool) -> None:
        """The ray ended `height` in front of this wall, with a variance of `noise`."""
        table = self._walls.table
        dent = -_DEEPEST_MM * FINE < height < -_SHALLOWEST_MM * FINE and height * height > 9 * noise
        dent = dent and self._walls.is_within(row, ray.end_x_mm, ray.end_y_mm, _END_MM)
        # Where there are dents there are bumps as high, which the rangers may have missed.
        table[row + DENT] = max(table[row + DENT] * 7 // 8, -height * dent)
        if table[row + HITS] <= _PLACED_HITS or abs(self._pose.turn_mdps) > _STEADY_MDPS:
            return
        # A pose that has drifted makes one long dent; a rough wall makes many.
        bit = 1 << (ray.gain_state - RANGERS >> 1)
        self._dents += _DENT * (dent and not self._in_dent & bit) - (self._dents >> _FADE_BITS)
        if dent:
            self._in_dent |= bit
        elif height >= -_LEVEL_MM * FINE:
            self._in_dent &= ~bit
        if self._dents > _UNEVEN_DENTS and not is_lost:  # a robot that is lost sees dents anywhere
            self.uneven = True
        if self._dents > _ROUGH_DENTS:
            self.rough = True
