"""What a trace says before its first tick: the build, the chassis, the zones and the options."""

from build_info import BOARD, BUILD

from firmware.link.record import Recorder
from firmware.standby.settings import defaults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.chassis import Chassis
    from firmware.loop import Firmware
    from firmware.standby.settings import Values

_VERSION = 1


def begin_trace(firmware: "Firmware", options: "Values") -> Recorder:
    """Call it just before the logic is reset."""
    rover = firmware.rover
    recorder = Recorder(firmware.console, rover)
    left_over = rover.demands.turret_mdeg, int(rover.demands.buzzer)  # a reset keeps these
    recorder.event("begin", _VERSION, BOARD, BUILD, *left_over)
    note_chassis(recorder, rover.chassis)
    zones = rover.pilot.guard.zones
    for zone in zones.rects if zones else ():
        recorder.event(*zone)
    for name, default in defaults().items():
        # Other lists, and curves, are for drivers, and reach the logic only through the chassis.
        if options[name] != default and "," not in str(default):
            recorder.event("option", name, options[name])
    recorder.event("reset")
    recorder.flush()  # ahead of the answer: it tells a listener that a new map begins
    return recorder


def note_chassis(recorder: Recorder, c: "Chassis") -> None:
    sizes = c.length_mm, c.width_mm, c.lever_mm, c.sonar_x_mm
    turret = c.turret_right_mdeg, c.turret_left_mdeg
    recorder.event("chassis", *(sizes + turret + (c.strafe_permille, c.turn_permille, c.lag_ms)))
    for r in c.rangers:
        recorder.event("ranger", r.x_mm, r.y_mm, r.aim_mdeg, int(r.on_turret), r.near_mm, r.far_mm)
