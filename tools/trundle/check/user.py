"""Whoever is beside the robot: gives leave to move, puts it in place, and listens."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from trundle.check.geometry import Geometry, Sensor
from trundle.check.stance import FRONT, SIDE, Stance
from trundle.check.stance import FRONT_GAP_MM as FRONT_GAP_MM
from trundle.check.stance import LEFT_GAP_MM as LEFT_GAP_MM
from trundle.errors import TrundleError
from trundle.link import Link

_CLEAR_MM = 500  # of the other wall, where it must be out of the way
OPEN_MM = 350
_LISTEN_S = 2.0


class Declined(TrundleError):
    """The user did not give leave to move."""


class User:
    """With `yes` nothing is asked, and a real robot is taken to be in place."""

    def __init__(self, link: Link, say: Callable[[str], None], yes: bool) -> None:
        self.say = say
        self._yes = yes
        self._owner = None
        if link.session:
            from trundle.sim.owner import Owner

            self._owner = Owner(link.session)

    @property
    def has_hands(self) -> bool:
        """Whether the robot really is moved when we ask."""
        return self._owner is not None or not self._yes

    def place_in_corner(self, then: str, stance: Stance | None = None) -> None:
        stance = stance or Stance()
        self._place(
            f"Stand the robot in a corner, with its {stance.part(FRONT)} "
            f"{stance.front_gap_mm / 10:.0f} cm from one wall,\nand its {stance.part(SIDE)} "
            f"{stance.side_gap_mm / 10:.0f} cm from the other. By eye will do.",
            stance,
            then,
        )

    def place_against_wall(self, then: str, stance: Stance | None = None) -> None:
        """With a gap to the side wall, a tape squares the robot to it."""
        stance = stance or Stance(side_gap_mm=0)
        side, gap_mm = stance.part(SIDE), stance.side_gap_mm
        how = f"Push the robot's {side} flat against a wall"
        if gap_mm:
            how = f"Stand the robot with both ends of its {side} just {gap_mm:.0f} mm from a wall"
        front = f"{stance.part(FRONT)} {stance.front_gap_mm / 10:.0f} cm from the corner"
        self._place(f"{how},\nwith its {front}.", stance, then, taped=bool(gap_mm))

    def place_by_tape(self, front_mm: int) -> None:
        self._place_taped(
            "Push the robot's left side flat against a wall, with the middle of its nose\n"
            f"{front_mm} mm from the wall ahead. Measure that with a tape.",
            Stance(front_mm, 0),
        )

    def point_by_tape(self, ranger: Sensor, range_mm: int, geometry: Geometry) -> None:
        """The turret, if the ranger is on it, points ahead."""
        deg = ranger.aim_deg
        gap_mm = range_mm + ranger.toward_mm(deg) - geometry.extent_mm(deg)
        self._place_taped(
            f"Stand the robot so that {ranger.name} ({ranger.place}) looks squarely at a wall,\n"
            f"with its lenses {range_mm} mm from it. Measure that with a tape.",
            Stance(_CLEAR_MM, gap_mm, deg - 90),
        )

    @contextmanager
    def holding_up(self) -> Iterator[None]:
        self.say("\nHold the robot level in mid-air, with the middle of its bumper pressed in.")
        if not self._owner and not self._ask("Nothing will move. Ready?"):
            raise Declined("stopped at your word")
        with self._owner.holding_up() if self._owner else nullcontext():
            yield

    def place_in_the_open(self, then: str) -> None:
        self._place(
            f"Stand the robot on a hard floor, with its left side {OPEN_MM / 10:.0f} cm from a "
            "wall,\nand more room than that on its other sides. Then stand well back.",
            Stance(OPEN_MM + _CLEAR_MM, OPEN_MM),
            then,
        )

    def press_button(self) -> None:
        self.say("\nPress the start button now. It will start nothing.")
        if self._owner:
            self._owner.press_button()

    def hears(self, part: str, sound: Callable[[], object]) -> bool | None:
        """Whether `sound` made the part heard. None if nobody is there to say."""
        if self._owner:
            self._owner.listen(_LISTEN_S)
        sound()
        if self._owner:
            return self._owner.heard(part)
        return None if self._yes else self._ask(f"Did you hear the {part} just now?")

    def _place(self, instruction: str, stance: Stance, then: str, taped: bool = False) -> None:
        self._instruct(instruction, stance, taped)
        self.say(then)
        if not self._yes and not self._ask("Ready?"):
            raise Declined("stopped at your word")

    def _place_taped(self, instruction: str, stance: Stance) -> None:
        self._instruct(instruction, stance, taped=True)
        if not self._owner and not self._ask("Stand back. Ready?"):
            raise Declined("stopped at your word")

    def _instruct(self, instruction: str, stance: Stance, taped: bool) -> None:
        self.say("\n" + instruction)
        if self._owner:
            how = {"taped": taped, "facing_deg": stance.facing_deg, "mirrored": stance.mirrored}
            unusual: dict[str, Any] = {key: value for key, value in how.items() if value}
            self._owner.place(stance.front_gap_mm, stance.side_gap_mm, **unusual)
            self.say("(A simulated user has done that.)")

    def _ask(self, question: str) -> bool:
        while True:
            print(f"{question} [y/n] ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line:
                print(file=sys.stderr)
                raise Declined("nobody answered; in a script, give leave to move with --yes")
            if (answer := line.strip().lower()) in ("y", "yes", "n", "no"):
                return answer.startswith("y")
