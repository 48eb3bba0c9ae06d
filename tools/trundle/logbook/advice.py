"""A fault, a refusal or a warning, in words for somebody who has the page and no terminal."""

import re
from typing import NamedTuple

from trundle.link.message import Message
from trundle.logbook.parts import Part, parts_in, with_places
from trundle.logbook.shape import Shape

# By the fault's name: what happened, and what to do. The robot's own words are kept as the detail.
_WORDS = {
    "stalled": (
        "The robot is stuck",
        "Free its wheels and check that the motors have power. Then try again.",
    ),
    "wheel_dead": (
        "{part} does not turn",
        "Look for hair or thread round it, and check its wires. Then press Start.",
    ),
    "ranger_dead": (
        "{part} has stopped working",
        "Push its plug home, and check its 5 V wire. Then press Start.",
    ),
    "sonar_dead": (
        "{part} has stopped working",
        "Check its four wires, and switch the robot off and on.",
    ),
    "lidar_dead": (
        "{part} has stopped working",
        "Check its cable, and that its head is free to spin. Then press Start.",
    ),
    "imu_dead": (
        "The gyro, the small board that feels turns, does not answer",
        "Check its four wires: 3V3, GND, SDA and SCL. Then press Start.",
    ),
    "battery_flat": ("The battery is flat, or not connected", "Charge it, and switch it on."),
    "not_still": (
        "The robot must stand still for a moment before it starts",
        "Put it on the floor, let go of it, and press Start.",
    ),
    "pose_lost": (
        "The robot no longer knows where it is",
        "Stand it on open floor, and press Start.",
    ),
    "create_silent": (
        "The iRobot base does not answer",
        "Switch the base on, and check the cable to it. Then press Start.",
    ),
    "not_placed": (
        "The robot cannot tell where in its home it is",
        "Carry it to a place that looks like no other, and press Start.",
    ),
    "no_way_home": (
        "The robot finds no way home",
        "Move what is in its way, or any keep-out zone there. Or drive or carry it back.",
    ),
    "no_hill": ("The robot found no hill in time", "Start it nearer to the hill."),
    "no_way_out": ("The robot found no way out", "Open a way for it, and press Start."),
    "trapped": ("The robot is boxed in", "Carry it to open floor, and press Start."),
    "stuck": ("The robot is boxed in", "Carry it to open floor, and press Start."),
    "no_chart": (
        "The robot has no map to find its way on",
        "End trundle with Ctrl-C, and send it one with the command trundle map.",
    ),
    "no_goal": ("The robot needs a goal", "Click the map where it should go."),
    "busy": ("The robot is busy", "Press Stop first."),
    "watchdog": (
        "The robot's program froze, so the robot restarted itself",
        "Press Start to try again. In a mission of your own, look for a loop with no yield.",
    ),
    "exception": (
        "The robot's program crashed",
        "Mend the line that is named below, or report it. Start tries again.",
    ),
}
_UNNAMED_PARTS = {"wheel_dead": "a wheel", "sonar_dead": "a sonar", "lidar_dead": "the lidar"}
_BUTTON = re.compile(
    r"\btype (start|stop|resume|home|remember|forget|recall)\b(?: or scan|, or help)?"
)
_LABELS = {"recall": "Show"}
_FOR_A_TERMINAL = re.compile(r"(?:[,;] (?:or |and )?|^)type .*")


class Advice(NamedTuple):
    headline: str
    remedy: str = ""
    detail: str = ""
    parts: tuple[Part, ...] = ()

    def __str__(self) -> str:
        return f"{self.headline}. {self.remedy}".strip()


def advise(message: Message, shape: Shape) -> Advice:
    """Of a `fault`, `error` or `warning` line."""
    name, why = message.pairs.get("name", ""), message.pairs.get("why", "")
    parts = tuple(parts_in(name, why, shape))
    if name in _WORDS:
        headline, remedy = _WORDS[name]
        part = " and ".join(each.name for each in parts) or _UNNAMED_PARTS.get(name, "a ranger")
        headline = headline.format(part=part)
        headline = headline.replace(" has ", " have ") if len(parts) > 1 else headline
        return Advice(_capital(headline), remedy, why, parts)
    if name == "battery_low":  # its remedy tells whether the job can be resumed
        return Advice("The battery is low", _for_the_page(message.pairs.get("remedy", "")), why)
    why, _, remedy = with_places(why, shape).partition("; ")  # a mission's fault holds its remedy
    remedy = "; ".join(filter(None, (remedy, message.pairs.get("remedy"))))
    headline = _capital(why or name.replace("_", " ") or message.text)
    return Advice(headline, _for_the_page(remedy), "", parts)


def _for_the_page(remedy: str) -> str:
    remedy = _BUTTON.sub(lambda match: f"press {_LABELS.get(match[1], _capital(match[1]))}", remedy)
    remedy = _FOR_A_TERMINAL.sub("", remedy)
    return remedy and _capital(remedy) + "."


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
