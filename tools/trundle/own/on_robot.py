"""Sees that the robot at the far end of a link has the user's mission."""

from pathlib import Path
from urllib.parse import quote

from trundle.errors import BadInput
from trundle.link import Link
from trundle.notes import warn
from trundle.own.mission import OwnMission


def with_mission(port: str | None, mission: OwnMission | None) -> str | None:
    """The simulator builds it in."""
    if mission and port and port.partition(":")[0].lower() == "sim":
        return f"sim:{port.partition(':')[2]},mission={quote(mission.place())}"
    return port


def is_flashed(link: Link, mission: OwnMission, missions: list[str]) -> bool:
    """Warns if the robot has another version of it, and raises BadInput if it has none."""
    remedy = f'run trundle flash --mission "{Path(mission.place())}"'
    if mission.name not in missions:
        raise BadInput(f"this robot has no mission {mission.name}; {remedy}")
    said = [each for each in link.ask_all(f"help {mission.name}") if each.word == "mission"]
    is_same = any(each.pairs.get("source") == mission.digest for each in said)
    if not is_same:
        warn(f"the robot runs another {mission.name} than the one here; to update it, {remedy}")
    return is_same
