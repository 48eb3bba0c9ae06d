"""What moves: wheels, battery, turret, and the body among the things in the room."""

import math

from trundle.sim.chance import normals
from trundle.sim.unit import Unit, Wiring
from trundle.sim.worlds.room import FAR_GAP_MM, TURNING_RADIUS_MM, Pose, Room

FRAME_US = 20_000
FRAME_S = FRAME_US / 1e6
LEVER_MM = 80.0 + 90.0
SAG_V = 0.2
DRAIN_V_S = 0.0005
_SLIP_KEPT = math.exp(-FRAME_S / 0.5)
_SLIP_FRESH = math.sqrt(1 - _SLIP_KEPT**2)
_SHOVE_STOPS_MM = 40.0  # a push never takes the body nearer than this to anything
_RELEASE_MM = 2.0  # a contact has ended once the body is this clear


def rim_speed_mm_s(offset_us: float, dead_band_us: float) -> float:
    """At 8 V. The typical curve starts at 70 µs; a wheel's own dead band shifts all of it."""
    beyond_us = min(abs(offset_us), 500.0) - dead_band_us
    if beyond_us <= 0:
        return 0.0
    v = 2 * (beyond_us + 70)
    speed = max(0.0, ((3.901e-7 * v - 1.108e-3) * v + 1.143) * v - 139.4)
    return speed if offset_us > 0 else -speed


class Body:
    """Moves one 20 ms frame at a time, since motors and servo take a new pulse only that often.

    A frame is worked out as it begins: `trail[-1]` is the pose at `until_us`, a little ahead of
    the clock, and `pose_at` gives any moment before that.
    """

    up_g = 1.0  # gravity along its upright axis
    servo_stops_deg, servo_deg_s = (9.0, 167.0), 300.0

    def __init__(self, room: Room, start: Pose, unit: Unit, wiring: Wiring, seed: int) -> None:
        self.room, self.unit, self.wiring = room, unit, wiring
        self.motor_pulses_us = [0.0] * 4  # 0: no pulses
        self.servo_pulse_us = 0.0
        self.stalled = False
        self.shoves: list[tuple[float, float]] = []  # what a push adds to each coming frame
        self.resting_v = self.battery_v = unit.battery_v
        self.rims_mm_s = [0.0] * 4
        self.load = 0.0  # mean demand on the motors, 0 to 1
        self.turn_rad_s = 0.0
        self.driving = False
        self.motors_off_us = 0  # when `powered` last became false
        self.powered = False  # some motor has a pulse beyond its dead band
        self.first_us = unit.frame_phase_us - FRAME_US
        self.until_us = unit.frame_phase_us
        self.trail = [start, start]
        self.contacts: list[tuple[int, Pose]] = []
        self.least_gap_mm = self._gap_mm = room.gap(*start)
        self._touching = False
        self._servo_deg = self._horn_deg = unit.servo_start_deg
        self._turret = [self._turret_rad()] * 2
        self._normal = normals(seed, "slip")
        self._slips = [unit.slip_rms * self._normal() for _ in range(4)]
        self._lags = [math.exp(-FRAME_S / lag) for lag in unit.lags_s]
        self._latched_us = [0.0] * 4
        self._targets_mm_s = [0.0] * 4
        self._velocity = self._last_velocity = (0.0, 0.0)

    def pose_at(self, t_us: float) -> Pose:
        frame, share = self._frame(t_us)
        x0, y0, heading0 = self.trail[frame]
        x1, y1, heading1 = self.trail[frame + 1]
        return (
            x0 + (x1 - x0) * share,
            y0 + (y1 - y0) * share,
            heading0 + (heading1 - heading0) * share,
        )

    def poses_between(self, from_us: int, to_us: int) -> list[Pose]:
        frames = self.trail[self._frame(from_us)[0] + 1 : self._frame(to_us)[0] + 1]
        return [self.pose_at(from_us), *frames]

    def turret_at(self, t_us: float) -> float:
        """Radians left of ahead."""
        frame, share = self._frame(t_us)
        return self._turret[frame] + (self._turret[frame + 1] - self._turret[frame]) * share

    def acceleration_mm_s2(self) -> tuple[float, float]:
        """Forward and to the left."""
        ax = (self._velocity[0] - self._last_velocity[0]) / FRAME_S
        ay = (self._velocity[1] - self._last_velocity[1]) / FRAME_S
        cos, sin = math.cos(self.trail[-1][2]), math.sin(self.trail[-1][2])
        return ax * cos + ay * sin, ay * cos - ax * sin

    def place(self, pose: Pose) -> None:
        """Puts the robot elsewhere, too gently for the gyro to notice."""
        self.trail[-1] = pose
        self._gap_mm = self.room.gap(*pose)

    def refurnish(self, room: Room) -> None:
        self.room = room
        self._gap_mm = room.gap(*self.trail[-1])

    def step(self) -> None:
        """Works out the next frame."""
        if self.motor_pulses_us != self._latched_us:
            self._latch()
        if self.powered:
            self.resting_v -= DRAIN_V_S * FRAME_S
        self.battery_v = self.resting_v - SAG_V * self.powered
        self._slew()
        self._last_velocity = self._velocity
        start = x, y, heading = self.trail[-1]
        end = start
        if self.powered or self.driving:
            forward, left, turn = self._roll()
            cos, sin = math.cos(heading + turn / 2), math.sin(heading + turn / 2)
            end = self._move(start, forward * cos - left * sin, forward * sin + left * cos, turn)
        self._velocity = (end[0] - x) / FRAME_S, (end[1] - y) / FRAME_S
        self.turn_rad_s = (end[2] - heading) / FRAME_S
        if self.shoves:
            dx, dy = self.shoves.pop()
            shoved = end[0] + dx, end[1] + dy, end[2]
            if (gap_mm := self.room.gap(*shoved)) >= min(self.room.gap(*end), _SHOVE_STOPS_MM):
                end, self._gap_mm = shoved, gap_mm
        self.trail.append(end)
        self.until_us += FRAME_US

    def _frame(self, t_us: float) -> tuple[int, float]:
        frames = (t_us - self.first_us) / FRAME_US
        frame = int(frames) if t_us < self.until_us else len(self.trail) - 2
        return frame, frames - frame

    def _latch(self) -> None:
        self._latched_us = self.motor_pulses_us[:]
        unit, signs = self.unit, self.wiring.motor_signs
        total = 0.0
        for i, pulse_us in enumerate(self._latched_us):
            speed = rim_speed_mm_s(pulse_us - 1500, unit.dead_bands_us[i]) if pulse_us else 0.0
            self._targets_mm_s[i] = speed * signs[i] * unit.wheel_gains[i]
            total += abs(speed)
        self.load = min(total / (4 * 286), 1.0)
        if self.powered and not total:
            self.motors_off_us = self.until_us
        self.powered = total > 0

    def _roll(self) -> tuple[float, float, float]:
        """The frame's motion forward, to the left and round, were nothing in the way."""
        unit, rims, slips, normal = self.unit, self.rims_mm_s, self._slips, self._normal
        supply = 0.0 if self.stalled else self.battery_v / 8.0
        fresh = _SLIP_FRESH * unit.slip_rms
        rolled = []
        for i, kept in enumerate(self._lags):
            target = self._targets_mm_s[i] * supply
            short = rims[i] - target
            rims[i] = target + short * kept
            slips[i] = slip = slips[i] * _SLIP_KEPT + fresh * normal()
            rolled.append((target * FRAME_S + short * unit.lags_s[i] * (1 - kept)) * (1 + slip))
        self.driving = self.powered or max(rims) > 0.5 or min(rims) < -0.5
        if not self.driving:
            rims[:] = 0.0, 0.0, 0.0, 0.0
        front_left, front_right, rear_left, rear_right = rolled
        left = (front_right + rear_left - front_left - rear_right) / 4
        turn = (front_right + rear_right - front_left - rear_left) / (4 * LEVER_MM)
        if self.wiring.roller_sign < 0:
            # Mirrored rollers strafe the wrong way, and turn on a lever of 90 - 80 mm: they scrub.
            left, turn = -left, turn * 10 / LEVER_MM
        return sum(rolled) / 4, left * unit.strafe_efficiency, turn * unit.turn_efficiency

    def _move(self, start: Pose, dx: float, dy: float, turn: float) -> Pose:
        x, y, heading = start
        end = x + dx, y + dy, heading + turn
        travel_mm = math.hypot(dx, dy) + abs(turn) * TURNING_RADIUS_MM
        # Between measurements `_gap_mm` is a lower bound, which spares most of them.
        before_mm = self._gap_mm
        self._gap_mm -= travel_mm
        if self._gap_mm > min(self.least_gap_mm, FAR_GAP_MM / 2) and not self._touching:
            return end
        gap = self.room.gap
        self._gap_mm = gap(*end)
        if before_mm + self._gap_mm <= travel_mm or not self._gap_mm:
            steps = int(travel_mm / 0.25) + 1
            clear = start
            for step in range(1, steps + 1):
                share = step / steps
                pose = x + dx * share, y + dy * share, heading + turn * share
                if not gap(*pose):
                    self._touch(clear)
                    return self._slide(clear, dx * (1 - share), dy * (1 - share))
                clear = pose
        self.least_gap_mm = min(self.least_gap_mm, self._gap_mm)
        self._touching = self._touching and self._gap_mm < _RELEASE_MM
        return end

    def _touch(self, pose: Pose) -> None:
        if not self._touching:
            self.contacts.append((self.until_us, pose))
        self._touching = True
        self.least_gap_mm = self._gap_mm = 0.0

    def _slide(self, pose: Pose, dx: float, dy: float) -> Pose:
        """Scrapes along what was hit. Friction holds a body that meets it within 45° of square."""
        for degrees in (15, -15, 30, -30, 45, -45):
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            x, y = pose[0] + (dx * cos - dy * sin) * cos, pose[1] + (dx * sin + dy * cos) * cos
            if self.room.gap(x, y, pose[2]):
                return x, y, pose[2]
        return pose

    def _slew(self) -> None:
        if self.servo_pulse_us:
            least_deg, most_deg = self.servo_stops_deg
            goal_deg = min(max((self.servo_pulse_us - 544) * 180 / 1856, least_deg), most_deg)
            if goal_deg != self._servo_deg:
                most, play = self.servo_deg_s * FRAME_S, self.unit.backlash_deg
                servo = min(max(goal_deg, self._servo_deg - most), self._servo_deg + most)
                self._servo_deg = servo
                self._horn_deg = min(max(self._horn_deg, servo - play), servo + play)
        self._turret.append(self._turret_rad())

    def _turret_rad(self) -> float:
        return math.radians(73 - self._horn_deg + self.unit.servo_offset_deg)
