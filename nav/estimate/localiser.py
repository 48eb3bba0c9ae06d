"""Keeps the robot's pose on a stored map, and watches the floor ahead of it.

Readings come in the odometry's frame. They gather as beams, seen from one pose of the odometry,
and the particles are guesses of where that pose is on the map.
"""

from control.fixed import ONE, TRIG_BITS, cos, hypot, sin
from control.vehicle import Vehicle
from filters.native import const
from nav.estimate.beam_model import CLEAR, ECHO, HIT, KIND, PING, RANGE, ROW, Beams
from nav.estimate.particle_filter import ParticleFilter
from nav.estimate.sonar_features import SonarFeatures
from nav.map.felt import ROW as FELT_ROW
from nav.map.stored_map import StoredMap
from nav.safety.headway import Headway

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.estimate.pose import Pose
    from nav.map.felt import FeltThings
    from nav.rangers.ray import Ray

_DRIVING = const(0)
_LOOKING = const(1)
_WEIGHING = const(2)

_BATCH = const(16)  # beams between corrections on the move
_MISFIT = const(34)  # mean cost of a beam, above which the pose is in doubt
_MDEG_A_UNIT = const(10)  # of a particle's heading
_BEAMS_A_TICK = const(24)

# Standard deviations.
_ECHO_NOISE_MM = const(14)
_PING_NOISE_MM = const(10)
_RAY_NOISE_MM = const(10)  # with the ranger's own, and a fortieth of the range

# Things that are not on the map.
_NOTICED_MM = const(650)  # a look marks those within this range
_DEPTH_MM = const(35)  # from a thing's face to its middle
_UNEXPLAINED_MM = const(35)  # from the nearest wall, with a sixteenth of the reading's blur
_WATCH_AHEAD_MM = const(300)  # on the move, they count within so much of the turning circle
_WATCH_ASIDE_MM = const(70)
_CONE_BLUR = const(5)  # a ping's end is so many times as vague as a ray's


class Localiser:
    """Its own pose is the pilot's, on the map: where the body would come to rest.

    `swing` is how far readings may overrule the odometry's heading; 256 is wholly.
    """

    def __init__(
        self,
        stored_map: StoredMap,
        pilot: Vehicle,
        odometry: "Pose",
        radius_mm: int,
        echoes: SonarFeatures,
        swing: int,
    ) -> None:
        self.stored_map, self.radius_mm, self.beams = stored_map, radius_mm, Beams()
        self.particles = ParticleFilter(stored_map, self.beams, radius_mm)
        self.headway = Headway(pilot, radius_mm)
        self.x_mm, self.y_mm = stored_map.shift
        self.heading_mdeg = 0
        self.surprises = 0  # readings that the map does not explain, less those that it does
        self._pilot, self._odometry, self._echoes, self._swing = pilot, odometry, echoes, swing
        self._phase = _WEIGHING
        self._way_mm = 0  # since the last look
        self._moved = 0, 0, 0  # from the pose of the particles to that of the look

    def update(self, dt_ms: int) -> None:
        """Call it on each tick, after the readings."""
        self.headway.update(dt_ms)
        if self._phase == _DRIVING:
            if self.beams.end >= _BATCH * ROW:
                self._track()
            self._locate()

    def is_busy(self) -> bool:
        """Readings are of no use just now."""
        return self._phase == _WEIGHING

    def is_looking(self) -> bool:
        return self._phase == _LOOKING

    def pause(self) -> None:
        """Take no readings until `begin_look` or `set_off`."""
        self._phase = _WEIGHING

    def set_off(self) -> None:
        """The look's beams are used up."""
        self.beams.end = 0
        self._phase = _DRIVING

    def begin_look(self) -> None:
        """A look that was broken off begins again."""
        forward_mm, left_mm, turn_mdeg = self._rebase()
        if self._phase == _LOOKING:
            x_mm, y_mm, mdeg = self._moved
            c, s = cos(mdeg), sin(mdeg)
            x_mm += forward_mm * c - left_mm * s >> TRIG_BITS
            y_mm += forward_mm * s + left_mm * c >> TRIG_BITS
            forward_mm, left_mm, turn_mdeg = x_mm, y_mm, mdeg + turn_mdeg
        self._moved = forward_mm, left_mm, turn_mdeg
        self._echoes.count = 0
        self._phase = _LOOKING

    def weigh(self) -> "Generator[None, None, None]":
        """Learn from the look."""
        particles, noise_mm = self.particles, _ECHO_NOISE_MM + self.stored_map.rough_mm
        yield from particles.move(*self._moved)
        first, end = yield from self._echoes.extract(self.beams, noise_mm)
        yield from particles.update(first, end, self._way_mm, self._swing)
        self._way_mm = self.surprises = 0
        self._locate()

    def mark_things(self) -> "Generator[None, None, None]":
        """Put on the map what the look found near by, and the map does not have."""
        beams = self.beams.table
        for row in range(0, self.beams.end, ROW):
            kind, mm = beams[row + KIND], beams[row + RANGE]
            if (kind == HIT or kind > PING) and mm < _NOTICED_MM:
                x_mm, y_mm = self._on_map(row, 0)
                if self._is_unexplained(x_mm, y_mm, mm if kind == ECHO else 2 * mm):
                    self.stored_map.add_thing(*self._on_map(row, _DEPTH_MM))
                    yield
            if row % (_BEAMS_A_TICK * ROW) == 0:
                yield

    def mark_felt(self, felt: "FeltThings") -> None:
        """Move these from the odometry's frame, where they would drift, onto the map."""
        for row in range(0, felt.end, FELT_ROW):
            self.stored_map.add_thing(*self._from_odometry(felt.table[row], felt.table[row + 1]))
        felt.keep(0)

    def beam_end(self, row: int, beyond_mm: int) -> "tuple[int, int]":
        """As seen from the pose of the look."""
        beams = self.beams.table
        mm = beams[row + RANGE] + beyond_mm
        return (
            beams[row] - ONE + ((beams[row + 2] - ONE) * mm >> TRIG_BITS),
            beams[row + 1] - ONE + ((beams[row + 3] - ONE) * mm >> TRIG_BITS),
        )

    def best_heading_mdeg(self) -> int:
        """On the map, of the pose that the beams are seen from."""
        return self.particles.table[2] * _MDEG_A_UNIT

    def hear(self, x_mm: int, y_mm: int, bearing_mdeg: int, mm: int) -> None:
        """A ping from this point. `mm` is 0 for no echo."""
        beams, c, s = self.beams, cos(bearing_mdeg), sin(bearing_mdeg)
        if self._phase == _LOOKING:
            out_mm = (x_mm - beams.x_mm) * c + (y_mm - beams.y_mm) * s >> TRIG_BITS
            self._echoes.add(bearing_mdeg, mm and max(1, mm + out_mm))
        elif self._phase == _DRIVING and mm:
            if self.particles.sure:
                beams.add(PING, x_mm, y_mm, c, s, mm, _PING_NOISE_MM)
            self._heed(x_mm + (mm * c >> TRIG_BITS), y_mm + (mm * s >> TRIG_BITS), _CONE_BLUR * mm)

    def see(self, ray: "Ray", hit: bool) -> None:
        """A reading of an infrared ranger or a lidar."""
        if self._phase == _DRIVING and hit:
            self._heed(ray.end_x_mm, ray.end_y_mm, ray.range_mm)
        if self._phase == _LOOKING or self._phase == _DRIVING and hit and self.particles.sure:
            mm = ray.range_mm
            noise_mm = _RAY_NOISE_MM + ray.range_noise_mm + mm // 40 + self.stored_map.rough_mm
            kind = HIT if hit else CLEAR
            self.beams.add(kind, ray.x_mm, ray.y_mm, ray.cos, ray.sin, mm, noise_mm)

    def _heed(self, x_mm: int, y_mm: int, blur_mm: int) -> None:
        """Something is at about this point."""
        pilot, radius_mm = self._pilot, self.radius_mm
        dx, dy = x_mm - pilot.x_mm, y_mm - pilot.y_mm
        ahead_mm = dx * pilot.cos + dy * pilot.sin >> TRIG_BITS
        left_mm = dy * pilot.cos - dx * pilot.sin >> TRIG_BITS
        if (
            0 < ahead_mm < radius_mm + _WATCH_AHEAD_MM
            and abs(left_mm) < radius_mm + _WATCH_ASIDE_MM
        ):
            self.headway.notice(x_mm, y_mm)
            if self.particles.sure:
                x_mm, y_mm = self._from_odometry(x_mm, y_mm)
                self.surprises += self._is_unexplained(x_mm, y_mm, blur_mm)

    def _is_unexplained(self, x_mm: int, y_mm: int, blur_mm: int) -> bool:
        known = self.stored_map
        return known.gap_mm(x_mm, y_mm) > _UNEXPLAINED_MM + known.rough_mm + (blur_mm >> 4)

    def _on_map(self, row: int, beyond_mm: int) -> "tuple[int, int]":
        """The end of a beam, from the best particle."""
        best, mdeg = self.particles.table, self.best_heading_mdeg()
        (x, y), c, s = self.beam_end(row, beyond_mm), cos(mdeg), sin(mdeg)
        return best[0] + (x * c - y * s >> TRIG_BITS), best[1] + (x * s + y * c >> TRIG_BITS)

    def _from_odometry(self, x_mm: int, y_mm: int) -> "tuple[int, int]":
        pilot = self._pilot
        dx, dy, mdeg = x_mm - pilot.x_mm, y_mm - pilot.y_mm, self.heading_mdeg - pilot.heading_mdeg
        c, s = cos(mdeg), sin(mdeg)
        return self.x_mm + (dx * c - dy * s >> TRIG_BITS), self.y_mm + (
            dx * s + dy * c >> TRIG_BITS
        )

    def _track(self) -> None:
        if self.particles.track(self._swing) > _MISFIT:
            self.surprises += 2
        elif self.surprises:
            self.surprises -= 1
        self.particles.move_one(0, *self._rebase())

    def _rebase(self) -> "tuple[int, int, int]":
        """See beams from here on. Returns the motion since the last such pose."""
        beams, pose = self.beams, self._odometry
        dx, dy = pose.x_mm - beams.x_mm, pose.y_mm - beams.y_mm
        forward_mm = dx * beams.cos + dy * beams.sin + ONE // 2 >> TRIG_BITS
        left_mm = dy * beams.cos - dx * beams.sin + ONE // 2 >> TRIG_BITS
        turn_mdeg = pose.heading_mdeg - beams.heading_mdeg
        self._way_mm += hypot(dx, dy)
        beams.begin(pose.x_mm, pose.y_mm, pose.heading_mdeg)
        return forward_mm, left_mm, turn_mdeg

    def _locate(self) -> None:
        if self.particles.end:
            best, pilot, beams = self.particles.table, self._pilot, self.beams
            turn_mdeg = self.best_heading_mdeg() - beams.heading_mdeg
            c, s = cos(turn_mdeg), sin(turn_mdeg)
            dx, dy = pilot.x_mm - beams.x_mm, pilot.y_mm - beams.y_mm
            self.x_mm = best[0] + (dx * c - dy * s + ONE // 2 >> TRIG_BITS)
            self.y_mm = best[1] + (dx * s + dy * c + ONE // 2 >> TRIG_BITS)
            self.heading_mdeg = pilot.heading_mdeg + turn_mdeg
