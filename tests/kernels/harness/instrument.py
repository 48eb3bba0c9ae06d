"""Finds viper kernels in source, and rewrites each to check itself under CPython."""

import ast

POINTERS = ("ptr8", "ptr16", "ptr32")
_CAN_GROW = (ast.Add, ast.Sub, ast.Mult, ast.LShift, ast.FloorDiv)


def kernels_in(text):
    return [node for node in ast.walk(ast.parse(text)) if _is_kernel(node)]


def instrumented(text, module):
    """The module's source, with each kernel handed to `watch.kernel`."""
    tree = ast.parse(text)
    for node in filter(_is_kernel, list(ast.walk(tree))):
        name = f"{module}.{node.name}"
        kinds = [getattr(argument.annotation, "id", "object") for argument in node.args.args]
        checker = _Checker(name)
        node.body = [checker.visit(statement) for statement in node.body]
        node.decorator_list = [_parse(f"_watch.kernel({name!r}, {kinds!r})")]
    return "import watch as _watch\n" + ast.unparse(tree)


def _is_kernel(node):
    decorators = getattr(node, "decorator_list", ())
    return any(ast.unparse(decorator) == "micropython.viper" for decorator in decorators)


def _parse(expression):
    return ast.parse(expression, mode="eval").body


class _Checker(ast.NodeTransformer):
    """The checks are inline, which is quick enough to make them on every call of a whole run."""

    def __init__(self, kernel):
        self._kernel = kernel

    def _within(self, node, low, high, what, line):
        report = f"_watch.breach({self._kernel!r}, {line}, {what!r}, _v)"
        return _parse(f"_v if {low} <= (_v := ({ast.unparse(node)})) <= {high} else {report}")

    def _word(self, node, line):
        return self._within(node, -(2**31), 2**31 - 1, "passes 32 bits", line)

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, (ast.LShift, ast.RShift)):
            node.right = self._within(node.right, 0, 31, "shifts too far", node.lineno)
        return self._word(node, node.lineno) if isinstance(node.op, _CAN_GROW) else node

    def visit_UnaryOp(self, node):
        self.generic_visit(node)
        return self._word(node, node.lineno) if isinstance(node.op, ast.USub) else node

    def visit_AugAssign(self, node):
        target = ast.unparse(node.target)
        value = ast.BinOp(_parse(target), node.op, node.value)
        for part in ast.walk(value):
            part.lineno = node.lineno
        return self.visit(ast.Assign([node.target], value, lineno=node.lineno))

    def visit_Subscript(self, node):
        # CPython itself refuses an index past the end, and a value too wide for its cell.
        self.generic_visit(node)
        node.slice = self._within(node.slice, 0, 2**31 - 1, "has a negative index", node.lineno)
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        name = getattr(node.func, "id", None)
        if name in POINTERS:
            target = ast.unparse(node.args[0])
            return _parse(f"_watch.point({self._kernel!r}, {name!r}, {target})")
        return self._word(node, node.lineno) if name == "int" else node
