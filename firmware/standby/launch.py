"""Begins a run, if the robot is fit for one."""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.calibration import calibrate, connect_imu
from firmware.standby.parts import PARTS
from firmware.standby.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.commands import Firmware
    from firmware.run import Job
    from firmware.standby.settings import Values

_START_MARGIN_MV = 100
_TILT_MG = 500
_ON_DOCK_JOBS = "home", "move", "drive"  # a Roomba begins these as it stands


def launch(
    firmware: "Firmware",
    name: str,
    job: "Job",
    options: "Values",
    new_map: bool,
    raw: bool = False,
    load_map: "Callable[[], None] | None" = None,
) -> str:
    """The pairs of the `ok` line. Raises Problem, and changes nothing, if the robot is unfit.

    `load_map` puts a map from a file in place of a blank one.
    """
    run, rover, sensing = firmware.run, firmware.rover, firmware.sensing
    _admit(firmware, options)
    calibrate(firmware, options)
    run.supervisor.watch_battery(
        options.get("battery_low_mv", 0), options.get("battery_flat_mv", 0)
    )
    xy = None
    if options.get("xy_stream"):
        from firmware.link.xy_stream import XyStream

        xy = XyStream(firmware.console, options["xy_origin_cm"])
    firmware.telemetry.begin(options["snapshot_s"] * 1000, xy)
    run.raw = raw
    if raw:
        run.has_map = False
    elif load_map:
        load_map()
    elif new_map or not run.has_map:
        if "large_map" in PARTS:
            lazy.standby("home_store").leave(firmware, name)
        if rover.pilot.guard.zones:
            lazy.standby("zone_frame").carry_over(firmware, name)
        sensing.heading.mdeg = rover.senses.heading_mdeg = 0
        if sensing.compass:
            sensing.compass.north.forget()
        run.recorder = None
        if options.get("record") and getattr(lazy.profile(), "TRACES", True):
            run.recorder = lazy.standby("trace_header").begin_trace(firmware, options)
        rover.reset(options)
        run.has_map = True
    elif run.recorder:
        lazy.standby("trace_header").note_chassis(run.recorder, rover.chassis)
    run.note("job", name)
    rover.trouble = None
    run.retreat = lazy.profile().way_home() if new_map and options.get("return_home") else None
    if "create" in PARTS and "lidar" in PARTS and not (raw or name in _ON_DOCK_JOBS):
        from fsm.dock import off_dock_first

        job = off_dock_first(job)
    run.begin(name, job)
    return "mission=" + name


def _admit(firmware: "Firmware", options: "Values") -> None:
    board = firmware.board
    if board.mpu.dead:
        connect_imu(firmware)
    # The battery comes first, since the sensors run on it too.
    flat_mv = options.get("battery_flat_mv")
    flat = flat_mv and board.battery.loaded_mv < flat_mv + _START_MARGIN_MV
    verdict = "battery_flat" if flat else board.dead_part()
    if verdict:
        from firmware.standby.faults import describe

        problem = describe(verdict, board)
        if verdict == "imu_dead":
            problem.why += "; " + _scan(firmware)
        raise problem
    gravity = board.mpu.acceleration_mg(numbers(options.get("accel_offsets_mg", "0,0,0")))
    if gravity and max(abs(gravity[0]), abs(gravity[1]), -gravity[2]) > _TILT_MG:
        why = "the IMU is tilted or upside down: it reads {},{},{} mg".format(*gravity)
        raise Problem("not_level", why, "stand the robot on the floor; mount the IMU face up")


def _scan(firmware: "Firmware") -> str:
    i2c = firmware.board.mpu.i2c
    if firmware.board.sda_stuck or i2c is None:
        return "SDA is held low, so a scan finds nothing"
    try:
        return "a scan finds " + (" ".join(hex(address) for address in i2c.scan()[:8]) or "nothing")
    except OSError:
        return "a scan fails"
