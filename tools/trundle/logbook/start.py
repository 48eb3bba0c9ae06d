"""The line that starts a mission, from a command line's words."""

import re
from collections.abc import Sequence

from trundle.errors import BadInput
from trundle.image.build import mission_names


def start_command(mission: str, settings: Sequence[str]) -> str:
    if mission.lower() not in mission_names():
        raise BadInput(f"no mission {mission!r}; choose from {', '.join(mission_names())}")
    for setting in settings:
        if not re.fullmatch(r"\w+=[!-~]+", setting, re.ASCII):
            raise BadInput(f"--set takes KEY=VALUE, as in wall_gap_mm=20, not {setting!r}")
    return " ".join(("start", mission.lower(), *settings))
