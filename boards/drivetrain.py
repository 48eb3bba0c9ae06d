"""A board whose wheels a drivetrain turns."""

from machine import I2C, PWM, Pin

from boards.base import Board
from drivers.bridges import HZ


def bridge_output(pin: int) -> PWM:
    """Low, whatever the pin was doing before."""
    return PWM(Pin(pin), freq=HZ, duty_u16=0)


class DrivetrainBoard(Board):
    """`i2c_pins` are the IMU's. Angle encoders may share them, or have a bus of their own."""

    encoder_i2c_pins: "tuple[int, int, int] | None" = None

    def dead_part(self) -> "str | None":
        return self.motors.trouble() or super().dead_part()

    def connect_imu(self) -> None:
        super().connect_imu()
        if self.encoder_i2c_pins:
            bus, sda, scl = self.encoder_i2c_pins
            i2c = I2C(bus, sda=Pin(sda), scl=Pin(scl), freq=400_000)
            for encoder in self.motors.encoders:
                encoder.connect(i2c)
