"""The `start` command. A mission that takes arguments has a command of its own name."""

from build_info import MISSIONS

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.parts import PARTS, UNSERVED
from firmware.standby.settings import assignments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.commands import Firmware


def start(firmware: "Firmware", words: "list[str]") -> str:
    name = words.pop(0) if words and "=" not in words[0] else lazy.profile().DEFAULT_MISSION
    if name not in MISSIONS:
        whys = [why for why in UNSERVED if why.split()[0] == name]
        why = whys[0] if whys else f"no mission is called {name[:30]}"
        remedy = "choose from " + ", ".join(MISSIONS)
        raise Problem("unknown_mission", why, remedy if MISSIONS else "fit that, and describe it")
    if "own_missions" in PARTS:
        if name not in lazy.standby("parts").MISSIONS:  # which has ours alone
            return lazy.standby("own_missions").start(firmware, name, words)  # type: ignore[no-any-return]
    if any(command[0] == name for command in lazy.profile().COMMANDS):
        return lazy.standby("catalog").obey(firmware, name, words)  # type: ignore[no-any-return]
    options = firmware.settings.copy()
    options.update(assignments(words))
    options["mission"] = name  # for a rover that equips itself to suit
    lazy.drop_mission(unless=name)
    if "large_map" in PARTS:
        if name in ("cover", "explore") and lazy.standby("home").is_usable(firmware, options):
            return str(lazy.standby("home").start(firmware, name, lazy.mission(name), options))
    launch = lazy.standby("launch").launch  # not before: a mission's own command needs the heap
    answer: str = launch(firmware, name, lazy.mission(name), options, new_map=True)
    return answer
