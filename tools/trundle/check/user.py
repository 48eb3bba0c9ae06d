"""Whoever is beside the robot: gives leave to move, puts it in place, and listens."""

import sys
from collections.abc import Callable

from trundle.errors import TrundleError
from trundle.link import Link

FRONT_GAP_MM = 400
LEFT_GAP_MM = 150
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

    def place_in_corner(self, then: str) -> None:
        self._place(
            f"Stand the robot in a corner, facing one wall with its nose {FRONT_GAP_MM // 10} cm "
            f"from it,\nand its left side {LEFT_GAP_MM // 10} cm from the other. By eye will do.",
            LEFT_GAP_MM,
            then,
        )

    def place_against_wall(self, then: str) -> None:
        self._place(
            "Push the robot's left side flat against a wall, "
            f"with its nose {FRONT_GAP_MM // 10} cm from the corner.",
            0,
            then,
        )

    def place_by_tape(self, front_mm: int) -> None:
        self.say(
            "\nPush the robot's left side flat against a wall, with the middle of its nose\n"
            f"{front_mm} mm from the wall ahead. Measure that with a tape."
        )
        if self._owner:
            self._owner.place(front_mm, 0, taped=True)
            self.say("(A simulated user has done that.)")
        elif not self._ask("Stand back. Ready?"):
            raise Declined("stopped at your word")

    def hears(self, part: str, sound: Callable[[], object]) -> bool | None:
        """Whether `sound` made the part heard. None if nobody is there to say."""
        if self._owner:
            self._owner.listen(_LISTEN_S)
        sound()
        if self._owner:
            return self._owner.heard(part)
        return None if self._yes else self._ask(f"Did you hear the {part} just now?")

    def _place(self, instruction: str, left_gap_mm: int, then: str) -> None:
        self.say("\n" + instruction)
        if self._owner:
            self._owner.place(FRONT_GAP_MM, left_gap_mm)
            self.say("(A simulated user has done that.)")
        self.say(then)
        if not self._yes and not self._ask("Ready?"):
            raise Declined("stopped at your word")

    def _ask(self, question: str) -> bool:
        while True:
            print(f"{question} [y/n] ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not line:
                print(file=sys.stderr)
                raise Declined("nobody answered; in a script, give leave to move with --yes")
            if (answer := line.strip().lower()) in ("y", "yes", "n", "no"):
                return answer.startswith("y")
