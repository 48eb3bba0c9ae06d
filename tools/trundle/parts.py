"""A package for `mpremote mip install` of each driver, filter and controller.

python -m trundle.flash.package writes them into packages/, from the imports in the tree.
"""

import ast
import json
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from trundle.image.imports import imports_of
from trundle.image.source import ROBOT_ROOT, module_file, parse, read

_CONTROLLERS = ("limits", "mecanum", "moves", "pid", "turret_scan", "vehicle")
_NO_PARTS = ("native", "whole")  # they only serve the others


class Part(NamedTuple):
    name: str
    module: str
    summary: str
    files: list[str]  # its own, and all that it imports

    @property
    def package(self) -> str:
        return f"packages/{self.name}/package.json"

    @property
    def example(self) -> str:
        return f"examples/parts/{self.name}.py"


def all_parts(root: Path = ROBOT_ROOT) -> list[Part]:
    paths = [
        *sorted(root.glob("drivers/*.py")),
        *sorted(root.glob("filters/*.py")),
        *(root / "control" / f"{name}.py" for name in _CONTROLLERS),
    ]
    return [_part(path, root) for path in paths if path.stem not in _NO_PARTS]


def part_packages(root: Path = ROBOT_ROOT) -> dict[str, str]:
    """By path in the checkout."""
    texts = {}
    for part in all_parts(root):
        urls = ",\n".join(f"    {json.dumps([file, f'../../{file}'])}" for file in part.files)
        head = f'{{\n  "version": "{version("trundle")}",\n'
        texts[part.package] = f'{head}  "urls": [\n{urls}\n  ]\n}}\n'
    return texts


def _part(path: Path, root: Path) -> Part:
    found, todo = {path}, [path]
    while todo:
        for wanted in imports_of(_tree(todo.pop()), "", {}):
            names = wanted.module, *(f"{wanted.module}.{name}" for name in wanted.names)
            new = {file for name in names if (file := module_file(name, root))} - found
            found |= new
            todo += new
    summary = (ast.get_docstring(_tree(path)) or "").partition("\n")[0]
    files = sorted(each.relative_to(root).as_posix() for each in found)
    return Part(path.stem, f"{path.parent.name}.{path.stem}", summary, files)


def _tree(path: Path) -> ast.Module:
    return parse(read(path), path)
