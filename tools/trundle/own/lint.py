"""Finds the mistakes that raise no exception: each would leave the robot still, or reset it."""

import ast
from collections.abc import Callable, Iterator

from trundle.errors import BadInput
from trundle.own.mission import MAIN, OwnMission

Function = ast.FunctionDef
Finding = tuple[int, str]  # the line, and what is wrong there
TreeOf = Callable[[str], ast.Module | None]  # by a module's name

_FOR_ONE_TICK = ("drive", "pursue", "hold")
_SLEEPS_MS = {"sleep": 1000.0, "sleep_ms": 1.0, "sleep_us": 0.001}
_TICK_MS = 20
_NO_YIELD = "has no yield; yield once a tick, or yield from a move"
_ROVER_GENERATORS = ("rover.survey",)


def lint(mission: OwnMission, tree_of: TreeOf) -> None:
    """Raises BadInput for the first."""
    for path in mission.sources:
        tree = mission.tree(path)
        findings = [*_Module(tree, tree_of).findings(), *(_entry(tree) if path == MAIN else ())]
        if findings:
            # The line that lacks its yield says more than the function that it is in.
            line, text = min(findings, key=lambda found: (found[1].endswith(_NO_YIELD), found[0]))
            raise BadInput(f"{mission.place(path)}, line {line}: {text}")


def _within(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, but not into the functions that it defines."""
    for child in ast.iter_child_nodes(node):
        yield child
        if not isinstance(child, Function | ast.Lambda):
            yield from _within(child)


def _yields(node: ast.AST) -> bool:
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in _within(node))


def _surely_no_generator(function: Function) -> bool:
    returned = [each.value for each in _within(function) if isinstance(each, ast.Return)]
    plain = all(isinstance(value, ast.Constant | ast.JoinedStr | None) for value in returned)
    return plain and not _yields(function) and not function.decorator_list


def _functions(tree: ast.Module) -> dict[str, Function]:
    return {node.name: node for node in tree.body if isinstance(node, Function)}


def _generators(tree: ast.Module) -> set[str]:
    """Those that yield, and those that return what one of these does."""
    functions = _functions(tree)
    found = {name for name, function in functions.items() if _yields(function)}
    for _ in range(len(functions)):
        for name, function in functions.items():
            match function.body[-1]:
                case ast.Return(ast.Call(ast.Name(called))) if called in found:
                    found.add(name)
    return found


def _entry(tree: ast.Module) -> Iterator[Finding]:
    function = _functions(tree).get("mission")
    if function:
        arguments = function.args
        if len(arguments.args) - len(arguments.defaults) > 1 or not (
            arguments.args or arguments.vararg
        ):
            yield function.lineno, "mission is given one argument; write def mission(rover):"
        elif _surely_no_generator(function):
            yield function.lineno, f"mission {_NO_YIELD}"
        return
    for node in ast.walk(tree):
        match node:
            case ast.AsyncFunctionDef("mission"):
                yield node.lineno, "mission is a generator; leave out async, and yield once a tick"
                return
            case (
                ast.Name("mission", ast.Store())
                | ast.alias("mission" | "*")
                | ast.alias(_, "mission")
            ):
                return
    yield 1, "there is no function mission; write def mission(rover):"


class _Module:
    def __init__(self, tree: ast.Module, tree_of: TreeOf) -> None:
        self._tree = tree
        self._generators = {*_generators(tree), *_ROVER_GENERATORS}  # as a call spells them
        for node in ast.walk(tree):
            match node:
                case ast.Import(aliases):
                    for alias in aliases:
                        self._add(tree_of(alias.name), alias.asname or alias.name)
                case ast.ImportFrom(module, aliases):
                    outer = tree_of(module) if module else None
                    for alias in aliases:
                        spelt = alias.asname or alias.name
                        self._add(tree_of(f"{module or ''}.{alias.name}".strip(".")), spelt)
                        inside = _generators(outer) if outer else set()
                        self._generators |= {spelt} if alias.name in inside else set()
                        self._generators |= inside if alias.name == "*" else set()

    def _add(self, tree: ast.Module | None, spelt: str) -> None:
        self._generators |= {f"{spelt}.{name}" for name in _generators(tree)} if tree else set()

    def findings(self) -> Iterator[Finding]:
        for node in ast.walk(self._tree):
            yield from self._at(node)
            if isinstance(node, Function):
                yield from self._unused_moves(node)

    def _at(self, node: ast.AST) -> Iterator[Finding]:
        functions = _functions(self._tree)
        match node:
            case (
                ast.Expr(ast.Call(called) as call)
                | ast.Yield(ast.Call(called) as call)
                | ast.Compare(ast.Call(called) as call)
            ) if ast.unparse(called) in self._generators:
                yield call.lineno, _never_runs(called)
            case ast.While() | ast.For() if not _yields(node) and _drives(node):
                yield node.lineno, "this loop drives, and has no yield; yield once each time round"
            case (
                ast.YieldFrom(ast.Call(ast.Name(name)))
                | ast.Tuple([ast.Name(name), ast.Dict()])  # a state, in a table of them
            ) if name in functions and _surely_no_generator(functions[name]):
                yield functions[name].lineno, f"{name} {_NO_YIELD}"
            case ast.Call(ast.Attribute(ast.Name("time"), name) | ast.Name(name), [how_long]) if (
                name in _SLEEPS_MS and name not in functions and _too_long(name, how_long)
            ):
                yield node.lineno, f"{name} halts the whole robot; to wait, yield 50 times a second"
            case ast.Call(ast.Name("input")) if "input" not in functions:
                yield node.lineno, "input halts the whole robot; declare it in PARAMETERS instead"

    def _unused_moves(self, function: Function) -> Iterator[Finding]:
        """`end = moves.forward(...)`, where `end` is then only compared."""
        nodes = list(ast.walk(function))
        compared = {each for n in nodes if isinstance(n, ast.Compare) for each in ast.walk(n)}
        used = {
            n.id
            for n in nodes
            if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load) and n not in compared
        }
        shared = {name for n in nodes for name in getattr(n, "names", ()) if isinstance(name, str)}
        for node in _within(function):
            match node:
                case ast.Assign([ast.Name(name)], ast.Call(called)) if name not in used | shared:
                    if ast.unparse(called) in self._generators:
                        yield node.lineno, _never_runs(called)


def _never_runs(called: ast.expr) -> str:
    name = ast.unparse(called)
    return f"{name} does nothing without a yield from; write yield from {name}(...)"


def _drives(loop: ast.AST) -> bool:
    for node in _within(loop):
        match node:
            case ast.Call(ast.Attribute(owner, name)) if name in _FOR_ONE_TICK:
                if ast.unparse(owner).endswith(("pilot", "rover")):
                    return True
    return False


def _too_long(name: str, argument: ast.expr) -> bool:
    match argument:
        case ast.Constant(int(amount) | float(amount)):
            return amount * _SLEEPS_MS[name] >= _TICK_MS
    return name != "sleep_us"
