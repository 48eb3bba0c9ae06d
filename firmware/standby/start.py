"""The `start` command. A mission that takes arguments has a command of its own name."""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.launch import launch
from firmware.standby.settings import assignments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.loop import Firmware


def start(firmware: "Firmware", words: "list[str]") -> str:
    missions = lazy.profile().MISSIONS
    name = words.pop(0) if words and "=" not in words[0] else missions[0]
    if name not in missions:
        why = f"no mission is called {name[:30]}"
        raise Problem("unknown_mission", why, "choose from " + ", ".join(missions))
    if any(command[0] == name for command in lazy.profile().COMMANDS):
        return lazy.standby("catalog").obey(firmware, name, words)  # type: ignore[no-any-return]
    options = firmware.settings.copy()
    options.update(assignments(words))
    options["mission"] = name  # for a rover that equips itself to suit
    lazy.make_way(name)
    job = getattr(lazy.profile(), "mission_job", lazy.mission)(name)
    return launch(firmware, name, job, options, new_map=True)
