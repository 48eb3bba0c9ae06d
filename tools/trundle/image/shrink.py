"""Takes out of a chip's image what only a laptop needs, as the chip's heap holds all of the code.

- `<< pad >> pad` shifts by nothing on a 32-bit chip.
- A whole number in capitals is a constant. Each use becomes its value, in any module. A constant
  of any kind goes, unless something may still look it up.
- Names that the compiler knows by their spelling, and `TYPE_CHECKING`, need no global.
- Nor does a name that is imported for annotations alone, which MicroPython skips.
- What is for parts that this robot lacks can never run, nor what follows the import of their code.
- Private names and arguments are shortened: see short_names.py.
- `min` and its like become globals, or each call would first search all the globals in vain.

Every edit stays within its lines, and the result behaves as the source does. Users' files are not
edited, and a name that one of them so much as spells is left as it is in ours.
"""

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterator

from trundle.image.edits import (
    SHIMS,
    Edit,
    apply,
    in_f_strings,
    loaded,
    module_of,
    over,
    parse_all,
    running,
)
from trundle.image.imports import truth
from trundle.image.short_names import shorten_names
from trundle.image.source import FOLDERS, stated

_PARTS = "firmware/standby/parts.py"
_PADDING = b" << pad >> pad"
_REFLECTIVE = ("dir", "eval", "exec", "globals", "vars")
_Constants = dict[str, dict[str, int]]  # by module and name


def shrink(
    sources: dict[str, bytes], theirs: Collection[str] = (), pad: int = 0
) -> dict[str, bytes]:
    """`sources` are by path, and hold every module that may import from another.

    `theirs` are the paths of users' files. `pad` is filters.native.PAD where the result will run.
    """
    nodes = [node for path in theirs for node in ast.walk(ast.parse(sources[path]))]
    kept = {word for path in theirs for word in _spelt(path, sources[path])}
    ours = {path: text for path, text in sources.items() if path not in theirs}
    by_name, by_keyword = any(map(_computes_name, nodes)), any(map(_computes_keyword, nodes))
    ours = _drop_unreachable(_settle_parts(ours), set(map(module_of, sources)))
    if not by_name:
        ours = _drop_type_imports(_drop_constants(_inline_constants(ours, kept, pad), kept), kept)
    return sources | shorten_names(ours, kept, private=not by_name, arguments=not by_keyword)


def _spelt(path: str, text: bytes) -> list[str]:
    """In a mission, only what may reach our code: its words would cost every other one heap."""
    nodes = list(ast.walk(ast.parse(text))) if path.startswith("missions/") else []
    if not nodes or any(_name_sought(node) == "*" for node in nodes):
        return re.findall(r"\w+", text.decode())
    defined = [node.name for node in nodes if isinstance(node, ast.FunctionDef)]
    keywords = [node.arg or "" for node in nodes if isinstance(node, ast.keyword)]
    return [*map(_name_sought, nodes), *defined, *keywords]


def _computes_name(node: ast.AST) -> bool:
    """Whether this may reach an attribute whose name is spelt nowhere."""
    match node:
        case ast.Call(ast.Name("getattr" | "setattr" | "hasattr" | "delattr"), [_, name, *_]):
            return not isinstance(name, ast.Constant)
    return _name_sought(node) == "__dict__" or getattr(node, "id", "") in _REFLECTIVE


def _computes_keyword(node: ast.AST) -> bool:
    return isinstance(node, ast.keyword) and node.arg is None


def _settle_parts(sources: dict[str, bytes]) -> dict[str, bytes]:
    """`if "lidar" in PARTS` becomes `if 0` or `if 1`, of which the compiler keeps one branch."""
    trees, shrunk = parse_all(sources), dict(sources)
    parts = trees.get(_PARTS)
    facts = {name: frozenset(stated(parts, name)) for name in ("PARTS", "MISSIONS") if parts}
    for path, tree in trees.items():
        tests = [node.test for node in ast.walk(tree) if isinstance(node, ast.If)]
        known = {test: truth(test, facts) for test in tests}
        edits = [over(test, f"({holds:d})") for test, holds in known.items() if holds is not None]
        shrunk[path] = apply(sources[path], edits)
    return shrunk


def _drop_unreachable(sources: dict[str, bytes], modules: set[str]) -> dict[str, bytes]:
    """Such as the branch that makes a lidar's mapper, on a robot with none."""
    packages = {
        module.rsplit(".", n)[0] for module in modules for n in range(module.count(".") + 1)
    }

    def edits(node: ast.AST, in_function: bool) -> Iterator[Edit]:
        in_function = in_function or isinstance(node, ast.FunctionDef)
        for block in getattr(node, "body", []), getattr(node, "orelse", []):
            for at, line in enumerate(block):
                module = line.module or "" if isinstance(line, ast.ImportFrom) else ""
                lacking = module.partition(".")[0] in FOLDERS and module not in packages
                rest = [each for later in block[at:] for each in ast.walk(later)] if lacking else []
                yields = any(isinstance(each, ast.Yield | ast.YieldFrom) for each in rest)
                if in_function and lacking and not yields:
                    yield *over(line, "")[:2], *over(block[-1], "raise ImportError")[2:]
                    break
                yield from edits(line, in_function)

    trees = parse_all(sources)
    return sources | {path: apply(sources[path], list(edits(trees[path], False))) for path in trees}


def _inline_constants(sources: dict[str, bytes], kept: set[str], pad: int) -> dict[str, bytes]:
    trees, shrunk = parse_all(sources), dict(sources)
    nodes = [node for tree in trees.values() for node in running(tree)]
    changeable = kept | {_name_sought(node) for node in nodes if _may_set(node)}
    constants = {module_of(path): _constants(tree, changeable) for path, tree in trees.items()}
    constants[SHIMS] = {"PAD": pad}
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    for path, tree in trees.items():
        passed_on = {a.name for n in imports if n.module == module_of(path) for a in n.names}
        edits = _inline(tree, constants, constants[module_of(path)], passed_on)
        text = apply(sources[path], list(edits))
        shrunk[path] = text if pad or b"pad" not in text else _drop_padding(text)
    return shrunk


def _drop_padding(text: bytes) -> bytes:
    """`pad` itself goes only from a function that has no other use for it."""
    edits: list[Edit] = []
    for function in ast.walk(ast.parse(text)):
        body = function.body if isinstance(function, ast.FunctionDef) else []
        for zero in [line for line in body if ast.unparse(line) == "pad = int(0)"]:
            nodes = list(ast.walk(function))
            shifts = [edit for node in nodes if (edit := _unpadded(node, text))]
            uses = sum(getattr(node, "id", "") == "pad" for node in nodes)
            edits += shifts + [over(zero, "")] * (uses == 2 * len(shifts) + 1)
    return apply(text, edits)


def _unpadded(node: ast.AST, text: bytes) -> Edit | None:
    """Cuts the shifts off `x << pad >> pad`, but not off `x << pad >> pad + 1`."""
    match node:
        case ast.BinOp(ast.BinOp(_, ast.LShift(), ast.Name("pad")), ast.RShift(), ast.Name("pad")):
            *_, line, end, _ = over(node, "")
            if text.split(b"\n")[line - 1][:end].endswith(_PADDING):
                return line, end - len(_PADDING), line, end, ""
    return None


def _drop_constants(sources: dict[str, bytes], kept: set[str]) -> dict[str, bytes]:
    trees, shrunk = parse_all(sources), dict(sources)
    nodes = {path: list(running(tree)) for path, tree in trees.items()}
    wanted = {_name_sought(node) for each in nodes.values() for node in each}
    for path, tree in trees.items():
        stated = {_defined(node) for node in tree.body if _is_literal(node)}
        unused = {name for name in stated if name.isupper() and _bindings(tree)[name] == 1}
        unused -= kept | wanted | loaded(nodes[path])
        lines = [node for node in tree.body if _defined(node) in unused]
        shrunk[path] = apply(sources[path], [over(node, "pass") for node in lines])
    return shrunk


def _drop_type_imports(sources: dict[str, bytes], kept: set[str]) -> dict[str, bytes]:
    """The module is still imported, or it might first be loaded in mid-run."""
    trees, shrunk = parse_all(sources), dict(sources)
    everything = [node for tree in trees.values() for node in running(tree)]
    sought = kept | {_name_sought(node) for node in everything if not isinstance(node, ast.alias)}
    imports = [node for node in everything if isinstance(node, ast.ImportFrom)]
    for path, tree in trees.items():
        idle = loaded(list(ast.walk(tree))) - loaded(list(running(tree))) - sought
        idle -= {a.name for n in imports if n.module == module_of(path) for a in n.names}
        edits = []
        for node in tree.body:
            if isinstance(node, ast.ImportFrom) and node.module != SHIMS and not node.level:
                used = ", ".join(ast.unparse(a) for a in node.names if ast.unparse(a) not in idle)
                line = (
                    f"from {node.module} import {used}" if used else f"__import__({node.module!r})"
                )
                edits.append(over(node, line))
        shrunk[path] = apply(sources[path], edits)
    return shrunk


def _constants(tree: ast.Module, changeable: set[str]) -> dict[str, int]:
    found, bindings = {}, _bindings(tree)
    for node in tree.body:
        if isinstance(node, ast.Assign) and (name := _defined(node)).isupper():
            number = re.fullmatch(r"(?:const)?\(?(-?\d+)\)?", ast.unparse(node.value))
            if number and bindings[name] == 1 and name not in changeable:
                found[name] = int(number[1])
    return found


def _is_literal(node: ast.stmt) -> bool:
    """Whether this only gives a name to numbers or texts."""
    plain = ast.Constant | ast.Tuple | ast.UnaryOp | ast.unaryop | ast.Load
    match node:
        case ast.Assign(_, ast.Call(ast.Name("const"), [value]) | value):
            return all(isinstance(each, plain) for each in ast.walk(value))
    return False


def _may_set(node: ast.AST) -> bool:
    """`module.NAME = 1`, or a text that `setattr` could be given."""
    stored = isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load)
    return stored or isinstance(node, ast.Constant)


def _defined(node: ast.stmt) -> str:
    match node:
        case ast.Assign([ast.Name(name)]):
            return name
    return ""


def _bindings(tree: ast.Module) -> Counter[str]:
    """How often each name is given a value, other than by an import."""
    nodes = list(ast.walk(tree))
    stored = [n.id for n in nodes if isinstance(n, ast.Name) and not isinstance(n.ctx, ast.Load)]
    return Counter(stored + [n.arg for n in nodes if isinstance(n, ast.arg)])


def _name_sought(node: ast.AST) -> str:
    """What this may look up in another module."""
    match node:
        case ast.Attribute(_, name) | ast.alias(name) | ast.Constant(str(name)):
            return name
    return ""


def _inline(
    tree: ast.Module, constants: _Constants, own: dict[str, int], passed_on: set[str]
) -> Iterator[Edit]:
    nodes = list(ast.walk(tree))
    quoted = in_f_strings(nodes)
    bindings = _bindings(tree)
    imported = Counter(n.asname or n.name for n in running(tree) if isinstance(n, ast.alias))
    bindings.update(name for name, times in imported.items() if times > 1)
    bound = bindings.keys() | passed_on | quoted
    values = {name: value for name, value in own.items() if name not in quoted}  # by spelling
    for node in running(tree):
        match node:
            case ast.ImportFrom(str(module), names, 0):
                known, kept = constants.get(module, {}), []
                for alias in names:
                    name = alias.asname or alias.name
                    if alias.name in known and name not in bound:
                        values[name] = known[alias.name]
                    elif module != SHIMS or alias.asname or name in bound:
                        kept.append(ast.unparse(alias))
                    if name not in bindings:
                        inside = constants.get(f"{module}.{alias.name}", {})
                        values |= {f"{name}.{k}": v for k, v in inside.items() if k not in quoted}
                yield over(node, f"from {module} import {', '.join(kept)}" if kept else "pass")
            case ast.Assign([ast.Name("TYPE_CHECKING")], ast.Constant(False)):
                values["TYPE_CHECKING"] = 0
                yield over(node, "pass")
    for each in nodes:
        match each:
            case ast.Name(name, ast.Load()) if name in values:
                yield over(each, f"({values[name]})")
            case ast.Attribute(ast.Name(owner), name, ast.Load()) if f"{owner}.{name}" in values:
                yield over(each, f"({values[f'{owner}.{name}']})")
