"""The user's missions: starting one, telling of one, and keeping their parameters.

The build writes own_index.py, whose MISSIONS has for each name: its module, its file, a digest of
its sources, and for each parameter the setting that holds it. Parameters are saved apart from the
settings, so that a mission that has changed or gone cannot damage the calibration's file.
"""

import json
import os

from firmware import lazy
from firmware.problem import Problem, quoted
from firmware.standby import settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.standby.settings import Values

MISSIONS: "dict[str, tuple[str, str, str, dict[str, str]]]" = lazy.standby("own_index").MISSIONS
FILE = "parameters.json"
VERSION = 1
_DRAFT = "parameters.new"


def start(firmware: "Any", name: str, words: "list[str]") -> str:
    from firmware.standby.launch import launch
    from firmware.standby.own_loader import job_for

    module, file, _, held_in = MISSIONS[name]
    pairs = [word.partition("=") for word in words]
    options = firmware.settings.copy()
    try:
        options.update(settings.assignments([held_in.get(k, k) + s + v for k, s, v in pairs]))
    except Problem as problem:
        if problem.name == "unknown_setting":
            own = f"{name} has {', '.join(sorted(held_in))}; " if held_in else ""
            problem.remedy = f"{own}declare another in PARAMETERS of {file}"
        raise
    options["mission"] = name
    parameters = {parameter: options[setting] for parameter, setting in held_in.items()}
    lazy.drop_mission()
    job = job_for(firmware, module, file, parameters)
    answer = launch(firmware, name, job, options, new_map=True)
    for parameter, value in parameters.items():
        firmware.run.note("parameter", parameter, value)
    return answer


def describe(name: str) -> str:
    _, file, digest, held_in = MISSIONS[name]
    names = ",".join(sorted(held_in.values()))
    return f"mission name={name} file={quoted(file)} source={digest} settings={names}"


def load_parameters() -> "Values":
    """By setting. One that no longer fits its mission is passed over."""
    values = {}
    for name, saved in _read().items():
        for parameter, setting in MISSIONS[name][3].items() if name in MISSIONS else ():
            try:
                values[setting] = settings.parse(setting, str(saved[parameter]))
            except (KeyError, TypeError, Problem):
                pass
    return values


def save_parameters(changed: "Values") -> "Values":
    """Takes the values that differ from the defaults, and returns those that are not parameters."""
    rest, saved = changed.copy(), _read()
    had_any = any(saved.values())
    for name, (_, _, _, held_in) in MISSIONS.items():
        saved[name] = {key: rest.pop(held) for key, held in held_in.items() if held in rest}
    if not (had_any or any(saved.values())):
        return rest
    try:
        with open(_DRAFT, "w") as file:
            json.dump({"version": VERSION, "missions": saved}, file)
        getattr(os, "replace", os.rename)(_DRAFT, FILE)
    except OSError as error:
        why = f"{FILE} could not be written ({error}); nothing is saved"
        raise Problem("save_failed", why, "free some space on the board, and save again")
    return rest


def _read() -> "dict[str, Any]":
    try:
        with open(FILE) as file:
            content = json.load(file)
        return dict(content["missions"]) if content["version"] == VERSION else {}
    except (OSError, ValueError, TypeError, KeyError):
        return {}
