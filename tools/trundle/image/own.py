"""What a user's missions add to an image. firmware/standby/own_missions.py runs them."""

import ast
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, field

from trundle.description import Description
from trundle.errors import BadInput
from trundle.image.defaults import Setting, described_settings, unused_settings
from trundle.image.edits import Edit, apply, module_of
from trundle.image.gather import Gatherer, Module
from trundle.image.imports import STANDBY
from trundle.image.missions import lacking
from trundle.own.lint import lint
from trundle.own.mission import HOME, KEPT, MAIN, OwnMission
from trundle.own.parameters import Parameter, parameters_of

INDEX_MODULE = STANDBY + "own_index"
MOST_MISSIONS = 16
_LONGEST_WHY = 200

Compile = Callable[[str, bytes, str], None]  # path, source and place; it raises BadInput


@dataclass
class OwnPart:
    missions: list[OwnMission] = field(default_factory=list)  # those that can run
    broken: dict[str, str] = field(default_factory=dict)  # why each of the others cannot
    settings: list[Setting] = field(default_factory=list)
    # By mission and parameter: the setting that holds it.
    held_in: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [mission.name for mission in self.missions]

    @property
    def parts(self) -> list[str]:
        """For PARTS, by which the build leaves the code that runs them out of other images."""
        return ["own_missions"] * bool(self.missions)

    @property
    def unserved(self) -> list[str]:
        whys = (f"{name} cannot run: {why}" for name, why in self.broken.items())
        return [re.sub(r"[^ -~]", "?", why)[:_LONGEST_WHY] for why in whys]

    @property
    def index(self) -> Module:
        rows = {
            m.name: (m.module, re.sub(r"[^ -~]", "?", m.file), m.digest, self.held_in[m.name])
            for m in self.missions
        }
        text = f'"""trundle build writes this."""\n\nMISSIONS = {rows!r}\n'
        return Module(INDEX_MODULE.replace(".", "/") + ".py", text, "")


def admit(
    robot: Description,
    gatherer: Gatherer,
    own: Sequence[OwnMission],
    kept: Sequence[OwnMission],
    try_compiling: Compile,
) -> OwnPart:
    """Raises BadInput for a mistake in `own`. One in `kept` only sets that mission aside."""
    names = Counter(mission.name for mission in (*own, *kept))
    if len(names) > MOST_MISSIONS:
        raise BadInput(
            f"a robot holds {MOST_MISSIONS} missions of yours; drop one with flash --remove NAME"
        )
    if twice := [name for name, count in names.items() if count > 1]:
        raise BadInput(f"two of the missions are called {twice[0]}; rename one")
    part, declared = OwnPart(), {}
    for mission in sorted((*own, *kept), key=lambda mission: mission.name):
        try:
            declared[mission.name] = _vet(mission, robot, gatherer, try_compiling)
            part.missions.append(mission)
        except BadInput as error:
            if mission in own:
                raise
            part.broken[mission.name] = " ".join(str(error).split())
    uses = Counter(parameter.name for each in declared.values() for parameter in each)
    taken = _setting_names(robot, gatherer) | {name for name, count in uses.items() if count > 1}
    for name, parameters in declared.items():
        part.held_in[name] = {}
        for parameter, default, limits, unit, text in parameters:
            setting = parameter
            while setting in taken:
                setting = f"{name}_{setting}"
            taken.add(setting)
            part.held_in[name][parameter] = setting
            part.settings.append((setting, default, limits, unit, f"{name}: {text}"))
    return part


def modules_of(mission: OwnMission, gatherer: Gatherer, ours: Container[str]) -> dict[str, Module]:
    """The mission's files, with their loops timed, and all that they import."""
    gatherer = gatherer.with_modules(_named_modules(mission))
    modules = gatherer.gather(filter(None, [gatherer.find(mission.module)]), ours)
    for path, module in modules.items():
        if path.startswith((f"{mission.folder}/", f"{mission.folder}.")):
            modules[path] = Module(path, _timed(module), module.place)
    return modules


def kept_files(missions: Iterable[OwnMission]) -> dict[str, bytes]:
    """The sources go on the robot too, so that a flash from any folder can build them again."""
    return {
        f"{HOME}/{mission.name}/{KEPT}/{path}": data
        for mission in missions
        for path, data in mission.as_files().items()
    }


def _vet(
    mission: OwnMission, robot: Description, gatherer: Gatherer, try_compiling: Compile
) -> list[Parameter]:
    parameters = parameters_of(mission.tree(), mission.place())
    if mission.package == HOME:
        if missing := lacking(robot, mission.states("NEEDS"), mission.place()):
            raise BadInput(
                f"{mission.place()} needs {', and '.join(missing)}, which {robot.name} lacks; "
                "choose another --board"
            )
        find = gatherer.with_modules(_named_modules(mission)).find
        lint(mission, lambda name: module.tree if (module := find(name)) else None)
    for path, module in modules_of(mission, gatherer, _NotOf(mission)).items():
        if path not in _NotOf(mission):
            try_compiling(path, module.text.encode(), module.place)
    return parameters


@dataclass
class _NotOf:
    """Holds every path but the mission's own."""

    mission: OwnMission

    def __contains__(self, path: object) -> bool:
        return not str(path).startswith((f"{self.mission.folder}/", f"{self.mission.folder}."))


def _named_modules(mission: OwnMission) -> dict[str, Module]:
    """A neighbour answers to its bare name, and to a relative import."""
    named = {}
    for path, text in mission.sources.items() if mission.package == HOME else ():
        module = Module(f"{mission.folder}/{path}", text, mission.place(path))
        named[module_of(module.path)] = module
        if path != MAIN:
            named[module_of(path)] = module
    return named


def _setting_names(robot: Description, gatherer: Gatherer) -> set[str]:
    """Of any robot: a parameter of such a name would reach the logic of other missions too."""
    names = {row[0] for row in (*described_settings(robot), *unused_settings(robot))}
    table = gatherer.find(STANDBY + "setting_table")
    for node in ast.walk(table.tree) if table else ():
        match node:
            case ast.Tuple([ast.Constant(str(text)), _, _, _, _]) | ast.Assign(
                _, ast.Constant(str(text))
            ):
                names.update(text.split())
    return names


def _timed(module: Module) -> str:
    """Each `while` tests its condition between two built-ins of firmware/standby/own_runner.py."""
    edits: list[Edit] = []
    todo: list[ast.AST] = [module.tree]
    while todo:
        node = todo.pop()
        if isinstance(node, ast.While):
            start = node.test.lineno, node.test.col_offset
            end = node.test.end_lineno or 0, node.test.end_col_offset or 0
            opening = f" trundle_tested(trundle_in_time({node.lineno}, {node.end_lineno}) and ("
            edits += [(*start, *start, opening), (*end, *end, "))")]
        if not any("viper" in ast.unparse(each) for each in getattr(node, "decorator_list", ())):
            todo += ast.iter_child_nodes(node)
    return apply(module.text.encode(), edits).decode()
