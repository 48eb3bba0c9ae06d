"""Several sonars, which ping in turn so that none hears another's echo."""

from control.signals import NO_NEWS
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.sonar import Sonar

_TURN_MS = const(58)  # for the last ping's echoes to fade
_LONGEST_MS = const(260)  # some clones take 200 ms over a missing echo


class SonarRing:
    """To the firmware it is one sonar, whose `index` says which had the news."""

    def __init__(self, sonars: "list[Sonar]") -> None:
        self.sonars = sonars
        self.index = self.age_ms = 0
        self._turn = 0
        self._since_ms = _TURN_MS

    @property
    def dead(self) -> bool:
        for sonar in self.sonars:
            if sonar.dead:
                return True
        return False

    def read_mm(self, dt_ms: int) -> int:
        """A distance, NOTHING, or NO_NEWS."""
        sonar = self.sonars[self._turn]
        mm = sonar.listen(dt_ms)
        if mm != NO_NEWS:
            self.index, self.age_ms = self._turn, sonar.age_ms
        self._since_ms += dt_ms
        if self._since_ms >= _TURN_MS and (not sonar.waiting() or self._since_ms >= _LONGEST_MS):
            self._since_ms = 0
            self._turn = (self._turn + 1) % len(self.sonars)
            self.sonars[self._turn].ping()
        return mm

    def expect_pause(self) -> None:
        self.sonars[self._turn].expect_pause()

    def close(self) -> None:
        for sonar in self.sonars:
            sonar.close()
