"""What each range sensor last saw, as lines in the frame of the body."""

import math

from trundle.logbook.trace import NO_NEWS, NOTHING, Damaged, Decoder, Tick

Ray = tuple[str, int, int, int, int, bool]  # kind, x0, y0, x1, y1 in mm, and whether it hit


class Rays:
    """The trace holds every reading already, so the robot sends nothing more for this."""

    def __init__(self) -> None:
        self._decoder = Decoder()
        self._latest: dict[int, Ray] = {}

    @property
    def body_mm(self) -> tuple[int, int] | None:
        chassis = self._decoder.chassis
        return (chassis["length_mm"], chassis["width_mm"]) if chassis else None

    def latest(self) -> list[Ray]:
        return list(self._latest.values())

    def read(self, text: str) -> None:
        try:
            _, items = self._decoder.read(text)
        except Damaged:
            return
        for tick in items:
            if isinstance(tick, Tick):
                self._aim(tick)

    def _aim(self, tick: Tick) -> None:
        for index, (ranger, mm) in enumerate(zip(self._decoder.rangers, tick.ranges_mm)):
            if mm != NO_NEWS:
                aim = ranger["aim_mdeg"] + ranger["on_turret"] * tick.turret_mdeg
                x, y, reach = ranger["x_mm"], ranger["y_mm"], mm or ranger["far_mm"]
                angle = math.radians(aim / 1000)
                end = x + round(reach * math.cos(angle)), y + round(reach * math.sin(angle))
                self._latest[index] = ("ir", x, y, *end, mm != NOTHING)
        x, mm = self._decoder.chassis["sonar_x_mm"], tick.ranges_mm[-1]
        if mm == NOTHING:
            self._latest.pop(-1, None)
        elif mm != NO_NEWS:
            self._latest[-1] = ("sonar", x, 0, x + mm, 0, True)
