"""Makes the robot's `filters.kalman` importable on a laptop as `trundle.filters.kalman`.

The very same file runs. Its own imports are turned likewise, so that a student's filters.py, or
the control systems library `control`, neither hides ours nor is hidden.
"""

import builtins
import importlib
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import Any

from trundle.image.source import ROBOT_ROOT

_MIRRORED = ("filters", "control")


def mirrored(module: str) -> Any:
    """`module` is its name on the robot."""
    return importlib.import_module(f"trundle.{module}")


def _import(name: str, *arguments: Any, **keywords: Any) -> ModuleType:
    ours = name.partition(".")[0] in _MIRRORED
    return __import__(f"trundle.{name}" if ours else name, *arguments, **keywords)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        match fullname.split("."):
            case ["trundle", folder, name] if folder in _MIRRORED:
                if (file := ROBOT_ROOT / folder / f"{name}.py").is_file():
                    loader = _Loader(fullname, str(file))
                    return spec_from_file_location(fullname, file, loader=loader)
        return None


sys.meta_path.append(_Finder())
