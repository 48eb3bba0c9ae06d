"""Every wire of a robot, and whether the chip can serve it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from trundle.description import catalogue
from trundle.description.chips import CHIPS, Chip, spans
from trundle.description.mistake import Mistake, Place
from trundle.description.model import SONAR, Battery, Description, Ranger

_UARTS = 2  # beside an ESP32's console


class Job(StrEnum):
    INPUT = "input"
    OUTPUT = "output"
    PWM = "pwm"
    ANALOG = "analog"
    CHANNEL = "channel"  # of the analog switch
    SDA = "sda"
    SCL = "scl"
    TX = "tx"
    RX = "rx"


_I2C, _UART = (Job.SDA, Job.SCL), (Job.TX, Job.RX)
_ONLY_READS = (Job.INPUT, Job.ANALOG, Job.RX)


@dataclass(frozen=True)
class Wire:
    number: int  # of the pin, or of the channel
    job: Job
    to: str  # the far end
    place: Place
    note: str = ""


def wires(robot: Description) -> list[Wire]:
    return [*_drive(robot), *_sensors(robot), *_extras(robot)]


def spare_tx(robot: Description) -> int:
    """For the UART of a lidar that only sends: the nearest TX pin, and a free one if any is."""
    assert robot.lidar
    chip, rx = CHIPS[robot.chip], robot.lidar.rx
    used = {wire.number for wire in wires(robot) if wire.job != Job.CHANNEL}
    fit = [pin for pin in chip.pins if pin != rx and not _unfit(pin, Job.TX, chip)]
    if not chip.routes_freely:
        fit = [pin for pin in fit if chip.uart(pin, Job.TX) == chip.uart(rx, Job.RX)]
    return min(fit, key=lambda pin: (pin in used, abs(pin - rx), pin))


def check_wiring(robot: Description) -> None:
    chip, every = CHIPS[robot.chip], wires(robot)
    pins = [wire for wire in every if wire.job != Job.CHANNEL]
    _check_channels(robot, [wire for wire in every if wire.job == Job.CHANNEL])
    for i, wire in enumerate(pins):
        if (wire.place, wire.number) != (("outputs", "led"), chip.led):
            if cause := _unfit(wire.number, wire.job, chip):
                raise Mistake(wire.place, cause, _free(wire, chip, pins))
        for other in pins[:i]:
            if wire.number == other.number and not (wire.job == other.job and wire.job in _I2C):
                cause = f"{chip.name(wire.number)} is used twice, {_both(wire, other)}"
                raise Mistake(wire.place, cause, _free(wire, chip, pins), other.place)
    if chip.routes_freely:
        users = list({wire.place[0]: wire for wire in pins if wire.job in _UART}.values())
        if len(users) > _UARTS:
            cause = f"the {chip.title} has only {_UARTS} UARTs free"
            raise Mistake(users[-1].place, cause, "do without [serial]")
    else:
        _check_ports(chip, pins, _I2C, "I2C", chip.i2c_bus)
        _check_ports(chip, pins, _UART, "UART", chip.uart)
        _check_pwm(chip, pins)
        _check_servo_slice(robot, chip, pins)
        _check_encoder_pins(robot, chip)


def _drive(robot: Description) -> Iterator[Wire]:
    drive = robot.drive
    wheels = catalogue.WHEELS[drive.kind]
    for wheel, pins in zip(wheels, drive.pins):
        for pin, (line, is_pwm) in zip(pins, catalogue.MOTOR_PINS[drive.motor].items()):
            job = Job.PWM if is_pwm else Job.OUTPUT
            yield Wire(pin, job, f"{wheel} motor {line}", ("drive", "pins"))
    for wheel, pins in zip(wheels, drive.encoders):
        for pin, line in zip(pins, "AB"):
            yield Wire(pin, Job.INPUT, f"{wheel} encoder {line}", ("drive", "encoders"))
    if drive.tx is not None and drive.rx is not None:
        yield Wire(drive.tx, Job.TX, "Create RXD", ("drive", "tx"), "mini-DIN pin 3")
        yield Wire(
            drive.rx, Job.RX, "Create TXD", ("drive", "rx"), "pin 4; 5 V: divide it down to 3.3 V"
        )
    if drive.wake is not None:
        yield Wire(drive.wake, Job.OUTPUT, "Create BRC", ("drive", "wake"), "pin 5")


def _sensors(robot: Description) -> Iterator[Wire]:
    for section, part in (("imu", robot.imu), ("angle_encoders", robot.angle_encoders)):
        if part:
            yield Wire(part.sda, Job.SDA, f"{part.part} SDA", (section, "sda"))
            yield Wire(part.scl, Job.SCL, f"{part.part} SCL", (section, "scl"))
    if switch := robot.analog_switch:
        for i, pin in enumerate(switch.select):
            yield Wire(pin, Job.OUTPUT, f"analog switch S{i}", ("analog_switch", "select"))
        yield Wire(switch.pin, Job.ANALOG, "analog switch output", ("analog_switch", "pin"))
    if robot.battery:
        yield _analog(robot.battery, "battery", ("battery",))
    if robot.turret:
        yield Wire(robot.turret.pin, Job.PWM, "turret servo", ("turret", "pin"))
    for i, (name, ranger) in enumerate(zip(robot.ranger_names, robot.rangers)):
        if ranger.part != SONAR:
            yield _analog(ranger, f"{name} ({ranger.part})", ("ranger", i))
        elif ranger.trigger is not None and ranger.echo is not None:
            yield Wire(ranger.trigger, Job.OUTPUT, f"{name} TRIG", ("ranger", i, "trigger"))
            note = "5 V: divide it down to 3.3 V"
            yield Wire(ranger.echo, Job.INPUT, f"{name} ECHO", ("ranger", i, "echo"), note)
    if lidar := robot.lidar:
        if lidar.tx is not None:
            yield Wire(lidar.tx, Job.TX, "lidar RX", ("lidar", "tx"))
        self_run = lidar.tx is None and lidar.motor is None
        note = "it takes 5 V; ground its PWM pin" if self_run else ""
        yield Wire(lidar.rx, Job.RX, "lidar TX", ("lidar", "rx"), note)
        if lidar.motor is not None:
            yield Wire(lidar.motor, Job.OUTPUT, "lidar motor", ("lidar", "motor"))


def _extras(robot: Description) -> Iterator[Wire]:
    if robot.serial:
        yield Wire(robot.serial.tx, Job.TX, "serial module RX", ("serial", "tx"))
        yield Wire(robot.serial.rx, Job.RX, "serial module TX", ("serial", "rx"))
    if robot.button:
        yield Wire(robot.button.pin, Job.INPUT, "button", ("button", "pin"), "to ground")
    for name, pin in vars(robot.outputs).items():
        if pin is not None:
            note = "through a MOSFET" if name == "fan" else ""
            yield Wire(pin, Job.OUTPUT, name, ("outputs", name), note)


def _analog(part: Battery | Ranger, name: str, place: Place) -> Wire:
    note = f"divided by {part.divider:g}" if part.divider != 1 else ""
    if part.channel is not None:
        return Wire(part.channel, Job.CHANNEL, name, (*place, "channel"), note)
    return Wire(part.pin or 0, Job.ANALOG, name, (*place, "pin"), note)


def _check_channels(robot: Description, inputs: list[Wire]) -> None:
    for i, wire in enumerate(inputs):
        if not robot.analog_switch:
            remedy = "add [analog_switch], or give a pin in place of the channel"
            raise Mistake(wire.place, "the robot has no analog switch", remedy)
        count = 2 ** len(robot.analog_switch.select)
        free = spans(set(range(count)) - {other.number for other in inputs})
        remedy = f"choose a free one: {free}" if free else "none is free, so give it an analog pin"
        if wire.number >= count:
            cause = f"the switch has channels 0 to {count - 1}, and no {wire.number}"
            raise Mistake(wire.place, cause, remedy)
        for other in inputs[:i]:
            if other.number == wire.number:
                cause = f"channel {wire.number} is used twice, {_both(wire, other)}"
                raise Mistake(wire.place, cause, remedy, other.place)


def _unfit(pin: int, job: Job, chip: Chip) -> str | None:
    name = chip.name(pin)
    if pin in chip.taken:
        return f"the {chip.title} keeps {name} for {chip.taken[pin]}"
    if pin not in chip.pins:
        return f"the {chip.title} has no {name}, and pins go by their GPIO numbers"
    if job == Job.ANALOG and pin not in chip.analog:
        return f"{name} is not an analog (ADC) input that the {chip.title} can use"
    if pin in chip.input_only and job not in _ONLY_READS:
        return f"{name} is an input only"
    if not chip.routes_freely and job in _I2C and chip.i2c_bus(pin, job) is None:
        return f"{name} cannot be an I2C {job.upper()}"
    if not chip.routes_freely and job in _UART and chip.uart(pin, job) is None:
        return f"{name} cannot be a UART {job.upper()}"
    return None


def _check_ports(
    chip: Chip,
    pins: list[Wire],
    jobs: tuple[Job, Job],
    kind: str,
    port_of: Callable[[int, str], int | None],
) -> None:
    """A part's two lines are on one port, and a port is on one pair of pins."""
    lines = [(wire, port_of(wire.number, wire.job)) for wire in pins if wire.job in jobs]
    for i, (wire, port) in enumerate(lines):
        for other, other_port in lines[:i]:
            start = f"{chip.name(wire.number)} is on {kind}{port}"
            if wire.place[0] == other.place[0]:
                if port != other_port:
                    cause = f"{start}, and {chip.name(other.number)} on {kind}{other_port}"
                    mates = {pin for pin in chip.pins if port_of(pin, wire.job) == other_port}
                    remedy = _free(wire, chip, pins, mates)
                    raise Mistake(wire.place, f"{cause}, so they are not a pair", remedy)
            elif port == other_port and wire.job == other.job and wire.number != other.number:
                cause = f"{start}, which {other.to} ({{other}}) has on other pins"
                remedy = f"move one of them to {kind}{1 - (port or 0)}"
                raise Mistake(wire.place, cause, remedy, other.place)


def _check_pwm(chip: Chip, pins: list[Wire]) -> None:
    outputs = [wire for wire in pins if wire.job == Job.PWM]
    used = {chip.pwm_channel(wire.number) for wire in outputs}
    for i, wire in enumerate(outputs):
        for other in outputs[:i]:
            if chip.pwm_channel(wire.number) == chip.pwm_channel(other.number):
                names = f"{chip.name(wire.number)} and {chip.name(other.number)}"
                cause = f"{names} are one PWM channel, used {_both(wire, other)}"
                unshared = {pin for pin in chip.pins if chip.pwm_channel(pin) not in used}
                raise Mistake(wire.place, cause, _free(wire, chip, pins, unshared), other.place)


def _check_servo_slice(robot: Description, chip: Chip, pins: list[Wire]) -> None:
    """The two channels of a slice have one frequency, and a bridge's is not a servo's."""
    if not robot.drive.has_bridges:
        return
    outputs = [wire for wire in pins if wire.job == Job.PWM]
    slices = {chip.pwm_channel(wire.number) // 2 for wire in outputs if wire.place[0] == "drive"}
    for wire in outputs:
        if wire.place[0] == "turret" and chip.pwm_channel(wire.number) // 2 in slices:
            cause = f"{chip.name(wire.number)} shares a PWM slice, and so its rate, with a motor"
            apart = {pin for pin in chip.pins if chip.pwm_channel(pin) // 2 not in slices}
            raise Mistake(wire.place, cause, _free(wire, chip, pins, apart))


def _check_encoder_pins(robot: Description, chip: Chip) -> None:
    for wheel, (a, b) in zip(catalogue.WHEELS[robot.drive.kind], robot.drive.encoders):
        if abs(a - b) != 1:
            cause = f"the {wheel} encoder is on {chip.name(a)} and {chip.name(b)}"
            remedy = "PIO reads two pins in a row, so move A and B to consecutive GPIO numbers"
            raise Mistake(("drive", "encoders"), cause, remedy)


def _both(wire: Wire, other: Wire) -> str:
    where = "" if wire.place == other.place else " ({other})"
    return f"for {wire.to} and for {other.to}{where}"


def _free(wire: Wire, chip: Chip, pins: list[Wire], among: set[int] | None = None) -> str:
    """The remedy: the pins that would do."""
    spare = (chip.pins if among is None else among) - {other.number for other in pins}
    if fit := [pin for pin in spare if not _unfit(pin, wire.job, chip)]:
        return f"choose a free pin that fits: {spans(fit)}"
    if wire.job == Job.ANALOG:
        return f"none of {spans(chip.analog)} is free, so use a channel of an [analog_switch]"
    return "no pin that fits is free, so move another part"
