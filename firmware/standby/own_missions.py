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
_ASIDE = "parameters.bad"  # what a save makes of a damaged file
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"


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


def load_parameters(values: "Values") -> "list[Problem]":
    """Puts the saved parameters among the settings, and returns what could not be used.

    Those of a mission that has gone are kept for the day that it is back.
    """
    try:
        saved = _read()
    except ValueError:
        why = f"{FILE} is damaged or not of version {VERSION}, so the missions' defaults are in use"
        return [Problem("parameters_damaged", why, "mend that file, or set them again and save")]
    problems = []
    for name, (_, _, _, held_in) in MISSIONS.items():
        for parameter, value in saved.get(name, {}).items():
            if parameter in held_in:
                try:
                    values[held_in[parameter]] = settings.parse(held_in[parameter], str(value))
                    continue
                except Problem as problem:
                    why = f"{problem.why}, as was saved, so its default is in use"
                    remedy = problem.remedy + ", and save"
            else:
                why = f"{parameter[:30]} was saved for {name}, which has no such parameter"
                remedy = "save, to forget it"
            problems.append(Problem("parameter_stale", why, remedy))
    return problems


def save_parameters(changed: "Values") -> "Values":
    """Takes the values that differ from the defaults, and returns those that are not parameters."""
    rest = changed.copy()
    try:
        saved = _read()
    except ValueError:
        saved = {}
        getattr(os, "replace", os.rename)(FILE, _ASIDE)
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
    """By mission and parameter. Raises ValueError if the file is damaged."""
    if FILE not in os.listdir():
        return {}
    try:
        with open(FILE, "rb") as file:
            # All that is valid here is ASCII, whichever encoding an editor saved it in.
            text = file.read().lstrip(_BYTE_ORDER_MARKS).replace(b"\0", b"").decode()
        content = json.loads(text)
        version, saved = content["version"], content["missions"]
        if version == VERSION and all(isinstance(each, dict) for each in saved.values()):
            return saved  # type: ignore[no-any-return]
    except (OSError, ValueError, TypeError, KeyError, AttributeError, MemoryError, RuntimeError):
        pass
    raise ValueError(FILE)
