"""The `set` command."""

from firmware.commands import get
from firmware.problem import Problem
from firmware.standby.calibration import calibrate
from firmware.standby.settings import assignments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware


def change(firmware: "Firmware", words: "list[str]") -> str:
    if len(words) == 2 and "=" not in words[0]:
        words = [words[0] + "=" + words[1]]
    if not words:
        raise Problem("bad_argument", "nothing to set", "type set NAME=VALUE")
    values = assignments(words)
    firmware.settings.update(values)
    firmware.settings_state = "unsaved"
    calibrate(firmware, firmware.settings)
    if firmware.run.recorder and firmware.run.coast_ms > 0:
        from firmware.standby.trace_header import note_chassis

        note_chassis(firmware.run.recorder, firmware.rover.chassis)
    return get(firmware, sorted(values))
