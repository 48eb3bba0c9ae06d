"""What the pilot and the monitor of a differential base need of its mapper."""

from nav.safety.headway import OPEN_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


class DifferentialMapper:
    pose: "Any"  # with x_mm, y_mm, heading_mdeg, speed_mm_s and turn_mdps
    travel_um = 0  # since the last tick, by the wheels
    room_mm = OPEN_MM  # straight ahead of the body
    wary = False  # something is near, at no known range
    hanging = lifted = False  # any wheel, or both, are off the floor
    inconsistency = 0  # dead reckoning has no map to disagree with
    contacts: "Sequence[tuple[int, int]]" = ()  # the places where something was met

    def coverage_permille(self) -> int:
        """It cleans nothing."""
        return 0
