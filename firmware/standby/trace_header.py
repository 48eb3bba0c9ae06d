"""What a trace says before its first tick: the build, the chassis, the zones and the options."""

from build_info import BOARD, BUILD

from firmware.link.record import Recorder
from firmware.standby.settings import defaults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.chassis import Chassis
    from firmware.commands import Firmware
    from firmware.standby.settings import Values
    from nav.map.zones import Zones

_VERSION = 2
_CHASSIS_KEYS = (
    "length_mm width_mm lever_mm sonar_x_mm turret_right_mdeg turret_left_mdeg strafe_permille "
    "turn_permille lag_ms is_round centre_x_mm holonomic track_um bumpers"
).split()
_RANGER_KEYS = "x_mm y_mm aim_mdeg on_turret near_mm far_mm".split()


def begin_trace(firmware: "Firmware", options: "Values") -> Recorder:
    """Call it just before the logic is reset."""
    rover = firmware.rover
    recorder = Recorder(firmware.console, rover)
    left_over = rover.demands.turret_mdeg, int(rover.demands.buzzer)  # a reset keeps these
    recorder.event("begin", _VERSION, BOARD, BUILD, *left_over)
    note_chassis(recorder, rover.chassis)
    if rover.pilot.guard.zones:
        note_zones(recorder, rover.zones)
    for name, default in defaults().items():
        # Other lists, and curves, are for drivers, and reach the logic only through the chassis.
        if options[name] != default and ("," not in str(default) or name.endswith("_pid")):
            recorder.event("option", name, options[name])
    recorder.event("reset")
    recorder.flush()  # ahead of the answer: it tells a listener that a new map begins
    return recorder


def note_chassis(recorder: Recorder, chassis: "Chassis") -> None:
    recorder.event("chassis", *[int(getattr(chassis, key)) for key in _CHASSIS_KEYS])
    for kind, mounts in (("ranger", chassis.rangers), ("sonar", chassis.sonars)):
        for mount in mounts:
            recorder.event(kind, *[int(getattr(mount, key)) for key in _RANGER_KEYS])


def note_zones(recorder: Recorder, zones: "Zones") -> None:
    for kind, x0, y0, x1, y1, _, turn_mdeg in zones.rows:
        recorder.event(kind, x0, y0, x1, y1, turn_mdeg)
