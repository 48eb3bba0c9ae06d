"""A push button between a pin and ground, whose contacts bounce."""

import bisect

from trundle.sim.chance import stream

USUAL_PRESS_S = 0.25
_USUAL_BOUNCE_US, _WORST_BOUNCE_US = 6200, 160_000  # the worst is on release
_WORST_SHARE = 0.1
_BOUNCES = 4


class Button:
    def __init__(self, seed: int, stuck: bool = False) -> None:
        self.stuck = stuck
        self._rng = stream(seed, "button")
        self._edges_us: list[int] = []  # it closes at the first, and changes at each

    def press(self, now_us: int, seconds: float = USUAL_PRESS_S) -> None:
        rng = self._rng
        down_us = max([now_us, *self._edges_us[-1:]])
        release_us = _WORST_BOUNCE_US if rng.random() < _WORST_SHARE else _USUAL_BOUNCE_US
        up_us = down_us + max(round(seconds * 1e6), _USUAL_BOUNCE_US)
        for at_us, span_us in ((down_us, _USUAL_BOUNCE_US), (up_us, release_us)):
            bounces = rng.integers(at_us, at_us + span_us, 2 * _BOUNCES).tolist()
            self._edges_us += [at_us, *sorted(bounces)]

    def closed(self, now_us: int) -> bool:
        return self.stuck or bisect.bisect_right(self._edges_us, now_us) % 2 == 1
