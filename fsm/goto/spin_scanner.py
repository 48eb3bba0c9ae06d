"""Looks round by spinning the whole robot: with one sonar, and any infrared rangers."""

from control.fixed import TRIG_BITS, cos, sin
from control.signals import NO_NEWS, TICK_MS
from filters.native import const
from fsm.goto.scanner import NEAR_MM, Scanner
from fsm.machine import MissionFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover
    from nav.estimate.localiser import Localiser
    from nav.rangers.ray import Ray

NEEDS = "sonar"

_SETTLING_TICKS = const(15)
_MOST_SPINS = const(5)
_SPIN_MDEG = const(365_000)
_SPIN_MDPS = const(100_000)  # with one sonar: a ping every 6 degrees
_LEAD_MDEG = const(15_000)  # of the heading asked for, over the true one
_HELD_TICKS = const(100)  # in a spin, for which it may lag by that lead and hardly turn
_HARDLY_MDPS = const(10_000)
_FOLDED_PERCENT = const(180)  # of its peak: a ranger reads up to this when something is too near
_HIT_EIGHTHS = const(7)  # of a ranger's reach; a farther reading may be of nothing
_CLEAR_EIGHTHS = const(6)  # and then so much is clear
_LOOKING_RANGERS = const(2)  # the beams of more would not fit in the table
_SECTOR_MDEG = const(22_000)  # a look keeps one reading of each in so much of its turn


class SpinScanner(Scanner):
    slant_mdeg = 12_000
    leg_mm = 2500

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        sonars, rangers = rover.chassis.sonars, rover.chassis.rangers
        offsets_mm = [
            abs(sonar.y_mm * cos(sonar.aim_mdeg) - sonar.x_mm * sin(sonar.aim_mdeg)) >> TRIG_BITS
            for sonar in sonars
        ]
        self.offset_mm = min(offsets_mm)
        self._sonar = sonar = sonars[offsets_mm.index(self.offset_mm)]  # the one that looks round
        self.reach_mm = sonar.far_mm + abs(sonar.x_mm) + abs(sonar.y_mm) - self.offset_mm
        # For each of the rangers that reach farthest, the sector of its last reading in a look.
        order = sorted(range(len(rangers)), key=lambda index: index - 8 * rangers[index].far_mm)
        self._sectors = dict.fromkeys(order[:_LOOKING_RANGERS], 0)
        self._turret_mdeg = self._turret_dps = 0
        self._near_mm = rover.chassis.radius_mm + NEAR_MM  # as a range
        self._ray: Ray | None = None
        if rover.chassis.holonomic and rangers:
            from nav.rangers import ray

            self._ray = ray.Ray()

    def update(self, localiser: "Localiser") -> None:
        senses, earlier_dps = self._senses, self._turret_dps
        self._turret_dps = (senses.turret_mdeg - self._turret_mdeg) // senses.dt_ms
        self._turret_mdeg = senses.turret_mdeg
        if senses.sonar_mm != NO_NEWS:
            self._hear(localiser, senses.sonar_mm, senses.sonar_age_ms)
        for index in range(len(senses.ir_mm)):
            if senses.ir_mm[index] != NO_NEWS:
                self._see(localiser, index, earlier_dps)

    def look_round(self, localiser: "Localiser") -> "Generator[None, None, bool]":
        """The spin shows what the blind sides hid, so it may have to stop, move and begin again."""
        self._pilot.turret_mdeg = 0
        yield from self._stand(_SETTLING_TICKS)
        for _ in range(_MOST_SPINS):
            yield from self._make_room()
            localiser.begin_look()
            if (yield from self._spin()):
                self._pilot.turret_mdeg = None
                return True
        raise MissionFault("no_room", "the robot has no room to turn round; move it")

    def _spin(self) -> "Generator[None, None, bool]":
        """Once round on the spot. False if something is too near for that."""
        pilot, pose = self._pilot, self._pose
        x_mm, y_mm, asked_mdeg = pilot.x_mm, pilot.y_mm, pilot.heading_mdeg
        end_mdeg, held_ticks = pose.heading_mdeg + _SPIN_MDEG, 0
        step_mdeg = _SPIN_MDPS * TICK_MS // 1000 // len(self._chassis.sonars)  # they take turns
        pilot.reset_pids()
        while pose.heading_mdeg < end_mdeg and held_ticks < _HELD_TICKS and not self.is_cramped():
            asked_mdeg = min(asked_mdeg + step_mdeg, pilot.heading_mdeg + _LEAD_MDEG)
            held_ticks += pose.turn_mdps < _HARDLY_MDPS // len(self._chassis.sonars)
            pilot.hold(x_mm, y_mm, asked_mdeg)
            yield
        pilot.drive(0, 0, 0)
        return pose.heading_mdeg >= end_mdeg

    def _hear(self, localiser: "Localiser", mm: int, age_ms: int) -> None:
        """From where the sonar was when it pinged."""
        pose, sonar = self._pose, self._chassis.sonars[self._senses.sonar_index]
        if localiser.is_looking() and sonar is not self._sonar and not 0 < mm < self._near_mm:
            return
        mdeg = pose.heading_mdeg - pose.turn_mdps * age_ms // 1000
        c, s = cos(mdeg), sin(mdeg)
        x_mm = pose.x_mm + (sonar.x_mm * c - sonar.y_mm * s >> TRIG_BITS)
        y_mm = pose.y_mm + (sonar.x_mm * s + sonar.y_mm * c >> TRIG_BITS)
        x_mm -= pose.x_speed * age_ms // 1000
        y_mm -= pose.y_speed * age_ms // 1000
        mdeg += sonar.aim_mdeg
        if sonar.on_turret:
            mdeg += self._turret_mdeg - self._turret_dps * age_ms
        if 0 < mm < self._near_mm:
            self._note_near(
                x_mm + (mm * cos(mdeg) >> TRIG_BITS), y_mm + (mm * sin(mdeg) >> TRIG_BITS)
            )
        if sonar is self._sonar or not localiser.is_looking():
            localiser.hear(x_mm, y_mm, mdeg, mm)

    def _see(self, localiser: "Localiser", index: int, earlier_dps: int) -> None:
        senses, ray, ranger = self._senses, self._ray, self._chassis.rangers[index]
        mm, sector = senses.ir_mm[index], self._pilot.heading_mdeg // _SECTOR_MDEG
        wanted = not (localiser.is_busy() or 0 < mm < ranger.near_mm * _FOLDED_PERCENT // 100)
        if localiser.is_looking():
            wanted = wanted and self._sectors.get(index, sector) != sector
            if wanted:
                self._sectors[index] = sector
        near = 0 < mm < self._near_mm
        if ray and (wanted or near):
            hit = 0 < 8 * mm < _HIT_EIGHTHS * ranger.far_mm
            ray.aim(
                self._pose,
                index,
                ranger,
                mm if hit else _CLEAR_EIGHTHS * ranger.far_mm // 8,
                senses.ir_age_ms[index],
                senses.turret_mdeg,
                self._turret_dps,
                earlier_dps,
            )
            if near and hit:
                self._note_near(ray.end_x_mm, ray.end_y_mm)
            if wanted:
                localiser.see(ray, hit)
