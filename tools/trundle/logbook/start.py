"""The line that starts a mission, from a command line's words."""

import contextlib
import re
from collections.abc import Sequence
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.image.build import mission_names
from trundle.link import Link, Refused
from trundle.own.choice import no_such_mission


class Offer(NamedTuple):
    """What one robot can do."""

    commands: list[str]
    missions: list[str]


def ask_offer(link: Link) -> Offer | None:
    """None while the robot is in a run."""
    with contextlib.suppress(Refused):
        pairs = link.ask("help stop").pairs  # any topic ends with both lists
        commands, missions = (re.findall(r"\w+", pairs.get(key, "")) for key in Offer._fields)
        return Offer(commands, missions) if commands and "missions" in pairs else None
    return None


def start_command(mission: str, settings: Sequence[str], own: bool = False) -> str:
    """With `own`, the mission may be one of the user's."""
    if mission.lower() not in mission_names() and not (own and re.fullmatch(r"\w+", mission)):
        raise no_such_mission(mission)
    for setting in settings:
        if not re.fullmatch(r"\w+=[!-~]+", setting, re.ASCII):
            raise BadInput(f"--set takes KEY=VALUE, as in wall_gap_mm=20, not {setting!r}")
    return " ".join(("start", mission.lower(), *settings))
