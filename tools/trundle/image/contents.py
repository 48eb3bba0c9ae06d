"""The source of each file in a board's image, and which of them are the user's."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from trundle.errors import BadInput, TrundleError
from trundle.image.board_module import PARTS_MODULE, board_module, parts_module
from trundle.image.boards import OUR_PROFILES, Target
from trundle.image.boot_script import boot_script
from trundle.image.gather import Gatherer, Module
from trundle.image.imports import STANDBY
from trundle.image.large_map import enlarged
from trundle.image.missions import OUR_MISSIONS, lacks, mission_names
from trundle.image.own import INDEX_MODULE, OwnPart, modules_of
from trundle.image.source import read
from trundle.image.unused import trimmed

_ROVER, _PROFILE = "fsm.rover", STANDBY + "profile"


def sources_of(
    target: Target,
    missions: Sequence[str],
    root: Path,
    also: Sequence[str] = (),
    own: OwnPart | None = None,
) -> tuple[dict[str, bytes], list[str]]:
    """By path on the robot; and the paths of those that only a file of the user's leads to.

    `missions` are in fsm/, and `own` adds the user's.
    """
    own = own or OwnPart()
    main_path = root / "firmware/main.py"
    if not main_path.is_file():
        raise TrundleError(f"{root} has no firmware/main.py; install Trundle again")
    main = Module("main.py", read(main_path), str(main_path))
    board, gatherer = _board(target), gatherer_for(target, missions, root, own)

    def found(names: Iterable[str]) -> list[Module]:
        return [main, *filter(None, map(gatherer.find, names))]

    # Ours is all that a described robot of this kind would run.
    like = board if target.description else Module("", board_module(target.robot), "")
    our_missions = [f"fsm.{name}" for name in missions if name in OUR_MISSIONS]
    ours = gatherer.gather([like, *found([_ROVER, _PROFILE, *our_missions])], None)
    named = [*_named_by(target, gatherer), *also, *(f"fsm.{name}" for name in missions)]
    modules = gatherer.gather([board, *found(named)], ours)
    for mission in own.missions:
        modules |= modules_of(mission, gatherer, ours)
    texts = {path: module.text for path, module in modules.items()}
    if target.description and (script := boot_script(target.description)):
        texts["boot.py"] = script
    if "large_map" in target.robot.parts:
        texts = {path: enlarged(path, text) for path, text in texts.items()}
    theirs = [path for path in modules if path not in ours]
    if target.description and not (also or theirs):  # a user's code may call anything
        texts = {path: trimmed(path, text, target.robot.parts) for path, text in texts.items()}
    return {path: text.encode() for path, text in texts.items()}, theirs


def _board(target: Target) -> Module:
    return Module(f"boards/{target.name}.py", target.text, str(target.path))


def gatherer_for(target: Target, missions: Sequence[str], root: Path, own: OwnPart) -> Gatherer:
    robot, served = target.robot, target.missions(root)
    others = [name for name in mission_names(root) if name not in served]
    lacking = {name: ", and ".join(lacks(robot, name, root)) for name in others}
    unserved = [f"{n} needs {text}" for n, text in lacking.items() if text] + own.unserved
    parts = parts_module(robot, missions, unserved, own.parts, own.settings)
    given = {
        f"boards.{target.name}": _board(target),
        INDEX_MODULE: own.index,
        PARTS_MODULE: Module(PARTS_MODULE.replace(".", "/") + ".py", parts, str(target.path)),
    }
    return Gatherer(
        root,
        given,
        beside=None if target.description else target.path.parent,
        facts={"PARTS": robot.parts | set(own.parts), "MISSIONS": frozenset(missions)},
        parts=robot.parts
        if target.profile in OUR_PROFILES and not target.states("ROVER")
        else None,
    )


def _named_by(target: Target, gatherer: Gatherer) -> list[str]:
    """The modules of its rover and its profile."""
    named = dict(zip(["ROVER"], target.states("ROVER")))
    if target.profile not in OUR_PROFILES:
        named["PROFILE"] = ("" if "." in target.profile else STANDBY + "profiles.") + target.profile
    for key, name in named.items():
        if not gatherer.find(name):
            raise BadInput(f"{target.path}: {key} names no module ({name}); mend the name")
    return list(({"ROVER": _ROVER, "PROFILE": _PROFILE} | named).values())
