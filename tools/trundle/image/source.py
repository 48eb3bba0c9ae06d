"""The robot's source files, and what they state. The build reads them, and never runs them."""

import ast
import functools
from pathlib import Path

from trundle.errors import BadInput
from trundle.text import decode

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the robot's folders inside the package; a checkout has them at its root.
ROBOT_ROOT = _PACKAGE / "robot" if (_PACKAGE / "robot").is_dir() else _PACKAGE.parents[1]
FOLDERS = ("boards", "drivers", "filters", "control", "nav", "fsm", "firmware")
MOST_BYTES = 1_000_000  # of one file; no chip has room for more


def module_file(module: str, root: Path) -> Path | None:
    stem = module.replace(".", "/")
    return next(filter(Path.is_file, (root / stem / "__init__.py", root / f"{stem}.py")), None)


def read(path: Path) -> str:
    """However an editor saved it."""
    if path.stat().st_size > MOST_BYTES:
        raise BadInput(f"{path} is over {MOST_BYTES} bytes, which no robot has room for")
    return decode(path.read_bytes())


@functools.lru_cache(maxsize=1024)
def parse(text: str, place: object) -> ast.Module:
    try:
        return ast.parse(text)
    except SyntaxError as error:
        raise BadInput(
            f"{place}, line {error.lineno or 1}: not valid Python: {error.msg}"
        ) from error
    except (ValueError, RecursionError, MemoryError) as error:
        raise BadInput(f"{place} is not valid Python: {error}") from error


def stated(tree: ast.Module, name: str) -> list[str]:
    """The texts that a file gives to this name."""
    for node in tree.body:
        match node:
            case ast.Assign([ast.Name(given)], value) | ast.AnnAssign(
                ast.Name(given), _, ast.expr() as value
            ) if given == name:
                return [str(n.value) for n in ast.walk(value) if isinstance(n, ast.Constant)]
    return []


def stated_in(path: Path, name: str) -> list[str]:
    return stated(parse(read(path), path), name)
