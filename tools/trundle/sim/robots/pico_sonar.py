"""The round robot: two wheels with angle encoders on I2C, and one sonar on a geared turret."""

import dataclasses
import math
from typing import Any

from trundle.sim.body import FRAME_S, Body
from trundle.sim.chance import stream
from trundle.sim.devices.analog import COUNTS_PER_VOLT
from trundle.sim.devices.bus import NO_ANSWER, STUCK, Bus, BusError
from trundle.sim.devices.sonar import US_PER_MM, Sonar, echo_mm
from trundle.sim.unit import Unit, Wiring
from trundle.sim.world import World
from trundle.sim.worlds.room import FAR_GAP_MM, Pose, Room

RADIUS_MM = 100.0
WHEEL_MM = math.pi * 56  # rolled in one turn
TRACK_MM = 160.0
ENCODERS = (0x40, 0x41)  # left, right
_SPEED_SHARE = 200 / 286  # of the vacuum's, whose motor controllers it has
_GEARING = 2.5
_SLIP_KEPT = math.exp(-FRAME_S / 0.5)
_SONAR_REACH_MM = 2000
_SONAR_SLANT_RAD = math.radians(35)


class RoundRoom(Room):
    """The same room, for a round body."""

    def __init__(self, room: Room) -> None:
        vars(self).update(vars(room))

    def gap(self, x: float, y: float, heading: float) -> float:
        least = RADIUS_MM + FAR_GAP_MM
        for post in self.posts:
            least = min(least, math.hypot(post.x - x, post.y - y) - post.radius)
        for x0, y0, along_x, along_y, length in self.edges_near(x, y):
            along = min(max((x - x0) * along_x + (y - y0) * along_y, 0), length)
            least = min(least, math.hypot(x0 + along * along_x - x, y0 + along * along_y - y))
        return max(least - RADIUS_MM, 0.0)


class RoundBody(Body):
    """A Unit has more wheels than this, and their errors serve for its wheels' sizes and track."""

    servo_stops_deg, servo_deg_s = (8.0, 168.0), 300 / _GEARING  # the turret makes 300

    def __init__(self, room: Room, start: Pose, unit: Unit, wiring: Wiring, seed: int) -> None:
        super().__init__(RoundRoom(room), start, unit, wiring, seed)
        self.sizes = [1 + (gain - 1) / 12 for gain in unit.wheel_gains[2:]]
        self.track_mm = TRACK_MM * (1 + (unit.turn_efficiency - 0.88) / 4)
        self._turns = [tuple(stream(seed, "magnets").random(2).tolist())] * 2  # of each wheel

    def turns_at(self, wheel: int, t_us: int) -> float:
        frame, share = self._frame(t_us)
        before, after = self._turns[frame][wheel], self._turns[frame + 1][wheel]
        return float(before + (after - before) * share)

    def refurnish(self, room: Room) -> None:
        super().refurnish(RoundRoom(room))

    def step(self) -> None:
        self._turns.append(self._turns[-1])
        super().step()

    def _roll(self) -> tuple[float, float, float]:
        unit, rims, slips = self.unit, self.rims_mm_s, self._slips
        supply = 0.0 if self.stalled else _SPEED_SHARE * self.battery_v / 8.0
        turns, rolled = list(self._turns[-1]), []
        for i, kept in enumerate(self._lags[:2]):
            target = self._targets_mm_s[i] * supply
            short = rims[i] - target
            rims[i] = target + short * kept
            mm = target * FRAME_S + short * unit.lags_s[i] * (1 - kept)
            turns[i] += mm / WHEEL_MM
            fresh = unit.slip_rms * math.sqrt(1 - _SLIP_KEPT**2) * self._normal()
            slips[i] = slips[i] * _SLIP_KEPT + fresh
            rolled.append(mm * self.sizes[i] * (1 + slips[i] / 3))  # tyres slip less than rollers
        self._turns[-1] = tuple(turns)
        self.driving = self.powered or max(map(abs, rims)) > 0.5
        return sum(rolled) / 2, 0.0, (rolled[1] - rolled[0]) / self.track_mm

    def _turret_rad(self) -> float:
        return math.radians((88 - self._horn_deg) * _GEARING + self.unit.servo_offset_deg)


class TurretSonar(Sonar):
    def nearest_mm(self, now_us: int) -> float | None:
        body = self._body
        x, y, heading = body.pose_at(now_us)
        aim, cone = heading + body.turret_at(now_us), body.unit.sonar_cone_rad
        mm = echo_mm(body.room, x, y, aim, cone, _SONAR_SLANT_RAD - cone)
        return mm if mm is not None and mm <= _SONAR_REACH_MM else None

    def pulse_us(self, mm: float) -> int:
        return round(round(mm, -1) * US_PER_MM)


class Encoder:
    """An AS5048B has the top 8 bits of its angle in register 0xFE, and 6 more in 0xFF."""

    def __init__(self, body: RoundBody, wheel: int, seed: int) -> None:
        self.address = ENCODERS[wheel]
        self.sign = -1 if wheel else 1  # the right one faces the other way; 0 has lost its magnet
        self._body, self._wheel, self._rng = body, wheel, stream(seed, f"encoder {wheel}")
        self._register = self._angle = 0

    def write(self, data: bytes, now_us: int) -> None:
        turns = self.sign * self._body.turns_at(self._wheel, now_us)
        self._register = data[0]
        self._angle = round(turns * 16384 + 4 * self._rng.random() - 2) % 16384

    def read(self, count: int, now_us: int) -> bytes:
        values = {0xFE: self._angle >> 6, 0xFF: self._angle & 63}
        self._register += count
        return bytes(values.get(at, 0) for at in range(self._register - count, self._register))


class EncoderBus(Bus):
    def __init__(self, body: RoundBody, seed: int) -> None:
        super().__init__(body, seed)
        self.encoders = [Encoder(body, wheel, seed) for wheel in (0, 1)]

    def device(self, address: int, now_us: int) -> Any:
        if self.clocks_to_free:
            raise BusError(STUCK)
        lost = self.dead or (self.failure_rate and self._rng.random() < self.failure_rate)
        for encoder in self.encoders:
            if encoder.address == address and not lost:
                return encoder
        raise BusError(NO_ANSWER)


class RoundWorld(World):
    body: RoundBody

    def __init__(self, room: Room, seed: int, *, wiring: Wiring | None = None, **rest: Any) -> None:
        wiring = wiring or Wiring()
        pins = wiring.motor_pins[:2]
        wiring = dataclasses.replace(wiring, motor_pins=pins, imu=None, select_pins=())
        super().__init__(room, seed, wiring=wiring, **rest)
        self.sonar = TurretSonar(self.body, seed)
        self.echo_edges = self.sonar.edges
        self.bus = EncoderBus(self.body, seed)

    def make_body(self, room: Room) -> Body:
        return RoundBody(room, self.start, self.unit, self.wiring, self.seed)

    def channel_counts(self) -> list[int]:
        return [int(self.body.battery_v / 3 * COUNTS_PER_VOLT)] + [0] * 7


WORLD = RoundWorld
