"""The person beside a simulated robot, who does as asked, by eye."""

import cmath
import math
from collections.abc import Iterator
from contextlib import contextmanager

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
_REACTION_S = 0.8


class Owner:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._rng = stream(session.world.seed, "owner")
        self._lean = math.tan(self._off_by(_OUT_OF_SQUARE_RAD))
        self._seen: set[str] = set()

    def place(
        self,
        front_mm: float,
        left_mm: float,
        taped: bool = False,
        *,
        mirrored: bool = False,
        facing_deg: float = 0,
    ) -> None:
        """Gaps from the nose and from the left side. That side's wall, or a tape, squares it.

        In a `mirrored` corner, that side and its wall are on the right. `facing_deg` is the
        direction on the body that stands for its nose.
        """
        body = self._session.world.body
        side, facing = -1 if mirrored else 1, math.radians(facing_deg)
        outline_mm = body.footprint.outline() @ (1, 1j) * cmath.exp(-1j * facing)
        unsquared = body.footprint.round and body.description.lidar  # no wall can square it
        heading = self._off_by(_SLOPPY_RAD if unsquared or left_mm and not taped else _FLUSH_RAD)
        if left_mm:
            gap_mm = left_mm + self._off_by(_TAPED_MM if taped else _SLOPPY_MM)
        else:
            gap_mm = abs(outline_mm.real).max() * abs(heading) * (not unsquared) + 0.5
        y = -float((side * outline_mm.imag).max() + gap_mm)
        x = y * self._lean - (float(outline_mm.real.max()) + front_mm)
        x -= self._off_by(_TAPED_MM if taped else _SLOPPY_MM)
        # A cleared corner at the origin, whose side wall runs along -x.
        outline = [(0, 0), (-2000, 0), (-2000, -1200 * side), (-1200 * self._lean, -1200 * side)]
        body.refurnish(Room("corner", shapely.Polygon(outline)))
        body.place((x, y * side, heading * side - facing))
        self._session.advance(_HANDLING_S)

    @contextmanager
    def holding_up(self) -> Iterator[None]:
        """A Create, with its bumper pressed in."""
        create = self._session.world.create
        assert create
        create.body.lifted = create.sensors.bumper_held = True
        self._session.advance(_HANDLING_S)
        yield
        create.body.lifted = create.sensors.bumper_held = False
        create.body.place(create.body.trail[-1])

    def listen(self, seconds: float) -> None:
        """Notices, for so long, whether the fan or the buzzer comes on."""
        world, until_s = self._session.world, self._session.seconds + seconds
        pins = {"fan": world.wiring.fan_pin, "buzzer": world.wiring.buzzer_pin}
        self._seen.clear()

        def notice() -> bool:
            self._seen |= {part for part, pin in pins.items() if world.levels.get(pin)}
            self._seen |= {"fan"} if world.fan else set()
            return self._session.seconds > until_s

        self._session.keep_trying(notice)

    def press_button(self) -> None:
        """In a moment, as a person would."""
        world = self._session.world
        assert world.button
        world.button.press(world.now_us + round(_REACTION_S * 1e6))

    def heard(self, part: str) -> bool:
        return part in self._seen

    def _off_by(self, most: float) -> float:
        return self._rng.uniform(-most, most)
