"""Which pin reaches which part."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from trundle.description import Description
from trundle.sim.stock import stock

LOOSE = -1  # a pin or a channel that reaches nothing


def _as_stock(name: str) -> Any:
    return dataclasses.field(default_factory=lambda: getattr(wiring_of(stock()), name))


@dataclass(frozen=True)
class Wiring:
    """`wiring_of` gives a described robot's. One made by hand need only name what differs from the
    description, as in `Wiring(imu=None)`.

    Wheels run left before right, and front before rear. The analog inputs are the switch's
    channels, and then `direct_pins`.
    """

    port: str = _as_stock("port")  # of MicroPython
    motor_pins: tuple[int, ...] = _as_stock("motor_pins")
    # Of the pulse that drives each wheel forward; 0 is dead.
    motor_signs: tuple[int, ...] = _as_stock("motor_signs")
    roller_sign: int = 1  # -1: the wheels are mounted mirrored
    servo_pin: int = _as_stock("servo_pin")
    select_pins: tuple[int, ...] = _as_stock("select_pins")
    switch_pin: int = _as_stock("switch_pin")  # the analog switch's output
    # What feeds each analog input: an IR ranger's index, the next index for the battery, or LOOSE.
    channels: tuple[int, ...] = _as_stock("channels")
    direct_pins: tuple[int, ...] = _as_stock("direct_pins")
    trigger_pin: int = _as_stock("trigger_pin")  # of the first sonar
    echo_pin: int = _as_stock("echo_pin")
    sda_pin: int = _as_stock("sda_pin")
    scl_pin: int = _as_stock("scl_pin")
    imu: str | None = _as_stock("imu")
    imu_address: int = 0x68
    imu_upside_down: bool = False  # turned over about the forward axis
    uart: int = _as_stock("uart")  # of the serial link
    uart_baud: int = 115200
    fan_pin: int = _as_stock("fan_pin")
    buzzer_pin: int = _as_stock("buzzer_pin")
    other_sonar_pins: tuple[tuple[int, int], ...] = ()  # trigger and echo of those after the first
    by_hand: bool = True
    lidar_turned_over: bool = False  # from the way up that the description gives
    lidar_fault: str = ""  # "dead" or "garbled"
    create_faults: tuple[str, ...] = ()  # of devices/create/faults.py
    imu_quarter_turns: int = 0  # to the left, seen from above
    # Of quadrature encoders: the wheel that each described pair of pins reaches, and for each
    # wheel 1 if A leads B going forward, -1 if B leads, and 0 if it is dead.
    encoder_wheels: tuple[int, ...] = (0, 1, 2, 3)
    encoder_signs: tuple[int, ...] = (1, 1, 1, 1)
    button_pin: int = LOOSE
    button_stuck: bool = False

    def in_imu_axes(self, forward: float, left: float, up: float) -> tuple[float, float, float]:
        for _ in range(self.imu_quarter_turns):
            forward, left = left, -forward
        return (forward, -left, -up) if self.imu_upside_down else (forward, left, up)

    @property
    def sonar_pins(self) -> tuple[tuple[int, int], ...]:
        first = () if self.echo_pin == LOOSE else ((self.trigger_pin, self.echo_pin),)
        return first + self.other_sonar_pins

    @property
    def switched(self) -> tuple[int, ...]:
        """What feeds each channel of the analog switch."""
        return self.channels[: 1 << len(self.select_pins)] if self.select_pins else ()

    @property
    def direct(self) -> dict[int, int]:
        """What feeds each pin that has an analog input to itself."""
        return dict(zip(self.direct_pins, self.channels[len(self.switched) :]))


def wiring_of(description: Description, changed: Wiring | None = None) -> Wiring:
    """As described, or as `changed` has it."""
    if changed and not changed.by_hand:
        return changed
    wiring = _described(description)
    if changed:
        usual = vars(Wiring())
        changes = {key: value for key, value in vars(changed).items() if value != usual[key]}
        return dataclasses.replace(wiring, **changes)
    return wiring


def uart_of(chip: str, rx_pin: int) -> int:
    """An RP2's UARTs take turns in eights of pins, from GP4. An ESP32's reach any pin."""
    return 2 if chip == "esp32" else (rx_pin + 4) >> 3 & 1


def _described(robot: Description) -> Wiring:
    switch, bus = robot.analog_switch, robot.imu or robot.angle_encoders
    switched = [LOOSE] * (1 << len(switch.select)) if switch else []
    direct: dict[int, int] = {}
    for source, part in enumerate((*robot.infrared, robot.battery)):
        if part and part.channel is not None:
            switched[part.channel] = source
        elif part and part.pin is not None:
            direct[part.pin] = source
    sonars = [(_or_loose(sonar.trigger), _or_loose(sonar.echo)) for sonar in robot.sonars]
    trigger_pin, echo_pin = sonars[0] if sonars else (LOOSE, LOOSE)
    return Wiring(
        port="esp32" if robot.chip == "esp32" else "rp2",
        motor_pins=tuple(pins[0] for pins in robot.drive.pins),
        motor_signs=(1, 1, 1, 1) if robot.drive.has_bridges else (1, -1, 1, -1),
        servo_pin=robot.turret.pin if robot.turret else LOOSE,
        select_pins=switch.select if switch else (),
        switch_pin=switch.pin if switch else LOOSE,
        channels=(*switched, *direct.values()),
        direct_pins=tuple(direct),
        trigger_pin=trigger_pin,
        echo_pin=echo_pin,
        sda_pin=bus.sda if bus else LOOSE,
        scl_pin=bus.scl if bus else LOOSE,
        imu=robot.imu.part.removeprefix("mpu") if robot.imu else None,
        imu_address=0x6B if robot.imu and robot.imu.part == "lsm6dso" else 0x68,
        button_pin=robot.button.pin if robot.button else LOOSE,
        uart=uart_of(robot.chip, robot.serial.rx) if robot.serial else LOOSE,
        fan_pin=_or_loose(robot.outputs.fan),
        buzzer_pin=_or_loose(robot.outputs.buzzer),
        other_sonar_pins=tuple(sonars[1:]),
        by_hand=False,
    )


def _or_loose(pin: int | None) -> int:
    return LOOSE if pin is None else pin
