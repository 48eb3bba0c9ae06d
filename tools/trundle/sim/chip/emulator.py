"""An emulated RP2040 in a Node process, in lock-step with a World."""

import json
import struct
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from trundle.errors import TrundleError
from trundle.sim.chip.i2c import Wire
from trundle.sim.chip.node import find_emulator, find_node
from trundle.sim.chip.uf2 import Firmware
from trundle.sim.devices.port import Port
from trundle.sim.wiring import LOOSE, uart_of
from trundle.sim.world import Device, World

_SCRIPT = Path(__file__).with_name("js") / "main.mjs"
SLICE_US = 5000  # how late the stamp on a serial line can be
_TYPING_SLICE_US = 1000

Edge = tuple[int, int, int]  # time, pin, level


class Emulator:
    """`fast=False` leaves every instruction to rp2040js; the run is the same, only slower.

    With `just_copied` the UF2 has just been copied, and the boot ROM has restarted the chip.
    """

    def __init__(
        self,
        firmware: Firmware,
        files: Mapping[str, bytes],
        world: World,
        *,
        fast: bool = True,
        just_copied: bool = False,
    ) -> None:
        from rp2040py.device.bootrom import BOOTROM_B1

        self.world = world
        self.resets: list[tuple[int, str]] = []  # time, cause
        self._firmware = firmware
        self._usb_room = 0
        # The second UART has the serial link, or the lidar of a Create.
        self._other: Port | Device = world.create and world.lidar or world.uart
        self._wire = wire = Wire(world)
        self._handlers: dict[str, Callable[..., Any]] = {
            "pin": world.write_pin,
            "pwm": world.pwm,
            "duty": world.duty,
            "adc": world.adc,
            "probe": self._probe,
            "i2c_start": wire.start,
            "i2c_write": wire.write,
            "i2c_read": wire.read,
            "i2c_stop": wire.stop,
            "usb": lambda data: world.usb.put(bytes.fromhex(data), world.now_us),
            "uart": lambda data: self._other.put(bytes.fromhex(data), world.now_us),
            "device": self._to_device,
            "reset": self._reset,
        }
        node, emulator, flash = find_node(), find_emulator(), firmware.flash_with(files)
        self._folder = tempfile.TemporaryDirectory(prefix="trundle-chip-")
        self._flash_file = Path(self._folder.name, "flash.bin")
        self._flash_file.write_bytes(flash)
        self._errors = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            [node, str(_SCRIPT)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors
        )
        wiring = world.wiring
        self._triggers = [trigger for trigger, _ in wiring.sonar_pins]
        self._echoes = [echo for _, echo in wiring.sonar_pins]
        self._i2c_pins = [pin for pin in (wiring.sda_pin, wiring.scl_pin) if pin != LOOSE]
        if world.device:
            device_uart = uart_of(world.description.chip, world.device_rx_pin)
        else:
            device_uart = int(wiring.uart != 1)  # the one that the serial link leaves
        setup = {
            "emulator": str(emulator),
            "rom": struct.pack(f"<{len(BOOTROM_B1)}I", *BOOTROM_B1).hex(),
            "flash": str(self._flash_file),
            "fast": fast,
            "justCopied": just_copied,
            "wiring": {
                "motor": min(wiring.motor_pins, default=None),  # with none, they are the device
                "bridges": list(world.bridge_pins),
                "high": [wiring.button_pin] if world.button else [],  # as if by their pull-ups
                "deviceBaud": world.device.baud if world.device else 0,
                "deviceUart": device_uart,
                "i2c": wiring.sda_pin >> 1 & 1,
                "answering": self._triggers + self._i2c_pins,
                "inputs": self._echoes + self._i2c_pins,
            },
        }
        try:
            self._exchange(setup)
        except BaseException:
            self.close()
            raise

    def run_until(self, t_us: int) -> None:
        world = self.world
        while (now_us := world.now_us) < t_us:
            typing = world.usb.waiting or world.uart.waiting
            until_us = min(t_us, now_us + (_TYPING_SLICE_US if typing else SLICE_US))
            usb, uart = (
                world.usb.take(now_us, self._usb_room),
                self._other.take(now_us, 64 if self._other is world.uart else 1024),
            )
            deaf = world.usb.deaf or world.usb.asleep
            order = ["run", until_us, usb.hex(), uart.hex(), deaf, self._edges()]
            device = world.device.take(now_us, 1024) if world.device else b""
            self._usb_room = self._exchange([*order, device.hex(), world.usb.asleep])

    def start_profiling(self) -> None:
        """From power-on. It slows the emulator a little, and the chip not at all."""
        self._exchange(["profile"])

    def clear_meter(self) -> None:
        self._exchange(["clear"])

    def measure(self) -> dict[str, Any]:
        """What js/meter.mjs has gathered since `clear_meter`."""
        report: dict[str, Any] = self._exchange(["measure"])
        return report

    def hang(self) -> None:
        """Stops the core until the next reset. The PWM and the watchdog run on."""
        self._exchange(["hang"])

    def cut_power(self) -> None:
        """The power goes and comes back. Only the flash keeps what it held."""
        self._exchange(["cutPower"])
        self._usb_room = 0

    def files(self) -> dict[str, bytes]:
        self._exchange(["saveFlash"])
        return self._firmware.files_in(self._flash_file.read_bytes())

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:
            pass  # closes the pipes, and waits
        self._errors.close()
        self._folder.cleanup()

    def _exchange(self, message: object) -> Any:
        """Sends an order, then serves the chip's pins until the order is done."""
        to_chip, from_chip = self._process.stdin, self._process.stdout
        assert to_chip and from_chip
        advance_to, handlers = self.world.advance_to, self._handlers
        while True:
            with suppress(OSError):  # a dead process shows in the read
                to_chip.write(json.dumps(message).encode() + b"\n")
                to_chip.flush()
            line = from_chip.readline()
            if not line.endswith(b"\n"):
                self._errors.seek(0)
                said = self._errors.read().decode(errors="replace")[-600:]
                raise TrundleError(f"the emulator's Node process ended: {said or 'killed'}")
            for t_us, name, *values in json.loads(line):
                advance_to(t_us)
                if name == "done":
                    return values[0]
                if name == "crash":
                    raise TrundleError(
                        f"the chip crashed at {t_us / 1e6:.3f} s ({values[0]}); check that the "
                        "UF2 is whole, and that no viper kernel leaves its buffer"
                    )
                message = handlers[name](*values)

    def _to_device(self, data: str) -> None:
        if self.world.device:
            self.world.device.put(bytes.fromhex(data), self.world.now_us)

    def _probe(self, pin: int, level: int | None) -> list[Edge]:
        """A change on a pin that the world may answer on another."""
        if pin in self._triggers:
            self.world.write_pin(pin, level)
        else:
            self._wire.drive(pin, level)
        return self._edges()

    def _edges(self) -> list[Edge]:
        echoes = self.world.take_echo_edges()
        edges = [(0, pin, self._wire.level(pin)) for pin in self._i2c_pins]
        return edges + [(t_us, self._echoes[sonar], level) for t_us, sonar, level in echoes]

    def _reset(self, cause: str) -> None:
        self.resets.append((self.world.now_us, cause))
        self.world.reset_pins()
        self._wire.stop()
