"""Everything outside the microcontroller, seen through its pins."""

import dataclasses
from collections import deque
from collections.abc import Iterable
from typing import Protocol

from trundle.description import Description
from trundle.errors import BadInput
from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.devices.analog import COUNTS_PER_VOLT, Ranger, sample_noise
from trundle.sim.devices.bus import Bus
from trundle.sim.devices.button import Button
from trundle.sim.devices.create.body import CreateBody
from trundle.sim.devices.create.faults import CREATE_FAULTS
from trundle.sim.devices.create.interface import OpenInterface
from trundle.sim.devices.create.sensors import draw_model
from trundle.sim.devices.lidar import Lidar, draw_lidar
from trundle.sim.devices.lidar_ld import LdLidar
from trundle.sim.devices.port import Port
from trundle.sim.devices.quadrature import Quadrature
from trundle.sim.devices.sonar import Sonar
from trundle.sim.footprint import Footprint
from trundle.sim.guest.spikes import spike_counts
from trundle.sim.house.dock import Dock, draw_dock
from trundle.sim.house.flaws import with_flaws
from trundle.sim.house.furnishings import draw_furnishings
from trundle.sim.house.names import house_names
from trundle.sim.house.walker import Walker
from trundle.sim.modelled import CREATES, check_modelled
from trundle.sim.stock import stock
from trundle.sim.unit import Unit, draw_unit
from trundle.sim.wiring import LOOSE, Wiring, wiring_of
from trundle.sim.worlds.room import Pose, Room
from trundle.sim.worlds.rooms import free_pose

USB_BYTES_PER_S = 256_000
SETTLED_US = 24  # after the analog switch moves, what is left of the old level halves every 2 µs
WHOLE_NOISE = 256
_AT_REST_MM_S = 5.0
_GARBLED = 0.2  # share of a lidar's bytes, with no ground wire
_CREATE_OFFSET_G = 0.08  # of the accelerometer on a Create's back, and of its mounting


class Device(Protocol):
    """Talks on a UART of its own. At another baud rate, each side hears the other garbled."""

    baud: int

    def take(self, now_us: int, most: int) -> bytes:
        """Up to `most` of the bytes that have reached the chip by now."""

    def put(self, data: bytes, now_us: int) -> None:
        """Bytes from the chip."""


class World:
    """A described robot in a room, on a clock that starts at power-on and only `advance_to` moves.

    Whatever plays the chip (a `Backend`, in backend.py) calls `advance_to` with the time of each
    thing that it does, and then one of these. Times are whole microseconds; pins are GPIO numbers.

        pwm(pin, pulse_us)          a pin's pulse width; 0 for no pulses
        duty(pin, share)            in place of that, for one of `bridge_pins`
        freeze(pin)                 its PWM stops, at whichever level it has
        write_pin(pin, level)       0, 1, or None when the pin stops driving
        read_pin(pin)               0, 1, or None when nothing outside drives it
        adc(pin)                    one 12-bit sample
        i2c_write(address, data)    one transfer each; `bus.BusError` if it is not acknowledged
        i2c_read(address, count)
        take_echo_edges()           (time, sonar, level) to play on the sonars' echo pins; a
                                    trigger adds both edges of its echo, ahead of time
        usb, uart                   `.take(now_us, most)` gives bytes for the robot, and
                                    `.put(data, now_us)` takes its output, unless `usb.deaf`
        reset_pins()                the chip was reset

    A backend that works in batches may use `source_counts` and `adc_noise` in place of `adc`.
    The ground truth is in `pose`, `body`, `room` and `unit`.
    """

    def __init__(
        self,
        room: Room,
        seed: int,
        *,
        description: Description | None = None,
        start: Pose | None = None,
        unit: Unit | None = None,
        wiring: Wiring | None = None,
        house: Iterable[str] = (),
    ) -> None:
        self.description = robot = description or stock()
        check_modelled(robot)
        self.seed, self.footprint = seed, Footprint(robot)
        self.house = house_names(house)
        self.dock = dock = self._place_dock(room)
        if dock and "docked" in self.house:
            start = start or dock.on_axis()
        standing = room.with_posts([dock.post]) if dock else room
        self.start = start or _start_in(standing, seed, self.footprint)
        self.unit = with_flaws(unit or draw_unit(seed, 1, robot), self.house, seed, robot)
        self.wiring = wiring_of(robot, wiring)
        self.now_us = 0
        self.create = self._make_create(room) if robot.drive.motor in CREATES else None
        self.body: Body = self.create.body if self.create else self.make_body(room)
        self.body.furnish(
            draw_furnishings(self.house, seed, room, self.start, self.footprint, dock)
        )
        self.walker = Walker(self.body, seed) if "walker" in self.house else None
        self.rangers = [Ranger(i, self.body, seed) for i in range(len(robot.infrared))]
        self.sonars = [Sonar(self.body, seed, i) for i in range(len(robot.sonars))]
        self.lidar: Lidar | LdLidar | None = None
        if robot.lidar:
            kind = Lidar if robot.lidar.part == "rplidar_a1" else LdLidar
            self.lidar = kind(self.body, seed, draw_lidar(seed, self.unit.lidar_spread))
            self.lidar.unplugged = self.wiring.lidar_fault == "dead"
            self.lidar.damage = _GARBLED if self.wiring.lidar_fault == "garbled" else 0.0
        wired = (robot.drive.rx, self.create), (robot.lidar and robot.lidar.rx, self.lidar)
        # By the chip's RX pin that each talks to.
        self.devices: dict[int, Device] = {pin or 0: each for pin, each in wired if each}
        self.device: Device | None = self.create or self.lidar  # the first of them
        self.device_rx_pin = next(iter(self.devices), LOOSE)
        self.bus = Bus(self.body, seed)
        self.bridge_pins = self.body.bridges.inputs if self.body.bridges else {}  # and their duties
        self.encoders = [Quadrature(self.body, i) for i in range(len(robot.drive.encoders))]
        self.button = Button(seed, self.wiring.button_stuck) if robot.button else None
        self._freeze_rng = stream(seed, "freeze")
        self.usb = Port(USB_BYTES_PER_S)
        self.uart = Port(self.wiring.uart_baud // 10)
        self.pulses_us: dict[int, float] = {}
        self.levels: dict[int, int | None] = {}
        # For each of `source_counts`, in 256ths: a ranger's divider divides its noise too.
        self.noise_shares = [round(WHOLE_NOISE / ranger.divider) for ranger in robot.infrared]
        self.noise_shares += WHOLE_NOISE, WHOLE_NOISE
        self._battery_counts_v = COUNTS_PER_VOLT / robot.battery.divider if robot.battery else 0.0
        sonar_pins = list(zip(self.wiring.sonar_pins, self.sonars))
        self._by_trigger = {trigger: sonar for (trigger, _), sonar in sonar_pins}
        self._by_echo = {echo: sonar for (_, echo), sonar in sonar_pins}
        self._switched, self._direct = self.wiring.switched, self.wiring.direct
        self._adc_rng = stream(seed, "adc")
        self._noise: list[int] = []
        self._channel = self._old_channel = 0
        self._switched_us = -SETTLED_US
        self._each_frame = room.animate(self)

    def make_body(self, room: Room) -> Body:
        return Body(room, self.start, self.unit, self.wiring, self.seed, self.description)

    def _place_dock(self, room: Room) -> Dock | None:
        if "dock" not in self.house and "docked" not in self.house:
            return None
        if self.description.drive.motor not in CREATES:
            raise BadInput("only a Roomba has a dock; add --board roomba, or leave the dock out")
        return draw_dock(stream(self.seed, "house dock"), room, self.footprint)

    def _make_create(self, room: Room) -> OpenInterface:
        seed, robot = self.seed, self.description
        model = draw_model(seed, CREATES[robot.drive.motor])
        offsets = stream(seed, "offsets").uniform(-_CREATE_OFFSET_G, _CREATE_OFFSET_G, 3)
        self.unit = dataclasses.replace(self.unit, accel_offsets_g=tuple(offsets.tolist()))
        body = CreateBody(room, self.start, self.unit, self.wiring, seed, model.track_mm, robot)
        create = OpenInterface(body, model, seed)
        for name in self.wiring.create_faults:
            CREATE_FAULTS[name](create, 0)
        return create

    @property
    def sonar(self) -> Sonar:
        """The first."""
        return self.sonars[0]

    @property
    def echo_edges(self) -> deque[tuple[int, int]]:
        """Those of the first sonar that are yet to be taken."""
        return self.sonar.edges

    @property
    def room(self) -> Room:
        return self.body.room

    @property
    def bounded_room(self) -> Room:
        """The room as the body meets it when nobody stands in it. Scores are of its floor."""
        room = self.body.furnishings.solid(self.room)
        return (
            Room(room.name, room.outline.difference(room.drop), room.posts) if room.drop else room
        )

    @property
    def pose(self) -> Pose:
        return self.body.pose_at(self.now_us)

    @property
    def fan(self) -> bool:
        return self.levels.get(self.wiring.fan_pin) == 1 or bool(
            self.create and self.create.brushes
        )

    @property
    def buzzing(self) -> bool:
        """A robot that can make no sound asks in words, while it stands."""
        if self.create and self.create.sings_until_us > self.now_us:
            return True
        if self.create or self.description.outputs.buzzer is not None:
            return self.levels.get(self.wiring.buzzer_pin) == 1
        if not self.at_rest:
            return False
        said = (line.text for line in reversed(self.usb.lines))
        return "name=ASK" in next((text for text in said if text.startswith("state ")), "")

    @property
    def at_rest(self) -> bool:
        return not self.body.powered and max(map(abs, self.body.rims_mm_s)) <= _AT_REST_MM_S

    @property
    def latest(self) -> tuple[int, Pose]:
        """The time and the pose at which the present frame ends."""
        return self.body.until_us, self.body.trail[-1]

    def refurnish(self, room: Room) -> None:
        self.body.refurnish(room)

    def advance_to(self, t_us: int) -> None:
        """Time never runs backwards: an earlier `t_us` changes nothing."""
        body = self.body
        while body.until_us < t_us:
            if self.bus.mpu:
                self.bus.mpu.sample_until(body.until_us)
            body.step()
            if body.drop and not (body.falls or body.carry) and body.drop.takes(body.trail[-1]):
                body.falls, body.stalled = 1, True
            if self._each_frame:
                self._each_frame()
            if self.walker:
                self.walker.attend()
        if t_us > self.now_us:
            self.now_us = t_us

    def pwm(self, pin: int, pulse_us: float) -> None:
        self.pulses_us[pin] = pulse_us
        heard_us = pulse_us if 400 <= pulse_us <= 2600 else 0.0
        if pin == self.wiring.servo_pin:
            self.body.servo_pulse_us = heard_us
        elif pin in self.wiring.motor_pins:
            self.body.motor_pulses_us[self.wiring.motor_pins.index(pin)] = heard_us

    def duty(self, pin: int, share: float) -> None:
        self.bridge_pins[pin] = share

    def freeze(self, pin: int) -> None:
        if pin in self.bridge_pins:
            self.duty(pin, float(self._freeze_rng.random() < self.bridge_pins[pin]))
        else:
            self.pwm(pin, 0)

    def write_pin(self, pin: int, level: int | None) -> None:
        wiring, before = self.wiring, self.levels.get(pin)
        self.levels[pin] = level
        if pin in self.bridge_pins:
            self.duty(pin, level or 0)
        elif sonar := self._by_trigger.get(pin):
            sonar.trigger(level or 0, self.now_us)
        elif pin in wiring.select_pins:
            channel = sum(1 << i for i, p in enumerate(wiring.select_pins) if self.levels.get(p))
            if channel != self._channel:
                if self.now_us - self._switched_us >= 2:
                    self._old_channel = self._channel
                self._channel, self._switched_us = channel, self.now_us
        elif pin == wiring.scl_pin and before == 0 and level != 0:
            self.bus.clock()
        elif self.lidar and self.description.lidar and pin == self.description.lidar.motor:
            self.lidar.motor(level == 1, self.now_us)
        elif self.create and pin == self.description.drive.wake and level != before:
            self.create.drive_brc(level != 0, self.now_us)

    def read_pin(self, pin: int) -> int | None:
        if sonar := self._by_echo.get(pin):
            return sonar.level(self.now_us)
        if self.button and pin == self.wiring.button_pin:
            return 0 if self.button.closed(self.now_us) else None
        for encoder in self.encoders:
            if pin in encoder.pins:
                return encoder.level(pin, self.now_us)
        if pin == self.wiring.sda_pin and self.bus.clocks_to_free:
            return 0
        if pin in (self.wiring.sda_pin, self.wiring.scl_pin):
            return int(self.levels.get(pin) != 0)  # the bus has pull-ups
        return None

    def take_echo_edges(self) -> list[tuple[int, int, int]]:
        edges = []
        for sonar in self.sonars:
            while sonar.edges:
                t_us, level = sonar.edges.popleft()
                edges.append((t_us, sonar.index, level))
        return edges

    def adc(self, pin: int) -> int:
        if not self._noise:
            self._noise = sample_noise(self._adc_rng, 1024, not self.unit.lasting_spikes).tolist()
        counts, switched = self.source_counts(), pin == self.wiring.switch_pin
        source = self._switched[self._channel] if switched else self._direct.get(pin, LOOSE)
        level, since_us = counts[source], self.now_us - self._switched_us
        if switched and since_us < SETTLED_US:
            level += (counts[self._switched[self._old_channel]] - level) >> (since_us >> 1)
        noise = self._noise.pop()
        if self.unit.lasting_spikes:
            noise += spike_counts(self.now_us, source % len(counts))
        noise = noise * self.noise_shares[source] // WHOLE_NOISE
        return min(max(level + noise, 0), 4095)

    def source_counts(self) -> list[int]:
        """What each IR ranger gives after its divider, then the battery, and last a loose wire.

        Each sample's own noise is yet to be added.
        """
        now_us = self.now_us
        counts = [ranger.counts(now_us) for ranger in self.rangers]
        counts += int(self.body.battery_v * self._battery_counts_v), 0
        return counts

    def channel_counts(self) -> list[int]:
        """The same, for each of the wiring's analog inputs."""
        counts = self.source_counts()
        return [counts[source] for source in self.wiring.channels]

    def adc_noise(self, count: int) -> bytes:
        """Counts to add to the next samples, as signed 16-bit words."""
        return sample_noise(self._adc_rng, count, not self.unit.lasting_spikes).tobytes()

    def i2c_write(self, address: int, data: bytes) -> None:
        self.i2c_transfer(address, data, 0)

    def i2c_read(self, address: int, count: int) -> bytes:
        return self.i2c_transfer(address, b"", count)

    def i2c_transfer(self, address: int, data: bytes, count: int) -> bytes:
        """A write and then a read, which succeed or fail together."""
        device = self.bus.device(address, self.now_us)
        if self.bus.mpu:
            self.bus.mpu.sample_until(self.now_us)
        if data:
            device.write(data, self.now_us)
        return device.read(count, self.now_us) if count else b""

    def reset_pins(self) -> None:
        for pin in self.bridge_pins:
            self.duty(pin, 0)
        for pin in self.pulses_us:
            self.pwm(pin, 0)
        for pin in self.levels:
            self.write_pin(pin, None)


def _start_in(room: Room, seed: int, footprint: Footprint) -> Pose:
    if room.start is None:
        return free_pose(room, stream(seed, "start"), footprint)
    if not room.gap(*room.start, footprint):
        raise BadInput(f"the robot is too large for the start of {room.name}; choose another world")
    return room.start
