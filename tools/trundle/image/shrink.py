"""Takes out of a chip's image what only a laptop needs, as the chip's heap holds all of the code.

- `<< pad >> pad` shifts by nothing on a 32-bit chip.
- A whole number in capitals is a constant. Each use becomes its value, in any module. A constant
  of any kind goes, unless something may still look it up.
- Names that the compiler knows by their spelling, and `TYPE_CHECKING`, need no global.
- Nor does a name that is imported for annotations alone, which MicroPython skips.
- Private fields and the arguments of functions share a few short names. Each distinct name costs
  about 12 bytes, and the 1261st costs 7.7 kB, as MicroPython then doubles its table of them.
- `min` and its like become globals, or each call would first search all the globals in vain.

Every edit stays within its lines, and the result behaves as the source does. Users' files are not
edited, and a name that one of them so much as spells is left as it is in ours.
"""

import ast
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

_SHIMS = "filters.native"
_BUSY_BUILT_INS = ("abs", "len", "max", "min")
_PADDING = rb" << pad >> pad\b|(?<= )pad = int\(\(0\)\)$"
_REFLECTIVE = ("dir", "eval", "exec", "globals", "vars")
_Edit = tuple[int, int, int, int, str]  # first line and column, last line and column, new text
_Constants = dict[str, dict[str, int]]  # by module and name


def shrink(
    sources: dict[str, bytes], theirs: Collection[str] = (), pad: int = 0
) -> dict[str, bytes]:
    """`sources` are by path, and hold every module that may import from another.

    `theirs` are the paths of users' files. `pad` is filters.native.PAD where the result will run.
    """
    nodes = [node for path in theirs for node in ast.walk(ast.parse(sources[path]))]
    kept = {word for path in theirs for word in re.findall(r"\w+", sources[path].decode())}
    ours = {path: text for path, text in sources.items() if path not in theirs}
    by_name, by_keyword = any(map(_computes_name, nodes)), any(map(_computes_keyword, nodes))
    if not by_name:
        ours = _drop_type_imports(_drop_constants(_inline_constants(ours, kept, pad), kept), kept)
    return sources | _shorten_names(ours, kept, fields=not by_name, arguments=not by_keyword)


def _computes_name(node: ast.AST) -> bool:
    """Whether this may reach an attribute whose name is spelt nowhere."""
    match node:
        case ast.Call(ast.Name("getattr" | "setattr" | "hasattr" | "delattr"), [_, name, *_]):
            return not isinstance(name, ast.Constant)
    return _name_sought(node) == "__dict__" or getattr(node, "id", "") in _REFLECTIVE


def _computes_keyword(node: ast.AST) -> bool:
    return isinstance(node, ast.keyword) and node.arg is None


def _trees(sources: dict[str, bytes]) -> dict[str, ast.Module]:
    paths = [path for path in sources if path.endswith(".py") and _module(path) != _SHIMS]
    return {path: ast.parse(sources[path]) for path in paths}


def _running(node: ast.AST) -> Iterator[ast.AST]:
    """As `ast.walk`, less what only a type checker reads."""
    yield node
    hints = getattr(node, "annotation", None), getattr(node, "returns", None)
    children = [child for child in ast.iter_child_nodes(node) if child not in hints]
    match node:
        case ast.If(ast.Name("TYPE_CHECKING") | ast.Constant(0), _, orelse):
            children = list(orelse)
    for child in children:
        yield from _running(child)


def _inline_constants(sources: dict[str, bytes], kept: set[str], pad: int) -> dict[str, bytes]:
    trees, shrunk = _trees(sources), dict(sources)
    nodes = [node for tree in trees.values() for node in _running(tree)]
    changeable = kept | {_name_sought(node) for node in nodes if _may_set(node)}
    constants = {_module(path): _constants(tree, changeable) for path, tree in trees.items()}
    constants[_SHIMS] = {"PAD": pad}
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    for path, tree in trees.items():
        passed_on = {a.name for n in imports if n.module == _module(path) for a in n.names}
        edits = _inline(tree, constants, constants[_module(path)], passed_on)
        text = _apply(sources[path], list(edits))
        shrunk[path] = text if pad else re.sub(_PADDING, b"", text, flags=re.M)
    return shrunk


def _drop_constants(sources: dict[str, bytes], kept: set[str]) -> dict[str, bytes]:
    trees, shrunk = _trees(sources), dict(sources)
    nodes = {path: list(_running(tree)) for path, tree in trees.items()}
    wanted = {_name_sought(node) for each in nodes.values() for node in each}
    for path, tree in trees.items():
        stated = {_defined(node) for node in tree.body if _is_literal(node)}
        unused = {name for name in stated if name.isupper() and _bindings(tree)[name] == 1}
        unused -= kept | wanted | _loaded(nodes[path])
        lines = [node for node in tree.body if _defined(node) in unused]
        shrunk[path] = _apply(sources[path], [_over(node, "pass") for node in lines])
    return shrunk


def _drop_type_imports(sources: dict[str, bytes], kept: set[str]) -> dict[str, bytes]:
    """The module is still imported, or it might first be loaded in mid-run."""
    trees, shrunk = _trees(sources), dict(sources)
    everything = [node for tree in trees.values() for node in _running(tree)]
    sought = kept | {_name_sought(node) for node in everything if not isinstance(node, ast.alias)}
    imports = [node for node in everything if isinstance(node, ast.ImportFrom)]
    for path, tree in trees.items():
        idle = _loaded(list(ast.walk(tree))) - _loaded(list(_running(tree))) - sought
        idle -= {a.name for n in imports if n.module == _module(path) for a in n.names}
        edits = []
        for node in tree.body:
            if isinstance(node, ast.ImportFrom) and node.module != _SHIMS and not node.level:
                used = ", ".join(ast.unparse(a) for a in node.names if ast.unparse(a) not in idle)
                line = (
                    f"from {node.module} import {used}" if used else f"__import__({node.module!r})"
                )
                edits.append(_over(node, line))
        shrunk[path] = _apply(sources[path], edits)
    return shrunk


def _shorten_names(
    sources: dict[str, bytes], kept: set[str], *, fields: bool, arguments: bool
) -> dict[str, bytes]:
    trees, shrunk = _trees(sources), dict(sources)
    fixed, families = kept | _names_to_keep(list(trees.values())), _families(trees.values())
    for path, tree in trees.items():
        edits = list(_rename_arguments(tree, fixed)) if arguments else []
        edits += _rename_fields(tree, fixed, families) if fields else []
        functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]
        used = _loaded([node for function in functions for node in ast.walk(function)])
        aliases = "".join(f"\n{name} = {name}" for name in _BUSY_BUILT_INS if name in used)
        shrunk[path] = _apply(sources[path], edits) + aliases.encode()
    return shrunk


def _module(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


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


def _loaded(nodes: list[ast.AST]) -> set[str]:
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}


def _name_sought(node: ast.AST) -> str:
    """What this may look up in another module."""
    match node:
        case ast.Attribute(_, name) | ast.alias(name) | ast.Constant(str(name)):
            return name
    return ""


def _inline(
    tree: ast.Module, constants: _Constants, own: dict[str, int], passed_on: set[str]
) -> Iterator[_Edit]:
    nodes = list(ast.walk(tree))
    quoted = _in_f_strings(nodes)
    bindings = _bindings(tree)
    imported = Counter(n.asname or n.name for n in _running(tree) if isinstance(n, ast.alias))
    bindings.update(name for name, times in imported.items() if times > 1)
    bound = bindings.keys() | passed_on | quoted
    values = {name: value for name, value in own.items() if name not in quoted}  # by spelling
    for node in _running(tree):
        match node:
            case ast.ImportFrom(str(module), names, 0):
                known, kept = constants.get(module, {}), []
                for alias in names:
                    name = alias.asname or alias.name
                    if alias.name in known and name not in bound:
                        values[name] = known[alias.name]
                    elif module != _SHIMS or alias.asname or name in bound:
                        kept.append(ast.unparse(alias))
                    if name not in bindings:
                        inside = constants.get(f"{module}.{alias.name}", {})
                        values |= {f"{name}.{k}": v for k, v in inside.items() if k not in quoted}
                yield _over(node, f"from {module} import {', '.join(kept)}" if kept else "pass")
            case ast.Assign([ast.Name("TYPE_CHECKING")], ast.Constant(False)):
                values["TYPE_CHECKING"] = 0
                yield _over(node, "pass")
    for each in nodes:
        match each:
            case ast.Name(name, ast.Load()) if name in values:
                yield _over(each, f"({values[name]})")
            case ast.Attribute(ast.Name(owner), name, ast.Load()) if f"{owner}.{name}" in values:
                yield _over(each, f"({values[f'{owner}.{name}']})")


def _in_f_strings(nodes: list[ast.AST]) -> set[str]:
    """Python 3.11 does not say where these are."""
    inside = [each for node in nodes if isinstance(node, ast.JoinedStr) for each in ast.walk(node)]
    return {getattr(each, "id", "") or getattr(each, "attr", "") for each in inside}


def _names_to_keep(trees: list[ast.Module]) -> set[str]:
    """Names that are reached by more than `self.name` or by position."""
    nodes = [node for tree in trees for node in _running(tree)]
    fixed = _in_f_strings(nodes) | {"self"}
    for node in nodes:
        match node:
            case ast.Attribute(ast.Name("self")):
                pass
            case ast.Attribute(_, name) | ast.FunctionDef(name):
                fixed |= {name} if name.startswith("_") else set()
            case ast.keyword(str(name)) | ast.Constant(str(name)):
                fixed.add(name)
            case ast.Nonlocal(names):
                fixed.update(names)
            case ast.ClassDef():
                for line in node.body:
                    if isinstance(line, ast.Assign | ast.AnnAssign) and line.value:
                        fixed |= {n.id for n in ast.walk(line) if isinstance(n, ast.Name)}
    return fixed


def _families(trees: Iterable[ast.Module]) -> dict[str, dict[str, str]]:
    """By class, a table for its fields' short names. Classes that are related share one."""
    tables: dict[str, dict[str, str]] = {}
    for node in (node for tree in trees for node in ast.walk(tree)):
        match node:
            case ast.ClassDef(name, bases):
                related = [name, *(ast.unparse(base).rpartition(".")[2] for base in bases)]
            case ast.alias(name, str(other)) | ast.Assign([ast.Name(name)], ast.Name(other)):
                related = [name, other]
            case _:
                continue
        joined = [id(tables.setdefault(name, {})) for name in related]
        tables = {k: tables[name] if id(v) in joined else v for k, v in tables.items()}
    return tables


def _rename_fields(
    tree: ast.Module, fixed: set[str], families: dict[str, dict[str, str]]
) -> Iterator[_Edit]:
    for kind in tree.body:
        if isinstance(kind, ast.ClassDef):
            short = families[kind.name]
            for node in ast.walk(kind):
                private = isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
                if isinstance(node, ast.Attribute) and private and node.attr not in fixed:
                    yield _over(node, "self." + short.setdefault(node.attr, f"_{len(short)}"))


def _rename_arguments(tree: ast.Module, fixed: set[str]) -> Iterator[_Edit]:
    members = [line for kind in tree.body if isinstance(kind, ast.ClassDef) for line in kind.body]
    for function in (*tree.body, *members):
        if isinstance(function, ast.FunctionDef):
            names = [each.arg for each in function.args.args if each.arg not in fixed]
            short = {name: f"_{index}" for index, name in enumerate(names)}
            for node in (*function.args.args, *(n for b in function.body for n in ast.walk(b))):
                if isinstance(node, ast.Name | ast.arg):
                    name = node.id if isinstance(node, ast.Name) else node.arg
                    if name in short:
                        line, column = node.lineno, node.col_offset
                        yield line, column, line, column + len(name.encode()), short[name]


def _over(node: ast.stmt | ast.expr, new: str) -> _Edit:
    return node.lineno, node.col_offset, node.end_lineno or 0, node.end_col_offset or 0, new


def _apply(text: bytes, edits: list[_Edit]) -> bytes:
    starts = [0, 0, *(match.end() for match in re.finditer(b"\n", text))]
    for line, column, end_line, end_column, new in sorted(edits, reverse=True):
        kept_lines = b"\n" * (end_line - line)
        before, after = text[: starts[line] + column], text[starts[end_line] + end_column :]
        text = before + new.encode() + kept_lines + after
    return text
