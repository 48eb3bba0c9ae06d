"""The world's I2C bus, reached a byte at a time, or a bit at a time as `I2C.scan` does."""

from trundle.sim.devices.bus import BusError
from trundle.sim.world import World


class Wire:
    def __init__(self, world: World) -> None:
        self._world = world
        self._written = bytearray()
        self._bits: list[int] | None = None  # since a start condition made by hand
        self._acknowledging = False

    def start(self, address: int) -> int:
        """0 if the address is acknowledged, or else the error's number."""
        self.stop()
        world = self._world
        try:
            self._device = world.bus.device(address, world.now_us)
        except BusError as error:
            return error.errno
        if world.bus.mpu:
            world.bus.mpu.sample_until(world.now_us)
        return 0

    def write(self, byte: int) -> None:
        self._written.append(byte)

    def read(self) -> int:
        return self._device.read(1, self._world.now_us)[0]

    def stop(self) -> None:
        if self._written:
            self._device.write(bytes(self._written), self._world.now_us)
            self._written.clear()

    def drive(self, pin: int, level: int | None) -> None:
        """The chip moves SDA or SCL by hand."""
        world = self._world
        sda_pin, scl_pin = world.wiring.sda_pin, world.wiring.scl_pin
        was_high = world.levels.get(pin) != 0
        world.write_pin(pin, level)
        sda, scl = world.levels.get(sda_pin) != 0, world.levels.get(scl_pin) != 0
        if was_high == (level != 0):
            return
        if pin == sda_pin and scl:
            self._bits = None if sda else []
        elif pin == scl_pin and self._bits is not None:
            if scl:
                self._bits.append(sda)
            else:
                address = sum(bit << (6 - i) for i, bit in enumerate(self._bits[:7]))
                self._acknowledging = len(self._bits) == 8 and self.start(address) == 0

    def level(self, pin: int) -> int:
        if self._acknowledging and pin == self._world.wiring.sda_pin:
            return 0
        return self._world.read_pin(pin) or 0
