"""Everything outside the microcontroller, seen through its pins."""

from collections import deque
from typing import Protocol

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.devices.analog import COUNTS_PER_VOLT, MOUNTS, Ranger, sample_noise
from trundle.sim.devices.bus import Bus
from trundle.sim.devices.port import Port
from trundle.sim.devices.sonar import Sonar
from trundle.sim.unit import Unit, Wiring, draw_unit
from trundle.sim.worlds.room import Pose, Room
from trundle.sim.worlds.rooms import free_pose

USB_BYTES_PER_S = 256_000
SETTLED_US = 24  # after the analog switch moves, what is left of the old level halves every 2 µs


class Device(Protocol):
    """Something that talks on UART1. At another baud rate, neither side hears the other."""

    baud: int

    def take(self, now_us: int, most: int) -> bytes:
        """Up to `most` of the bytes that have reached the chip by now."""

    def put(self, data: bytes, now_us: int) -> None:
        """Bytes from the chip."""


class World:
    """A robot in a room, on a clock that starts at power-on and only `advance_to` moves.

    Whatever plays the chip (a `Backend`, in backend.py) calls `advance_to` with the time of each
    thing that it does, and then one of these. Times are whole microseconds; pins are GPIO numbers.

        pwm(pin, pulse_us)          a pin's pulse width; 0 for no pulses
        write_pin(pin, level)       0, 1, or None when the pin stops driving
        read_pin(pin)               0, 1, or None when nothing outside drives it
        adc(pin)                    one 12-bit sample
        i2c_write(address, data)    one transfer each; `bus.BusError` if it is not acknowledged
        i2c_read(address, count)
        echo_edges                  a deque of (time, level) to pop and play on `wiring.echo_pin`;
                                    a trigger adds both edges of its echo, ahead of time
        usb, uart                   `.take(now_us, most)` gives bytes for the robot, and
                                    `.put(data, now_us)` takes its output, unless `usb.deaf`
        reset_pins()                the chip was reset

    A backend that works in batches may use `channel_counts` and `adc_noise` in place of `adc`.
    The ground truth is in `pose`, `body`, `room` and `unit`.
    """

    tilts = False  # its firmware reads the accelerometer in every tick
    spared: tuple[str, ...] = ()  # how the names start of the faults that it cannot have

    def __init__(
        self,
        room: Room,
        seed: int,
        *,
        start: Pose | None = None,
        unit: Unit | None = None,
        wiring: Wiring | None = None,
    ) -> None:
        self.seed = seed
        self.start = start or room.start or free_pose(room, stream(seed, "start"))
        self.unit = unit or draw_unit(seed)
        self.wiring = wiring or Wiring()
        self.now_us = 0
        self.body = self.make_body(room)
        self.device: Device | None = None
        self.rangers = [Ranger(i, self.body, seed) for i in range(len(MOUNTS))]
        self.sonar = Sonar(self.body, seed)
        self.echo_edges: deque[tuple[int, int]] = self.sonar.edges
        self.bus = Bus(self.body, seed)
        self.usb = Port(USB_BYTES_PER_S)
        self.uart = Port(self.wiring.uart_baud // 10)
        self.pulses_us: dict[int, float] = {}
        self.levels: dict[int, int | None] = {}
        self._adc_rng = stream(seed, "adc")
        self._noise: list[int] = []
        self._channel = self._old_channel = 0
        self._switched_us = -SETTLED_US
        self._each_frame = room.animate(self)

    def make_body(self, room: Room) -> Body:
        return Body(room, self.start, self.unit, self.wiring, self.seed)

    @property
    def room(self) -> Room:
        return self.body.room

    @property
    def pose(self) -> Pose:
        return self.body.pose_at(self.now_us)

    @property
    def fan(self) -> bool:
        return self.levels.get(self.wiring.fan_pin) == 1

    def advance_to(self, t_us: int) -> None:
        """Time never runs backwards: an earlier `t_us` changes nothing."""
        body = self.body
        while body.until_us < t_us:
            if self.bus.mpu:
                self.bus.mpu.sample_until(body.until_us)
            body.step()
            if self._each_frame:
                self._each_frame()
        if t_us > self.now_us:
            self.now_us = t_us

    def pwm(self, pin: int, pulse_us: float) -> None:
        self.pulses_us[pin] = pulse_us
        heard_us = pulse_us if 400 <= pulse_us <= 2600 else 0.0
        if pin == self.wiring.servo_pin:
            self.body.servo_pulse_us = heard_us
        elif pin in self.wiring.motor_pins:
            self.body.motor_pulses_us[self.wiring.motor_pins.index(pin)] = heard_us

    def write_pin(self, pin: int, level: int | None) -> None:
        wiring, before = self.wiring, self.levels.get(pin)
        self.levels[pin] = level
        if pin == wiring.trigger_pin:
            self.sonar.trigger(level or 0, self.now_us)
        elif pin in wiring.select_pins:
            channel = sum(1 << i for i, p in enumerate(wiring.select_pins) if self.levels.get(p))
            if channel != self._channel:
                if self.now_us - self._switched_us >= 2:
                    self._old_channel = self._channel
                self._channel, self._switched_us = channel, self.now_us
        elif pin == wiring.scl_pin and before == 0 and level != 0:
            self.bus.clock()

    def read_pin(self, pin: int) -> int | None:
        if pin == self.wiring.echo_pin:
            return self.sonar.level(self.now_us)
        if pin == self.wiring.sda_pin and self.bus.clocks_to_free:
            return 0
        if pin in (self.wiring.sda_pin, self.wiring.scl_pin):
            return int(self.levels.get(pin) != 0)  # the bus has pull-ups
        return None

    def adc(self, pin: int) -> int:
        if not self._noise:
            self._noise = sample_noise(self._adc_rng, 1024).tolist()
        level = 0
        if pin == self.wiring.switch_pin:
            counts, since_us = self.channel_counts(), self.now_us - self._switched_us
            level = counts[self._channel]
            if since_us < SETTLED_US:
                level += (counts[self._old_channel] - level) >> (since_us >> 1)
        return min(max(level + self._noise.pop(), 0), 4095)

    def channel_counts(self) -> list[int]:
        """The level on each channel of the analog switch, before each sample's own noise."""
        now_us = self.now_us
        volts = [ranger.volts(now_us) for ranger in self.rangers]
        volts += self.body.battery_v / 3, 0.0
        return [int(volts[source] * COUNTS_PER_VOLT) for source in self.wiring.channels]

    def adc_noise(self, count: int) -> bytes:
        """Counts to add to the next samples, as signed 16-bit words."""
        return sample_noise(self._adc_rng, count).tobytes()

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
        for pin in self.pulses_us:
            self.pwm(pin, 0)
        for pin in self.levels:
            self.write_pin(pin, None)
