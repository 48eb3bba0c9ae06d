"""The I2C bus, with what hangs on it and what goes wrong with it."""

from trundle.sim.body import Body
from trundle.sim.chance import stream
from trundle.sim.devices import compass, lsm6dso, mpu
from trundle.sim.devices.encoder import Encoder

NO_ANSWER = 5  # EIO and ETIMEDOUT, as MicroPython numbers them
STUCK = 110

Peripheral = mpu.Mpu | lsm6dso.Lsm6dso | compass.Compass | Encoder


class BusError(Exception):
    def __init__(self, errno: int) -> None:
        self.errno = errno


class Bus:
    def __init__(self, body: Body, seed: int) -> None:
        self.dead = False
        self.failure_rate = 0.0
        self.clocks_to_free = 0  # SDA is held low until SCL has been clocked this often
        self.mpu: mpu.Mpu | lsm6dso.Lsm6dso | None = None
        self._compass: compass.Compass | None = None
        self._address = body.wiring.imu_address
        self._rng = stream(seed, "i2c")
        fitted = body.description.angle_encoders
        self.encoders = (
            [Encoder(body, i, seed) for i in range(len(fitted.addresses))] if fitted else []
        )
        if body.wiring.imu == lsm6dso.NAME:
            self.mpu = lsm6dso.Lsm6dso(body, seed)
        elif body.wiring.imu:
            model = mpu.MODELS[body.wiring.imu]
            self.mpu = mpu.Mpu(model, body, seed)
            self._compass = compass.Compass(model.compass, body, seed) if model.compass else None

    @property
    def healthy(self) -> bool:
        return not (self.dead or self.failure_rate or self.clocks_to_free)

    def fifo_copy(self, now_us: int, most: int) -> bytearray | None:
        """The IMU's FIFO, if it is short and a read of it would be sure to succeed."""
        if not (self.mpu and self.healthy and self.mpu.answers(now_us)):
            return None
        self.mpu.sample_until(now_us)
        return self.mpu.fifo if len(self.mpu.fifo) <= most else None

    def clock(self) -> None:
        """SCL was pulsed by hand."""
        self.clocks_to_free = max(self.clocks_to_free - 1, 0)

    def device(self, address: int, now_us: int) -> Peripheral:
        """Whoever acknowledges this address."""
        if self.clocks_to_free:
            raise BusError(STUCK)
        lost = self.dead or (self.failure_rate and self._rng.random() < self.failure_rate)
        if not lost and self.mpu and self.mpu.answers(now_us):
            if address == self._address:
                return self.mpu
            if address == compass.ADDRESS and self._compass and self.mpu.bypassed:
                return self._compass
        for encoder in self.encoders:
            if encoder.address == address and not lost:
                return encoder
        raise BusError(NO_ANSWER)
