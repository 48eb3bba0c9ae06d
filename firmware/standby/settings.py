"""The vacuum's settings, with default, range, unit and help, and how any robot's are read.

The default shows the kind. A number is a whole number, "1,2,3" is a list of just that length, and
"1:2,3:4" is a curve of x:y points. A range is (least, most), a curve's is that of x and then of y,
and a word's is its choices.
"""

from firmware import lazy
from firmware.problem import Problem

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Values = dict[str, Any]
    Setting = tuple[str, int | str, tuple[Any, ...], str, str]

_LONG_IR = (
    "150:2750,200:2510,300:1990,400:1520,500:1250,600:1040,"
    "700:900,800:800,1000:660,1200:550,1500:450"
)
_MEDIUM_IR = (
    "60:3150,80:2750,100:2250,150:1650,200:1300,300:900,400:730,500:600,600:510,700:450,800:400"
)
_SPEEDS = "0:0,20:33,45:70,75:108,110:147,150:182,195:213,245:239,305:259,370:274,430:286"
_IR_RANGE = (20, 2000, 60, 3300)
_MOST_POINTS = 16

# fmt: off
TABLE: "tuple[Setting, ...]" = (
    ("wall_gap_mm", 11, (8, 100), "mm", "room kept beside a wall"),
    ("object_gap_mm", 18, (10, 100), "mm", "room kept beside an object"),
    ("speed_percent", 100, (30, 100), "%", "share of top speed"),
    ("pattern", "auto", ("auto", "spiral", "zigzag"), "", "how the floor is covered"),
    ("return_home", 0, (0, 1), "", "1: return when done or low on battery"),
    ("battery_low_mv", 7200, (6000, 8400), "mV", "under load: warn, or return home"),
    ("battery_flat_mv", 7000, (6000, 8400), "mV", "under load: stop"),
    ("snapshot_s", 12, (0, 600), "s", "between maps in a run; 0: at the end only"),
    ("record", 0, (0, 1), "", "1: send the trace that trundle replay needs"),
    ("xy_stream", 0, (0, 1), "", "1: also send the x:..y:..# map stream"),
    ("xy_origin_cm", 120, (0, 900), "cm", "x and y of the start in that stream"),
    ("uart_baud", 115200, (9600, 921600), "baud", "Bluetooth link; save, then restart"),
    ("ir0_curve", _LONG_IR, _IR_RANGE, "mm:mV", "long ranger on the turret"),
    ("ir1_curve", _MEDIUM_IR, _IR_RANGE, "mm:mV", "medium ranger on the turret"),
    ("ir2_curve", _MEDIUM_IR, _IR_RANGE, "mm:mV", "ranger that faces left"),
    ("ir3_curve", _MEDIUM_IR, _IR_RANGE, "mm:mV", "ranger that faces forward"),
    ("servo_centre_us", 1297, (900, 2000), "us", "pulse that points the turret ahead"),
    ("gyro_scale", 10000, (8500, 11500), "1/10000", "true turn over measured turn"),
    ("compass_field_nt", 0, (0, 100000), "nT", "horizontal field; 0: compass unused"),
    ("compass_iron_nt", "0,0,0", (-1000000, 1000000), "nT", "hard iron: forward, left, up"),
    ("accel_offsets_mg", "0,0,0", (-400, 400), "mg", "zero errors: forward, left, up"),
    ("motor_signs", "1,-1,1,-1", (-1, 1), "", "side of 1500 us that drives each forward"),
    ("dead_bands_us", "75,75,75,75", (0, 250), "us", "offset at which each wheel starts"),
    ("wheel_gains", "1000,1000,1000,1000", (500, 1500), "1/1000", "speed of each over the curve"),
    ("speed_curve", _SPEEDS, (0, 500, 0, 1000), "us:mm/s", "beyond the dead band, at 8 V"),
    ("strafe_gain", 850, (400, 1200), "1/1000", "share of rim speed in a strafe"),
    ("turn_gain", 880, (400, 1200), "1/1000", "share of rim speed in a turn"),
)
# fmt: on


def pick(*names: str) -> "tuple[Setting, ...]":
    """Those of the vacuum's settings that another robot has too."""
    return tuple(setting for setting in TABLE if setting[0] in names)


def defaults() -> "Values":
    return {setting[0]: setting[1] for setting in lazy.profile().SETTINGS}


def find(name: str) -> "Setting":
    table: tuple[Setting, ...] = lazy.profile().SETTINGS
    for setting in table:
        if setting[0] == name:
            return setting
    raise Problem("unknown_setting", f"no setting is called {name[:30]}", "type help settings")


def numbers(text: str) -> "list[int]":
    """Those of a list or a curve, in order."""
    return [whole(part) for part in text.replace(":", ",").split(",")]


def whole(text: str) -> int:
    """Stricter than `int`, whose liberties differ between Pythons."""
    digits = text[1:] if text[:1] in ("-", "+") else text
    if not 0 < len(digits) < 10 or digits.strip("0123456789"):
        raise ValueError(text)
    return int(text)


def parse(name: str, text: str) -> "int | str":
    """The value that `text` gives this setting. Raises Problem, with the range, if none."""
    setting = find(name)
    try:
        return _checked(setting, text)
    except ValueError:
        raise Problem("bad_value", f"{name} cannot be {text[:30]}", "give " + allowed(setting))


def assignments(words: "list[str]") -> "Values":
    """The values of all these NAME=VALUE words, or Problem."""
    values = {}
    for word in words:
        if "=" not in word:
            raise Problem("bad_argument", f"{word[:30]} has no value", "write NAME=VALUE")
        name, text = word.split("=", 1)
        values[name] = find(name)[1] if text == "default" else parse(name, text)
    return values


def allowed(setting: "Setting") -> str:
    name, default, limits, unit, _ = setting
    if isinstance(limits[0], str):
        return "one of " + ", ".join(limits)
    if len(limits) == 4:
        trend = "both rising from 0:0" if name == "speed_curve" else "mm rising and mV falling"
        ranges = "{}..{}:{}..{}".format(*limits)
        return f"2 to {_MOST_POINTS} points {unit} in {ranges}, {trend}"
    each = "1 or -1" if name[-6:] == "_signs" else f"{limits[0]}..{limits[1]} {unit}".strip()
    return each if isinstance(default, int) else f"{default.count(',') + 1} numbers, each {each}"


def _checked(setting: "Setting", text: str) -> "int | str":
    name, default, limits, _, _ = setting
    if isinstance(limits[0], str):
        if text in limits:
            return text
    elif isinstance(default, int):
        if limits[0] <= whole(text) <= limits[1]:
            return whole(text)
    elif len(limits) == 4:
        points = [numbers(point) for point in text.split(",")]
        if _is_curve(points, limits, rising=name == "speed_curve"):
            return ",".join(f"{x}:{y}" for x, y in points)
    else:
        values = [whole(part) for part in text.split(",")]
        fits = limits[0] <= min(values) and max(values) <= limits[1]
        if fits and len(values) == len(numbers(default)) and (name[-6:] != "_signs" or all(values)):
            return ",".join(str(value) for value in values)
    raise ValueError(text)


def _is_curve(points: "list[list[int]]", limits: "tuple[int, ...]", rising: bool) -> bool:
    if not 2 <= len(points) <= _MOST_POINTS or (rising and points[0] != [0, 0]):
        return False
    for x, y in points:
        if not (limits[0] <= x <= limits[1] and limits[2] <= y <= limits[3]):
            return False
    for (x, y), (next_x, next_y) in zip(points, points[1:]):
        if next_x <= x or (next_y <= y if rising else next_y >= y):
            return False
    return True
