"""Keeps the robot's pose on a known map, and watches the floor ahead of it."""

from control.fixed import hypot, isqrt, sin
from filters.native import const
from nav.drive.base import Carrier
from nav.estimate.beam_model import CLEAR, ECHO, HIT, KIND, PING, RANGE, ROW, Beams
from nav.estimate.particle_filter import Particles
from nav.estimate.sonar_features import Echoes
from nav.map.stored_map import Chart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.rangers.ray import Ray

_DRIVING = const(0)
_LOOKING = const(1)
_WEIGHING = const(2)

_BATCH = const(16 * 7)  # words of beams between corrections on the move
_SECTOR_MDEG = const(22000)  # a look keeps one reading of a ranger in each
_MISFIT = const(34)  # mean cost of a beam, above which the pose is in doubt
_NOTICED_MM = const(650)  # things that are not on the map are marked within this range
FAR_MM = const(9999)


class Guide:
    """Its own pose is the carrier's, on the chart."""

    def __init__(self, chart: Chart, carrier: Carrier) -> None:
        self.chart, self.carrier, self.beams = chart, carrier, Beams()
        self.particles = Particles(chart, self.beams, carrier.radius_mm)
        self.x_mm, self.y_mm = chart.shift
        self.heading_mdeg = 0
        self.room_mm = FAR_MM  # that this tick's readings leave straight ahead
        self.surprises = 0  # readings that the map does not explain, less those that it does
        self._echoes = Echoes(carrier.sonar_reach_mm, carrier.sonar_slant_mdeg)
        self._phase = _WEIGHING
        self._sectors = [0, 0]
        self._way_mm = 0
        self._moved = 0, 0, 0  # from the pose of the particles to that of the look

    def update(self) -> None:
        self.room_mm = FAR_MM
        self.carrier.update(self)
        if self._phase == _DRIVING:
            if self.beams.end >= _BATCH:
                self._track()
            self._locate()

    def look(self) -> "Generator[None, None, bool]":
        """Stop and look all round. False if the robot could not."""
        self._phase = _WEIGHING
        turned = yield from self.carrier.sweep(self)
        self._phase = _WEIGHING
        return turned

    def begin_look(self) -> None:
        """A look that was broken off begins again."""
        forward_mm, left_mm, turn_mdeg = self._rebase()
        if self._phase == _LOOKING:
            x_mm, y_mm, mdeg = self._moved
            c, s = sin(mdeg + 90000), sin(mdeg)
            x_mm += forward_mm * c - left_mm * s >> 14
            y_mm += forward_mm * s + left_mm * c >> 14
            forward_mm, left_mm, turn_mdeg = x_mm, y_mm, mdeg + turn_mdeg
        self._moved = forward_mm, left_mm, turn_mdeg
        self._echoes.count = 0
        self._phase = _LOOKING

    def weigh(self) -> "Generator[None, None, None]":
        """Learn from the look."""
        beams, particles, chart = self.beams, self.particles, self.chart
        yield from particles.move(*self._moved)
        first, end = yield from self._echoes.extract(beams, 14 + chart.rough_mm)
        yield from particles.update(first, end, self._way_mm, self.carrier.swing)
        self._way_mm = self.surprises = 0
        self._locate()

    def mark_things(self) -> "Generator[None, None, None]":
        """Put on the chart what the look found near by, and the map does not have."""
        chart, beams, best = self.chart, self.beams.table, self.particles.table
        c, s = sin(best[2] * 10 + 90000), sin(best[2] * 10)
        for row in range(0, self.beams.end, ROW):
            mm = beams[row + RANGE]
            if (beams[row + KIND] == HIT or beams[row + KIND] > PING) and mm < _NOTICED_MM:
                for beyond_mm in (0, 35):
                    x, y = self.beam_end(row, beyond_mm)
                    x, y = best[0] + (x * c - y * s >> 14), best[1] + (x * s + y * c >> 14)
                    if beyond_mm:
                        chart.add_thing(x, y)
                        yield
                    elif not self._is_strange(x, y, mm if beams[row + KIND] == ECHO else 2 * mm):
                        break
            if row % (24 * ROW) == 0:
                yield

    def beam_end(self, row: int, beyond_mm: int) -> "tuple[int, int]":
        """As seen from the pose of the look."""
        beams = self.beams.table
        mm = beams[row + RANGE] + beyond_mm
        return (
            beams[row] - 16384 + ((beams[row + 2] - 16384) * mm >> 14),
            beams[row + 1] - 16384 + ((beams[row + 3] - 16384) * mm >> 14),
        )

    def is_busy(self) -> bool:
        """Readings are of no use just now."""
        return self._phase == _WEIGHING

    def set_off(self) -> None:
        """The look's beams are used up."""
        self.beams.end = 0
        self._phase = _DRIVING

    def hear(self, x_mm: int, y_mm: int, bearing_mdeg: int, mm: int) -> None:
        """A ping from the robot's centre, in the odometry's frame. `mm` is 0 for no echo."""
        if self._phase == _LOOKING:
            self._echoes.add(bearing_mdeg, mm)
        elif self._phase == _DRIVING and mm:
            c, s = sin(bearing_mdeg + 90000), sin(bearing_mdeg)
            if self.particles.sure:
                self.beams.add(PING, x_mm, y_mm, c, s, mm, 10)
            self._heed(x_mm + (mm * c >> 14), y_mm + (mm * s >> 14), 5 * mm)

    def see(self, ray: "Ray", index: int, hit: bool) -> None:
        """A reading of an infrared ranger."""
        if self._phase == _LOOKING:
            if index > 1 or self.carrier.heading_mdeg // _SECTOR_MDEG == self._sectors[index]:
                return
            self._sectors[index] = self.carrier.heading_mdeg // _SECTOR_MDEG
        elif self._phase == _DRIVING and hit:
            self._heed(ray.end_x_mm, ray.end_y_mm, ray.range_mm)
            if not self.particles.sure:
                return
        else:
            return
        noise_mm = 10 + ray.range_noise_mm + ray.range_mm // 40 + self.chart.rough_mm
        self.beams.add(
            HIT if hit else CLEAR, ray.x_mm, ray.y_mm, ray.cos, ray.sin, ray.range_mm, noise_mm
        )

    def _heed(self, x_mm: int, y_mm: int, blur_mm: int) -> None:
        """Something is at about this point of the odometry's frame."""
        body = self.carrier
        x_mm, y_mm = x_mm - body.x_mm, y_mm - body.y_mm
        ahead, left = (
            x_mm * body.cos + y_mm * body.sin >> 14,
            y_mm * body.cos - x_mm * body.sin >> 14,
        )
        if not (0 < ahead < body.radius_mm + 300 and abs(left) < body.radius_mm + 70):
            return
        reach = (body.radius_mm + 8) ** 2 - left * left
        if reach > 0:
            self.room_mm = min(self.room_mm, ahead - isqrt(reach))
        if self.particles.sure:
            c, s = sin(self.heading_mdeg + 90000), sin(self.heading_mdeg)
            x_mm = self.x_mm + (ahead * c - left * s >> 14)
            y_mm = self.y_mm + (ahead * s + left * c >> 14)
            self.surprises += self._is_strange(x_mm, y_mm, blur_mm)

    def _is_strange(self, x_mm: int, y_mm: int, blur_mm: int) -> bool:
        return self.chart.gap_mm(x_mm, y_mm) > 35 + self.chart.rough_mm + (blur_mm >> 4)

    def _track(self) -> None:
        if self.particles.track(self.carrier.swing) > _MISFIT:
            self.surprises += 2
        elif self.surprises:
            self.surprises -= 1
        self.particles.move_one(0, *self._rebase())

    def _rebase(self) -> "tuple[int, int, int]":
        """See beams from here on. Returns the motion since the last such pose."""
        beams = self.beams
        x_mm, y_mm, heading_mdeg = self.carrier.true_pose()
        dx, dy = x_mm - beams.x_mm, y_mm - beams.y_mm
        forward_mm = dx * beams.cos + dy * beams.sin + 8192 >> 14
        left_mm = dy * beams.cos - dx * beams.sin + 8192 >> 14
        turn_mdeg = heading_mdeg - beams.heading_mdeg
        self._way_mm += hypot(dx, dy)
        beams.begin(x_mm, y_mm, heading_mdeg)
        return forward_mm, left_mm, turn_mdeg

    def _locate(self) -> None:
        if self.particles.end:
            best, body, beams = self.particles.table, self.carrier, self.beams
            turn_mdeg = best[2] * 10 - beams.heading_mdeg
            c, s = sin(turn_mdeg + 90000), sin(turn_mdeg)
            dx, dy = body.x_mm - beams.x_mm, body.y_mm - beams.y_mm
            self.x_mm = best[0] + (dx * c - dy * s + 8192 >> 14)
            self.y_mm = best[1] + (dx * s + dy * c + 8192 >> 14)
            self.heading_mdeg = body.heading_mdeg + turn_mdeg
