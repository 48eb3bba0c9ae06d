"""The `help` command."""

from build_info import MISSIONS

from firmware import lazy
from firmware.problem import Problem, quoted
from firmware.standby import settings
from firmware.standby.catalog import COMMANDS
from firmware.standby.parts import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.commands import Firmware


def explain(firmware: "Firmware", words: "list[str]") -> "Generator[str, None, str]":
    topic = words[0] if words else ""
    found, profile = False, lazy.profile()
    commands = COMMANDS + profile.COMMANDS
    for name, _, _, arguments, text in commands:
        if topic in ("", name):
            found = True
            yield f"command name={name} arguments={quoted(arguments)} help={quoted(text)}"
    for setting in profile.SETTINGS:
        name, default, _, unit, text = setting
        if topic in ("settings", name):
            found = True
            values = f"setting name={name} value={firmware.settings[name]} default={default}"
            allowed = quoted(settings.allowed(setting))
            yield f"{values} unit={quoted(unit)} allowed={allowed} help={quoted(text)}"
    if "own_missions" in PARTS:
        if topic in MISSIONS and topic not in lazy.standby("parts").MISSIONS:
            found = True
            yield lazy.standby("own_missions").describe(topic)
    if not found:
        why = settings.lacking(topic) or f"no command or setting is called {topic[:30]}"
        raise Problem("bad_argument", why, "type help")
    return f"commands={','.join(row[0] for row in commands)} missions={','.join(MISSIONS)}"
