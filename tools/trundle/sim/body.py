"""What moves: wheels, battery, turret, and the body among the things in the room."""

import math
from collections.abc import Sequence

from trundle.description import Description
from trundle.moves import keep_released_names
from trundle.sim.carry import G_MM_S2, Carry
from trundle.sim.devices.battery import pack_of
from trundle.sim.devices.bridges import Bridges
from trundle.sim.devices.turret import Turret
from trundle.sim.devices.wheels import (
    FRAME_S,
    FRAME_US,
    NEUTRAL_US,
    DifferentialWheels,
    MecanumWheels,
    rim_speed_mm_s,
)
from trundle.sim.footprint import FAR_GAP_MM, Footprint
from trundle.sim.house.furnishings import RUG_FORWARD, RUG_STRAFE, RUG_TURN, Furnishings
from trundle.sim.stairs import Drop
from trundle.sim.stock import stock
from trundle.sim.unit import Unit
from trundle.sim.wiring import Wiring
from trundle.sim.worlds.room import Pose, Post, Room

__all__ = ["FRAME_S", "FRAME_US", "Body", "rim_speed_mm_s"]

_SHOVE_STOPS_MM = 40.0  # a push never takes the body nearer than this to anything
_ARMING_BAND_US = 30
_RELEASE_MM = 2.0  # a contact has ended once the body is this clear


class Body:
    """Moves one 20 ms frame at a time, since motors and servo take a new pulse only that often.

    A frame is worked out as it begins: `trail[-1]` is the pose at `until_us`, a little ahead of
    the clock, and `pose_at` gives any moment before that.

    `room` is the plan. The sensors face `seen`, which adds any visitors. The body meets `solid`,
    which also has the skirting and the low things.
    """

    up_g = 1.0  # gravity along its upright axis

    def __init__(
        self,
        room: Room,
        start: Pose,
        unit: Unit,
        wiring: Wiring,
        seed: int,
        description: Description | None = None,
    ) -> None:
        self.room = self.seen = self.solid = room
        self.furnishings = Furnishings()
        self.visitors: Sequence[Post] = ()
        self.unit, self.wiring = unit, wiring
        self.description = description = description or stock()
        self.footprint, self.pack = Footprint(description), pack_of(description)
        kind = MecanumWheels if description.drive.kind == "mecanum" else DifferentialWheels
        self.wheels = kind(description.drive, unit, wiring, seed)
        self.rims_mm_s = self.wheels.rims_mm_s
        self.motor_pulses_us = [0.0] * len(self.rims_mm_s)  # 0: no pulses
        self.bridges = Bridges(description.drive, wiring) if description.drive.has_bridges else None
        self.servo_pulse_us = 0.0
        self.stalled = False
        self.drop = Drop(room.drop, description) if room.drop else None
        self.falls = 0
        self.carry: Carry | None = None  # while it is in someone's hands
        self.put_down_us: int | None = None  # after the last
        self.carries = 0
        self.shoves: list[tuple[float, float]] = []  # what a push adds to each coming frame
        full_v = self.pack.reference_v + self.pack.sag_v
        self.resting_v = self.battery_v = full_v if unit.battery_v is None else unit.battery_v
        self.turn_rad_s = 0.0
        self.driving = False
        self.motors_off_us = 0  # when `powered` last became false
        self.powered = False  # some motor has a pulse beyond its dead band
        self.first_us = unit.frame_phase_us - FRAME_US
        self.until_us = unit.frame_phase_us
        self.trail = [start, start]
        self.contacts: list[tuple[int, Pose]] = []
        self.least_gap_mm = self._gap_mm = self.gap(*start)
        self.longest_push_us = 0
        self._touching = self._knocked = False
        self._pushing_since_us: int | None = None
        self._turret = Turret(description.turret.gearing if description.turret else 1, unit)
        self._turret_rad = [self._turret.angle_rad] * 2  # beside the trail
        self._encoded = (
            self.wheels if kind is DifferentialWheels or "encoders" in description.parts else None
        )
        self._turns = [self._encoded.turns] * 2 if self._encoded else []  # likewise
        self._latched_us = self.motor_pulses_us[:]
        self._unarmed_s = unit.arming_s
        self._velocity = self._last_velocity = (0.0, 0.0)

    @property
    def load(self) -> float:
        """The mean demand on the motors, 0 to 1."""
        return self.wheels.load

    def gap(self, x: float, y: float, heading: float) -> float:
        """Its clearance, were it at this pose."""
        room, footprint = self.solid, self.footprint
        return footprint.gap((x, y, heading), room.posts, room.edges_near(x, y, footprint))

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
        before, after = self._turret_rad[frame], self._turret_rad[frame + 1]
        return before + (after - before) * share

    def turns_at(self, wheel: int, t_us: float) -> float:
        """Of a wheel of a differential base, or of one with an encoder."""
        frame, share = self._frame(t_us)
        before, after = self._turns[frame][wheel], self._turns[frame + 1][wheel]
        return before + (after - before) * share

    def acceleration_mm_s2(self) -> tuple[float, float]:
        """Forward and to the left."""
        ax = (self._velocity[0] - self._last_velocity[0]) / FRAME_S
        ay = (self._velocity[1] - self._last_velocity[1]) / FRAME_S
        cos, sin = math.cos(self.trail[-1][2]), math.sin(self.trail[-1][2])
        if self._knocked:
            ax, ay = ax * self.unit.contact.jolt, ay * self.unit.contact.jolt
        return ax * cos + ay * sin, ay * cos - ax * sin

    def felt_g(self) -> tuple[float, float, float]:
        """By a perfect accelerometer: forward, left and up."""
        if self.carry:
            return self.carry.felt_g
        forward, left = self.acceleration_mm_s2()
        return forward / G_MM_S2, left / G_MM_S2, self.up_g

    def pick_up(self, carry: Carry) -> None:
        self.carry, self.carries = carry, self.carries + 1
        self._touching, self._pushing_since_us = False, None

    def place(self, pose: Pose) -> None:
        """Puts the robot elsewhere, too gently for the gyro to notice."""
        self.trail[-1] = pose
        self._gap_mm = self.gap(*pose)

    def refurnish(self, room: Room) -> None:
        self.room, self.seen = room, room.with_posts(self.visitors)
        self.solid = self.furnishings.solid(room).with_posts(self.visitors)
        self._gap_mm = self.gap(*self.trail[-1])

    def furnish(self, furnishings: Furnishings) -> None:
        self.furnishings = furnishings
        self.refurnish(self.room)
        self.least_gap_mm = min(self.least_gap_mm, self._gap_mm)

    def receive(self, visitors: Sequence[Post]) -> None:
        """They stand in the room in place of any before them."""
        self.visitors = visitors
        self.refurnish(self.room)

    def step(self) -> None:
        """Works out the next frame."""
        if self.bridges:
            self.wheels.energise(self.bridges.outputs())
            self._note_power()
        elif self._unarmed_s:
            self._arm()
        elif self.motor_pulses_us != self._latched_us:
            self._latch()
        if self.powered:
            self.resting_v -= self.pack.drain_v_s * FRAME_S
        self.battery_v = self.resting_v - self.pack.sag_v * self.powered
        self._slew()
        self._last_velocity = self._velocity
        start = x, y, heading = self.trail[-1]
        end, self._knocked = start, self._touching
        if self.powered or self.driving:
            forward, left, turn = self._grip(*self._roll())
            if not self.carry:
                cos, sin = math.cos(heading + turn / 2), math.sin(heading + turn / 2)
                dx, dy = forward * cos - left * sin, forward * sin + left * cos
                end = self._move(start, dx, dy, turn)
        self._velocity = (end[0] - x) / FRAME_S, (end[1] - y) / FRAME_S
        self.turn_rad_s = (end[2] - heading) / FRAME_S
        if self.shoves:
            dx, dy = self.shoves.pop()
            shoved = end[0] + dx, end[1] + dy, end[2]
            if (gap_mm := self.gap(*shoved)) >= min(self.gap(*end), _SHOVE_STOPS_MM):
                end, self._gap_mm = shoved, gap_mm
        if not (self._touching and self.powered):
            self._pushing_since_us = None
        self.trail.append(end)
        if self.carry:
            self._be_carried(self.carry)
        if self._encoded:
            self._turns.append(self._encoded.turns)
        self.until_us += FRAME_US

    def _be_carried(self, carry: Carry) -> None:
        """It passes over whatever is in the way. Its rangers see the room as if from the floor."""
        self.trail[-1] = pose = carry.step()
        self.turn_rad_s = carry.rates_rad_s[2]
        if carry.over:
            self.carry, self.put_down_us = None, self.until_us
            self.place(pose)

    def _frame(self, t_us: float) -> tuple[int, float]:
        frames = (t_us - self.first_us) / FRAME_US
        frame = int(frames) if t_us < self.until_us else len(self.trail) - 2
        return frame, frames - frame

    def _arm(self) -> None:
        neutral = all(abs(us - NEUTRAL_US) < _ARMING_BAND_US for us in self.motor_pulses_us)
        self._unarmed_s = max(self._unarmed_s - FRAME_S, 0.0) if neutral else self.unit.arming_s

    def _latch(self) -> None:
        self._latched_us = self.motor_pulses_us[:]
        self.wheels.latch(self._latched_us)
        self._note_power()

    def _note_power(self) -> None:
        if self.powered and not self.load:
            self.motors_off_us = self.until_us
        self.powered = self.load > 0

    def _roll(self) -> tuple[float, float, float]:
        motion = self.wheels.roll(0.0 if self.stalled else self.battery_v / self.pack.reference_v)
        self.driving = self.powered or self.wheels.coasting()
        return motion

    def _grip(self, forward: float, left: float, turn: float) -> tuple[float, float, float]:
        """What the floor under its centre leaves of the wheels' motion."""
        if self.furnishings.on_rug(*self.trail[-1][:2]):
            return forward * RUG_FORWARD, left * RUG_STRAFE, turn * RUG_TURN
        return forward, left, turn

    def _move(self, start: Pose, dx: float, dy: float, turn: float) -> Pose:
        x, y, heading = start
        end = x + dx, y + dy, heading + turn
        travel_mm = math.hypot(dx, dy) + abs(turn) * self.footprint.turning_radius
        # Between measurements `_gap_mm` is a lower bound, which spares most of them.
        before_mm = self._gap_mm
        self._gap_mm -= travel_mm
        if self._gap_mm > min(self.least_gap_mm, FAR_GAP_MM / 2) and not self._touching:
            return end
        gap = self.gap
        self._gap_mm = gap(*end)
        if before_mm + self._gap_mm <= travel_mm or not self._gap_mm:
            steps = int(travel_mm / 0.25) + 1
            clear = start
            for step in range(1, steps + 1):
                share = step / steps
                pose = x + dx * share, y + dy * share, heading + turn * share
                if not gap(*pose):
                    self._touch(clear)
                    left = dx * (1 - share), dy * (1 - share), turn * (1 - share)
                    return self.unit.contact.carry_on(
                        clear, left, self.footprint.turning_radius, gap
                    )
                clear = pose
        self.least_gap_mm = min(self.least_gap_mm, self._gap_mm)
        self._touching = self._touching and self._gap_mm < _RELEASE_MM
        return end

    def _touch(self, pose: Pose) -> None:
        if not self._touching:
            self.contacts.append((self.until_us, pose))
        self._touching = self._knocked = True
        self._push()
        self.least_gap_mm = self._gap_mm = 0.0

    def _push(self) -> None:
        """This frame's motion was hindered. A push lasts until it is clear, or its motors stop."""
        if self.powered:
            self._pushing_since_us = since_us = self._pushing_since_us or self.until_us
            self.longest_push_us = max(self.longest_push_us, self.until_us + FRAME_US - since_us)

    def _slew(self) -> None:
        if self.servo_pulse_us:  # with no pulses it stays where it is
            self._turret.slew(self.servo_pulse_us, FRAME_S)
        self._turret_rad.append(self._turret.angle_rad)


keep_released_names(globals())
