"""What each range sensor last saw, as lines in the frame of the body."""

import math

from trundle.logbook.shape import Shape, shape_in_trace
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

    @property
    def shape(self) -> Shape | None:
        return shape_in_trace(self._decoder)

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
                self._latest[index] = _ray("ir", ranger, mm, tick)
        sonars, mm, key = self._decoder.sonars, tick.ranges_mm[-1], -1 - tick.sonar_index
        if mm == NOTHING:
            self._latest.pop(key, None)
        elif mm != NO_NEWS and 0 <= tick.sonar_index < len(sonars):
            self._latest[key] = _ray("sonar", sonars[tick.sonar_index], mm, tick)


def _ray(kind: str, mount: dict[str, int], mm: int, tick: Tick) -> Ray:
    angle = math.radians((mount["aim_mdeg"] + mount["on_turret"] * tick.turret_mdeg) / 1000)
    x, y, reach = mount["x_mm"], mount["y_mm"], mm or mount["far_mm"]
    end = x + round(reach * math.cos(angle)), y + round(reach * math.sin(angle))
    return kind, x, y, *end, mm != NOTHING
