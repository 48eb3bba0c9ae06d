"""Tells a knock from a change of slope, on one axis of an accelerometer."""

from filters.native import const

if __debug__:
    from filters.whole import whole

_FADE_MG = const(260)


class Knock:
    """A knock may fall across two readings, and is gone from the next two. A new slope stays."""

    def __init__(self, least_mg: int) -> None:
        self._least_mg = least_mg  # in two readings
        self._last_mg = self._pair_mg = self._older_pair_mg = 0

    def update(self, mg: int) -> int:
        """Takes what the slope so far does not explain. Gives a knock's sign, two ticks late."""
        assert whole("Knock", mg)
        knock_mg, pair_mg = self._older_pair_mg, mg + self._last_mg
        self._last_mg, self._pair_mg, self._older_pair_mg = mg, pair_mg, self._pair_mg
        if knock_mg > self._least_mg and knock_mg - pair_mg > _FADE_MG:
            return 1
        return -1 if knock_mg < -self._least_mg and pair_mg - knock_mg > _FADE_MG else 0
