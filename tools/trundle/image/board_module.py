"""Writes the two modules that tell the firmware of a robot: its board, and its list of parts.

Only numbers, and words that a description is checked against, go into them.
"""

import json
import math
import re
from collections.abc import Iterator, Sequence

from trundle.description import Description
from trundle.description.catalogue import MOTOR_PINS
from trundle.description.model import AngleEncoders, Battery, Imu, Ranger
from trundle.description.wiring import spare_tx
from trundle.errors import BadInput
from trundle.image.defaults import (
    Setting,
    described_settings,
    reach_mm,
    reference_mv,
    unused_settings,
)
from trundle.image.missions import default_mission, profile_of

PARTS_MODULE = "firmware.standby.parts"
_NOTE = "trundle build writes this from the robot's description."
_SONAR_REACH_MM = {"mecanum": (20, 4000), "differential": (20, 2000)}
_LIDAR_REACH_MM = {"rplidar_a1": (150, 6000), "ld06": (20, 8000), "ld19": (20, 8000)}
_TURRET_REACH_MDEG = (-94_000, 64_000)
_GEARED_SERVO_MDEG = 80_000  # to either side
_FAST_IR_MS = {"gp2y0a41": 17}  # between updates, where that is not the driver's default
_LAG_MS = {"sonar": 110, "create": 70}  # of wheels that are held to their speed, by profile
_BRIDGE_LAG_MS, _PULSE_LAG_MS = 100, 120  # of a drivetrain's motors
_BRIDGES = {"two_pwm": "TwoPwm", "pwm_dir": "PwmDir", "pwm_two_dir": "PwmTwoDir"}
# Where each name that a board may use comes from.
_IMPORTS = {
    "machine": ("ADC", "UART", "Pin"),
    "boards": ("esp", "rp2"),
    "boards.base": ("Board", "output", "pulse_output"),
    "boards.drivetrain": ("DrivetrainBoard", "bridge_output"),
    "boards.irobot": ("connect_create",),
    "boards.unwired": ("Unwired",),
    "control.chassis": ("Chassis", "Ranger"),
    "drivers.analog": ("AnalogInput", "AnalogSwitch"),
    "drivers.battery": ("Battery",),
    "drivers.bridges": tuple(_BRIDGES.values()),
    "drivers.button": ("Button",),
    "drivers.drivetrain": ("Drivetrain",),
    "drivers.encoder": ("Encoder",),
    "drivers.geared_turret": ("GearedTurret",),
    "drivers.ld_lidar": ("LD_BAUD", "LD_BUFFER_BYTES", "LdLidar"),
    "drivers.lsm6dso": ("Lsm6dso",),
    "drivers.motors": ("Motors",),
    "drivers.pcnt_counter": ("pcnt_counters",),
    "drivers.pio_counter": ("pio_counters",),
    "drivers.quadrature": ("QuadratureEncoder",),
    "drivers.roomba": ("Roomba",),
    "drivers.rplidar": ("BAUD", "Rplidar"),
    "drivers.sharp": ("Sharp",),
    "drivers.sonar": ("Sonar",),
    "drivers.sonar_ring": ("SonarRing",),
    "drivers.speed_controller": ("SpeedController",),
    "drivers.turret": ("Turret",),
    "drivers.wheels": ("Wheels",),
}


def board_module(robot: Description) -> str:
    """What a user could have written as a board file in Python."""
    if lack := no_driver(robot):
        raise BadInput(lack)
    writers = (
        _lidar_uart,
        _motors,
        _board,
        _drive,
        _outputs,
        _analog,
        _turret,
        _sonars,
        _lidar,
        chassis_lines,
    )
    body = "".join(f"    {line}\n" for write in writers for line in write(robot))
    used = {"Board", *re.findall(r"\w+", re.sub("#.*", "", body))}
    imports = ["import time\n"] if "time" in used else []
    for module, names in _IMPORTS.items():
        if wanted := [name for name in names if name in used]:
            imports.append(f"from {module} import {', '.join(wanted)}\n")
    return (
        f'"""{_NOTE}"""\n\n{"".join(imports)}\n'
        f'ARCH = "{"xtensawin" if robot.chip == "esp32" else "armv6m"}"\n'
        f'PROFILE = "{profile_of(robot)}"\n'
        "DESCRIBED = True  # so nothing needs this module once it has made the board\n\n\n"
        f"def make() -> Board:\n{body}    return board\n"
    )


def parts_module(
    robot: Description,
    missions: Sequence[str],
    unserved: Sequence[str],
    more_parts: Sequence[str] = (),
    more_settings: Sequence[Setting] = (),
) -> str:
    """`unserved` says what each other mission needs, as "maze needs a lidar"."""

    def table(settings: Sequence[Setting]) -> str:
        return "(" + "".join(f"\n    {_literal(row)}," for row in settings) + "\n)"

    return (
        f'"""{_NOTE}\n\nThe copy in a checkout is of board pico.\n"""\n\n'
        "# ruff: noqa: E501\n# fmt: off\n"
        f"PARTS = {_literal(tuple(sorted([*robot.parts, *more_parts])))}\n"
        f"MISSIONS = {_literal(tuple(missions))}\n"
        f"DEFAULT_MISSION = {_literal(default_mission(missions))}\n"
        f"UNSERVED = {_literal(tuple(unserved))}\n"
        f"DESCRIBED = {table([*described_settings(robot), *more_settings])}\n"
        "# These may be set, and do nothing.\n"
        f"UNUSED = {table(unused_settings(robot))}\n"
    )


def no_driver(robot: Description) -> str | None:
    """Why the firmware cannot drive this robot, with the remedy, if it cannot."""
    return next(missing_drivers(robot), None)


def missing_drivers(robot: Description) -> Iterator[str]:
    for what, remedy in _undriven(robot):
        yield f"the firmware has no driver for {what}; {remedy}"


def _undriven(robot: Description) -> Iterator[tuple[str, str]]:
    drive, parts = robot.drive, robot.parts
    if "create" in parts and robot.angle_encoders:
        yield "[angle_encoders] on a Create", "leave that section out"
    if drive.kind == "mecanum" or robot.lidar:
        if "create" in parts and not robot.imu:
            yield (
                "a lidar on a Create with no IMU",
                "fit an mpu6050, as its own turns are too vague",
            )
    elif robot.infrared:
        yield "an IR ranger on two wheels with no lidar", "leave it out, or fit a lidar"
    elif "create" in parts:
        if robot.rangers or robot.turret:
            yield "a sonar or a turret on a Create", "leave it out"
    elif "encoders" not in parts:
        yield "two wheels with neither encoders nor a lidar", "fit either"
    elif not robot.turret or [ranger.on_turret for ranger in robot.sonars] != [True]:
        yield "two wheels with other than one sonar, on a turret", "fit just that"


def _literal(value: object) -> str:
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_literal, value)) + (",)" if len(value) == 1 else ")")
    return json.dumps(value)


def _uart(robot: Description, pin: int, on_esp32: int) -> int:
    """Which UART a pin belongs to. An ESP32 routes any to any."""
    return on_esp32 if robot.chip == "esp32" else (pin + 4) // 8 % 2


def _output(pin: int | None) -> str:
    return "Unwired()" if pin is None else f"output({pin})"


def _listed(start: str, items: Sequence[str], end: str) -> Iterator[str]:
    yield from (start, *(f"    {item}," for item in items), end) if items else [start + end]


def _motors(robot: Description) -> Iterator[str]:
    drive = robot.drive
    yield "# The motors come first, in case they are running."
    if drive.tx is not None and "create" in robot.parts:
        port = _uart(robot, drive.tx, 1)
        wires = f"{port}, tx={drive.tx}, rx={drive.rx}, wake={drive.wake}"
        yield f"create = connect_create({wires}{', driver=Roomba' if robot.lidar else ''})"
    elif drive.has_bridges:
        makers = ["bridge_output" if pwm else "output" for pwm in MOTOR_PINS[drive.motor].values()]
        inputs = (", ".join(map("{}({})".format, makers, pins)) for pins in drive.pins)
        yield from _listed(
            "motors = [", [f"{_BRIDGES[drive.motor]}({each})" for each in inputs], "]"
        )
    else:
        yield f"pwms = [pulse_output(pin) for pin in {tuple(pins[0] for pins in drive.pins)}]"


def _i2c(robot: Description, part: Imu | AngleEncoders | None) -> tuple[int, int, int] | None:
    """Its bus, SDA and SCL. An ESP32's second bus is for a part that is not on the IMU's pins."""
    if part is None:
        return None
    apart = robot.has_drivetrain and robot.imu is not None and robot.imu.sda != part.sda
    return int(apart) if robot.chip == "esp32" else part.sda // 2 % 2, part.sda, part.scl


def _board(robot: Description) -> Iterator[str]:
    esp32, serial = robot.chip == "esp32", robot.serial
    i2c = _i2c(robot, robot.imu if robot.has_drivetrain else robot.angle_encoders or robot.imu)
    uart = serial and (_uart(robot, serial.tx, 2), serial.tx, serial.rx)
    kind = "DrivetrainBoard" if robot.has_drivetrain else "Board"
    yield f"board = {kind}(i2c={i2c}, uart={uart}, watchdog={'esp' if esp32 else 'rp2'}.watchdog())"
    if robot.imu and robot.imu.part == "lsm6dso":
        yield "board.mpu = Lsm6dso()"
    if robot.button:
        yield f"board.button = Button(Pin({robot.button.pin}, Pin.IN, Pin.PULL_UP))"
    if "large_map" in robot.parts:
        yield "board.keeps_mission, board.collect_ms = False, 3600  # a collection takes long"
        yield "board.map_line_ms = 135"
    elif robot.lidar:
        yield "board.keeps_mission, board.collect_ms = False, 1000  # a lidar leaves little heap"
        yield "board.nursery_kb, board.map_line_ms = 5, 135"
    elif robot.drive.kind == "mecanum":
        yield "board.nursery_kb, board.collect_ms = 4, 3600  # a ranger map makes little garbage"
        yield "board.map_line_ms = 75"


def _drive(robot: Description) -> Iterator[str]:
    supply_mv = reference_mv(robot.battery)
    if "create" in robot.parts:
        yield "board.motors = board.battery = create"
    elif robot.has_drivetrain:
        yield from _encoders(robot)
        motors = "motors" if robot.drive.has_bridges else "[SpeedController(pwm) for pwm in pwms]"
        # On Mecanum wheels the pose has a model of its own, which only a lack of gyro adds to.
        followed = robot.parts & {"encoders", "differential"} or not robot.imu
        lag_ms = _lag_ms(robot) if followed else 0
        yield f"board.motors = Drivetrain({motors}, encoders, {lag_ms}, {supply_mv})"
    elif robot.angle_encoders:
        top_mm_s = round(robot.drive.top_speed_mm_s)
        yield f"board.encoders = [Encoder(address) for address in {robot.angle_encoders.addresses}]"
        yield f"board.motors = Wheels(pwms, board.encoders, {top_mm_s}, {supply_mv})"
    else:
        yield f"board.motors = Motors(pwms, {supply_mv})"


def _encoders(robot: Description) -> Iterator[str]:
    drive = robot.drive
    if robot.angle_encoders:
        yield f"board.encoder_i2c_pins = {_i2c(robot, robot.angle_encoders)}"
        yield f"encoders = [Encoder(address) for address in {robot.angle_encoders.addresses}]"
    elif drive.encoders:
        yield f"counters = {'pcnt' if robot.chip == 'esp32' else 'pio'}_counters({drive.encoders})"
        counts = round(10 * drive.counts_per_turn)
        yield f"encoders = [QuadratureEncoder(counter.value, {counts}) for counter in counters]"
    else:
        yield "encoders = ()"


def _lag_ms(robot: Description) -> int:
    if robot.has_drivetrain:
        return _BRIDGE_LAG_MS if robot.drive.has_bridges else _PULSE_LAG_MS
    return _LAG_MS["create" if "create" in robot.parts else "sonar"]


def _outputs(robot: Description) -> Iterator[str]:
    outputs = robot.outputs
    own_led = outputs.led is None and robot.chip != "esp32"
    brushes = "create" in robot.parts and robot.lidar and outputs.fan is None
    fan = "create" if brushes else _output(outputs.fan)
    yield f"board.fan, board.buzzer = {fan}, {_output(outputs.buzzer)}"
    yield f"board.led = {'rp2.led()' if own_led else _output(outputs.led)}"


def _analog(robot: Description) -> Iterator[str]:
    esp32 = robot.chip == "esp32"

    def converter(pin: int | None) -> str:
        return f"esp.adc({pin})" if esp32 else f"ADC(Pin({pin})).read_u16"

    def source(part: Ranger | Battery) -> str:
        mv_q16 = round(part.divider * (65.536 if esp32 else 3300))  # in 65536 units of a reading
        if part.channel is None:
            return f"AnalogInput({converter(part.pin)}, {mv_q16})"
        return f"AnalogInput(read, {mv_q16}, switch, {part.channel})"

    def sharp(ranger: Ranger) -> str:
        fast = f", {_FAST_IR_MS[ranger.part]}" if ranger.part in _FAST_IR_MS else ""
        return f"Sharp({source(ranger)}{fast})"

    if switch := robot.analog_switch:
        yield f"switch = AnalogSwitch([output(pin) for pin in {switch.select}], time.sleep_us)"
        yield f"read = {converter(switch.pin)}"
    if robot.infrared:
        yield from _listed("board.rangers = [", [sharp(each) for each in robot.infrared], "]")
    if "create" not in robot.parts:
        gauge = f"Battery({source(robot.battery)})" if robot.battery else "Unwired()"
        yield f"board.battery = {gauge}"


def _turret(robot: Description) -> Iterator[str]:
    if (turret := robot.turret) and turret.gearing == 1:
        yield f"board.turret = Turret(pulse_output({turret.pin}))"
    elif turret:
        permille = round(turret.gearing * 1000)
        yield f"board.turret = GearedTurret(pulse_output({turret.pin}), {permille})"


def _sonars(robot: Description) -> Iterator[str]:
    sonars = [f"Sonar(output({r.trigger}), Pin({r.echo}, Pin.IN), time)" for r in robot.sonars]
    if len(sonars) > 1:
        yield from _listed("sonars = [", sonars, "]")
    if sonars:
        yield f"board.sonar = {'SonarRing(sonars)' if len(sonars) > 1 else sonars[0]}"
        yield f"board.sonar_pins = {tuple(p for r in robot.sonars for p in (r.trigger, r.echo))}"


def _lidar(robot: Description) -> Iterator[str]:
    if not (lidar := robot.lidar):
        return
    port = _uart(robot, lidar.rx, 2 if "create" in robot.parts else 1)
    if lidar.part == "rplidar_a1":
        pins = f"tx=Pin({lidar.tx}), rx=Pin({lidar.rx})"
        yield f"uart = UART({port}, baudrate=BAUD, {pins}, txbuf=32, rxbuf=1024)"
        yield f"board.lidar = Rplidar(uart, {_output(lidar.motor)}, {lidar.upside_down})"
    else:
        if lidar.motor is not None:
            yield f"output({lidar.motor})  # with its PWM pin low, the lidar holds its own speed"
        yield f"board.lidar = LdLidar(lidar_uart, {lidar.upside_down})"


def _lidar_uart(robot: Description) -> Iterator[str]:
    """Told of no TX pin, a UART would seize its usual one, which may be a motor's."""
    if not (lidar := robot.lidar) or lidar.tx is not None:
        return
    port, tx = _uart(robot, lidar.rx, 2 if "create" in robot.parts else 1), spare_tx(robot)
    yield "# A UART always takes a TX pin. This comes first, so that any other user takes it back."
    pins = f"tx=Pin({tx}), rx=Pin({lidar.rx})"
    yield f"lidar_uart = UART({port}, baudrate=LD_BAUD, {pins}, txbuf=32, rxbuf=LD_BUFFER_BYTES)"
    yield f"Pin({tx}, Pin.IN)"


def _mount(ranger: Ranger, reach: tuple[int, int]) -> str:
    aim_mdeg = round(math.remainder(ranger.aim_deg, 360) * 1000)
    return f"Ranger{(round(ranger.x_mm), round(ranger.y_mm), aim_mdeg, ranger.on_turret, *reach)}"


def chassis_lines(robot: Description) -> Iterator[str]:
    body, drive, lidar = robot.body, robot.drive, robot.lidar
    sonar_reach = _SONAR_REACH_MM[drive.kind]
    lines = [
        f"length_mm={math.ceil(body.length_mm)},",
        f"width_mm={math.ceil(body.width_mm)},",
        f"lever_mm={round((drive.wheelbase_mm + drive.track_mm) / 2)},",
        *_listed("rangers=[", [_mount(each, reach_mm(each)) for each in robot.infrared], "],"),
        *_listed("sonars=[", [_mount(each, sonar_reach) for each in robot.sonars], "],"),
    ]
    if lidar:  # its aim is a setting, which the driver applies
        place = Ranger(lidar.part, lidar.x_mm, lidar.y_mm)
        lines.append(f"lidar={_mount(place, _LIDAR_REACH_MM[lidar.part])},")
    if drive.kind == "differential":
        lines += ["strafe_permille=0,"] if lidar else []  # whatever its pose's filter learns
        lines += ["holonomic=False,", f"track_um={round(drive.track_mm * 1000)},"]
        lines += [f"lag_ms={_lag_ms(robot)},", f"bumpers={'create' in robot.parts},"]
    elif robot.has_drivetrain:
        lines.append(f"lag_ms={_lag_ms(robot)},")
    if robot.has_drivetrain and "encoders" in robot.parts:
        lines.append("encoders=True,")
    if lidar and not robot.imu:
        lines.append("gyro=False,")
    if turret := robot.turret:  # until the setting servo_centre_us moves them
        reach_mdeg = round(_GEARED_SERVO_MDEG * turret.gearing)
        right, left = _TURRET_REACH_MDEG if turret.gearing == 1 else (-reach_mdeg, reach_mdeg)
        lines += [f"turret_right_mdeg={right},", f"turret_left_mdeg={left},"]
    if body.round:
        lines.append("is_round=True,")
    if body.centre_x_mm:
        lines.append(f"centre_x_mm={round(body.centre_x_mm)},")
    yield from ("board.chassis = Chassis(", *(f"    {line}" for line in lines), ")")
