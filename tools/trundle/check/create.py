"""The checks of an iRobot Create. It is factory-built, so what can be wrong is what was added."""

from collections.abc import Iterator

from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.standing import check_imu
from trundle.check.workshop import listed, whole
from trundle.link import Link

_MARGIN_MV = 300  # for the sag under load
_SENSORS = (  # part, bits of control/touch.py, fault, why, remedy
    ("bumper", 0x003, "bumper_stuck", "is pressed", "stand it clear, and free the bumper"),
    ("wheels", 0x01C, "wheel_drop", "hang in the air", "stand the robot on the floor"),
    ("cliff sensors", 0x1E0, "cliff_seen", "see no floor", "wipe them; use a floor that is pale"),
    ("wall sensor", 0x200, "wall_stuck", "sees something", "stand it clear, and wipe the window"),
)


def check_create(link: Link) -> Iterator[Finding]:
    """Nothing moves."""
    findings = list(check_create_parts(link))
    yield from findings
    if findings[-1].name == "create_silent":
        yield untested("everything else", "mend that, and check again")
    else:
        yield untested("IMU's direction", "see for yourself that its x arrow points forward")


def check_create_parts(link: Link) -> Iterator[Finding]:
    answer = link.ask("probe")
    yield check_imu(listed(answer, "accel_mg", 3))
    if answer.pairs.get("create") == "dead":
        remedy = "switch it on; check the cable, the level shifter, and that TX goes to its RXD"
        yield fault("Create", "create_silent", "sends no sensor frames", remedy)
        return
    model, mv, touch = whole(answer, "create", "battery_mv", "touch")
    (low_mv,) = whole(link.ask("get battery_low_mv"), "battery_low_mv")
    yield ok("Create", f"is a Create {model}, and its sensors stream")
    if mv < low_mv + _MARGIN_MV:
        yield fault("battery", "battery_low", f"reads only {mv / 1000:.1f} V", "charge it")
    else:
        yield ok("battery", f"reads {mv / 1000:.1f} V")
    for part, bits, name, why, remedy in _SENSORS:
        yield fault(part, name, why, remedy) if touch & bits else ok(part, "at rest, as expected")
