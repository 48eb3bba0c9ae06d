"""Plays the chip with this machine's MicroPython, in lock-step with the world."""

import struct
import tempfile
from pathlib import Path

from trundle.description.chips import CHIPS
from trundle.image.build import Image, write_image
from trundle.sim.devices.bus import BusError
from trundle.sim.devices.mistuned import heard_at
from trundle.sim.guest import wire
from trundle.sim.interpreter import CPYTHON, GUEST_FILES, Interpreter, find_interpreter
from trundle.sim.process import Process
from trundle.sim.wiring import LOOSE, uart_of
from trundle.sim.world import SETTLED_US, World

BOOT_US = 150_000  # from power to main.py
USB_STALL_US = 500_000  # what a write costs when the host has stopped reading
_SOFT_BOOT_US = 20_000  # from a soft reset to boot.py
_SCRIPTS = ("boot.py", "main.py")  # the raw REPL, which mpremote uses, runs only the first
_NEVER = 1 << 62
_ALARMS = {"exception": wire.EXCEPTION, "memory_error": wire.MEMORY_ERROR}
_unpack_record = struct.Struct(wire.RECORD).unpack_from
_WORD = struct.Struct("=i")
_GPIOS = {"xrp": (48, 40), "esp32": (40, 32)}  # how many, and the first with an ADC
_PICO_GPIOS = 30, 26
_MOST_ENCODERS = wire.LEVELS - wire.COUNTS


class LaptopBackend:
    """The guest runs up to a tick ahead, and its records are played here as their times come."""

    def __init__(
        self,
        world: World,
        image: Image,
        flash: Path | None = None,
        interpreter: Interpreter | None = None,
    ) -> None:
        self.resets = 0
        self.running = False  # False once main.py has ended, and while it hangs
        self.breakdown: str | None = None  # why the interpreter itself stopped
        self._world = world
        self._interpreter = interpreter or find_interpreter()
        self._pack_answer = struct.Struct(f"={wire.LEVELS + len(world.noise_shares)}i").pack
        # Windows will not remove a folder while a process that is ending still stands in it.
        self._folder = tempfile.TemporaryDirectory(prefix="trundle-", ignore_cleanup_errors=True)
        self._home = Path(self._folder.name)
        (self._home / "guest").mkdir()
        for name, text in GUEST_FILES.items():
            (self._home / "guest" / name).write_bytes(text)
        self.flash = flash or self._home / "flash"
        write_image(image, self.flash)
        self._process: Process | None = None
        self._boot()

    def run_until(self, t_us: int) -> None:
        world = self._world
        while True:
            if self.running:
                self._play(t_us)
            if self._watchdog_us > t_us:
                break
            world.advance_to(self._watchdog_us)
            self._reset()
        world.advance_to(t_us)
        if not self.running:
            world.usb.waiting.clear()
            world.uart.waiting.clear()

    def inject(self, fault: str) -> None:
        if fault == "hang":
            self.running = False
        elif fault in ("soft_reset", "raw_soft_reset"):
            self._soft_reset(_SCRIPTS if fault == "soft_reset" else _SCRIPTS[:1])
        else:
            self._alarm = _ALARMS[fault]

    def extras(self) -> dict[str, float | int | str | None]:
        extras: dict[str, float | int | str | None] = {}
        if self._interpreter == CPYTHON:
            extras["interpreter"] = "cpython"
        if self.breakdown:
            extras["breakdown"] = self.breakdown
        return extras

    def close(self) -> None:
        if self._process:
            self._process.close()
        self._process, self.running = None, False
        self._folder.cleanup()

    def _boot(self, scripts: tuple[str, ...] = _SCRIPTS, takes_us: int = BOOT_US) -> None:
        world = self._world
        config = _board_config(world) | {"boot_us": world.now_us, "resets": self.resets}
        config |= {"scripts": scripts, "boot_takes_us": takes_us}
        config["large_heap"] = CHIPS[world.body.description.chip].large_heap
        self._process = Process(self._interpreter, self._home, self.flash, config)
        self._watchdog_us = _NEVER
        self._alarm = self._stall_us = 0
        self._printed = b""
        self._devices = dict(enumerate(world.devices.values(), wire.DEVICE))  # by port
        self._bauds = {port: each.baud for port, each in self._devices.items()}  # at the chip's end
        world.take_echo_edges()  # of the life before
        for sonar in world.sonars:
            if sonar.level(world.now_us):
                sonar.edges.append((world.now_us, 1))
        self.running = True
        self._exchange(b"")

    def _reset(self) -> None:
        assert self._process
        self._process.close()
        self._process = None
        self._world.reset_pins()
        self.resets += 1
        self._boot()

    def _soft_reset(self, scripts: tuple[str, ...]) -> None:
        """No `finally` runs. Each PWM freezes, the other pins hold, and the watchdog counts on."""
        assert self._process
        self._process.close()
        world, watchdog_us = self._world, self._watchdog_us
        for pin in (*world.pulses_us, *world.bridge_pins):
            world.freeze(pin)
        self._boot(scripts, _SOFT_BOOT_US)
        self._watchdog_us = watchdog_us

    def _exchange(self, answer: bytes) -> None:
        process, usb = self._process, self._world.usb
        assert process
        self._batch, self._at = process.exchange(answer), 2
        if console := process.console:
            if not usb.deaf:
                self._printed = console.read()
            elif console.refuse():
                self._stall_us = USB_STALL_US
        if not self._batch:
            self._print(self._world.now_us)
            self.running = False
            self.breakdown = (
                "the firmware looped without looking at its clock or its pins"
                if process.spun
                else f"the interpreter died with status {process.exit_status()}"
            )

    def _print(self, t_us: int) -> None:
        if self._printed:
            self._world.usb.put(self._printed, t_us)
            self._printed = b""

    def _play(self, until_us: int) -> None:
        """Plays records until one is later than `until_us` or than the watchdog allows."""
        world = self._world
        while self.running:
            kind, subject, t_us, value = _unpack_record(self._batch, self._at)
            if self._printed and kind >= wire.SYNC:
                # Printed text bears no time, so it gets that of the guest's last waking moment.
                printed_us = max(t_us - value if kind == wire.SYNC else t_us, world.now_us)
                if printed_us <= until_us:
                    self._print(printed_us)
            if t_us > until_us or t_us > self._watchdog_us:
                return
            self._at += wire.RECORD_SIZE
            world.advance_to(t_us)
            if kind == wire.PWM:
                world.pwm(subject, value / 1000)
            elif kind == wire.DUTY:
                world.duty(subject, value / 65535)
            elif kind == wire.SYNC:
                self._answer(t_us)
            elif kind == wire.PIN:
                world.write_pin(subject, value if value >= 0 else None)
            elif kind == wire.FEED:
                self._watchdog_us = t_us + value
            elif kind == wire.FIFO_TAKEN:
                assert world.bus.mpu
                del world.bus.mpu.fifo[:value]
            else:
                self._play_rarer(kind, subject, t_us, value)

    def _play_rarer(self, kind: int, subject: int, t_us: int, value: int) -> None:
        world = self._world
        if kind == wire.SERIAL:
            port = world.uart if subject == wire.UART else world.usb
            data = self._attached(value)
            if device := self._devices.get(subject):
                device.put(heard_at(device.baud, data, self._bauds[subject]), t_us)
            elif not port.deaf:
                port.put(data, t_us)
        elif kind == wire.BAUD:
            self._bauds[subject] = value
        elif kind == wire.I2C:
            try:
                data = world.i2c_transfer(subject, self._attached(value & 0xFFFF), value >> 16)
            except BusError as error:
                self._answer(t_us, error.errno)
            else:
                self._answer(t_us, 0, data)
        elif kind == wire.READ_PIN:
            level = world.read_pin(subject)
            self._answer(t_us, -1 if level is None else level)
        elif kind == wire.NOISE:
            self._answer(t_us, 0, world.adc_noise(wire.NOISE_SAMPLES))
        elif kind == wire.FREEZE:
            world.freeze(subject)
        elif kind == wire.SOFT_RESET:
            self._soft_reset(_SCRIPTS)
        elif kind == wire.RESET:
            self._reset()
        else:
            self.running = False

    def _attached(self, count: int) -> bytes:
        self._at += count
        return self._batch[self._at - count : self._at]

    def _answer(self, t_us: int, result: int = 0, data: bytes = b"") -> None:
        world = self._world
        edges = b""
        for edge_us, sonar, level in world.take_echo_edges():
            edges += _WORD.pack((edge_us - t_us) << wire.EDGE_BITS | sonar << 1 | level)
        fifo = world.bus.fifo_copy(t_us, wire.MOST_BYTES)
        uart = world.uart.take(t_us, wire.MOST_BYTES) if world.uart.waiting else b""
        usb = self._type(t_us) if world.usb.waiting else b""
        first, second = self._hear(wire.DEVICE, t_us), self._hear(wire.DEVICE + 1, t_us)
        header = self._pack_answer(
            self._alarm,
            self._stall_us,
            len(edges) // _WORD.size,
            result,
            -1 if fifo is None else len(fifo),
            len(uart),
            len(usb),
            len(data),
            len(first) | len(second) << 16,
            *(world.bus.mpu.acceleration_words() if world.bus.mpu and fifo is not None else (0, 0)),
            bool(world.button and world.button.closed(t_us)),
            *[encoder.count(t_us) for encoder in world.encoders],
            *[0] * (_MOST_ENCODERS - len(world.encoders)),
            *world.source_counts(),
        )
        self._alarm = self._stall_us = 0
        self._exchange(b"".join((header, fifo or b"", uart, usb, data, first, second, edges)))

    def _hear(self, port: int, t_us: int) -> bytes:
        if not (device := self._devices.get(port)):
            return b""
        sent = device.take(t_us, wire.MOST_DEVICE_BYTES)
        return heard_at(self._bauds[port], sent, device.baud)[: wire.MOST_DEVICE_BYTES]

    def _type(self, t_us: int) -> bytes:
        """Passes on what the host sent over USB. Returns what must ride in the answer."""
        assert self._process
        console = self._process.console
        data = self._world.usb.take(t_us, console.room() if console else wire.MOST_BYTES)
        if b"\x03" in data:
            self._alarm = wire.CTRL_C
            data = data.rpartition(b"\x03")[2]
            if console:
                console.discard_input()
        if console:
            console.write(data)
            return b""
        return data


def _board_config(world: World) -> dict[str, object]:
    """What the guest's `machine` must know of the chip, and of what is on its pins."""
    robot, wiring = world.description, world.wiring
    pin_count, first_adc_pin = _GPIOS.get(robot.chip, _PICO_GPIOS)
    uarts = [(wire.UART, wiring.uart, robot.serial.rx if robot.serial else LOOSE, wiring.uart_baud)]
    for port, (rx_pin, device) in enumerate(world.devices.items(), wire.DEVICE):
        uarts.append((port, uart_of(robot.chip, rx_pin), rx_pin, device.baud))
    sources = len(world.noise_shares)  # the last is the loose wire
    return {
        "port": wiring.port,
        "pin_count": pin_count,
        "first_adc_pin": first_adc_pin,
        "select_pins": wiring.select_pins,
        "switch_pin": wiring.switch_pin,
        "switched": [source % sources for source in wiring.switched],
        "direct": [(pin, source % sources) for pin, source in wiring.direct.items()],
        "noise_shares": world.noise_shares,
        "lasting_spikes": world.unit.lasting_spikes,
        "settled_us": SETTLED_US,
        "trigger_pins": [trigger for trigger, _ in wiring.sonar_pins],
        "echo_pins": [echo for _, echo in wiring.sonar_pins],
        "i2c_pins": (wiring.scl_pin, wiring.sda_pin),
        "bridge_pins": list(world.bridge_pins),
        "encoder_pins": robot.drive.encoders,
        "pio_blocks": 2 if robot.chip in ("pico", "pico_w") else 3,
        "button_pin": wiring.button_pin,
        "imu": wiring.imu,
        "imu_address": wiring.imu_address,
        "uarts": uarts,
    }
