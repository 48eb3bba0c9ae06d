"""The person beside a simulated robot, who does as asked, by eye."""

import math

import shapely

from trundle.sim.chance import stream
from trundle.sim.session import Session
from trundle.sim.worlds.room import Room

_SLOPPY_MM = 30.0
_TAPED_MM = 1.5
_SLOPPY_RAD = math.radians(4)
_FLUSH_RAD = math.radians(0.3)
_OUT_OF_SQUARE_RAD = math.radians(1.5)
_HANDLING_S = 2.0


class Owner:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._rng = stream(session.world.seed, "owner")
        self._lean = math.tan(self._off_by(_OUT_OF_SQUARE_RAD))
        self._seen: set[str] = set()

    def place(
        self, front_mm: float, left_mm: float, taped: bool = False, *, mirrored: bool = False
    ) -> None:
        """Gaps from the nose and from the left side. With none on the left, the wall squares it.

        In a `mirrored` corner, that side and its wall are on the right.
        """
        body = self._session.world.body
        footprint, side = body.footprint, -1 if mirrored else 1
        if left_mm:
            heading = self._off_by(_SLOPPY_RAD)
            y = -(footprint.half_width + left_mm + self._off_by(_SLOPPY_MM))
        else:
            heading = self._off_by(_FLUSH_RAD)
            swing_mm = (footprint.half_length + abs(footprint.centre_x)) * abs(heading)
            y = -(footprint.half_width + swing_mm + 0.5)
        x = y * self._lean - (footprint.nose + front_mm)
        x -= self._off_by(_TAPED_MM if taped else _SLOPPY_MM)
        # A cleared corner at the origin, whose side wall runs along -x.
        outline = [(0, 0), (-2000, 0), (-2000, -1200 * side), (-1200 * self._lean, -1200 * side)]
        body.refurnish(Room("corner", shapely.Polygon(outline)))
        body.place((x, y * side, heading * side))
        self._session.advance(_HANDLING_S)

    def listen(self, seconds: float) -> None:
        """Notices, for so long, whether the fan or the buzzer comes on."""
        world, until_s = self._session.world, self._session.seconds + seconds
        pins = {"fan": world.wiring.fan_pin, "buzzer": world.wiring.buzzer_pin}
        self._seen.clear()

        def notice() -> bool:
            self._seen |= {part for part, pin in pins.items() if world.levels.get(pin)}
            return self._session.seconds > until_s

        self._session.keep_trying(notice)

    def heard(self, part: str) -> bool:
        return part in self._seen

    def _off_by(self, most: float) -> float:
        return self._rng.uniform(-most, most)
