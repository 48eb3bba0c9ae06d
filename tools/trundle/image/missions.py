"""Which missions a robot's parts can serve.

A mission, or any module, may state NEEDS: texts that must all hold. Each names parts, as
`Description.parts` does, joined by `and` and `or`: NEEDS = "mecanum", "imu", "ir or lidar".
"no lidar" is met by a robot that lacks one.
"""

from collections.abc import Iterable
from pathlib import Path

from trundle.description import Description
from trundle.errors import BadInput
from trundle.image.source import ROBOT_ROOT, module_file, read, stated_in

_PARTS = {
    "mecanum": "Mecanum wheels",
    "differential": "two driven wheels",
    "create": "an iRobot Create",
    "encoders": "wheel encoders",
    "angle_encoders": "angle encoders",
    "quadrature": "quadrature encoders",
    "bridges": "H-bridges",
    "drivetrain": "H-bridges or quadrature encoders",
    "button": "a start button",
    "imu": "an IMU",
    "battery": "a battery gauge",
    "ir": "an IR ranger",
    "sonar": "a sonar",
    "turret": "a turret",
    "lidar": "a lidar",
    "large_map": "a lidar and an RP2350",
}
USUAL_PROFILE = "vacuum"
# A mission may name kinds of robot in PROFILES instead. One that states neither is for a vacuum.
_PROFILE_NEEDS = {
    "vacuum": ("mecanum", "imu", "ir or sonar", "no lidar"),
    "lidar": ("mecanum", "imu", "lidar"),
    "sonar": ("encoders", "sonar", "turret"),
    "create": ("create", "imu"),
}
OUR_MISSIONS = ("bounce", "cover", "explore", "goto", "hill", "maze")
_PLAIN_START = ("cover", "hill", "goto")  # `start` alone runs the first of these that there is


def mission_names(root: Path = ROBOT_ROOT) -> list[str]:
    """A mission is a file or a folder of fsm/ with a function `mission`."""
    paths = {path.stem: module_file(f"fsm.{path.stem}", root) for path in root.glob("fsm/*")}
    return sorted(name for name, path in paths.items() if _is_mission(path))


def _is_mission(path: Path | None) -> bool:
    return path is not None and "\ndef mission(" in "\n" + read(path)


def profile_of(robot: Description) -> str:
    """The kind of robot, as the `ready` line gives it."""
    if robot.lidar:
        return "lidar"
    if robot.drive.kind == "mecanum":
        return "vacuum"
    return "create" if "create" in robot.parts else "sonar"


def missions_of(robot: Description, root: Path = ROBOT_ROOT) -> list[str]:
    """Those that the robot's parts can serve."""
    return [name for name in mission_names(root) if _may_serve(robot, name, root)]


def _may_serve(robot: Description, mission: str, root: Path) -> bool:
    try:
        return not lacks(robot, mission, root)
    except BadInput:
        if mission in OUR_MISSIONS:
            raise
        return True  # a user's broken file must break no other mission; the build sets it aside


def default_mission(missions: Iterable[str]) -> str:
    return next((name for name in _PLAIN_START if name in missions), _PLAIN_START[0])


def lacks(robot: Description, mission: str, root: Path = ROBOT_ROOT) -> list[str]:
    """What the mission needs and the robot has not, in words: ["an IMU", "a sonar or a lidar"]."""
    path = module_file(f"fsm.{mission}", root)
    if not (mission.isidentifier() and _is_mission(path)) or path is None:
        raise BadInput(f"no mission {mission!r}; choose from {', '.join(mission_names(root))}")
    if needs := stated_in(path, "NEEDS"):
        return lacking(robot, needs, path)
    profiles, own = stated_in(path, "PROFILES") or [USUAL_PROFILE], profile_of(robot)
    missing = unmet(_PROFILE_NEEDS.get(own if own in profiles else profiles[0], ()), robot.parts)
    if missing or own in profiles:
        return [_in_words(need, robot.parts) for need in missing]
    return [f"profile {' or '.join(profiles)}"]


def lacking(robot: Description, needs: Iterable[str], place: object) -> list[str]:
    """As `lacks`, for the texts of a NEEDS."""
    return [_in_words(need, robot.parts) for need in unmet(needs, robot.parts, place)]


def check_mission(robot: Description, mission: str, root: Path = ROBOT_ROOT) -> None:
    """Raises BadInput, with the remedy, if the robot's parts cannot serve the mission."""
    if missing := lacks(robot, mission, root):
        others = ", ".join(missions_of(robot, root))
        raise BadInput(
            f"{robot.name}: mission {mission} needs {', and '.join(missing)}; change the robot and "
            f"its description{f', or choose from {others}' if others else ''}"
        )


def unmet(needs: Iterable[str], parts: frozenset[str], place: object = "") -> list[str]:
    """Those of a NEEDS that these parts do not meet."""
    for part in (part for need in needs for choice in _choices(need) for part in choice):
        if part.removeprefix("no ") not in _PARTS:
            raise BadInput(
                f"{place}: NEEDS names no part {part!r}; choose from {', '.join(_PARTS)}"
            )
    return [need for need in needs if not any(map(_holding(parts).issuperset, _choices(need)))]


def _holding(parts: frozenset[str]) -> frozenset[str]:
    return parts | {f"no {part}" for part in _PARTS if part not in parts}


def _choices(need: str) -> list[list[str]]:
    return [[part.strip() for part in choice.split(" and ")] for choice in need.split(" or ")]


def _in_words(need: str, parts: frozenset[str]) -> str:
    missing = [
        [_PARTS.get(p, p) for p in each if p not in _holding(parts)] for each in _choices(need)
    ]
    return " or ".join(" with ".join(choice) for choice in missing)
